//! The core problem: unbounded batches, all jobs ready at 0, least weighted completion time.
//!
//! `docs/solver.md` gives the argument for every rule and bound.

mod bound;
mod budget;
mod classes;
mod coarsening;
mod covers;
mod dominance;
mod first_plan;
mod incumbent;
mod level;
mod local_search;
mod machines;
mod multilevel;
mod node;
mod paper;
mod plan;
mod pool;
mod rounding;
#[cfg(test)]
mod rule_tests;
mod search;
mod single;
mod tree;

pub use paper::{refusal as paper_refusal, solve as solve_by_paper};

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason};
use budget::{Budget, Halt};
use classes::TimeClasses;
use covers::{Objective, core_objective};
use incumbent::Incumbent;
use level::Level;
use machines::Machines;
use pool::Pool;

/// Whether the problem is the core problem in effect.
pub fn covers(problem: &Problem) -> bool {
    core_objective(problem).is_some()
}

/// Solves a problem that [`covers`] accepts. Plans that it shares are for the problem as `stated`.
pub fn solve(problem: &Problem, stated: &Problem, run: &Run) -> Outcome {
    let objective = core_objective(problem).unwrap_or(Objective::PLAIN);
    let classes = TimeClasses::new(problem.jobs().iter().map(|job| (job.time, job.weight)));
    let order = plan::machine_order(problem);
    let speeds: Vec<f64> = order.iter().map(|&l| problem.machines()[l].speed).collect();

    let outcome = |best: &Incumbent, stop| {
        Outcome::of_all_jobs(plan::batches(&best.plan(), problem, &order), best.lower_bound(), stop)
    };
    let share = |best: &Incumbent| {
        if best.cost().is_finite() {
            run.share_plan(stated, || outcome(best, StopReason::FinishedUnproven));
        }
    };
    let mut best = Incumbent::new(&classes, &speeds, objective, run);
    best.on_offer = Some(&share);
    let stop = improve(&classes, &speeds, &best, run).err();
    outcome(&best, stop.unwrap_or(StopReason::FinishedUnproven))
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
    let classes = TimeClasses::new(times.iter().copied().zip(weights.iter().copied()));
    let mut speeds = speeds.to_vec();
    speeds.sort_unstable_by(|a, b| b.total_cmp(a));
    if speeds.is_empty() {
        return 0.0;
    }
    let best = Incumbent::new(&classes, &speeds, Objective::PLAIN, &quiet);
    // The bound holds whatever ended the solve.
    improve(&classes, &speeds, &best, &quiet).ok();
    best.lower_bound()
}

fn improve(classes: &TimeClasses, speeds: &[f64], best: &Incumbent, run: &Run) -> Halt {
    if classes.len() == 0 {
        return best.offer(Vec::new());
    }
    // No plan has more batches than classes, and an idle machine can take over from a slower one.
    let machines = Machines::new(&speeds[..speeds.len().min(classes.len())]);
    let (budget, pool) = (Budget::new(run), Pool::new(run.threads));
    multilevel::solve(
        Level { classes, machines: &machines, dominance: &[], budget: &budget, pool: &pool },
        best,
    )
}

/// Lowers a computed bound by more than rounding can have raised it.
fn provable(bound: f64) -> f64 {
    const ROUNDING: f64 = 5e-13;
    // Below the normal range, rounding errors are no longer relative.
    if bound.is_normal() { bound * (1.0 - ROUNDING) } else { 0.0 }
}
