use std::process::ExitCode;

use super::client::{Client, ClientFlags};
use super::exit::tell;
use super::output::print;
use super::show::{self, ListFormat};
use super::values;
use crate::formats::json;
use crate::formats::proto::pb;

/// List schedules, newest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan list --job-id LOT-4711 --created-after 2027-01-01")]
pub struct List {
    /// Only those in this state; may be repeated
    #[arg(long = "state", value_name = "STATE", value_delimiter = ',', ignore_case = true)]
    states: Vec<State>,
    /// Only those with this label; may be repeated
    #[arg(long = "label", value_name = "KEY=VALUE", value_parser = values::label)]
    labels: Vec<(String, String)>,
    /// Only those with this name
    #[arg(long)]
    name: Option<String>,
    /// Only those whose instance has this job
    #[arg(long, value_name = "ID")]
    job_id: Option<String>,
    /// Only those whose instance has this machine
    #[arg(long, value_name = "ID")]
    machine_id: Option<String>,
    /// Only those whose instance has a job of this order
    #[arg(long, value_name = "ID")]
    order_id: Option<String>,
    /// Only the re-plans of this schedule
    #[arg(long, value_name = "ID")]
    parent_id: Option<String>,
    /// Only those that were ever in force; with =false, only the others
    #[arg(long, value_name = "BOOL", num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    released: Option<bool>,
    /// Only those submitted at this time or later
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    created_after: Option<prost_types::Timestamp>,
    /// Only those submitted before this time
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    created_before: Option<prost_types::Timestamp>,
    /// The most schedules to list
    #[arg(long, value_name = "N", default_value = "50",
          value_parser = clap::value_parser!(i32).range(1..))]
    limit: i32,
    /// How to print the list
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum State {
    Pending = pb::ScheduleState::Pending as isize,
    Running = pb::ScheduleState::Running as isize,
    Succeeded = pb::ScheduleState::Succeeded as isize,
    Failed = pb::ScheduleState::Failed as isize,
    Cancelled = pb::ScheduleState::Cancelled as isize,
}

impl List {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let filter = pb::ListSchedulesRequest {
            states: self.states.iter().map(|state| *state as i32).collect(),
            labels: self.labels.into_iter().collect(),
            name: self.name.unwrap_or_default(),
            job_id: self.job_id.unwrap_or_default(),
            machine_id: self.machine_id.unwrap_or_default(),
            created_after: self.created_after,
            created_before: self.created_before,
            released: self.released,
            parent_id: self.parent_id.unwrap_or_default(),
            order_id: self.order_id.unwrap_or_default(),
            ..Default::default()
        };
        let client = Client::connect(&self.server).await?;
        let request = |page_token, page_size| pb::ListSchedulesRequest {
            page_token,
            page_size,
            ..filter.clone()
        };
        let items = |own: pb::ListSchedulesResponse| (own.schedules, own.next_page_token);
        let (schedules, next_page_token) =
            client.pages(self.limit as usize, request, items).await?;
        let all = pb::ListSchedulesResponse { schedules, next_page_token };
        match self.format {
            ListFormat::Json => print(|out| json::write(&all, out))?,
            ListFormat::Table if all.schedules.is_empty() => tell("no schedules"),
            ListFormat::Table => print(|out| show::table(&all.schedules, out))?,
        }
        if !all.next_page_token.is_empty() {
            tell("there are more; raise --limit to see them");
        }
        Ok(ExitCode::SUCCESS)
    }
}
