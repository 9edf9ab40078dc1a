//! Tries other parameter_sets than the first, one setting at a time, and keeps each that helps.

use super::{Parameters, construct};
use crate::solver::plant::record::Record;
use crate::solver::plant::threads::{self, Task};

/// The most of the limit that goes into constructions.
const SHARE: f64 = 0.3;

pub fn try_parameter_sets(record: &mut Record, threads: usize) {
    let (plant, run) = (record.plant, record.run);
    let work = plant.jobs.len() as u64 / 2 + 1;
    let go_on = || run.interruption(0).is_none();
    let mut parameters = Parameters::first(plant);
    for _ in 0..Parameters::PASSES {
        let before = parameters;
        for setting in 0..Parameters::SETTINGS {
            for variants in parameters.variants(plant, setting).chunks(threads) {
                if record.stop().is_some() || record.work as f64 > SHARE * record.budget(threads) {
                    return;
                }
                let mut plans = vec![None; variants.len()];
                let tasks = (variants.iter().zip(&mut plans)).map(|(variant, plan)| {
                    Box::new(move || *plan = construct(plant, variant, &go_on)) as Task
                });
                threads::run(threads, tasks.collect());
                record.work += work * variants.len() as u64;
                for (variant, plan) in variants.iter().zip(plans) {
                    if plan.is_some_and(|plan| record.offer(&plan)) {
                        parameters = *variant;
                    }
                }
            }
        }
        if parameters == before {
            return;
        }
    }
}
