//! What the annealing of a single stage and of a whole shop have in common.

mod cooling;
mod neighbours;
mod pace;
pub mod population;
mod random;

use std::ops::Range;

pub use cooling::{Cooling, Typical};
pub use neighbours::NeighbourList;
pub use pace::Pace;
pub use random::Random;

use super::plan::Plan;
use crate::solver::run::Run;

/// One run of simulated annealing, on one thread.
pub trait Chain: Send {
    /// Cools through a range, where 0 is the hottest and 1 the coldest.
    fn cool(&mut self, range: Range<f64>, work: u64, run: &Run);

    /// The mean energy of its last call to cool, which tells more than that of one moment.
    fn standing(&self) -> f64;

    /// Goes on from where another chain of the same problem is.
    fn follow(&mut self, other: &Self);

    fn best(&self) -> &Plan;
}

/// The prover has the rest of the budget.
pub fn memory_share(run: &Run) -> usize {
    run.memory_budget / 4
}
