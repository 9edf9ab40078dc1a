//! The flags that go with tables.

use std::path::{Path, PathBuf};

use super::exit::BadInput;
use super::input::file::{file_name, read_table};
use crate::formats::proto::pb;
use crate::formats::report::terminal::printable;
use crate::formats::table::{self, Earlier, File, Files, Kind, Origin, Purpose, Reading, Settings};
use crate::model::Faults;

const HEADING: &str = "Tables";

#[derive(clap::Args, Default, PartialEq)]
pub struct Tables {
    /// One machine of each speed, such as 1,1,2
    #[arg(long, value_name = "LIST", conflicts_with = "machines", help_heading = HEADING)]
    speeds: Option<String>,
    /// A table of machines, or a workbook that also has the rest of the plant
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    machines: Option<PathBuf>,
    /// Take the machines, calendars and setups of an earlier schedule, or of a JSON instance
    #[arg(long, value_name = "ID|FILE", help_heading = HEADING)]
    pub reuse: Option<String>,
    #[command(flatten)]
    plant: PlantTables,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// What describes a plant, besides its machines.
#[derive(clap::Args, Default, PartialEq)]
pub struct PlantTables {
    /// A table of downtimes
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    downtimes: Option<PathBuf>,
    /// A table or a matrix of setups
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    setups: Option<PathBuf>,
    /// A table of routings: the steps of the orders that name one
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    routings: Option<PathBuf>,
    /// A table of shifts and holidays
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    shifts: Option<PathBuf>,
    /// A table of holidays
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    holidays: Option<PathBuf>,
    /// A table of the equipment that machines share
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    equipment: Option<PathBuf>,
    /// A table of energy prices
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    prices: Option<PathBuf>,
    /// What to minimise, such as weightedTardiness=10,makespan=1 [default: weightedCompletion]
    #[arg(long, value_name = "TERMS", help_heading = HEADING)]
    objective: Option<String>,
}

/// How cells are read.
#[derive(clap::Args, Default, PartialEq)]
pub struct ReadingFlags {
    /// Say what a column is, such as "Target qty=quantity" or "Dauer=duration (h)"; may be repeated
    #[arg(long = "column", value_name = "HEADER=FIELD", help_heading = HEADING)]
    columns: Vec<String>,
    /// Settings and columns that `inspect --save-settings` has saved. A flag wins over them
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    settings: Option<PathBuf>,
    /// What a plain number of time counts: seconds, minutes, hours or days
    #[arg(long, value_name = "UNIT", help_heading = HEADING)]
    time_unit: Option<String>,
    /// When the plan starts, such as 2027-01-04T06:00, or now
    #[arg(long, value_name = "DATE", help_heading = HEADING)]
    start_time: Option<String>,
    /// The zone of dates, in the tables and in the plan, such as Europe/Berlin
    #[arg(long, value_name = "ZONE", help_heading = HEADING)]
    time_zone: Option<String>,
    /// The time of day of a due date or deadline that has none [default: 00:00]
    #[arg(long, value_name = "HH:MM", help_heading = HEADING)]
    due_time: Option<String>,
    /// Settles a number such as 1,250: point or comma
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal_mark: Option<String>,
    /// Settles a date such as 03/04/2027: day-first, month-first or year-first
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    date_order: Option<String>,
    /// Use the column Quantity: unit-size if Size is for one unit, total-size if for all, or ignore
    #[arg(long, value_name = "MEANING", help_heading = HEADING)]
    quantities: Option<String>,
    /// Let each job with a quantity run in parts that are multiples of this
    #[arg(long, value_name = "N", help_heading = HEADING)]
    split_step: Option<String>,
    /// Whether to use or skip the rows that a workbook hides [default: use, with a warning]
    #[arg(long, value_name = "use|skip", help_heading = HEADING)]
    hidden_rows: Option<String>,
}

impl Tables {
    pub fn read(
        &self,
        jobs: &Path,
        bytes: &[u8],
        earlier: Option<Earlier>,
    ) -> Result<Reading, BadInput> {
        let mut others = self.plant.files();
        others.extend(self.machines.as_deref().map(|path| (Kind::Machines, path)));
        let settings = [("speeds", &self.speeds), ("objective", &self.plant.objective)];
        let files = Files { earlier, ..Files::default() };
        self.reading.read((Kind::Jobs, jobs, bytes), &others, &settings, files)
    }
}

impl PlantTables {
    /// The tables as a stored plant's definition.
    pub fn read(
        &self,
        machines: &Path,
        bytes: &[u8],
        flags: &ReadingFlags,
    ) -> Result<Reading, BadInput> {
        let files = Files { purpose: Purpose::Definition, ..Files::default() };
        flags.read(
            (Kind::Machines, machines, bytes),
            &self.files(),
            &[("objective", &self.objective)],
            files,
        )
    }

