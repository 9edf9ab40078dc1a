//! A plan in one pass: the most urgent job left opens a batch, and others of its family fill it.

mod machines;
mod order;
mod parameters;
mod portfolio;
mod queues;

pub use parameters::Parameters;
pub use portfolio::try_parameter_sets;

use crate::solver::plant::model::{Cursor, Load, Plant, Timing, within};
use crate::solver::plant::plan::{Plan, Sequence};
use machines::Machines;
use queues::Queues;

/// Filling a batch gives up after this many jobs that do not fit, in one class and in all.
const MISSES_PER_CLASS: usize = 24;
const MISSES_PER_BATCH: usize = 64;
const JOBS_BETWEEN_POLLS: usize = 4_096;

/// `None` if `go_on` says to stop.
pub fn construct(plant: &Plant, parameters: &Parameters, go_on: &dyn Fn() -> bool) -> Option<Plan> {
    let order = Some(order::of(plant, parameters)).filter(|_| go_on())?;
    let mut builder = Builder {
        plant,
        parameters,
        queues: Queues::new(plant, &order, parameters.class_width),
        cursors: plant.machines.iter().map(|machine| machine.initial).collect(),
        sequences: vec![Sequence::default(); plant.machines.len()],
        least_size: plant.jobs.iter().map(|job| job.size).fold(f64::INFINITY, f64::min),
        batch: Vec::new(),
    };
    let mut machines = Machines::new(plant, parameters.thrifty);
    let mut unscheduled = Vec::new();
    for (index, &seed) in order.iter().enumerate() {
        if index % JOBS_BETWEEN_POLLS == 0 && !go_on() {
            return None;
        }
        if !builder.queues.take(seed) {
            continue;
        }
        match machines.choose(seed, &builder.cursors) {
            Some((machine, timing)) => builder.run_campaign(seed, machine, timing),
            None => unscheduled.push(seed),
        }
    }
    Some(Plan::new(plant, builder.sequences, unscheduled))
}

struct Builder<'a> {
    plant: &'a Plant<'a>,
    parameters: &'a Parameters,
    queues: Queues,
    cursors: Vec<Cursor>,
    sequences: Vec<Sequence>,
    least_size: f64,
    batch: Vec<u32>,
}

impl Builder<'_> {
    /// Runs the seed's batch, then more of its family while the parameters and the releases allow.
    fn run_campaign(&mut self, seed: u32, machine: usize, timing: Timing) {
        self.run_batch(seed, machine, timing);
        let family = self.plant.jobs[seed as usize].family;
        for _ in 1..self.parameters.campaign {
            let cursor = &self.cursors[machine];
            let next = (self.queues.most_urgent(family).take(MISSES_PER_CLASS))
                .filter(|&job| self.plant.jobs[job as usize].release <= cursor.free)
                .find_map(|job| Some((job, machines::alone(self.plant, job, machine, cursor)?)));
            let Some((seed, timing)) = next else { return };
            self.queues.take(seed);
            self.run_batch(seed, machine, timing);
        }
    }

    fn run_batch(&mut self, seed: u32, machine: usize, mut timing: Timing) {
        let (plant, own, before) =
            (self.plant, &self.plant.machines[machine], self.cursors[machine]);
        let mut load = Load::of(&plant.jobs[seed as usize]);
        let setup_time = plant.setups.between(before.family, load.family).time;
        let last_release = timing.start + self.parameters.patience * load.time / own.speed;
        self.batch.clear();
        self.batch.push(seed);

        let mut mates = self.queues.mates_of(seed);
        let mut misses = 0;
        while misses < MISSES_PER_BATCH
            && within(load.size + self.least_size, own.capacity)
            && let Some(mate) = self.queues.next(&mut mates)
        {
            let fuller = load.with(&plant.jobs[mate as usize]);
            if fuller.release <= last_release
                && fuller.fits(own.capacity)
                && plant.may_run(mate, machine)
                && let Some(later) = own.run(&before, setup_time, &fuller)
                && later.after.close == timing.after.close
            {
                self.queues.take(mate);
                self.batch.push(mate);
                (load, timing) = (fuller, later);
            } else {
                misses += 1;
                if misses % MISSES_PER_CLASS == 0 {
                    self.queues.skip_class(mate, &mut mates);
                }
            }
        }
        self.sequences[machine].push(timing.start, self.batch.iter().copied());
        self.cursors[machine] = timing.after;
    }
}
