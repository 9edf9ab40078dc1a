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
use crate::model::{Faults, Problem};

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

/// An instance as an encoded message, which takes far less memory than a decoded one.
pub struct Content {
    pub wire: Vec<u8>,
    /// Those of reading its tables, which the user has been told. `None` for JSON.
    warnings: Option<Vec<pb::Warning>>,
}

impl Input {
    /// The instance, validated, with its warnings told to the user.
    pub fn problem(&self, content: &Content) -> Result<Problem, BadInput> {
        let problem = proto::problem_from_wire(&content.wire).map_err(|own| self.refusal(&own))?;
        for warning in problem.warnings().iter().filter(|_| content.warnings.is_none()) {
            tell(&format!("warning: {warning}"));
        }
        Ok(problem)
    }

    /// The validated instance as a message, with the warnings of reading it.
    pub fn message(&self, content: Content) -> Result<(pb::Instance, Vec<pb::Warning>), BadInput> {
        self.problem(&content)?;
        let instance = proto::decode(&content.wire).map_err(|faults| self.refusal(&faults))?;
        Ok((instance, content.warnings.unwrap_or_default()))
    }

    /// `--reuse` asks the server.
    pub fn content(&self, server: Option<&ClientFlags>) -> Result<Content, BadInput> {
        self.read(server, None)
    }

    /// `shown` gets how each table was read, even if it is then refused.
    pub fn read(
        &self,
        server: Option<&ClientFlags>,
        shown: Option<&mut Vec<pb::TableReading>>,
    ) -> Result<Content, BadInput> {
        let (bytes, is_json) = read_json_or_table(&self.file)?;
        let mut content = if is_json {
            tables::refuse_for_json(&self.tables)?;
            let wire = json::to_wire(Shape::of::<pb::Instance>(), &bytes);
            Content { wire: wire.map_err(|faults| self.refusal(&faults))?, warnings: None }
        } else {
            let earlier = self.tables.reuse.as_ref().map(|source| earlier::fetch(source, server));
            let mut reply =
                self.tables.read((&self.file, bytes), earlier.transpose()?, shown.is_some())?;
            shown.into_iter().for_each(|shown| shown.append(&mut reply.tables));
            let reply = tables::accept(reply)?;
            Content {
                wire: reply.instance.unwrap_or_default().encode_to_vec(),
                warnings: Some(reply.warnings),
            }
        };
        let mut flags =
            pb::Instance { name: self.name.clone().unwrap_or_default(), ..Default::default() };
        flags.labels.extend(self.labels.iter().cloned());
        content.wire.extend(flags.encode_to_vec());
        Ok(content)
    }

    fn refusal(&self, faults: &Faults) -> BadInput {
        BadInput::listing(&file_name(&self.file), faults)
    }
}
