//! Without capacities, families or waiting, a plant is the core problem.

use super::criterion::Criterion;
use super::{Relaxation, earliest};
use crate::model::Terms;
use crate::solver::core;
use crate::solver::run::Run;

const WORK_PER_JOB: u64 = 20;
const MOST_WORK: u64 = 200_000;
/// If the jobs fill so many batches on each machine, room is what holds them back.
const CROWDED: f64 = 30.0;

/// A bound on the terms that sum over jobs, and the work that it may have taken.
pub fn job_terms(relaxation: &Relaxation, criterion: &Criterion, run: &Run) -> (f64, u64) {
    let (jobs, machines) = (&relaxation.jobs, &relaxation.machines);
    let crowded = jobs.iter().map(|job| job.share).sum::<f64>() > CROWDED * machines.len() as f64;
    if criterion.factors.weighted_completion == 0.0 || criterion.spare > 0 || crowded {
        return (0.0, 0);
    }
    let (times, weights): (Vec<f64>, Vec<f64>) =
        jobs.iter().map(|job| (job.time, job.weight)).unzip();
    let speeds: Vec<f64> = machines.iter().map(|machine| machine.speed).collect();
    let work = (WORK_PER_JOB * jobs.len() as u64).min(MOST_WORK);
    let waiting = relaxation.first_start() * weights.iter().sum::<f64>();
    let completion = waiting + core::lower_bound(&times, &weights, &speeds, work, run);
    let lateness = Terms { weighted_completion: 0.0, ..criterion.factors };
    let lateness = earliest::job_terms(relaxation, &lateness, jobs.len());
    (relaxation.unrounded(criterion.factors.weighted_completion * completion + lateness), work)
}
