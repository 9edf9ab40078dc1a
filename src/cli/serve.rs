use std::process::ExitCode;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

use super::access::{AccessFlags, Port};
use super::daemon::DaemonFlags;
use super::database::DatabaseFlags;
use super::example;
use super::values::{duration_within, switch};
use crate::api::{Capacity, Offer};
use crate::model::limits;
use crate::store::QueueLimits;
use crate::worker;

/// A century, in the years that durations are read in.
const LONGEST_RETENTION: Duration = Duration::from_secs(100 * 31_557_600);

/// A slip here deletes for good, so no unit is guessed: 365 may mean days, and 6m months.
fn retention(text: &str) -> Result<Duration, String> {
    let mut units = text.split(|own: char| !own.is_alphabetic());
    if humantime::parse_duration(text).is_err() || units.any(|unit| unit == "m") {
        return Err("needs a unit that leaves no doubt, as in 365days, 6months or 90min".into());
    }
    duration_within(Duration::from_secs(1), LONGEST_RETENTION)(text)
}

/// Run the service: gRPC, HTTP and the web page on one port, and workers behind them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan serve --example
  kilnplan serve --listen 0.0.0.0:50051 --tls-cert server.crt --tls-key server.key \\
    --tokens-file tokens.txt --database-url postgres://db/plans")]
pub struct Serve {
    /// The address to serve on; port 0 takes a free one
    #[arg(long, value_name = "ADDR", env = "KILNPLAN_LISTEN", default_value = "127.0.0.1:50051")]
    listen: String,
    /// Also print the plan of a built-in example, and store an example plant if there is no plant
    #[arg(long, env = "KILNPLAN_EXAMPLE", value_parser = switch())]
    example: bool,
    /// Refuse submissions while this many schedules are pending
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_PENDING", default_value = "100000")]
    max_pending: u32,
    /// Refuse a token's submissions while this many of its schedules are pending [default: no limit]
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_PENDING_PER_TOKEN")]
    max_pending_per_token: Option<u32>,
    /// Solve at most this many of one token's schedules at once [default: no limit]
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_RUNNING_PER_TOKEN",
          value_parser = clap::value_parser!(i32).range(1..))]
    max_running_per_token: Option<i32>,
    /// Refuse a timeLimit that is longer than this [default: 24h]
    #[arg(long, value_name = "DURATION", env = "KILNPLAN_MAX_TIME_LIMIT",
          value_parser = duration_within(Duration::ZERO, limits::TIME_LIMIT))]
    max_time_limit: Option<Duration>,
    /// The most calls that may wait or watch at once
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_WAITING", default_value = "10000")]
    max_waiting: u32,
    /// Delete schedules that have been final for this long, such as 365days, but for released ones
    /// [default: keep them for ever]
    #[arg(long, value_name = "DURATION", env = "KILNPLAN_RETENTION",
          value_parser = retention)]
    retention: Option<Duration>,
    /// Delete events that are older than this, which needs its unit
    #[arg(long, value_name = "DURATION", env = "KILNPLAN_EVENT_RETENTION", default_value = "30days",
          value_parser = retention)]
    event_retention: Duration,
    #[command(flatten)]
    pub database: DatabaseFlags,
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
        let address = port.address;
        daemon.listen(port, Offer::Everything, self.capacity()).await?;
        let (store, stopping) = (|| daemon.store.clone(), || daemon.stopping.clone());
        let tidying = worker::tidy_up(store(), self.event_retention);
        tokio::spawn(stopping().run_until_cancelled_owned(tidying));
        if let Some(age) = self.retention {
            tokio::spawn(
                stopping().run_until_cancelled_owned(worker::delete_old_schedules(store(), age)),
            );
        }
        if self.example {
            tokio::spawn(stopping().run_until_cancelled_owned(example::show(address)));
        }
        daemon.run().await
    }

    fn capacity(&self) -> Capacity {
        let per_token = self.max_pending_per_token.map(u64::from);
        Capacity {
            most_pending: QueueLimits { in_all: self.max_pending.into(), per_token },
            most_running_per_token: self.max_running_per_token,
            longest_time_limit: self.max_time_limit,
            most_waiting: self.max_waiting as usize,
        }
    }
}
