use std::process::ExitCode;

use anyhow::Context;

use super::client::{Client, ClientFlags};
use super::output::print;
use super::show::{self, ListFormat};
use super::values;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns};

/// Put a schedule's plan in force. With no id, show which plan is in force
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan release 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --plant hardening
  kilnplan release --plant hardening --at 2027-01-05T10:00:00Z")]
pub struct Release {
    /// The schedule's id
    id: Option<String>,
    /// Any text [default: the plant that the plan comes from, or the one with no name]
    #[arg(long, value_name = "NAME")]
    plant: Option<String>,
    /// Fail unless this schedule is the one in force [default: the one that the plan started from]
    #[arg(long, value_name = "ID", requires = "id")]
    replaces: Option<String>,
    /// Makes the command safe to repeat, even after another release
    #[arg(long, value_name = "ID", requires = "id")]
    request_id: Option<String>,
    /// Show the plan that was in force at this time
    #[arg(long, value_name = "TIME", value_parser = values::time, conflicts_with = "id")]
    at: Option<prost_types::Timestamp>,
    /// How to print the release
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl Release {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let plant = self.plant.unwrap_or_default();
        let release = if let Some(id) = self.id {
            let replaces_id = self.replaces.unwrap_or_default();
            let request_id = self.request_id.unwrap_or_default();
            let request = pb::ReleaseScheduleRequest { id, plant, replaces_id, request_id };
            client.call::<_, pb::ReleaseScheduleResponse>(request).await?.release
        } else {
            let request = pb::GetReleaseRequest { plant, time: self.at };
            client.call::<_, pb::GetReleaseResponse>(request).await?.release
        };
        let release = release.context("the server's reply holds no release")?;
        print(|out| match self.format {
            ListFormat::Json => json::write(&release, out),
            ListFormat::Table => {
                let names = ["IN FORCE", "SINCE (UTC)", "PLANT", "RELEASED BY"];
                let mut table = Columns::new(&names.map(|name| (name, Align::Left)));
                let since = show::utc(release.release_time);
                table.row([&release.schedule_id, &since, &release.plant, &release.released_by]);
                table.write(out)
            }
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
