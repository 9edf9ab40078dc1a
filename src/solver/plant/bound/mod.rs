//! Lower bounds on the objective of every plan that places a given number of jobs.
//!
//! The terms fall into three parts, which are bounded apart and added up: those that sum over
//! jobs, those that sum over batches, and the makespan. `docs/plant-bounds.md` has the arguments.

mod ascent;
mod auction;
mod batches;
mod floors;
mod fluid;
mod goal;
mod grain;
mod least_setups;
mod makespan;
pub(super) mod numbers;
mod packing;
mod paths;
mod proof;
mod prover;
mod reach;
mod relaxed;
mod squeeze;
mod supply;
mod tolls;
mod unbounded;
pub(super) mod windows;

pub use ascent::Ascent;
pub use goal::Goal;
pub use paths::Paths;
pub use prover::{Advance, Prover};
pub(super) use reach::Reach;
pub use relaxed::Relaxed;
pub use squeeze::Squeeze;
pub use tolls::Tolls;

use crate::model::Terms;
use crate::solver::run::Run;

/// The best plan so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Incumbent {
    pub placed: usize,
    pub value: f64,
}

/// A bound in near-linear time. Once the run is interrupted, a large instance gets a weaker one.
pub fn quick(relaxed: &Relaxed, placed: usize, run: &Run) -> f64 {
    under(relaxed, relaxed.problem.objective(), placed, run)
}

/// So few jobs get their bound in milliseconds, so they get it even with no time left.
pub(super) const ALWAYS_BOUNDED: usize = 20_000;

fn under(relaxed: &Relaxed, factors: &Terms, placed: usize, run: &Run) -> f64 {
    let go_on = || relaxed.items.len() <= ALWAYS_BOUNDED || run.interruption(0).is_none();
    let goal = Goal::least_value(relaxed, *factors, placed);
    let of_jobs = job_terms(relaxed, factors, placed, &go_on);
    goal.round_up(relaxed.unrounded(of_jobs + other_terms(relaxed, &goal, placed, &go_on)))
}

/// The factors of the terms that sum over jobs, and those of the others.
fn parts(factors: &Terms) -> (Terms, Terms) {
    let Terms { weighted_completion, weighted_tardiness, weighted_late_jobs, .. } = *factors;
    (
        Terms { weighted_completion, weighted_tardiness, weighted_late_jobs, ..Terms::default() },
        Terms {
            weighted_completion: 0.0,
            weighted_tardiness: 0.0,
            weighted_late_jobs: 0.0,
            ..*factors
        },
    )
}

fn job_terms(relaxed: &Relaxed, factors: &Terms, placed: usize, go_on: &dyn Fn() -> bool) -> f64 {
    let floors = floors::job_terms(relaxed, factors, placed);
    if factors.weighted_completion == 0.0 || relaxed.spare(placed) > 0 || !go_on() {
        return floors;
    }
    let lateness =
        floors::job_terms(relaxed, &Terms { weighted_completion: 0.0, ..*factors }, placed);
    floors.max(factors.weighted_completion * fluid::weighted_completion(relaxed) + lateness)
}

fn other_terms(relaxed: &Relaxed, goal: &Goal, placed: usize, go_on: &dyn Fn() -> bool) -> f64 {
    let factors = &goal.factors;
    if !goal.prices_batches() && factors.makespan == 0.0 {
        return 0.0;
    }
    let mut end = floors::makespan(relaxed, placed);
    if !go_on() {
        return factors.makespan * end;
    }
    let needs = batches::needs(relaxed);
    if factors.makespan > 0.0 && go_on() {
        end = end.max(makespan::bound(relaxed, &needs, placed));
    }
    factors.makespan * end
        + factors.run_time * batches::run_time(relaxed, &needs, placed)
        + batches::setups(relaxed, &needs, &goal.setup_prices, placed)
}
