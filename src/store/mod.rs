//! All SQL, and the private database.

mod assignments;
mod backup;
mod database;
mod error;
mod history;
mod intake;
mod leases;
mod migrate;
pub mod private;
mod queue;
mod result;
mod schedules;
mod signals;
mod submission;
mod summary;
mod tag;
mod upkeep;

use std::sync::Arc;

use anyhow::Context;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

pub use assignments::AssignmentFilter;
pub use backup::{Backup, back_up};
pub use error::StoreError;
pub use history::Filter;
pub use intake::Intake;
pub use queue::{Appetite, Claim, Exchange, Lease};
pub use result::{Finished, StoredPlan};
pub use schedules::{Deletion, StoredRequest};
pub use signals::Signals;
pub use submission::{Admission, Submission};
pub use summary::Summary;
pub use upkeep::QueueFigures;

use database::{Address, Database};

/// The newest format of instance and options that this release can solve. A worker claims no
/// schedule that needs a newer one, since it would drop constraints that it does not know.
const FORMAT_VERSION: i32 = 1;

const CALL_CONNECTIONS: u32 = 10;
/// For claims, heartbeats, rescues and readiness. Each solver slot may add one for large rows.
const WORKER_CONNECTIONS: u32 = 4;
/// Large reads leave the other connections to quick calls.
const BULK_READS: usize = 3;

#[derive(Clone)]
pub struct Store {
    calls: Database,
    /// Apart from `calls`, so that a flood of calls cannot cost a lease.
    workers: Database,
    bulk_turns: Arc<Semaphore>,
    signals: Arc<Signals>,
    /// They end with the last clone.
    _signal_tasks: Arc<JoinSet<()>>,
}

impl Store {
    /// Connects and migrates, for a process with this many solver slots.
    pub async fn open(url: &str, solver_slots: usize) -> anyhow::Result<Self> {
        let address = Address::probe(url).await?;
        let workers = address.database(WORKER_CONNECTIONS + solver_slots as u32);
        let mut connection = address.connect().await.context("cannot connect to the database")?;
        migrate::run(&mut connection).await?;
        sqlx::Connection::close(connection).await?;

        let signals = Arc::new(Signals::new());
        let mut tasks = JoinSet::new();
        tasks.spawn(Arc::clone(&signals).send_to_others(workers.clone()));
        if address.has_pooler {
            tracing::info!(
                "the database is behind a pooler, so this process polls and does not listen"
            );
        } else {
            tasks.spawn(Arc::clone(&signals).listen_to_others(address.database(1)));
        }
        Ok(Self {
            calls: address.database(CALL_CONNECTIONS),
            workers,
            bulk_turns: Arc::new(Semaphore::new(BULK_READS)),
            signals,
            _signal_tasks: Arc::new(tasks),
        })
    }

    pub fn signals(&self) -> &Signals {
        &self.signals
    }
}
