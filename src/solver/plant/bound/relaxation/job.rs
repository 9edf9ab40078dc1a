use std::borrow::Cow;

use super::Fidelity;
use crate::model::{Family, Terms};
use crate::solver::plant::bound::numbers::nearly_at_most;

/// What is not pinned of a job.
pub struct RelaxedJob<'a> {
    /// Among the problem's jobs.
    pub position: u32,
    pub group: u32,
    /// Merged with all that it may share a batch with.
    pub family: Family,
    /// It may run in parts.
    pub is_split: bool,
    pub fidelity: Fidelity,
    /// The least, at speed 1. Infinite if it has no time on any machine.
    pub time: f64,
    pub max_time: f64,
    pub(super) machine_times: &'a [(u32, f64)],
    /// Sorted. Empty means anywhere.
    pub eligible: Cow<'a, [u32]>,
    /// What it takes of `capacity` in any batch that it is in.
    pub least_size: f64,
    /// Of all its parts, in its group's dimension.
    pub volume: f64,
    pub weight: f64,
    /// Its head: no part starts sooner, given the steps before it.
    pub release: f64,
    pub due: f64,
    pub deadline: f64,
    /// Infinite if it is not in the baseline.
    pub baseline_end: f64,
    /// No part ends sooner.
    pub earliest_end: f64,
    /// If all jobs are placed, the steps after it take this long.
    pub tail: f64,
    /// The least number of batches that it fills. Only a split job fills more than 1.
    pub share: f64,
    /// Of the fastest machine that can take it.
    pub speed: f64,
}

impl RelaxedJob<'_> {
    pub fn is_eligible(&self, machine: usize) -> bool {
        self.eligible.is_empty() || self.eligible.binary_search(&(machine as u32)).is_ok()
    }

    /// What it takes of its last batch, in its group's dimension.
    pub fn size(&self) -> f64 {
        if self.is_split { 0.0 } else { self.volume }
    }

    pub fn least_duration(&self) -> f64 {
        self.time / self.speed
    }

    /// At least, on the machine at a position.
    pub fn duration_on(&self, machine: usize, speed: f64) -> f64 {
        let own = self.machine_times.binary_search_by_key(&(machine as u32), |entry| entry.0);
        own.map_or(self.time / speed, |at| self.machine_times[at].1)
    }

    /// No more than the terms that sum over jobs charge it for ending at `end` or later, however a
    /// plan has rounded its times.
    pub fn least_cost(&self, factors: &Terms, end: f64) -> f64 {
        let end = end * (1.0 - 8.0 * f64::EPSILON);
        self.cost(factors, end, !nearly_at_most(end, self.due))
    }

    pub fn cost(&self, factors: &Terms, end: f64, is_late: bool) -> f64 {
        let mut cost = factors.weighted_completion * (self.weight * end);
        if is_late {
            cost += factors.weighted_tardiness * (self.weight * (end - self.due));
            cost += factors.weighted_late_jobs * self.weight;
        }
        if end > self.baseline_end {
            cost += factors.weighted_delay * (self.weight * (end - self.baseline_end));
        }
        cost
    }
}
