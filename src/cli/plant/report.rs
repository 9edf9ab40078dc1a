use std::path::PathBuf;
use std::process::ExitCode;

use super::{Target, input};
use crate::cli::client::Client;
use crate::cli::exit::tell;
use crate::cli::input::read_file;
use crate::cli::output::print;
use crate::cli::show::ListFormat;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::count;
use crate::model::quoted;

/// Send reports from the floor: loads, breakdowns, rework, holds and confirmations
///
/// Each stands or falls alone. If any is refused, the others are stored and the status is 2.
#[derive(clap::Args)]
#[command(after_help = r#"Example:
  echo '{"reports": [{"id": "down-1", "downtime": {"machineId": "SQ1"}}]}' | kilnplan plant report -"#)]
pub struct Report {
    /// JSON as in {"reports": [...]}; - for standard input
    file: PathBuf,
    /// Makes the command safe to repeat
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// How to print the results
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
}

impl Report {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let mut request: pb::SubmitReportsRequest =
            input::message(&self.file, &read_file(&self.file)?)?;
        request.plant = self.target.plant;
        request.request_id = self.request_id.unwrap_or(request.request_id);
        let reply: pb::SubmitReportsResponse =
            Client::connect(&self.target.server).await?.call(request).await?;
        let refused: Vec<_> = reply.results.iter().filter(|own| !own.error.is_empty()).collect();
        refused
            .iter()
            .for_each(|own| tell(&format!("error: report {}: {}", quoted(&own.id), own.error)));
        print(|out| match self.format {
            ListFormat::Json => json::write(&reply, out),
            ListFormat::Table => writeln!(
                out,
                "Stored {}.",
                count(reply.results.len() - refused.len(), "report", "reports")
            ),
        })?;
        Ok(if refused.is_empty() { ExitCode::SUCCESS } else { ExitCode::from(2) })
    }
}
