//! Tries other recipes than the first, one setting at a time, and keeps each that helps.

use super::{Recipe, construct};
use crate::solver::plant::crew::{self, Errand};
use crate::solver::plant::record::Record;

/// The most of the limit that goes into constructions.
const SHARE: f64 = 0.3;

pub fn try_recipes(record: &mut Record, threads: usize) {
    let (shop, run) = (record.shop, record.run);
    let work = shop.tasks.len() as u64 / 2 + 1;
    let go_on = || run.interruption(0).is_none();
    let mut recipe = Recipe::first(shop);
    for _ in 0..Recipe::PASSES {
        let before = recipe;
        for setting in 0..Recipe::SETTINGS {
            for variants in recipe.variants(shop, setting).chunks(threads) {
                if record.stop().is_some() || record.work as f64 > SHARE * record.budget(threads) {
                    return;
                }
                let mut plans = vec![None; variants.len()];
                let errands = (variants.iter().zip(&mut plans)).map(|(variant, plan)| {
                    Box::new(move || *plan = construct(shop, variant, &go_on)) as Errand
                });
                crew::run(threads, errands.collect());
                record.work += work * variants.len() as u64;
                for (variant, plan) in variants.iter().zip(plans) {
                    if plan.is_some_and(|plan| record.offer(&plan)) {
                        recipe = *variant;
                    }
                }
            }
        }
        if recipe == before {
            return;
        }
    }
}
