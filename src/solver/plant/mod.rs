//! Plants: any instance that is not the core problem.
//!
//! A construction gives the first plan. Annealing then improves it while the prover raises the
//! bound, until the two meet or a limit is reached. `docs/plant-solver.md` has the method.

pub mod anneal;
pub mod bound;
pub mod branch;
pub mod exact;
pub mod model;
pub mod placement;
pub mod plan;
mod record;
mod session;
mod stage;
mod threads;
mod value;

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason};
use bound::Relaxation;
use model::Plant;
use record::Record;
use session::Session;

pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    let ruled_out: Vec<usize> = placement::unplaceable(problem).iter().map(|own| own.job).collect();
    let plant = Plant::new(problem, &ruled_out);
    let mut record = Record::new(&plant, run, stage::first_plan(&plant));
    let stop = improve(&mut record, &ruled_out);
    record.outcome(stop)
}

fn improve(record: &mut Record, ruled_out: &[usize]) -> StopReason {
    let (plant, run) = (record.plant, record.run);
    let may_skip_bound = plant.jobs.len() > bound::ALWAYS_BOUNDED && record.bound.is_finite();
    if let Some(stop) = record.stop().filter(|_| may_skip_bound) {
        return stop;
    }
    let relaxation = Relaxation::without(plant.problem, ruled_out);
    let placed = record.incumbent().placed;
    record.raise(bound::quick(&relaxation, placed, run), false);
    let Some(threads) = affordable_threads(plant, run) else {
        return record.stop().unwrap_or(StopReason::MemoryLimit);
    };
    stage::try_parameter_sets(record, threads);
    stage::improve(&mut Session::new(record, &relaxation, threads));
    if record.incumbent().placed != placed {
        record.raise(bound::quick(&relaxation, record.incumbent().placed, run), false);
    }
    record.stop().unwrap_or(StopReason::FinishedUnproven)
}

fn affordable_threads(plant: &Plant, run: &Run) -> Option<usize> {
    let each = stage::bytes_per_thread(plant);
    (each <= run.memory_budget).then(|| (anneal::memory_share(run) / each).clamp(1, run.threads))
}
