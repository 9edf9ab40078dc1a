//! The flags that go with tables.

use std::path::{Path, PathBuf};

use super::exit::{BadInput, tell};
use super::input::file::{file_name, read_table};
use super::questions;
use crate::formats::proto::pb::{self, TableKind, TablePurpose};
use crate::formats::table::{self, Earlier, Origin};

const HEADING: &str = "Tables";

#[derive(clap::Args, Default, PartialEq)]
pub struct Tables {
    /// One machine of each speed, such as 1,1,2
    #[arg(long, value_name = "LIST", conflicts_with = "machines", help_heading = HEADING)]
    speeds: Option<String>,
    /// A table of machines, or a workbook that also has the rest of the plant
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    machines: Option<PathBuf>,
    /// Take the plant and the settings of an earlier schedule, or of a JSON instance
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
    /// What to minimise, such as weightedTardiness=10,makespan=1 [default: due dates, then early ends]
    #[arg(long, value_name = "TERMS", help_heading = HEADING)]
    objective: Option<String>,
    /// A column whose values never share a load, such as Customer or "Customer: A, B"; may be repeated
    #[arg(long, value_name = "LABEL", help_heading = HEADING)]
    keep_apart: Vec<String>,
    /// The sizes that each order rounds up, such as baskets
    #[arg(long, value_name = "UNITS", help_heading = HEADING)]
    whole_sizes: Option<String>,
}

/// How cells are read.
#[derive(clap::Args, Default, PartialEq)]
pub struct ReadingFlags {
    /// Say what a column is, such as "Target qty=quantity" or "Dauer=duration (h)"; may be repeated
    #[arg(long = "column", value_name = "HEADER=FIELD", help_heading = HEADING)]
    columns: Vec<String>,
    /// Answer a question, as the command has printed it; may be repeated
    #[arg(long = "answer", value_name = "TOPIC=CHOICE", help_heading = HEADING)]
    answers: Vec<String>,
    /// The row that holds the headers, such as 3 or Machines:2; may be repeated
    #[arg(long, value_name = "ROW", help_heading = HEADING)]
    header_row: Vec<String>,
    /// Settings, columns and answers that were saved. A flag wins over them
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    settings: Option<PathBuf>,
    /// Save the settings, columns and answers, for --settings. The start is not saved
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    save_settings: Option<PathBuf>,
    /// What a plain number of time counts: seconds, minutes, hours or days
    #[arg(long, value_name = "UNIT", help_heading = HEADING)]
    time_unit: Option<String>,
    /// When the plan starts, such as 2027-01-04T06:00 [default: now]
    #[arg(long, value_name = "DATE", help_heading = HEADING)]
    start_time: Option<String>,
    /// The zone of dates, in the tables and in the plan, such as Europe/Berlin
    #[arg(long, value_name = "ZONE", help_heading = HEADING)]
    time_zone: Option<String>,
    /// The time of day of a due date or deadline that has none [default: 24:00]
    #[arg(long, value_name = "HH:MM", help_heading = HEADING)]
    due_time: Option<String>,
    /// Settles a number such as 1,250: point or comma
    #[arg(long, value_name = "MARK", help_heading = HEADING)]
    decimal_mark: Option<String>,
    /// Settles a date such as 03/04/2027: day-first, month-first or year-first
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    date_order: Option<String>,
    /// What Quantity means: unit-size if Size is for one unit, total-size if for all, or ignore
    #[arg(long, value_name = "MEANING", help_heading = HEADING)]
    quantities: Option<String>,
    /// Let each job with a quantity run in parts that are multiples of this
    #[arg(long, value_name = "N", help_heading = HEADING)]
    split_step: Option<String>,
    /// Whether to use or skip the rows that a workbook hides
    #[arg(long, value_name = "use|skip", help_heading = HEADING)]
    hidden_rows: Option<String>,
    /// The scale that temperatures are turned into: C or F [default: the first that is named]
    #[arg(long, value_name = "SCALE", help_heading = HEADING)]
    temperature_scale: Option<String>,
}

impl Tables {
    /// A preview also says which jobs fit no machine.
    pub fn read(
        &self,
        (jobs, bytes): (&Path, Vec<u8>),
        earlier: Option<Earlier>,
        preview: bool,
    ) -> Result<pb::ReadTablesResponse, BadInput> {
        let mut request = self.plant.request(jobs, bytes)?;
        request.files.extend(load(TableKind::Machines, &self.machines)?);
        request.settings.extend(settings("speeds", &self.speeds));
        self.reading.read(pb::ReadTablesRequest { preview, ..request }, earlier)
    }
}

impl PlantTables {
    /// The tables as a stored plant's definition, with what they leave out taken from `stored`.
    pub fn read(
        &self,
        (machines, bytes): (&Path, Vec<u8>),
        flags: &ReadingFlags,
        stored: Option<pb::Definition>,
    ) -> Result<pb::ReadTablesResponse, BadInput> {
        let mut request = self.request(machines, bytes)?;
        request.set_purpose(TablePurpose::Definition);
        flags.read(request, stored.map(Earlier::of_plant))
    }

