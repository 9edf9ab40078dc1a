//! Without capacities, families or waiting, a plant is the core problem.

use super::goal::Goal;
use super::{Relaxed, floors};
use crate::model::Terms;
use crate::solver::core;
use crate::solver::run::Run;

const WORK_PER_ITEM: u64 = 20;
const MOST_WORK: u64 = 200_000;
/// If the jobs fill so many batches on each machine, room is what holds them back.
const CROWDED: f64 = 30.0;

/// A bound on the terms that sum over jobs, and the work that it may have taken.
pub fn job_terms(relaxed: &Relaxed, goal: &Goal, run: &Run) -> (f64, u64) {
    let (items, machines) = (&relaxed.items, relaxed.problem.machines());
    let crowded =
        items.iter().map(|item| item.share).sum::<f64>() > CROWDED * machines.len() as f64;
    if goal.factors.weighted_completion == 0.0 || goal.spare > 0 || crowded {
        return (0.0, 0);
    }
    let (times, weights): (Vec<f64>, Vec<f64>) =
        items.iter().map(|item| (item.job.time, item.job.weight)).unzip();
    let speeds: Vec<f64> = machines.iter().map(|machine| machine.speed).collect();
    let work = (WORK_PER_ITEM * items.len() as u64).min(MOST_WORK);
    let waiting = relaxed.first_start() * weights.iter().sum::<f64>();
    let completion = waiting + core::lower_bound(&times, &weights, &speeds, work, run);
    let lateness = Terms { weighted_completion: 0.0, ..goal.factors };
    let lateness = floors::job_terms(relaxed, &lateness, items.len());
    (relaxed.unrounded(goal.factors.weighted_completion * completion + lateness), work)
}
