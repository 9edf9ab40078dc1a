//! Which plans a Lagrangian bound is for, and how far it looks.

use super::{Relaxation, batches, makespan};
use crate::solver::run::Run;

#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// How many jobs a plan may leave out.
    pub spare: usize,
    /// Batches that end later are taken not to be in each other's way. Any gives a valid bound.
    pub horizon: f64,
    /// For one method.
    pub bytes: usize,
}

impl Scope {
    /// The horizon is a little past the likely end of a good plan, or the last due date or deadline
    /// if nothing later matters.
    pub fn new(relaxation: &Relaxation, spare: usize, run: &Run) -> Self {
        let (jobs, plant, origin) = (&relaxation.jobs, relaxation.plant, relaxation.first_start());
        let soonest = makespan::bound(relaxation, &batches::demands(relaxation), 0);
        let alone = jobs.iter().map(|job| job.earliest_end).fold(soonest, f64::max);
        let longest = jobs.iter().map(|job| job.least_duration()).fold(0.0, f64::max);
        let span = 1.3 * (alone - origin) + longest;
        let dates = jobs.iter().map(|job| job.terms.due.min(job.terms.deadline));
        let horizon = if plant.factors.energy_cost > 0.0 {
            // Work may wait for a low price.
            let last_change = plant.prices.starts[plant.prices.starts.len() - 1];
            let last = dates.fold(origin, f64::max).min(last_change);
            origin + (last - origin + span / 4.0).min(16.0 * span).max(span)
        } else if relaxation.prices_delay() || spare > 0 {
            origin + span
        } else {
            dates.filter(|date| date.is_finite()).fold(origin, f64::max).min(origin + 2.0 * span)
        };
        Self { spare, horizon, bytes: run.memory_budget / 4 }
    }
}
