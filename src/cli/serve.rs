use std::process::ExitCode;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::access::{AccessFlags, Port};
use super::daemon::DaemonFlags;
use super::database::DatabaseFlags;
use super::example;
use super::values::{duration_within, switch};
use crate::api::{Capacity, Offer};
use crate::worker;

/// A century, in the years that durations are read in.
const LONGEST_RETENTION: Duration = Duration::from_secs(100 * 31_557_600);

/// Run the service: gRPC, HTTP and the web page on one port, and workers behind them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan serve --example
  kilnplan serve --listen 0.0.0.0:50051 --tokens-file tokens.txt --database-url postgres://db/plans")]
pub struct Serve {
    /// The address to serve on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", env = "KILNPLAN_LISTEN", default_value = "127.0.0.1:50051")]
    listen: String,
    /// Also submit the built-in example over gRPC, and print its plan
    #[arg(long, env = "KILNPLAN_EXAMPLE", value_parser = switch())]
    example: bool,
    /// Refuse submissions while this many schedules are pending
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_PENDING", default_value = "100000")]
    max_pending: u32,
    /// The most calls that may wait for a schedule or watch one at once
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_WAITING", default_value = "10000")]
    max_waiting: u32,
    /// Delete schedules that have been final for this long [default: keep them for ever]
    #[arg(long, value_name = "DURATION", env = "KILNPLAN_RETENTION",
          value_parser = duration_within(Duration::from_secs(1), LONGEST_RETENTION))]
    retention: Option<Duration>,
    #[command(flatten)]
    database: DatabaseFlags,
    #[command(flatten)]
    daemon: DaemonFlags,
    #[command(flatten)]
    access: AccessFlags,
}

impl Serve {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let stopping = self.daemon.prepare_process()?;
        let port = self.access.open(&self.listen).await?;
        if self.example {
            example::check_reachable(&port)?;
        }
        if let Some(database) = stopping.run_until_cancelled(self.database.start()).await {
            let database = database?;
            let served = self.serve(&database.url, port, stopping).await;
            database.stop().await;
            served?;
        }
        Ok(ExitCode::SUCCESS)
    }

    async fn serve(&self, url: &str, port: Port, stop: CancellationToken) -> anyhow::Result<()> {
        let Some(mut daemon) = self.daemon.start(url, stop).await? else { return Ok(()) };
        let (address, most_pending) = (port.address, self.max_pending.into());
        let capacity = Capacity { most_pending, most_waiting: self.max_waiting as usize };
        daemon.listen(port, Offer::Everything, capacity).await?;
        if let Some(age) = self.retention {
            tokio::spawn(worker::delete_old_schedules(daemon.store.clone(), age));
        }
        if self.example {
            tokio::spawn(daemon.stopping.clone().run_until_cancelled_owned(example::show(address)));
        }
        daemon.run().await
    }
}