    fn files(&self) -> Vec<(Kind, &Path)> {
        let files = [
            (Kind::Downtimes, &self.downtimes),
            (Kind::Setups, &self.setups),
            (Kind::Routings, &self.routings),
            (Kind::Shifts, &self.shifts),
            (Kind::Holidays, &self.holidays),
            (Kind::Equipment, &self.equipment),
            (Kind::Prices, &self.prices),
        ];
        files.into_iter().filter_map(|(kind, path)| Some((kind, path.as_deref()?))).collect()
    }
}

impl ReadingFlags {
    /// A table of jobs as a stored plant's orders.
    pub fn read_orders(
        &self,
        path: &Path,
        bytes: &[u8],
        definition: pb::Definition,
    ) -> Result<Reading, BadInput> {
        let files = Files { purpose: Purpose::Orders(Box::new(definition)), ..Files::default() };
        self.read((Kind::Jobs, path, bytes), &[], &[], files)
    }

    /// `files` says what they are read for.
    fn read(
        &self,
        (kind, path, bytes): (Kind, &Path, &[u8]),
        others: &[(Kind, &Path)],
        more: &[(&str, &Option<String>)],
        files: Files,
    ) -> Result<Reading, BadInput> {
        let mut settings = Settings::new(Origin::CommandLine);
        let single = [
            ("time-unit", &self.time_unit),
            ("start-time", &self.start_time),
            ("time-zone", &self.time_zone),
            ("due-time", &self.due_time),
            ("decimal-mark", &self.decimal_mark),
            ("date-order", &self.date_order),
            ("quantities", &self.quantities),
            ("split-step", &self.split_step),
            ("hidden-rows", &self.hidden_rows),
        ];
        let single =
            single.iter().chain(more).filter_map(|(name, value)| Some((*name, value.as_ref()?)));
        for (name, value) in single.chain(self.columns.iter().map(|value| ("column", value))) {
            settings.set(name, value).map_err(|fault| BadInput(fault.to_string()))?;
        }
        let load = |path: &Path| Ok::<_, BadInput>((file_name(path), read_table(path)?));
        let loaded = others.iter().map(|&(kind, path)| Ok((kind, load(path)?)));
        let loaded: Vec<_> = loaded.collect::<Result<_, BadInput>>()?;
        let (name, saved) = (&file_name(path), self.settings.as_deref().map(load).transpose()?);
        let mut tables = vec![(kind, File { name, bytes })];
        tables.extend(loaded.iter().map(|(kind, (name, bytes))| (*kind, File { name, bytes })));
        let saved = saved.as_ref().map(|(name, bytes)| File { name, bytes });
        Ok(table::read(&Files { tables, settings: saved, ..files }, settings))
    }
}

/// A flag that had no effect would pass for a constraint that holds.
pub fn refuse_for_json<F: Default + PartialEq>(flags: &F) -> Result<(), BadInput> {
    if *flags == F::default() {
        return Ok(());
    }
    let message = "the flags under \"Tables\" in --help go with CSV, TSV or a workbook; \
                   JSON states these things itself";
    Err(BadInput(message.to_owned()))
}

/// Each of these faults already names its file.
pub fn refusal(faults: &Faults) -> BadInput {
    match faults.as_slice() {
        [fault] => BadInput(printable(&fault.to_string()).into_owned()),
        _ => BadInput::listing("the input", faults),
    }
}
