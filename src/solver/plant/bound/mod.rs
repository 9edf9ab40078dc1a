//! Lower bounds on the objective of every plan that places a given number of jobs.
//!
//! The terms fall into three parts, which are bounded apart and added up: those that sum over
//! jobs, those that sum over batches, and the makespan. `docs/plant-bounds.md` has the arguments.

mod assignment;
pub mod batches;
mod capacity;
mod completion;
mod criterion;
mod destructive;
mod dual;
pub mod earliest;
pub mod fluid;
mod late_jobs;
pub mod makespan;
pub(super) mod numbers;
mod packing;
mod proof;
mod prover;
mod r_algorithm;
pub(in crate::solver) mod relaxation;
mod routes;
mod subgradient;
mod supply;
pub mod uncapacitated;

pub use assignment::AssignmentRelaxation;
pub use capacity::CapacityRelaxation;
pub use completion::{CompletionBound, completion_bound};
pub use criterion::Criterion;
pub use destructive::DestructiveBound;
pub use late_jobs::LateJobRelaxation;
pub use prover::{Prover, ProverTurn};
pub use r_algorithm::RAlgorithm;
pub use relaxation::Relaxation;
pub use routes::RouteRelaxation;

use crate::model::Terms;
use crate::solver::run::Run;

/// So few jobs get their bound in milliseconds, so they get it even with no time left.
pub(super) const ALWAYS_BOUNDED: usize = 20_000;

/// The best plan so far.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Incumbent {
    /// No plan whose rank is as good places fewer of the problem's jobs.
    pub placed: usize,
    pub value: f64,
}

impl Incumbent {
    /// Whether a proof that was begun for this one can go on for a later one. A plan of a better
    /// rank may have a higher value.
    pub fn covers(self, later: Self) -> bool {
        self.placed == later.placed && later.value <= self.value
    }
}

/// A bound in near-linear time. Once the run is interrupted, a large instance gets a weaker one.
pub fn quick(relaxation: &Relaxation, placed: usize, run: &Run) -> f64 {
    relaxation.constant + under(relaxation, &relaxation.factors, relaxation.free_jobs(placed), run)
}

/// The quick bound under other factors, for plans that place so many of the relaxation's jobs.
fn under(relaxation: &Relaxation, factors: &Terms, placed: usize, run: &Run) -> f64 {
    let go_on = || relaxation.jobs.len() <= ALWAYS_BOUNDED || run.interruption(0).is_none();
    let criterion = Criterion::least_value(relaxation, *factors, placed);
    let of_jobs = job_terms(relaxation, factors, placed, &go_on);
    let others = other_terms(relaxation, &criterion, placed, &go_on);
    criterion.round_up(relaxation.unrounded(of_jobs + others))
}

/// The factors of the terms that sum over jobs, and those of the others.
fn parts(factors: &Terms) -> (Terms, Terms) {
    let (mut of_jobs, mut others) = (Terms::default(), *factors);
    of_jobs.weighted_completion = std::mem::take(&mut others.weighted_completion);
    of_jobs.weighted_tardiness = std::mem::take(&mut others.weighted_tardiness);
    of_jobs.weighted_late_jobs = std::mem::take(&mut others.weighted_late_jobs);
    of_jobs.weighted_delay = std::mem::take(&mut others.weighted_delay);
    (of_jobs, others)
}

fn job_terms(
    relaxation: &Relaxation,
    factors: &Terms,
    placed: usize,
    go_on: &dyn Fn() -> bool,
) -> f64 {
    let alone = earliest::job_terms(relaxation, factors, placed);
    if factors.weighted_completion == 0.0 || relaxation.spare(placed) > 0 || !go_on() {
        return alone;
    }
    let lateness = Terms { weighted_completion: 0.0, ..*factors };
    let lateness = earliest::job_terms(relaxation, &lateness, placed);
    alone.max(factors.weighted_completion * fluid::weighted_completion(relaxation) + lateness)
}

fn other_terms(
    relaxation: &Relaxation,
    criterion: &Criterion,
    placed: usize,
    go_on: &dyn Fn() -> bool,
) -> f64 {
    let factors = &criterion.factors;
    if !criterion.prices_batches() && factors.makespan == 0.0 {
        return 0.0;
    }
    let mut end = earliest::makespan(relaxation, placed);
    if !go_on() {
        return factors.makespan * end;
    }
    let demands = batches::demands(relaxation);
    if factors.makespan > 0.0 && go_on() {
        end = end.max(makespan::bound(relaxation, &demands, criterion.spare));
    }
    factors.makespan * end + batches::cost(relaxation, &demands, criterion)
}
