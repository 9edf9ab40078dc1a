//! The core problem: unbounded batches, all jobs ready at 0, least weighted completion time.
//!
//! `docs/solver.md` gives the argument for every rule and bound.

mod bound;
mod covers;
mod crew;
mod descent;
mod first_plan;
mod fleet;
mod incumbent;
mod ladder;
mod level;
mod meter;
mod paper;
mod plan;
mod polish;
mod rounding;
#[cfg(test)]
mod rule_tests;
mod seams;
mod search;
mod single;
mod splits;
mod tree;
mod visit;

pub use paper::{refusal as paper_refusal, solve as solve_by_paper};

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason};
use covers::{Objective, core_objective};
use crew::Crew;
use fleet::Fleet;
use incumbent::Incumbent;
use ladder::Ladder;
use level::Level;
use meter::{Halt, Meter};

/// Whether the problem is the core problem in effect.
pub fn covers(problem: &Problem) -> bool {
    core_objective(problem).is_some()
}

/// Solves a problem that [`covers`] accepts.
pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    let objective = core_objective(problem).unwrap_or(Objective::PLAIN);
    let ladder = Ladder::new(problem.jobs().iter().map(|job| (job.time, job.weight)));
    let order = plan::machine_order(problem);
    let speeds: Vec<f64> = order.iter().map(|&l| problem.machines()[l].speed).collect();

    let best = Incumbent::new(&ladder, &speeds, objective, run);
    let stop = improve(&ladder, &speeds, &best, run).err();
    Outcome {
        batches: plan::batches(&best.plan(), problem, &order),
        unscheduled: Vec::new(),
        lower_bound: best.lower_bound(),
        places_most: true,
        stop: stop.unwrap_or(StopReason::FinishedUnproven),
    }
}

/// A lower bound on the weighted completion time of the core problem with these jobs and speeds.
///
/// It spends about `work` units on one thread, besides sorting the jobs, and less if it finds the
/// optimum. It reports nothing, and takes only its deadline, cancel flag and memory from `run`.
pub(in crate::solver) fn lower_bound(
    times: &[f64],
    weights: &[f64],
    speeds: &[f64],
    work: u64,
    run: &Run,
) -> f64 {
    let mut quiet = Run { work_limit: Some(work), gap_limit: 0.0, threads: 1, ..run.clone() };
    quiet.control.observer = None;
    let ladder = Ladder::new(times.iter().copied().zip(weights.iter().copied()));
    let mut speeds = speeds.to_vec();
    speeds.sort_unstable_by(|a, b| b.total_cmp(a));
    if speeds.is_empty() {
        return 0.0;
    }
    let best = Incumbent::new(&ladder, &speeds, Objective::PLAIN, &quiet);
    // The bound holds whatever ended the solve.
    improve(&ladder, &speeds, &best, &quiet).ok();
    best.lower_bound()
}

fn improve(ladder: &Ladder, speeds: &[f64], best: &Incumbent, run: &Run) -> Halt {
    if ladder.len() == 0 {
        return best.offer(Vec::new());
    }
    // No plan has more batches than rungs, and an idle machine can take over from a slower one.
    let fleet = Fleet::new(&speeds[..speeds.len().min(ladder.len())]);
    let (meter, crew) = (Meter::new(run), Crew::new(run.threads));
    descent::solve(Level { ladder, fleet: &fleet, seams: &[], meter: &meter, crew: &crew }, best)
}

/// Lowers a computed bound by more than rounding can have raised it.
fn provable(bound: f64) -> f64 {
    const ROUNDING: f64 = 5e-13;
    // Below the normal range, rounding errors are no longer relative.
    if bound.is_normal() { bound * (1.0 - ROUNDING) } else { 0.0 }
}
