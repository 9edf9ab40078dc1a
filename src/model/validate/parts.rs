//! Refuses quantities that need more batches than a plan may have.

use super::Place;
use crate::model::{Faults, Problem, ValidHold, ValidJob, ValidMachine, limits, rounded};

pub fn check(problem: &Problem, faults: &mut Faults) {
    let mut extra = 0.0;
    for (position, job) in problem.jobs().iter().enumerate().filter(|own| own.1.split_step > 0.0) {
        let parts = fewest_parts(problem, job, units_in_pools(problem, position));
        if parts > limits::JOB_PARTS as f64 {
            let (parts, most) = (rounded(parts), limits::JOB_PARTS);
            let message = format!("needs at least {parts} loads, over the limit of {most}");
            Place::new("jobs", position, faults).fault("quantity", message);
            continue;
        }
        extra += parts - 1.0;
        if extra > limits::EXTRA_PARTS as f64 {
            let most = limits::EXTRA_PARTS;
            let message = format!("splitting them adds more parts than the limit of {most}");
            return faults.add("jobs", message);
        }
    }
}

/// A job that fits nowhere is left out, and counts as one part.
fn fewest_parts(problem: &Problem, job: &ValidJob, limit: f64) -> f64 {
    let mut most = 0.0_f64;
    for position in problem.machines_for(job) {
        let machine = &problem.machines()[position];
        let fixed = job.time_on(position, machine.speed, 0.0).unwrap_or(0.0);
        let in_time = units(job.max_time - fixed * machine.speed, job.unit_time);
        most = most.max(units_that_fit(job, machine).min(in_time).min(limit));
        if most >= job.quantity {
            return 1.0;
        }
    }
    let in_steps = (most / job.split_step + 1e-9).floor() * job.split_step;
    if in_steps > 0.0 { ((job.quantity - most) / in_steps - 1e-9).ceil() + 1.0 } else { 1.0 }
}

fn units(room: f64, size: f64) -> f64 {
    if size > 0.0 { room / size } else { f64::INFINITY }
}

/// The most units that the equipment which the job holds has room for.
fn units_in_pools(problem: &Problem, job: usize) -> f64 {
    let room = |hold: &ValidHold| {
        let size = problem.jobs()[job].size_in(hold.dimension?);
        Some(units(problem.resources()[hold.resource].capacity, size))
    };
    problem.holds_of(job).iter().filter_map(room).fold(f64::INFINITY, f64::min)
}

fn units_that_fit(job: &ValidJob, machine: &ValidMachine) -> f64 {
    let capacity = job.families().map(|family| machine.capacity_for(family)).fold(0.0, f64::max);
    let further = machine.capacities.iter().map(|&(name, most)| units(most, job.size_in(name)));
    further.fold(units(capacity, job.size), f64::min)
}
