//! What `serve` and `work` share: a process that runs until it is told to stop.

pub mod stop;

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;

use super::access::Port;
use super::logging::{self, LogFormat};
use super::output::print;
use super::values::{self, duration_within};
use crate::api::{self, Capacity, Offer, Service};
use crate::metrics::Metrics;
use crate::solver::cores;
use crate::store::Store;
use crate::worker;

const LEASES: (Duration, Duration) = (Duration::from_millis(100), Duration::from_secs(3_600));

#[derive(clap::Args)]
#[command(next_help_heading = "Workers")]
pub struct DaemonFlags {
    /// How many schedules are solved at once [default: one for each core, and at least 2]
    #[arg(long, value_name = "N", env = "KILNPLAN_WORKERS",
          value_parser = clap::value_parser!(u16).range(..=256))]
    pub workers: Option<u16>,
    /// How long after a worker falls silent its work goes to another
    #[arg(long, value_name = "DURATION", env = "KILNPLAN_LEASE", default_value = "15s",
          value_parser = duration_within(LEASES.0, LEASES.1))]
    lease: Duration,
    /// Fail a schedule once this many workers have died on it
    #[arg(long, value_name = "N", env = "KILNPLAN_MAX_ATTEMPTS", default_value = "3",
          value_parser = clap::value_parser!(i32).range(1..))]
    max_attempts: i32,
    /// The memory that all searches together may hold [default: half of the machine's]
    #[arg(long, value_name = "SIZE", env = "KILNPLAN_MEMORY_BUDGET", value_parser = values::bytes)]
    memory_budget: Option<usize>,
    /// The form of the log, on standard error; RUST_LOG sets its level
    #[arg(long, value_name = "FORMAT", env = "KILNPLAN_LOG_FORMAT", default_value = "text",
          help_heading = None)]
    log_format: LogFormat,
}

pub struct Daemon {
    pub store: Store,
    pub stopping: CancellationToken,
    metrics: Arc<Metrics>,
    tasks: JoinSet<()>,
}

impl DaemonFlags {
    /// Starts the log, and returns what SIGTERM and Ctrl-C cancel.
    pub fn prepare_process(&self) -> anyhow::Result<CancellationToken> {
        logging::start(self.log_format);
        #[cfg(unix)]
        allow_more_sockets();
        let (requested, stopping) = (stop::requested()?, CancellationToken::new());
        let stop = stopping.clone();
        tokio::spawn(async move {
            requested.await;
            tracing::info!("stopping");
            stop.cancel();
        });
        Ok(stopping)
    }

    /// Opens the store and starts the workers. Gives `None` if told to stop meanwhile.
    pub async fn start(
        &self,
        database_url: &str,
        stopping: CancellationToken,
    ) -> anyhow::Result<Option<Daemon>> {
        let settings = worker::Settings {
            slots: self.workers.map_or(cores().max(2), usize::from),
            lease: self.lease,
            max_attempts: self.max_attempts,
            memory_budget: self.memory_budget.unwrap_or_else(worker::default_memory_budget),
            solver: crate::solve,
        };
        let opened = stopping.run_until_cancelled(Store::open(database_url, settings.slots)).await;
        let Some(store) = opened.transpose()? else { return Ok(None) };
        let (metrics, mut tasks) = (Arc::<Metrics>::default(), JoinSet::new());
        tasks.spawn(worker::run(store.clone(), settings, Arc::clone(&metrics), stopping.clone()));
        tracing::info!(workers = settings.slots, "started");
        Ok(Some(Daemon { store, stopping, metrics, tasks }))
    }
}

impl Daemon {
    pub async fn listen(
        &mut self,
        port: Port,
        offer: Offer,
        capacity: Capacity,
    ) -> anyhow::Result<()> {
        let (store, metrics) = (self.store.clone(), Arc::clone(&self.metrics));
        let service = Service::start(store, port.tokens, capacity, metrics, self.stopping.clone());
        let router = api::router(&service, offer, port.hosts, self.stopping.clone()).await?;
        self.tasks.spawn(api::serve(port.listener, port.tls, router, self.stopping.clone()));
        print(|out| writeln!(out, "listening on {}", port.address))
    }

    /// Returns when the workers and the port have stopped. If one fails, the other is stopped.
    pub async fn run(mut self) -> anyhow::Result<()> {
        let mut result = Ok(());
        while let Some(ended) = self.tasks.join_next().await {
            self.stopping.cancel();
            result = result.and(ended);
        }
        Ok(result?)
    }
}

/// Each waiting HTTP call holds a socket, and the usual allowance is only 1,024.
#[cfg(unix)]
fn allow_more_sockets() {
    use nix::sys::resource::{Resource, getrlimit, setrlimit};

    if let Ok((_, most)) = getrlimit(Resource::RLIMIT_NOFILE) {
        let _ = setrlimit(Resource::RLIMIT_NOFILE, most, most);
    }
}
