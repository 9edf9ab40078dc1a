//! Plants: any instance that is not the core problem.
//!
//! A construction gives the first plan. Annealing then improves it while the prover raises the
//! bound, until the two meet or a limit is reached. `docs/plant-solver.md` has the method.

mod anneal;
pub mod bound;
pub mod branch;
mod earlier;
pub mod model;
pub mod placement;
pub mod plan;
mod record;
mod session;
mod shop;
mod stage;
mod tabu;
mod threads;
mod value;

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason};
use bound::Relaxation;
use model::Plant;
use plan::Plan;
use record::Record;
use session::Session;

/// Takes the problem after the presolve, and as it was stated.
pub fn solve(problem: &Problem, stated: &Problem, run: &Run) -> Outcome {
    let ruled_out: Vec<usize> = placement::unplaceable(problem).iter().map(|own| own.job).collect();
    // The exact search needs every field.
    let plant = match problem.jobs().len() - ruled_out.len() <= branch::MOST_JOBS {
        true => Plant::in_full(problem, &ruled_out),
        false => Plant::new(problem, &ruled_out),
    };
    let (search, first) = Search::begin(&plant, run);
    let mut record = Record::new(&plant, stated, run, first);
    for plan in earlier::plans(&plant, run) {
        record.offer(&plan);
    }
    let stop = improve(&mut record, &search, &ruled_out);
    match &search {
        Search::Shop(estimates) if plant.waiting_can_pay() => {
            shop::outcome(record, estimates, stop)
        }
        _ => record.outcome(stop),
    }
}

enum Search {
    Stage,
    Shop(shop::Estimates),
}

impl Search {
    /// The search for the plant, and its first plan.
    fn begin(plant: &Plant, run: &Run) -> (Self, Plan) {
        if plant.is_single_stage {
            return (Self::Stage, stage::first_plan(plant));
        }
        let estimates = shop::Estimates::new(plant);
        let first = shop::first_plan(plant, &estimates, run);
        (Self::Shop(estimates), first)
    }

    fn improve(&self, session: &mut Session) {
        match self {
            Self::Stage => stage::improve(session),
            Self::Shop(estimates) => shop::improve(session, estimates),
        }
    }

    fn bytes_per_thread(&self, plant: &Plant) -> usize {
        match self {
            Self::Stage => stage::bytes_per_thread(plant),
            Self::Shop(_) => shop::bytes_per_thread(plant),
        }
    }
}

fn improve(record: &mut Record, search: &Search, ruled_out: &[usize]) -> StopReason {
    let (plant, run) = (record.plant, record.run);
    let may_skip_bound = plant.jobs.len() > bound::ALWAYS_BOUNDED && record.bound.is_finite();
    if let Some(stop) = record.stop().filter(|_| may_skip_bound) {
        return stop;
    }
    let in_full = plant.is_single_stage.then(|| Plant::in_full(plant.problem, ruled_out));
    let relaxation = Relaxation::new(in_full.as_ref().unwrap_or(plant));
    let placed = record.incumbent().placed;
    record.raise(bound::quick(&relaxation, placed, run));
    let Some(threads) = affordable_threads(search.bytes_per_thread(plant), run) else {
        return record.stop().unwrap_or(StopReason::MemoryLimit);
    };
    search.improve(&mut Session::new(record, &relaxation, threads));
    if record.incumbent().placed != placed {
        record.raise(bound::quick(&relaxation, record.incumbent().placed, run));
    }
    record.stop().unwrap_or(StopReason::FinishedUnproven)
}

fn affordable_threads(each: usize, run: &Run) -> Option<usize> {
    (each <= run.memory_budget).then(|| (anneal::memory_share(run) / each).clamp(1, run.threads))
}
