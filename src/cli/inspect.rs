use std::process::ExitCode;

use super::input::Input;
use super::output;
use crate::formats::json;

/// Show how a file is read
#[derive(clap::Args)]
pub struct Inspect {
    #[command(flatten)]
    input: Input,
}

impl Inspect {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let instance = self.input.instance()?;
        output::print(|out| json::write(&instance, out))?;
        Ok(ExitCode::SUCCESS)
    }
}
