//! Plans that exist before the search: a baseline that is still valid, and an earlier attempt's.

use super::model::Plant;
use super::plan::Plan;
use crate::model::{Batch, Problem, TOLERANCE, Time, ValidBatch, check};
use crate::solver::outcome::PlannedBatch;
use crate::solver::run::Run;

pub fn plans(plant: &Plant, run: &Run) -> impl Iterator<Item = Plan> {
    let attempt = run.start_plan().map(|solution| solution.batches.clone());
    let batches = [baseline(plant.problem), attempt].into_iter().flatten();
    batches.filter_map(|batches| checked(plant, batches))
}

/// The pins, and the baseline's other batches.
fn baseline(problem: &Problem) -> Option<Vec<Batch>> {
    let batch = |given: &ValidBatch, pinned: bool| Batch {
        machine: given.machine,
        start: Time(given.start),
        end: Time(given.end),
        jobs: given.jobs.iter().map(|own| own.0).collect(),
        quantities: given.jobs.iter().map(|own| own.1).collect(),
        family: given.family,
        temperature: problem.temperature_of(given),
        pinned,
        ..Batch::default()
    };
    let place = |given: &ValidBatch| (given.machine, given.start.to_bits(), given.end.to_bits());
    let taken: foldhash::HashSet<_> = problem.pins().iter().map(place).collect();
    let free = problem.baseline().iter().filter(|given| !taken.contains(&place(given)));
    let pins = problem.pins().iter().map(|pin| batch(pin, true));
    (!problem.baseline().is_empty())
        .then(|| pins.chain(free.map(|own| batch(own, false))).collect())
}

fn checked(plant: &Plant, mut batches: Vec<Batch>) -> Option<Plan> {
    let problem = plant.problem;
    batches.sort_by(|a, b| a.start.0.total_cmp(&b.start.0).then(a.end.0.total_cmp(&b.end.0)));
    let planned: Vec<PlannedBatch> = (batches.iter())
        .map(|batch| PlannedBatch {
            machine: batch.machine,
            start: batch.start.0,
            jobs: batch.jobs.clone(),
            quantities: batch.quantities.clone(),
            family: Some(batch.family),
            pinned_end: batch.pinned.then_some(batch.end.0),
            temperature: batch.temperature,
            earliest_start: None,
        })
        .collect();
    let mut missing: Vec<f64> = problem.jobs().iter().map(|job| job.quantity).collect();
    for batch in &planned {
        batch.jobs.iter().all(|&job| job < missing.len()).then_some(())?;
        batch.parts(problem).for_each(|(job, quantity)| missing[job] -= quantity);
    }
    let left_out =
        (0..missing.len()).filter(|&job| missing[job] > TOLERANCE * problem.jobs()[job].quantity);
    check::plan(problem, &batches, left_out).ok().map(|_| Plan::of_batches(plant, &planned))
}
