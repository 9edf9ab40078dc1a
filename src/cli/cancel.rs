use std::process::ExitCode;

use super::client::{self, Client, ClientFlags};
use super::output::print;
use super::show::{self, ListFormat};
use crate::formats::json;
use crate::formats::proto::pb;

/// Stop a schedule. A running one keeps its best plan so far
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan cancel 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7")]
pub struct Cancel {
    /// The schedule's id
    id: String,
    /// How to print the schedule
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl Cancel {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let reply: pb::CancelScheduleResponse =
            client.call(pb::CancelScheduleRequest { id: self.id }).await?;
        let schedule = client::schedule(reply.schedule)?;
        print(|out| match self.format {
            ListFormat::Table => show::table(&[schedule], out),
            ListFormat::Json => json::write(&schedule, out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
