//! Reading an instance from a file.

mod earlier;
pub mod file;

use std::path::PathBuf;

pub use file::{file_name, read_file, read_json_or_table};
use prost::Message;

use super::client::ClientFlags;
use super::exit::{BadInput, tell};
use super::tables::{self, Tables};
use super::values;
use crate::formats::json;
use crate::formats::proto::shape::Shape;
use crate::formats::proto::{self, pb};
use crate::formats::table::{Import, Places, Reading};
use crate::model::{Fault, Faults, Problem};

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

enum Content {
    /// JSON, as an encoded message. That takes far less memory than a decoded one.
    Wire(Vec<u8>),
    Tables(Box<Reading>),
}

impl Input {
    /// The instance, validated, with its warnings told to the user.
    pub fn problem(&self) -> Result<Problem, BadInput> {
        match self.content(None)? {
            Content::Wire(wire) => {
                self.judge(proto::problem_from_wire(&wire), &[], &Places::default())
            }
            Content::Tables(reading) => {
                let Import { instance, warnings, places, .. } = accept(*reading)?;
                self.judge(proto::problem(instance), &warnings, &places)
            }
        }
    }

    /// The message to send to a server, with the warnings of reading it. `--reuse` asks that server.
    pub fn submission(
        &self,
        server: &ClientFlags,
    ) -> Result<(pb::Instance, Vec<pb::Warning>), BadInput> {
        let import = self.validated(self.reading(Some(server))?)?;
        let warnings = import.warning_messages();
        Ok((import.instance, warnings))
    }

    /// How the file was read. JSON has no tables to show.
    pub fn reading(&self, server: Option<&ClientFlags>) -> Result<Reading, BadInput> {
        Ok(match self.content(server)? {
            Content::Tables(reading) => *reading,
            Content::Wire(wire) => {
                let instance = proto::decode(&wire).map_err(|faults| self.refusal(&faults))?;
                Reading { import: Import { instance, ..Import::default() }, ..Reading::default() }
            }
        })
    }

    /// The instance if it is valid, with its warnings told to the user.
    pub fn validated(&self, reading: Reading) -> Result<Import, BadInput> {
        let import = accept(reading)?;
        let problem = proto::problem_from_wire(&import.instance.encode_to_vec());
        self.judge(problem, &import.warnings, &import.places).map(|_| import)
    }

    fn content(&self, server: Option<&ClientFlags>) -> Result<Content, BadInput> {
        let (bytes, is_json) = read_json_or_table(&self.file)?;
        let mut flags =
            pb::Instance { name: self.name.clone().unwrap_or_default(), ..Default::default() };
        flags.labels.extend(self.labels.iter().cloned());
        if is_json {
            tables::refuse_for_json(&self.tables)?;
            let wire = json::to_wire(Shape::of::<pb::Instance>(), &bytes);
            let mut wire = wire.map_err(|faults| self.refusal(&faults))?;
            wire.extend(flags.encode_to_vec());
            return Ok(Content::Wire(wire));
        }
        let earlier = self.tables.reuse.as_ref().map(|source| earlier::fetch(source, server));
        let mut reading = self.tables.read(&self.file, &bytes, earlier.transpose()?)?;
        let instance = &mut reading.import.instance;
        instance.labels.extend(flags.labels);
        if self.name.is_some() {
            instance.name = flags.name;
        }
        Ok(Content::Tables(Box::new(reading)))
    }

    fn judge(
        &self,
        problem: Result<Problem, Faults>,
        warnings: &[Fault],
        places: &Places,
    ) -> Result<Problem, BadInput> {
        let problem = problem.map_err(|faults| {
            if places.is_empty() {
                self.refusal(&faults)
            } else {
                tables::refusal(&places.locate_all(faults))
            }
        })?;
        let later = problem.warnings().iter().map(|warning| places.locate(warning.clone()));
        for warning in warnings.iter().cloned().chain(later) {
            tell(&format!("warning: {warning}"));
        }
        Ok(problem)
    }

    fn refusal(&self, faults: &Faults) -> BadInput {
        BadInput::listing(&file_name(&self.file), faults)
    }
}

fn accept(reading: Reading) -> Result<Import, BadInput> {
    reading.into_result().map_err(|faults| tables::refusal(&faults))
}
