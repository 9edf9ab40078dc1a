//! A plan's value and overruns, computed from scratch.

use foldhash::HashMap;

use super::model::{PlannedBatch, Plant, Span};
use crate::model::{Overrun, Time};

pub fn of(plant: &Plant, batches: &[PlannedBatch], unscheduled: &[u32]) -> f64 {
    let (mut value, mut makespan) = (0.0, 0.0_f64);
    let mut ends = vec![f64::NEG_INFINITY; plant.jobs.len()];
    let mut free_parts = vec![0; if plant.factors.extra_parts > 0.0 { ends.len() } else { 0 }];
    let mut is_kept = vec![false; plant.baseline.groups.len()];
    let mut conditions: Vec<_> = plant.machines.iter().map(|own| own.initial.condition).collect();
    for batch in batches {
        let PlannedBatch { machine, start, end, is_pin, .. } = *batch;
        let setup;
        (setup, conditions[machine]) = plant.changeover_to(conditions[machine], batch);
        if !is_pin || end > 0.0 {
            value += setup.cost;
            value += plant.run_cost(machine, start, batch.run_time(plant));
        }
        makespan = makespan.max(end);
        if !is_pin && !free_parts.is_empty() {
            batch.jobs().for_each(|job| free_parts[job as usize] += 1);
        }
        batch.jobs().for_each(|job| ends[job as usize] = ends[job as usize].max(end));
        plant.baseline.kept_by(machine, batch.jobs()).for_each(|old| is_kept[old as usize] = true);
    }
    unscheduled.iter().for_each(|&job| ends[job as usize] = f64::NEG_INFINITY);
    for (end, job) in ends.into_iter().zip(0..).filter(|own| own.0.is_finite()) {
        value += plant.job_cost(job, end);
        value += free_parts.get(job as usize).map_or(0.0, |&free| plant.cost_of_parts(job, free));
    }
    let changed = plant.baseline.groups.iter().zip(is_kept).filter(|own| !own.1);
    let changed: usize = changed.map(|own| own.0.batches.len()).sum();
    value + plant.factors.makespan * makespan + plant.factors.changed_batches * changed as f64
}

/// As a solution lists them.
pub fn overruns(plant: &Plant, batches: &[PlannedBatch]) -> Vec<Overrun> {
    let jobs = plant.soft_lags().flat_map(|(job, lag)| [job, lag.job]);
    let mut spans: HashMap<u32, Vec<Span>> = jobs.map(|job| (job, Vec::new())).collect();
    if spans.is_empty() {
        return Vec::new();
    }
    for batch in batches.iter().filter(|batch| !batch.is_pin) {
        for &(job, quantity) in &batch.parts {
            if let Some(own) = spans.get_mut(&job) {
                own.push(plant.free_span(job, quantity, batch.start, batch.end));
            }
        }
    }
    let position = |job: u32| plant.positions[job as usize] as usize;
    let all = plant.soft_lags().map(|(job, lag)| {
        let [earlier, later] = [lag.job, job].map(|job| spans[&job].iter().copied());
        let time = Time(plant.matching((job, lag), earlier, later).overrun);
        Overrun { job: position(job), after_job: position(lag.job), time }
    });
    let mut all: Vec<Overrun> = all.filter(|own| own.time.0 > 0.0).collect();
    Overrun::sort(&mut all);
    all
}
