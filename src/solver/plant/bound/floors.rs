//! Each job ends no sooner than it could alone.

use super::numbers::{least_job_cost, sum_of_smallest};
use super::relaxed::Relaxed;
use crate::model::Terms;

/// A bound on the three terms that sum over jobs, under these factors.
pub fn job_terms(relaxed: &Relaxed, factors: &Terms, placed: usize) -> f64 {
    let mut costs: Vec<f64> = (relaxed.items.iter())
        .map(|item| least_job_cost(factors, item.job, item.earliest_end))
        .collect();
    sum_of_smallest(&mut costs, placed)
}

pub fn makespan(relaxed: &Relaxed, placed: usize) -> f64 {
    let mut ends: Vec<f64> = relaxed.items.iter().map(|item| item.earliest_end).collect();
    match placed.min(ends.len()).checked_sub(1) {
        Some(last) => *ends.select_nth_unstable_by(last, f64::total_cmp).1,
        None => 0.0,
    }
}
