//! Turns an algorithm's outcome into a solution with its explanations.

use super::outcome::{Outcome, PlannedBatch};
use crate::model::{
    Batch, Cost, Family, MachineUse, Problem, Size, Solution, StopReason, TOLERANCE, Terms, Time,
    at_most, relative_gap,
};

/// A bound this near the value differs only by the order of a sum.
const SUMMATION_NOISE: f64 = 1e-12;

pub fn solution(problem: &Problem, mut outcome: Outcome) -> Solution {
    outcome.batches.sort_by_key(|batch| batch.machine);
    let mut families: Vec<Option<Family>> =
        problem.machines().iter().map(|machine| machine.initial_family).collect();
    let mut terms = Terms::default();
    let batches: Vec<Batch> = (outcome.batches.into_iter())
        .map(|planned| {
            let family = &mut families[planned.machine];
            batch(problem, planned, family, &mut terms)
        })
        .collect();

    let value = problem.objective().weigh(&terms);
    let bound = outcome.lower_bound.max(0.0);
    // A bound clearly above the value is left for the checker to refuse.
    let meets_value = at_most(bound, value) && value - bound <= SUMMATION_NOISE * value;
    let lower_bound = if meets_value { value } else { bound };
    let gap = relative_gap(value, lower_bound);
    let optimal = gap <= TOLERANCE && outcome.places_most;
    Solution {
        objective_value: value,
        lower_bound,
        gap,
        optimal,
        stop_reason: match outcome.stop {
            _ if optimal => StopReason::Optimal,
            StopReason::Optimal => StopReason::FinishedUnproven,
            other => other,
        },
        terms,
        machines: machine_use(problem, &batches),
        batches,
        unscheduled: outcome.unscheduled,
    }
}

fn batch(
    problem: &Problem,
    planned: PlannedBatch,
    family: &mut Option<Family>,
    terms: &mut Terms,
) -> Batch {
    let jobs = || planned.jobs.iter().map(|&job| &problem.jobs()[job]);
    let (mut longest, mut load, mut weight, mut first_due) = (0.0_f64, 0.0, 0.0, f64::INFINITY);
    for job in jobs() {
        longest = longest.max(job.time);
        load += job.size;
        weight += job.weight;
        first_due = first_due.min(job.due);
    }
    let duration = longest / problem.machines()[planned.machine].speed;
    let end = planned.start + duration;
    let own_family = jobs().next().map_or(0, |job| job.family);
    let setup = problem.changeover(family.replace(own_family), own_family);

    if !at_most(end, first_due) {
        for job in jobs().filter(|job| !at_most(end, job.due)) {
            terms.weighted_tardiness += job.weight * (end - job.due);
            terms.weighted_late_jobs += job.weight;
        }
    }
    terms.weighted_completion += weight * end;
    terms.makespan = terms.makespan.max(end);
    terms.run_time += duration;
    terms.setup_cost += setup.cost;
    terms.setup_time += setup.time;
    Batch {
        machine: planned.machine,
        start: Time(planned.start),
        end: Time(end),
        jobs: planned.jobs,
        load: Size(load),
        setup_time: Time(setup.time),
        setup_cost: Cost(setup.cost),
        family: own_family,
        ..Batch::default()
    }
}

fn machine_use(problem: &Problem, batches: &[Batch]) -> Vec<MachineUse> {
    let mut uses = vec![MachineUse::default(); problem.machines().len()];
    for own in batches.chunk_by(|a, b| a.machine == b.machine) {
        let capacity = problem.machines()[own[0].machine].capacity;
        let mean_load = own.iter().map(|batch| batch.load.0).sum::<f64>() / own.len() as f64;
        uses[own[0].machine] = MachineUse {
            batch_count: own.len(),
            busy_time: Time(own.iter().map(|batch| batch.end.0 - batch.start.0).sum()),
            setup_time: Time(own.iter().map(|batch| batch.setup_time.0).sum()),
            mean_fill: (capacity.is_finite() && capacity > 0.0).then(|| mean_load / capacity),
            ..MachineUse::default()
        };
    }
    uses
}
