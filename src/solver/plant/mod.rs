//! Plants: capacities, families, time windows, setups and any mix of objective terms.

pub mod bound;
mod construct;
pub mod exact;
pub mod placement;
mod plan;
mod shop;

use super::outcome::Outcome;
use super::run::Run;
use crate::model::{Problem, StopReason, Unscheduled, UnscheduledReason};
use construct::{Recipe, construct};
use shop::Shop;

pub fn solve(problem: &Problem, run: &Run) -> Outcome {
    let shop = Shop::new(problem, 0..problem.jobs().len());
    let mut recipe = Recipe::first(&shop);
    let mut best = construct(&shop, &recipe);
    for setting in 0..Recipe::SETTINGS {
        for variant in recipe.variants(&shop, setting) {
            if run.interruption(0).is_none() {
                let plan = construct(&shop, &variant);
                if plan.beats(&best) {
                    (best, recipe) = (plan, variant);
                }
            }
        }
    }
    let no_room = |&task: &u32| Unscheduled {
        job: shop.positions[task as usize] as usize,
        reason: UnscheduledReason::NoRoomFound,
        message: "no room was found beside the other jobs".to_owned(),
    };
    run.report(best.value, 0.0, best.unplaced.len());
    Outcome {
        batches: best.planned_batches(&shop),
        unscheduled: best.unplaced.iter().map(no_room).collect(),
        lower_bound: 0.0,
        places_most: best.unplaced.is_empty(),
        stop: run.interruption(0).unwrap_or(StopReason::FinishedUnproven),
    }
}
