//! What the rest of a partial plan costs at least, by the assignment relaxation.

use super::assignment::AssignmentRelaxation;
use super::dual::LagrangianDual;
use super::proof::horizon;
use super::{Criterion, Relaxation};
use crate::model::Terms;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

const MOST_STEPS: u64 = 300_000_000;

pub use super::assignment::CompletionBound;

/// Seeks the multipliers. `None` if the relaxation does not apply.
pub fn completion_bound(
    plant: &Plant,
    best: &Plan,
    run: &Run,
    steps: &mut u64,
) -> Option<CompletionBound> {
    let relaxation = Relaxation::new(plant.problem);
    let factors = Terms { makespan: 0.0, ..relaxation.factors };
    let placed = plant.jobs.len() - best.unscheduled.len();
    let criterion = Criterion::least_value(&relaxation, factors, placed);
    let floors: Vec<f64> = relaxation.jobs.iter().map(|job| criterion.floor(job)).collect();
    let (horizon, bytes) = (horizon(&relaxation, &criterion), run.memory_budget / 4);
    let most = *steps + MOST_STEPS;
    let of_jobs = Criterion::least_value(&relaxation, super::parts(&factors).0, placed);
    let mut floors = floors;
    let first = LagrangianDual::new(&relaxation, &of_jobs, horizon, &floors, best.value, bytes);
    if let Some(mut dual) = first.filter(|_| of_jobs.prices_jobs() && criterion.prices_batches()) {
        while !dual.finished && *steps < most && run.interruption(0).is_none() {
            *steps += dual.climb(best.value);
        }
        floors = dual.multipliers().to_vec();
    }
    let mut dual =
        LagrangianDual::new(&relaxation, &criterion, horizon, &floors, best.value, bytes)?;
    let most = *steps + MOST_STEPS;
    while !dual.finished && *steps < most && run.interruption(0).is_none() {
        *steps += dual.climb(best.value);
    }
    let assignment: AssignmentRelaxation = dual.close()?;
    (relaxation.constant == 0.0).then(|| assignment.into_completion_bound(plant))
}
