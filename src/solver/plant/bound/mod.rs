//! Lower bounds on the objective of every plan that places a given number of jobs.
//!
//! The terms fall into three parts, which are bounded apart and added up: those that sum over
//! jobs, those that sum over batches, and the makespan. `docs/plant-bounds.md` has the arguments.

pub mod batches;
pub mod floors;
pub mod fluid;
mod least_setups;
pub mod makespan;
pub(super) mod numbers;
mod packing;
mod prover;
mod reach;
pub(super) mod relaxed;
mod supply;
pub(super) mod windows;

pub use prover::{Advance, Prover};
pub(super) use reach::Reach;
pub use relaxed::Relaxed;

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
    let go_on = || relaxed.items.len() <= ALWAYS_BOUNDED || run.interruption(0).is_none();
    job_terms(relaxed, placed, &go_on) + other_terms(relaxed, placed, &go_on)
}

/// So few jobs take milliseconds.
const ALWAYS_BOUNDED: usize = 20_000;

fn job_terms(relaxed: &Relaxed, placed: usize, go_on: &dyn Fn() -> bool) -> f64 {
    let factors = relaxed.problem.objective();
    let floors = floors::job_terms(relaxed, factors, placed);
    if factors.weighted_completion == 0.0 || relaxed.spare(placed) > 0 || !go_on() {
        return floors;
    }
    let lateness =
        floors::job_terms(relaxed, &Terms { weighted_completion: 0.0, ..*factors }, placed);
    let completion = fluid::weighted_completion(relaxed);
    floors.max(factors.weighted_completion * completion + lateness)
}

fn other_terms(relaxed: &Relaxed, placed: usize, go_on: &dyn Fn() -> bool) -> f64 {
    let factors = relaxed.problem.objective();
    let of_batches = [factors.run_time, factors.setup_cost, factors.setup_time, factors.makespan];
    if of_batches == [0.0; 4] {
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
        + batches::setups(relaxed, &needs, &relaxed.setup_prices, placed)
}
