//! All SQL, and the private database.

mod address;
mod assignments;
mod audit;
mod backup;
mod best_plan;
mod database;
mod depth;
mod error;
mod events;
mod history;
mod insert;
mod intake;
mod leases;
mod lineage;
mod migrate;
mod plan;
mod plants;
#[cfg_attr(not(unix), path = "private/unsupported.rs")]
pub mod private;
mod queue;
mod read_only;
mod releases;
mod result;
mod room;
mod schedules;
mod signals;
mod submission;
mod summary;
mod tag;
mod timestamptz;
mod upkeep;
mod url;
mod whole;

use std::sync::Arc;

use anyhow::Context;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

pub use assignments::AssignmentFilter;
pub use audit::{AuditFilter, AuditKey};
pub use backup::{Backup, back_up};
pub use best_plan::BestPlan;
pub use depth::QueueLimits;
pub use error::StoreError;
pub use events::{Cursor, Events};
pub use history::{Filter, ListKey};
pub use intake::Intake;
pub use plan::StoredPlan;
pub use plants::{
    AutoTask, PlantChange, PlantFigures, PlantHead, PlantRows, ReportFilter, ReportKey,
    ReportSearch,
};
pub use queue::{Appetite, Claim, Exchange, Lease};
pub use releases::{Candidate, NewRelease, StoredRelease};
pub use result::Finished;
pub use schedules::Deletion;
pub use signals::Signals;
pub use submission::{
    ActualRow, Admission, Chain, JobRow, Lineage, PlantOrigin, RetryKey, Submission,
};
pub use summary::Summary;
pub use timestamptz::Timestamptz;
pub use upkeep::QueueFigures;
pub use url::hide_system_authorities;
pub use whole::{Encoded, Outline, StoredRequest, Turn};

use address::Address;
use database::Database;

/// Stored with each submission. A worker claims no schedule of a later format than its own, since
/// it would drop the constraints that it does not know.
const FORMAT: i32 = 3;
const CALL_CONNECTIONS: u32 = 10;
/// For claims, heartbeats, rescues and readiness. Each solver slot may add one for large rows.
const WORKER_CONNECTIONS: u32 = 4;
const LARGE_READS_AT_ONCE: usize = 3;

#[derive(Clone)]
pub struct Store {
    calls: Database,
    /// Apart from `calls`, so that a flood of calls cannot cost a lease.
    workers: Database,
    large_reads: Arc<Semaphore>,
    signals: Arc<Signals>,
    /// They end with the last clone.
    _tasks: Arc<JoinSet<()>>,
}

impl Store {
    /// Connects and migrates, for a process with this many solver slots.
    pub async fn open(url: &str, solver_slots: usize) -> anyhow::Result<Self> {
        let address = Address::probe(url).await?;
        let workers = address.database(WORKER_CONNECTIONS + solver_slots as u32);
        let (calls, listener) = (address.database(CALL_CONNECTIONS), address.database(1));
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
            tasks.spawn(Arc::clone(&signals).listen_to_others(listener.clone()));
        }
        tasks.spawn(address.follow_changes(vec![workers.clone(), calls.clone(), listener]));
        Ok(Self {
            calls,
            workers,
            large_reads: Arc::new(Semaphore::new(LARGE_READS_AT_ONCE)),
            signals,
            _tasks: Arc::new(tasks),
        })
    }

    pub fn signals(&self) -> &Signals {
        &self.signals
    }
}
