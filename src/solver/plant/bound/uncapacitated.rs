//! Without capacities, families or waiting, a plant is the core problem.

use super::{Relaxation, STEPS_PER_WORK};
use crate::solver::core;
use crate::solver::run::Run;

const WORK_PER_JOB: u64 = 20;
const MOST_WORK: u64 = 200_000;
/// If the jobs fill so many batches on each machine, room is what holds them back.
const CROWDED: f64 = 30.0;

/// A bound on that term of the objective, for plans that place every job.
pub fn weighted_completion(relaxation: &Relaxation, run: &Run, steps: &mut u64) -> f64 {
    let (jobs, machines) = (&relaxation.jobs, &relaxation.machines);
    let factor = relaxation.plant.factors.weighted_completion;
    let crowded = jobs.iter().map(|job| job.share).sum::<f64>() > CROWDED * machines.len() as f64;
    if factor == 0.0 || crowded || jobs.is_empty() {
        return 0.0;
    }
    let (times, weights): (Vec<f64>, Vec<f64>) =
        jobs.iter().map(|job| (job.time, job.details.source.weight)).unzip();
    let speeds: Vec<f64> = machines.iter().map(|machine| machine.speed).collect();
    let work = (WORK_PER_JOB * jobs.len() as u64).min(MOST_WORK);
    *steps += work * STEPS_PER_WORK;
    let waiting = relaxation.first_start() * weights.iter().sum::<f64>();
    factor * (waiting + core::lower_bound(&times, &weights, &speeds, work, run))
}
