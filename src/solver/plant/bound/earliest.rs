//! Each job ends no sooner than it could alone.

use super::Relaxation;
use super::numbers::sum_of_smallest;
use crate::model::Terms;

/// A bound on the terms that sum over jobs, under these factors.
pub fn job_terms(relaxation: &Relaxation, factors: &Terms, placed: usize) -> f64 {
    let mut costs: Vec<f64> =
        relaxation.jobs.iter().map(|job| job.least_cost(factors, job.earliest_end)).collect();
    sum_of_smallest(&mut costs, placed)
}

pub fn makespan(relaxation: &Relaxation, placed: usize) -> f64 {
    let mut ends: Vec<f64> = relaxation.jobs.iter().map(|job| job.earliest_end).collect();
    let last = placed.min(ends.len()).checked_sub(1);
    let end = last.map_or(0.0, |last| *ends.select_nth_unstable_by(last, f64::total_cmp).1);
    end.max(relaxation.least_makespan)
}
