//! Whether any load on a machine could hold a job.

use super::machines::Request;
use super::obstacle::Obstacle;
use super::pins::Pins;
use crate::model::{Phase, Problem, ValidJob, at_most};

/// All the free jobs that may ride in a family.
#[derive(Clone, Copy, Default)]
pub struct Riders {
    pub count: usize,
    size: f64,
    longest_time: f64,
    longest_machine_time: f64,
}

pub struct Loads<'a> {
    problem: &'a Problem,
    /// By family.
    pub riders: Vec<Riders>,
}

impl<'a> Loads<'a> {
    pub fn new(problem: &'a Problem, pins: &Pins) -> Self {
        let mut riders = vec![Riders::default(); problem.families().len()];
        for (position, job) in problem.jobs().iter().enumerate() {
            let Some(quantity) = pins.free_quantity(position) else { continue };
            let by_units = job.unit_time * quantity;
            let time = by_units + if job.time.is_finite() { job.time } else { 0.0 };
            let own = job
                .machine_times
                .iter()
                .map(|own| own.1 + by_units / problem.machines()[own.0 as usize].speed);
            let machine_time = own.fold(0.0, f64::max);
            for family in job.families() {
                let all = &mut riders[family as usize];
                (all.count, all.size) = (all.count + 1, all.size + job.size * quantity);
                all.longest_time = all.longest_time.max(time);
                all.longest_machine_time = all.longest_machine_time.max(machine_time);
            }
        }
        Self { problem, riders }
    }

    /// The job's own duration on the machine, unless no load there can hold its smallest part.
    pub fn duration(&self, request: &Request, at: usize) -> Result<f64, Obstacle> {
        let (job, machine, part) =
            (request.job, &self.problem.machines()[at], request.least_part());
        let duration = job.time_on(at, machine.speed, part).ok_or(Obstacle::NoTime)?;
        let capacity =
            job.families().map(|family| machine.capacity_for(family)).fold(0.0, f64::max);
        let size = job.size * part;
        if !at_most(size, capacity) {
            return Err(Obstacle::Size { size, capacity });
        }
        for &(dimension, capacity) in &machine.capacities {
            let size = self.problem.taken(job, dimension, part);
            if !at_most(size, capacity) {
                return Err(Obstacle::Dimension { dimension, size, capacity });
            }
        }
        if job.temperature.intersect(machine.temperature).is_empty() {
            return Err(Obstacle::Temperature { machine: at });
        }
        for own in &machine.uses {
            let time = if own.phase == Phase::Run { duration } else { own.time };
            let amount = own
                .dimension
                .map_or(own.amount, |dimension| self.problem.taken(job, dimension, part));
            if time > 0.0 && !at_most(amount, self.problem.resources()[own.resource].capacity) {
                return Err(Obstacle::Equipment { resource: own.resource, amount });
            }
        }
        for hold in request.holds.iter().filter(|_| duration > 0.0) {
            let amount = hold
                .dimension
                .map_or(hold.amount, |dimension| self.problem.taken(job, dimension, part));
            if !at_most(amount, self.problem.resources()[hold.resource].capacity) {
                return Err(Obstacle::Hold { resource: hold.resource, amount });
            }
        }
        if !at_most(duration * machine.speed, job.max_time) {
            return Err(Obstacle::Overprocessing { time: duration * machine.speed });
        }
        if machine.min_load > 0.0 {
            let sizes = job.families().map(|family| self.riders[family as usize].size);
            let alone = (machine.max_jobs == 1).then_some(job.size * request.quantity);
            let most = alone.unwrap_or_else(|| sizes.fold(0.0, f64::max)).min(capacity);
            if !at_most(machine.min_load, most) {
                return Err(Obstacle::LeastLoad { machine: at, most });
            }
        }
        Ok(duration)
    }

    /// Whether another job, or more of this one, could make its batch run longer.
    pub fn may_lengthen(&self, job: &ValidJob, at: usize, duration: f64) -> bool {
        let machine = &self.problem.machines()[at];
        let mut riders = job.families().map(|family| &self.riders[family as usize]);
        (job.unit_time > 0.0 && job.split_step > 0.0)
            || (machine.max_jobs > 1
                && riders.any(|all| {
                    all.count > 1
                        && all.longest_machine_time.max(all.longest_time / machine.speed) > duration
                }))
    }
}
