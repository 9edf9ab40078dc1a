//! Stores the best plan of a running solve now and then, so that a kill loses only seconds.

use std::convert::Infallible;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;
use tokio::time::sleep;
use tracing::debug;

use super::Pool;
use super::held::HeldLease;
use crate::formats::proto;
use crate::model::{Problem, Solution};
use crate::store::Lease;

const FIRST_PAUSE: Duration = Duration::from_secs(1);
const PAUSE: Duration = Duration::from_secs(3);
/// A pause is at least this many times what the last save took, which keeps saving within 5%.
const PAUSE_PER_COST: u32 = 20;
/// The solver also assembles and checks the plan, which takes a few times as long as encoding it.
const COST_PER_ENCODING: u32 = 5;

/// A plan on its way from the solver to the store.
pub struct Snapshot {
    pub message: Vec<u8>,
    encoding_time: Duration,
}

impl Snapshot {
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        let started = Instant::now();
        let message = proto::solution_wire(problem, solution);
        Self { message, encoding_time: started.elapsed() }
    }
}

/// Runs until it is dropped.
pub async fn keep_saving(
    pool: &Pool,
    hold: &HeldLease,
    lease: Lease,
    mut snapshots: mpsc::Receiver<Snapshot>,
) -> Infallible {
    let (mut pause, mut saved) = (FIRST_PAUSE, None);
    loop {
        sleep(pause).await;
        let best @ Some(_) = hold.best() else { continue };
        let mut snapshot = None;
        if best != saved {
            hold.control.ask_for_plan();
            snapshot = snapshots.recv().await;
        }
        let started = Instant::now();
        let message = snapshot.as_ref().map(|own| own.message.as_slice());
        match pool.store.save_best_plan(lease, message, hold.time_used()).await {
            Ok(()) => saved = best,
            Err(error) => debug!(%error, "cannot store the best plan so far"),
        }
        let solver_cost =
            snapshot.map_or(Duration::ZERO, |own| own.encoding_time * COST_PER_ENCODING);
        pause = PAUSE.max((solver_cost + started.elapsed()) * PAUSE_PER_COST);
    }
}
