//! Claims pending schedules, solves them and records the results.

mod attempt;
mod dispatch;
mod held;
mod memory;
mod recording;
mod retention;
mod saving;
mod solving;
mod upkeep;

use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;

pub use memory::default_memory_budget;
pub use retention::{delete_old_schedules, tidy_up};

use crate::metrics::Metrics;
use crate::model::{Options, Problem, Solution};
use crate::store::Store;
use crate::{Control, SolveError};
use held::Held;

/// How often a process looks for work, cancel requests and ended leases.
const POLL: Duration = Duration::from_millis(250);

pub type Solver = fn(&Problem, &Options, &Control) -> Result<Solution, SolveError>;

#[derive(Clone, Copy)]
pub struct Settings {
    /// How many solves run at once. With none, the process only rescues the work of others.
    pub slots: usize,
    pub lease: Duration,
    pub max_attempts: i32,
    /// For all slots together.
    pub memory_budget: usize,
    pub solver: Solver,
}

struct Pool {
    store: Store,
    settings: Settings,
    metrics: Arc<Metrics>,
    held: Held,
}

/// Works until `stopping`, then hands back what is unfinished.
pub async fn run(
    store: Store,
    settings: Settings,
    metrics: Arc<Metrics>,
    stopping: CancellationToken,
) {
    let pool = Arc::new(Pool { store, settings, metrics, held: Held::default() });
    let mut upkeep = tokio::task::JoinSet::new();
    upkeep.spawn(upkeep::keep_leases(Arc::clone(&pool)));
    upkeep.spawn(upkeep::rescue_lost_work(Arc::clone(&pool)));
    dispatch::run(pool, stopping).await;
}
