//! Plants: any instance that is not the core problem.
//!
//! A construction gives the first plan. Annealing then improves it while the prover raises the
//! bound, until the two meet or a limit is reached. `docs/plant-solver.md` has the method.

pub mod bound;
pub mod branch;
pub mod model;
pub mod placement;
pub mod plan;
mod record;
mod search;
mod session;
mod threads;
mod value;

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason};
use bound::Relaxation;
use model::Plant;
use plan::Plan;
use record::Record;
use search::Estimates;
use session::Session;

/// Takes the problem after the presolve, and as it was stated.
pub fn solve(problem: &Problem, stated: &Problem, run: &Run) -> Outcome {
    let ruled_out: Vec<usize> = placement::unplaceable(problem).iter().map(|own| own.job).collect();
    let plant = Plant::new(problem, &ruled_out);
    let estimates = Estimates::new(&plant);
    let mut record = Record::new(&plant, stated, run, search::first_plan(&plant, &estimates, run));
    for plan in Plan::earlier(&plant, run) {
        record.offer(&plan);
    }
    let stop = improve(&mut record, &estimates);
    search::outcome(record, &estimates, stop)
}

fn improve(record: &mut Record, estimates: &Estimates) -> StopReason {
    let (plant, run) = (record.plant, record.run);
    let may_skip_bound = plant.jobs.len() > bound::ALWAYS_BOUNDED && record.bound.is_finite();
    if let Some(stop) = record.stop().filter(|_| may_skip_bound) {
        return stop;
    }
    let relaxation = Relaxation::new(plant);
    let placed = record.incumbent().placed;
    record.raise(bound::quick(&relaxation, placed, run));
    let Some(threads) = affordable_threads(search::bytes_per_chain(plant), run) else {
        return record.stop().unwrap_or(StopReason::MemoryLimit);
    };
    search::improve(&mut Session::new(record, &relaxation, threads), estimates);
    if record.incumbent().placed != placed {
        record.raise(bound::quick(&relaxation, record.incumbent().placed, run));
    }
    record.stop().unwrap_or(StopReason::FinishedUnproven)
}

fn affordable_threads(each: usize, run: &Run) -> Option<usize> {
    (each <= run.memory_budget).then(|| (search::memory_share(run) / each).clamp(1, run.threads))
}
