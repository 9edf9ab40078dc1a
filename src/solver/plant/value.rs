//! A plan's value and overruns, computed from scratch.

use foldhash::HashMap;

use super::model::{Plant, Span};
use super::plan::Sequence;
use crate::model::{Overrun, Time};

pub fn of(plant: &Plant, sequences: &[Sequence], unscheduled: &[u32]) -> f64 {
    let (mut value, mut makespan) = (0.0, 0.0_f64);
    let mut ends = vec![f64::NEG_INFINITY; plant.jobs.len()];
    let mut is_kept = vec![false; plant.baseline.groups.len()];
    for (machine, sequence) in sequences.iter().enumerate() {
        let mut family = plant.machines[machine].initial.family;
        for batch in sequence.batches() {
            let (duration, end) = match batch.pin.map(|pin| &plant.pins[pin as usize]) {
                Some(pin) => (pin.end - pin.start, pin.end),
                None => {
                    let duration = batch.duration(plant, machine);
                    (duration, batch.start + duration)
                }
            };
            if batch.pin.is_none() || end > 0.0 {
                value += plant.setups.on(machine, family, batch.family).cost;
                value += plant.run_cost(machine, batch.start, duration);
            }
            (family, makespan) = (batch.family, makespan.max(end));
            batch.jobs().for_each(|job| ends[job as usize] = ends[job as usize].max(end));
            for old in plant.baseline.kept_by(machine, batch.jobs()) {
                is_kept[old as usize] = true;
            }
        }
    }
    unscheduled.iter().for_each(|&job| ends[job as usize] = f64::NEG_INFINITY);
    for (end, job) in ends.into_iter().zip(0..).filter(|own| own.0.is_finite()) {
        value += plant.job_cost(job, end);
    }
    let changed = plant.baseline.groups.iter().zip(is_kept).filter(|own| !own.1);
    let changed: usize = changed.map(|own| own.0.batches.len()).sum();
    value + plant.factors.makespan * makespan + plant.factors.changed_batches * changed as f64
}

/// As a solution lists them.
pub fn overruns(plant: &Plant, sequences: &[Sequence]) -> Vec<Overrun> {
    let jobs = plant.soft_lags().flat_map(|(job, lag)| [job, lag.job]);
    let mut spans: HashMap<u32, Vec<Span>> = jobs.map(|job| (job, Vec::new())).collect();
    if spans.is_empty() {
        return Vec::new();
    }
    for (machine, sequence) in sequences.iter().enumerate() {
        for batch in sequence.batches().filter(|batch| batch.pin.is_none()) {
            let end = batch.start + batch.duration(plant, machine);
            for &(job, quantity) in batch.parts {
                if let Some(own) = spans.get_mut(&job) {
                    own.push(plant.free_span(job, quantity, batch.start, end));
                }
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
