//! Plants: capacities, families, time windows, setups and any mix of objective terms.
//!
//! A construction gives the first plan. Annealing then improves it while the prover raises the
//! bound, until the two meet or a limit is reached. `docs/plant-solver.md` has the method.

pub mod bound;
mod construct;
mod crew;
pub mod exact;
pub mod placement;
mod plan;
mod record;
pub mod search;
mod session;
mod shop;

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason, Unscheduled};
use bound::Relaxed;
use construct::{Recipe, construct};
use record::Record;
use session::Session;
use shop::Shop;

/// What one thread holds for each job while it constructs.
const BYTES_TO_CONSTRUCT: usize = 64;

pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    let mut unscheduled = placement::unplaceable(problem);
    let shop = Shop::new(problem, placeable(problem, &unscheduled));
    let first = construct(&shop, &Recipe::first(&shop), &|| true).unwrap_or_default();
    let mut record = Record::new(&shop, run, first);
    let stop = improve(&mut record);

    let position = |&task: &u32| shop.positions[task as usize] as usize;
    let left_out = record.best.unplaced.iter().map(position);
    unscheduled.extend(left_out.map(|job| placement::no_room(problem, job, record.places_most())));
    unscheduled.sort_by_key(|entry| entry.job);
    Outcome {
        batches: record.best.planned_batches(&shop),
        unscheduled,
        lower_bound: record.bound,
        places_most: record.places_most(),
        stop,
    }
}

fn placeable(problem: &Problem, unplaceable: &[Unscheduled]) -> impl Iterator<Item = usize> {
    let mut ruled_out = unplaceable.iter().map(|entry| entry.job).peekable();
    (0..problem.jobs().len()).filter(move |job| ruled_out.next_if_eq(job).is_none())
}

fn improve(record: &mut Record) -> StopReason {
    let (shop, run) = (record.shop, record.run);
    if let Some(stop) = record.stop().filter(|_| shop.tasks.len() > bound::ALWAYS_BOUNDED) {
        return stop;
    }
    let relaxed = Relaxed::new(shop.problem);
    record.raise(bound::quick(&relaxed, record.incumbent().placed, run), false);
    let Some(threads) = affordable_threads(shop, run) else {
        return record.stop().unwrap_or(StopReason::MemoryLimit);
    };
    let placed = record.incumbent().placed;
    construct::try_recipes(record, threads);
    search::improve(&mut Session::new(record, &relaxed, threads));
    if record.incumbent().placed > placed {
        record.raise(bound::quick(&relaxed, record.incumbent().placed, run), false);
    }
    record.stop().unwrap_or(StopReason::FinishedUnproven)
}

fn affordable_threads(shop: &Shop, run: &Run) -> Option<usize> {
    let jobs = shop.tasks.len().max(1);
    let each = BYTES_TO_CONSTRUCT * jobs + search::BYTES_PER_TASK * jobs.min(search::MOST_TASKS);
    (each <= run.memory_budget).then(|| (search::memory_share(run) / each).clamp(1, run.threads))
}
