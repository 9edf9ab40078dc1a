//! The choice of a machine for a new batch.

use crate::solver::plant::model::{Cursor, Load, Plant, Timing, within};

/// Among many machines, the best of this many that can take the job is nearly as good as the best.
const CANDIDATES: usize = 32;
/// Machines that cannot take a job are tried this often for each job on average, and this often
/// besides. It keeps a large plant with no room left from taking jobs times machines.
const REFUSALS_PER_JOB: usize = 16;
const SPARE_REFUSALS: usize = 4_000_000;

pub struct Machines<'a> {
    plant: &'a Plant<'a>,
    thrifty: bool,
    /// From the largest capacity to the smallest.
    by_capacity: Vec<u32>,
    /// Each choice starts where the last one stopped.
    turn: usize,
    refusals_left: usize,
}

impl<'a> Machines<'a> {
    pub fn new(plant: &'a Plant, thrifty: bool) -> Self {
        let capacity = |machine: u32| plant.machines[machine as usize].capacity;
        let mut by_capacity: Vec<u32> = (0..plant.machines.len() as u32).collect();
        by_capacity.sort_by(|&a, &b| capacity(b).total_cmp(&capacity(a)));
        Self { plant, thrifty, by_capacity, turn: 0, refusals_left: SPARE_REFUSALS }
    }

    pub fn choose(&mut self, seed: u32, cursors: &[Cursor]) -> Option<(usize, Timing)> {
        let (plant, job) = (self.plant, &self.plant.jobs[seed as usize]);
        let fits = |&machine: &u32| within(job.size, plant.machines[machine as usize].capacity);
        let machines = match job.restricted {
            true => plant.eligible(seed),
            false => &self.by_capacity[..self.by_capacity.partition_point(fits)],
        };
        let turn = if machines.len() > CANDIDATES { self.turn % machines.len() } else { 0 };
        let (earlier, later) = machines.split_at(turn);
        self.refusals_left += REFUSALS_PER_JOB;

        let mut best: Option<((f64, f64), usize, Timing)> = None;
        let mut candidates = 0;
        for machine in later.iter().chain(earlier).map(|&machine| machine as usize) {
            if candidates == CANDIDATES || self.refusals_left == 0 {
                break;
            }
            self.turn += 1;
            let Some(timing) = alone(plant, seed, machine, &cursors[machine]) else {
                self.refusals_left -= 1;
                continue;
            };
            candidates += 1;
            let (cost, end) =
                (self.cost(seed, machine, &cursors[machine], &timing), timing.after.free);
            let score = if self.thrifty { (cost, end) } else { (end, cost) };
            if best.is_none_or(|best| score < best.0) {
                best = Some((score, machine, timing));
            }
        }
        best.map(|(_, machine, timing)| (machine, timing))
    }

    /// The seed's own cost, and its share of a full batch's.
    fn cost(&self, seed: u32, machine: usize, before: &Cursor, timing: &Timing) -> f64 {
        let (plant, job) = (self.plant, &self.plant.jobs[seed as usize]);
        let running = plant.factors.run_time * (timing.after.free - timing.start);
        let setup = plant.setups.between(before.family, job.family).cost;
        let share = job.size / plant.machines[machine].capacity;
        job.cost(timing.after.free) + (running + setup) * if share > 0.0 { share } else { 1.0 }
    }
}

/// When the job would run in a batch of its own, if it can.
pub fn alone(plant: &Plant, job: u32, machine: usize, before: &Cursor) -> Option<Timing> {
    let (own, load) = (&plant.machines[machine], Load::of(&plant.jobs[job as usize]));
    if !load.fits(own.capacity) || !plant.may_run(job, machine) {
        return None;
    }
    own.run(before, plant.setups.between(before.family, load.family).time, &load)
}
