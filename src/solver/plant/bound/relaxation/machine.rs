use super::RelaxedJob;
use super::windows::RelaxedWindows;
use crate::model::{Dimension, Family, at_most};

/// Machines are identical only if all fields are equal.
#[derive(PartialEq)]
pub struct RelaxedMachine<'a> {
    pub speed: f64,
    pub(super) capacity: f64,
    /// By merged family. Sorted.
    pub(super) family_capacities: Vec<(Family, f64)>,
    pub(super) capacities: &'a [(Dimension, f64)],
    pub max_jobs: f64,
    pub available_from: f64,
    pub windows: RelaxedWindows<'a>,
    /// Merged, and that of its last pin that has begun, if it has one.
    pub initial_family: Option<Family>,
    pub power: f64,
    pub work_centre: usize,
    /// The area of jobs that it gets through in a unit of time, at most.
    pub rate: f64,
}

/// A limit on a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BatchLimit {
    Size,
    JobCount,
    Further(Dimension),
}

impl RelaxedMachine<'_> {
    pub fn capacity_for(&self, family: Family) -> f64 {
        look_up(&self.family_capacities, family).unwrap_or(self.capacity)
    }

    pub fn holds(&self, job: &RelaxedJob) -> bool {
        at_most(job.least_size, self.capacity_for(job.family))
    }

    /// For a family, or for the one that it allows the most.
    pub(super) fn limit(&self, limit: BatchLimit, family: Option<Family>) -> f64 {
        match (limit, family) {
            (BatchLimit::Size, Some(family)) => self.capacity_for(family),
            (BatchLimit::Size, None) => {
                self.family_capacities.iter().fold(self.capacity, |most, own| most.max(own.1))
            }
            (BatchLimit::JobCount, _) => self.max_jobs,
            (BatchLimit::Further(at), _) => look_up(self.capacities, at).unwrap_or(f64::INFINITY),
        }
    }
}

fn look_up(sorted: &[(u32, f64)], key: u32) -> Option<f64> {
    sorted.binary_search_by_key(&key, |entry| entry.0).ok().map(|found| sorted[found].1)
}
