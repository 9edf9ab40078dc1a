//! The flags that go with a table of jobs.

use std::path::{Path, PathBuf};

use super::exit::BadInput;
use super::input::{file_name, read_table};
use crate::formats::report::terminal::printable;
use crate::formats::table::{self, File, Files, Import, Origin, Settings};
use crate::model::Faults;

const HEADING: &str = "Tables";

#[derive(clap::Args, Default, PartialEq)]
pub struct Tables {
    /// One machine of each speed, such as 1,1,2
    #[arg(long, value_name = "LIST", conflicts_with = "machines", help_heading = HEADING)]
    speeds: Option<String>,
    /// A table of machines, or a workbook that also has their downtimes and setups
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    machines: Option<PathBuf>,
    /// A table of downtimes
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    downtimes: Option<PathBuf>,
    /// A table of setups
    #[arg(long, value_name = "FILE", help_heading = HEADING)]
    setups: Option<PathBuf>,
    /// What to minimise, such as weightedTardiness=10,makespan=1 [default: weightedCompletion]
    #[arg(long, value_name = "TERMS", help_heading = HEADING)]
    objective: Option<String>,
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
    /// Settles a date such as 03/04/2027: day-first or month-first
    #[arg(long, value_name = "ORDER", help_heading = HEADING)]
    date_order: Option<String>,
}

impl Tables {
    pub fn read(&self, jobs: &Path, bytes: &[u8]) -> Result<Import, BadInput> {
        let mut settings = Settings::new(Origin::CommandLine);
        for (name, value) in [
            ("speeds", &self.speeds),
            ("objective", &self.objective),
            ("time-unit", &self.time_unit),
            ("start-time", &self.start_time),
            ("time-zone", &self.time_zone),
            ("due-time", &self.due_time),
            ("decimal-mark", &self.decimal_mark),
            ("date-order", &self.date_order),
        ] {
            let value = value.as_deref().unwrap_or_default();
            settings.set(name, value).map_err(|fault| BadInput(fault.to_string()))?;
        }
        let load = |path: &Option<PathBuf>| {
            path.as_deref().map(|path| Ok((file_name(path), read_table(path)?))).transpose()
        };
        let loaded = [load(&self.machines)?, load(&self.downtimes)?, load(&self.setups)?];
        let [machines, downtimes, setups] =
            loaded.each_ref().map(|file| file.as_ref().map(|(name, bytes)| File { name, bytes }));
        let name = &file_name(jobs);
        let files = Files { jobs: File { name, bytes }, machines, downtimes, setups };
        table::read(&files, settings).map_err(|faults| refusal(&faults))
    }

    /// A flag that had no effect would pass for a constraint that holds.
    pub fn refuse_for_json(&self) -> Result<(), BadInput> {
        if *self == Self::default() {
            return Ok(());
        }
        let message = "the flags under \"Tables\" in --help go with CSV, TSV or a workbook; \
                       a JSON instance states these things itself";
        Err(BadInput(message.to_owned()))
    }
}

/// Each of these faults already names its file.
pub fn refusal(faults: &Faults) -> BadInput {
    match faults.as_slice() {
        [fault] => BadInput(printable(&fault.to_string()).into_owned()),
        _ => BadInput::listing("the input", faults),
    }
}
