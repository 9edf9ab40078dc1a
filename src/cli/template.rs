use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use super::exit::{self, BadInput};
use crate::formats::table::template;

/// Write a workbook to fill in, with a small plant as an example
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan template plant.xlsx && kilnplan solve plant.xlsx")]
pub struct Template {
    /// Where to write it. A file that exists is never replaced
    #[arg(value_name = "FILE", default_value = "plant.xlsx")]
    file: PathBuf,
    /// Write a heat treater's week instead, with routings, temperatures, baskets and crews
    #[arg(long)]
    large: bool,
    /// The day on which the example starts [default: tomorrow, or with --large next Monday]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<jiff::civil::Date>,
}

impl Template {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let name = self.file.display();
        if !self.file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx")) {
            return Err(BadInput(format!("the template is a workbook: end {name} in .xlsx")).into());
        }
        let workbook = template::build(self.large, self.date)?;
        match File::create_new(&self.file).and_then(|mut file| file.write_all(&workbook)) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                return Err(BadInput(format!("{name} exists already: give another name")).into());
            }
            other => other.with_context(|| format!("cannot write {name}"))?,
        }
        exit::tell(&format!("wrote {name}"));
        Ok(ExitCode::SUCCESS)
    }
}
