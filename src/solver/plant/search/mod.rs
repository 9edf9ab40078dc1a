//! Improves a plan by annealing: all of it at once, or a large one tile by tile.

mod anneal;
mod board;
mod heat;
mod moves;
mod pace;
mod part;
mod tiles;
mod whole;

use fastrand::Rng;

use super::session::Session;
use crate::solver::run::Run;
use part::MOST_MACHINES;

/// The most jobs that are annealed together.
pub const MOST_TASKS: usize = 6_000;
/// What one annealer holds for each of its jobs.
pub const BYTES_PER_TASK: usize = 1_000;

/// The prover has the rest of the budget.
pub fn memory_share(run: &Run) -> usize {
    run.memory_budget / 4
}

/// Returns when the session's record says to stop.
pub fn improve(session: &mut Session) {
    let shop = session.record.shop;
    let mut rng = Rng::with_seed(session.record.run.seed);
    if shop.tasks.len() <= MOST_TASKS && shop.ovens.len() <= MOST_MACHINES {
        whole::improve(session, &mut rng);
    } else {
        tiles::improve(session, &mut rng);
    }
}
