use std::path::PathBuf;
use std::process::ExitCode;

use super::client::{Client, ClientFlags};
use super::next_plan::NextPlan;
use super::solve_options::SolveOptions;
use super::submit::Queueing;
use crate::formats::proto::pb;
use crate::replan::Request;

/// Plan again from a schedule's plan and what has changed, and print the new schedule's id
///
/// Loads that have begun or are frozen stay. The others move only for a clear gain.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan replan 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --freeze 1h --wait
  kilnplan replan 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --changes breakdown.json")]
pub struct Replan {
    /// The schedule to start from
    id: String,
    /// New jobs, breakdowns, actuals and so on, as JSON; - for standard input
    #[arg(long, value_name = "FILE")]
    changes: Option<PathBuf>,
    #[command(flatten)]
    next: NextPlan,
    /// Let no job end after both its due date and its end in the earlier plan
    #[arg(long)]
    keep_promises: bool,
    #[command(flatten)]
    queueing: Queueing,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    server: ClientFlags,
}

impl Replan {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let options = self.queueing.options(&self.options)?;
        let Request { now_time, now, freeze, changes, keep_promises } =
            self.next.request(self.changes.as_deref(), self.keep_promises)?;
        let request = pb::ReplanScheduleRequest {
            id: self.id,
            now_time,
            now,
            freeze,
            changes: Some(changes),
            keep_promises,
            options: Some(options),
            request_id: self.queueing.request_id(),
            reason: String::new(),
        };
        let client = Client::connect(&self.server).await?;
        let reply: pb::ReplanScheduleResponse = client.call(request).await?;
        self.queueing.show_with_warnings(&client, reply.schedule).await
    }
}