    fn request(&self, path: &Path, bytes: Vec<u8>) -> Result<pb::ReadTablesRequest, BadInput> {
        let mut request = request(path, bytes);
        for (kind, path) in [
            (TableKind::Downtimes, &self.downtimes),
            (TableKind::Setups, &self.setups),
            (TableKind::Routings, &self.routings),
            (TableKind::Shifts, &self.shifts),
            (TableKind::Holidays, &self.holidays),
            (TableKind::Equipment, &self.equipment),
            (TableKind::Prices, &self.prices),
        ] {
            request.files.extend(load(kind, path)?);
        }
        request.settings.extend(settings("objective", &self.objective));
        request.settings.extend(settings("keep-apart", &self.keep_apart));
        request.settings.extend(settings("whole-sizes", &self.whole_sizes));
        Ok(request)
    }
}

impl ReadingFlags {
    /// A table of jobs as a stored plant's orders.
    pub fn read_orders(
        &self,
        path: &Path,
        bytes: Vec<u8>,
        definition: pb::Definition,
    ) -> Result<pb::ReadTablesResponse, BadInput> {
        let mut request = pb::ReadTablesRequest { preview: true, ..request(path, bytes) };
        request.set_purpose(TablePurpose::Orders);
        self.read(request, Some(Earlier::of_plant(definition)))
    }

    /// At a terminal it asks the questions, one at a time, since an answer may settle others.
    fn read(
        &self,
        mut request: pb::ReadTablesRequest,
        earlier: Option<Earlier>,
    ) -> Result<pb::ReadTablesResponse, BadInput> {
        request.files.extend(load(TableKind::Settings, &self.settings)?);
        for (name, value) in [
            ("time-unit", &self.time_unit),
            ("start-time", &self.start_time),
            ("time-zone", &self.time_zone),
            ("due-time", &self.due_time),
            ("decimal-mark", &self.decimal_mark),
            ("date-order", &self.date_order),
            ("quantities", &self.quantities),
            ("split-step", &self.split_step),
            ("hidden-rows", &self.hidden_rows),
            ("temperature-scale", &self.temperature_scale),
        ] {
            request.settings.extend(settings(name, value));
        }
        for (name, values) in
            [("header-row", &self.header_row), ("column", &self.columns), ("answer", &self.answers)]
        {
            request.settings.extend(settings(name, values));
        }
        let given = request.settings.len();
        let read = |request: &_| table::read(request, earlier.as_ref(), Origin::CommandLine);
        let mut reply = read(&request);
        while let Some(first) = reply.questions.first().filter(|_| questions::has_terminal()) {
            let Some(answers) = questions::ask(first, reply.questions.len()) else { break };
            let is_typed = first.choices.iter().all(|choice| choice.answers != answers);
            let before = request.settings.len();
            request.settings.extend(answers);
            let next = read(&request);
            // A fault on a flag, as against one on a cell, says that the typed answer is a slip.
            let is_new =
                |own: &&pb::Warning| own.field.starts_with("--") && !reply.faults.contains(own);
            match next.faults.iter().find(is_new).filter(|_| is_typed) {
                Some(fault) => {
                    tell(&fault.message);
                    request.settings.truncate(before);
                }
                None => reply = next,
            }
        }
        if request.settings.len() > given {
            tell(&format!(
                "These flags give the same answers: {}",
                questions::flags(&request.settings[given..])
            ));
        }
        if let Some(path) = self
            .save_settings
            .as_ref()
            .filter(|_| reply.faults.is_empty() && reply.questions.is_empty())
        {
            std::fs::write(path, &reply.settings_file)
                .map_err(|error| BadInput(format!("cannot write {}: {error}", path.display())))?;
        }
        Ok(reply)
    }
}

fn request(path: &Path, content: Vec<u8>) -> pb::ReadTablesRequest {
    let file = pb::TableFile { name: file_name(path), content, ..Default::default() };
    pb::ReadTablesRequest { files: vec![file], ..Default::default() }
}

fn load(kind: TableKind, path: &Option<PathBuf>) -> Result<Option<pb::TableFile>, BadInput> {
    let file = |path| {
        Ok(pb::TableFile { name: file_name(path), kind: kind.into(), content: read_table(path)? })
    };
    path.as_deref().map(file).transpose()
}

fn settings<'a>(
    name: &str,
    values: impl IntoIterator<Item = &'a String>,
) -> impl Iterator<Item = pb::Setting> {
    values.into_iter().map(move |value| pb::Setting { name: name.to_owned(), value: value.clone() })
}

/// A reading that has its result, with its warnings told to the user.
pub fn accept(reply: pb::ReadTablesResponse) -> Result<pb::ReadTablesResponse, BadInput> {
    questions::refusal(&reply).map_or(Ok(()), Err)?;
    for warning in &reply.warnings {
        tell(&format!("warning: {}", questions::located(&warning.field, &warning.message)));
    }
    Ok(reply)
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
