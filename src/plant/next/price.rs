//! The default price of change.

use super::{Fate, KnownLoad};
use crate::formats::proto::{self, pb};
use crate::model::{Problem, Terms, at_most};

/// Breaking up a load must gain this share of what an average load adds to the objective.
const CHANGE_SHARE: f64 = 0.25;
/// Delaying an average load by its own length costs this share of breaking it up.
const DELAY_SHARE: f64 = 0.1;
/// A plan with nothing late is priced as if each job were late by this share of a load's length.
const LEAST_LATENESS: f64 = 0.01;

/// The price is worked out afresh from the other terms each time, so it never feeds on itself.
pub fn set_default(instance: &mut pb::Instance, shop: &Problem, loads: &[KnownLoad]) {
    let mut objective = instance.objective.unwrap_or_else(|| proto::objective(shop.objective()));
    let is_priced = objective.changed_batches.is_some() || objective.weighted_delay.is_some();
    if is_priced && !instance.default_change_price {
        return;
    }
    (objective.changed_batches, objective.weighted_delay) = (None, None);
    instance.default_change_price = !instance.baseline.is_empty();
    if instance.default_change_price {
        let (terms, count, weight) = ahead(shop, loads);
        let value = shop.objective().weigh(&terms);
        let price = if value > 0.0 { CHANGE_SHARE * value / count } else { 1e-3 };
        let load_delay = weight / count * terms.run_time / count;
        objective.changed_batches = Some(two_digits(price));
        objective.weighted_delay =
            (load_delay > 0.0).then(|| two_digits(DELAY_SHARE * price / load_delay));
    }
    instance.objective = Some(objective);
}

fn two_digits(number: f64) -> f64 {
    format!("{number:.1e}").parse().unwrap_or(number)
}

/// The terms of the loads that are not over, counted from now, with those loads' number and the
/// weight of their jobs.
fn ahead(shop: &Problem, loads: &[KnownLoad]) -> (Terms, f64, f64) {
    let (mut terms, mut count, mut weight) = (Terms::default(), 0.0, 0.0);
    let mut ends = vec![None::<f64>; shop.jobs().len()];
    let is_ahead = |load: &&KnownLoad| {
        load.fate == Fate::Baseline || (load.fate != Fate::Gone && load.end > 0.0)
    };
    for load in loads.iter().filter(is_ahead) {
        count += 1.0;
        terms.makespan = terms.makespan.max(load.end);
        terms.run_time += load.end - load.start;
        terms.setup_time += load.setup_time;
        terms.setup_cost += load.setup_cost;
        terms.energy_cost += load.energy_cost.abs();
        for job in load.parts.iter().map(|part| part.job) {
            ends[job] = Some(ends[job].unwrap_or(0.0).max(load.end));
        }
    }
    for (job, end) in shop.jobs().iter().zip(ends).filter_map(|(job, end)| Some((job, end?))) {
        weight += job.weight;
        terms.weighted_completion += job.weight * end;
        if !at_most(end, job.due) {
            terms.weighted_tardiness += job.weight * (end - job.due.max(0.0));
            terms.weighted_late_jobs += job.weight;
        }
    }
    let least = LEAST_LATENESS * weight;
    terms.weighted_tardiness = terms.weighted_tardiness.max(least * terms.run_time / count);
    terms.weighted_late_jobs = terms.weighted_late_jobs.max(least);
    (terms, count, weight)
}
