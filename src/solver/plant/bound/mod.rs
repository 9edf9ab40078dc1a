//! Lower bounds on the objective of every plan that places a given number of jobs.
//!
//! The terms fall into three parts, which are bounded apart and added up: those that sum over
//! jobs, those that sum over batches, and the makespan. `docs/plant-bounds.md` has the arguments.

mod ascent;
mod assignment;
pub mod batches;
mod destructive;
pub mod fluid;
pub mod makespan;
mod numbers;
mod packing;
mod proof;
mod prover;
mod relaxation;
mod routes;
mod scope;
mod supply;
mod tours;
pub mod uncapacitated;

pub use assignment::{AssignmentRelaxation, Goal};
pub use destructive::DestructiveBound;
pub(super) use proof::Proof;
pub use prover::{Prover, ProverTurn};
pub use relaxation::Relaxation;
pub(super) use relaxation::pinned_cost;
pub use routes::RouteRelaxation;
pub use scope::Scope;
pub(super) use tours::Tours;

use crate::solver::run::Run;
use numbers::sum_of_smallest;

/// So few jobs get their bound in milliseconds, so they get it even with no time left.
pub(super) const ALWAYS_BOUNDED: usize = 20_000;
/// Work is counted in steps of about a nanosecond.
pub(super) const STEPS_PER_WORK: u64 = 1_000;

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
    relaxation.constant + Parts::quick(relaxation, relaxation.spare(placed), run).total(relaxation)
}

/// Bounds for the plans that leave out up to some number of jobs, without the constant.
#[derive(Default)]
struct Parts {
    /// The terms that sum over jobs, and the energy above its lowest price.
    jobs: f64,
    /// The other terms that sum over batches.
    batches: f64,
    /// Those two together.
    sums: f64,
    /// As a time.
    makespan: f64,
}

impl Parts {
    fn quick(relaxation: &Relaxation, spare: usize, run: &Run) -> Self {
        let (jobs, factors) = (&relaxation.jobs, &relaxation.plant.factors);
        let go_on = || jobs.len() <= ALWAYS_BOUNDED || run.interruption(0).is_none();
        let mut floors: Vec<f64> = jobs.iter().map(|job| job.floor()).collect();
        let mut parts = Self {
            jobs: sum_of_smallest(&mut floors, jobs.len() - spare),
            makespan: makespan::by_earliest_ends(relaxation, spare),
            ..Self::default()
        };
        if factors.weighted_completion > 0.0 && spare == 0 && go_on() {
            parts.raise_completion(relaxation, fluid::weighted_completion(relaxation));
        }
        if (relaxation.prices_batches() || factors.makespan > 0.0) && go_on() {
            let demands = batches::demands(relaxation);
            parts.batches = batches::cost(relaxation, &demands, spare);
            if factors.makespan > 0.0 && go_on() {
                parts.makespan = parts.makespan.max(makespan::bound(relaxation, &demands, spare));
            }
        }
        parts
    }

    /// Takes a bound on the weighted completion alone, for plans that place every job.
    fn raise_completion(&mut self, relaxation: &Relaxation, completion: f64) {
        let waiting = |job: &relaxation::RelaxedJob| job.terms.waiting_rate * job.earliest_end;
        let lateness = relaxation.jobs.iter().map(|job| (job.floor() - waiting(job)).max(0.0));
        self.jobs = self.jobs.max(completion + lateness.sum::<f64>());
    }

    /// It is never lowered to a plan's value, so that a wrong bound shows as a fault.
    fn total(&self, relaxation: &Relaxation) -> f64 {
        // What rounding can have added to a sum over the jobs is taken off.
        let unrounded = 1.0 - (relaxation.jobs.len() + 8) as f64 * f64::EPSILON / 2.0;
        let steps = &relaxation.granularity;
        let sums = self.sums.max(self.jobs + self.batches);
        let makespan = relaxation.plant.factors.makespan * steps.time.round_up(self.makespan);
        steps.value.round_up((sums + makespan) * unrounded)
    }
}
