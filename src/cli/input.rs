//! Reading an instance from a file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::exit::{BadInput, tell};
use super::values;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, Problem};

/// Indented JSON takes several times the room of the request that it becomes.
const MOST_FILE_BYTES: u64 = 1 << 30;

#[derive(clap::Args)]
pub struct Input {
    /// The instance, or - for standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Name the instance
    #[arg(long)]
    name: Option<String>,
    /// Label the instance; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = values::label)]
    labels: Vec<(String, String)>,
}

impl Input {
    /// The instance, validated, with its warnings told to the user.
    pub fn problem(&self) -> Result<Problem, BadInput> {
        self.validate(self.read()?)
    }

    /// The same, with the message to send to a server.
    pub fn instance(&self) -> Result<pb::Instance, BadInput> {
        let instance = self.read()?;
        self.validate(instance.clone())?;
        Ok(instance)
    }

    fn read(&self) -> Result<pb::Instance, BadInput> {
        let mut instance: pb::Instance =
            json::read(&read_file(&self.file)?).map_err(|faults| self.refusal(&faults))?;
        if let Some(name) = &self.name {
            instance.name.clone_from(name);
        }
        instance.labels.extend(self.labels.iter().cloned());
        Ok(instance)
    }

    fn validate(&self, instance: pb::Instance) -> Result<Problem, BadInput> {
        let problem = proto::problem(instance).map_err(|faults| self.refusal(&faults))?;
        for warning in problem.warnings() {
            tell(&format!("warning: {warning}"));
        }
        Ok(problem)
    }

    fn refusal(&self, faults: &Faults) -> BadInput {
        BadInput::listing(&file_name(&self.file), faults)
    }
}

pub fn file_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, BadInput> {
    let read = || {
        let too_large = || std::io::Error::other("it is over the limit of 1 GiB");
        let mut bytes = Vec::new();
        if path == Path::new("-") {
            std::io::stdin().take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        } else {
            let file = File::open(path)?;
            let length = file.metadata()?.len();
            if length > MOST_FILE_BYTES {
                return Err(too_large());
            }
            bytes.reserve(length as usize + 1);
            file.take(MOST_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        }
        if bytes.len() as u64 > MOST_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
    };
    read().map_err(|error| BadInput(format!("cannot read {}: {error}", file_name(path))))
}
