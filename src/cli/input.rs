//! Reading an instance from a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::exit::{BadInput, tell};
use super::tables::{self, Tables};
use super::values;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::table::{self, Import, Places};
use crate::model::{Faults, Problem, limits};

/// Indented JSON takes several times the room of the request that it becomes.
const MOST_FILE_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Input {
    /// An instance as JSON, or jobs as CSV, TSV or a workbook; - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Name the instance
    #[arg(long)]
    name: Option<String>,
    /// Label the instance; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = values::label)]
    labels: Vec<(String, String)>,
    #[command(flatten)]
    tables: Tables,
}

impl Input {
    /// The instance, validated, with its warnings told to the user.
    pub fn problem(&self) -> Result<Problem, BadInput> {
        self.validate(self.read()?)
    }

    /// The same, with the message to send to a server.
    pub fn instance(&self) -> Result<pb::Instance, BadInput> {
        let import = self.read()?;
        let instance = import.instance.clone();
        self.validate(import).map(|_| instance)
    }

    fn read(&self) -> Result<Import, BadInput> {
        let mut import = if is_table_name(&self.file) {
            self.tables.read(&self.file, &read_table(&self.file)?)?
        } else {
            let bytes = read_file(&self.file)?;
            if has_ending(&self.file, &["json"]) || table::is_json(&bytes) {
                self.tables.refuse_for_json()?;
                let instance = json::read(&bytes).map_err(|faults| self.refusal(&faults))?;
                Import { instance, warnings: Vec::new(), places: Places::default() }
            } else {
                self.tables.read(&self.file, &bytes)?
            }
        };
        if let Some(name) = &self.name {
            import.instance.name.clone_from(name);
        }
        import.instance.labels.extend(self.labels.iter().cloned());
        Ok(import)
    }

    fn validate(&self, Import { instance, warnings, places }: Import) -> Result<Problem, BadInput> {
        let problem = proto::problem(instance).map_err(|faults| {
            if places.is_empty() {
                self.refusal(&faults)
            } else {
                tables::refusal(&places.locate_all(faults))
            }
        })?;
        let later = problem.warnings().iter().map(|warning| places.locate(warning.clone()));
        for warning in warnings.into_iter().chain(later) {
            tell(&format!("warning: {warning}"));
        }
        Ok(problem)
    }

    fn refusal(&self, faults: &Faults) -> BadInput {
        BadInput::listing(&file_name(&self.file), faults)
    }
}

fn is_table_name(path: &Path) -> bool {
    has_ending(path, &["csv", "tsv", "xlsx", "xlsm", "xlsb", "xls", "ods"])
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|own| endings.iter().any(|one| own.eq_ignore_ascii_case(one)))
}

pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, BadInput> {
    read_up_to(path, MOST_FILE_BYTES)
}

pub fn read_table(path: &Path) -> Result<Vec<u8>, BadInput> {
    read_up_to(path, limits::REQUEST_BYTES as u64)
}

fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>, BadInput> {
    let read = || {
        let too_large =
            || std::io::Error::other(format!("it is over the limit of {} MiB", most >> 20));
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            std::io::stdin().take(most + 1).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            let length = file.metadata()?.len();
            if length > most {
                return Err(too_large());
            }
            bytes.reserve(length as usize + 1);
            file.take(most + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > most { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| BadInput(format!("cannot read {}: {error}", file_name(path))))
}
