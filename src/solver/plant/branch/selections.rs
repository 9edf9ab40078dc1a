//! The sets of jobs that a plan may place, in the order in which plans rank.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::jobs::{FreeJob, JobSet, members};
use super::tables::Tables;
use crate::model::LeftOut;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Selection {
    /// As a plan that places just these jobs counts it.
    pub left_out: LeftOut,
    pub jobs: JobSet,
    /// Of the jobs by rising weight, none from this position on is left out.
    next: usize,
}

/// Each set leads to two worse ones, so only those that the search reaches are ever listed.
pub struct Selections {
    queue: BinaryHeap<Reverse<Selection>>,
    /// The jobs that are in some candidate, lightest first.
    by_weight: Vec<(LeftOut, JobSet)>,
    needs: Vec<JobSet>,
    /// No plan places all jobs of one of these sets.
    pub conflicts: Vec<JobSet>,
}

/// By free job: the free jobs that it needs.
pub fn needs(tables: &Tables) -> Vec<JobSet> {
    let set = |job: &FreeJob| {
        tables.plant.needs(job.number).fold(0, |set, other| set | tables.set_of(other))
    };
    tables.jobs.iter().map(set).collect()
}

impl Selections {
    pub fn new(tables: &Tables) -> Self {
        let (plant, mut by_weight) = (tables.plant, Vec::new());
        let mut first = Selection { left_out: plant.ruled_out, jobs: 0, next: 0 };
        for (at, job) in tables.jobs.iter().enumerate() {
            let is_blocked =
                plant.needs(job.number).any(|it| plant.details[it as usize].is_ruled_out);
            if is_blocked || tables.placings[at].is_empty() {
                first.left_out = first.left_out + plant.left_out(job.number);
            } else {
                first.jobs |= 1 << at;
                by_weight.push((plant.left_out(job.number), 1 << at));
            }
        }
        by_weight.sort();
        Self { queue: [Reverse(first)].into(), by_weight, needs: needs(tables), conflicts: vec![] }
    }

    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    /// The best that is still queued.
    pub fn peek(&self) -> Option<Selection> {
        self.queue.peek().map(|first| first.0)
    }

    pub fn pop(&mut self) -> Option<Selection> {
        let Reverse(first) = self.queue.pop()?;
        if let Some(&(weight, job)) = self.by_weight.get(first.next) {
            let (left_out, jobs) = (first.left_out + weight, first.jobs & !job);
            let fewer = Selection { left_out, jobs, next: first.next + 1 };
            self.queue.push(Reverse(fewer));
            if let Some(&(weight, job)) = self.by_weight[..first.next].last() {
                let swapped = Selection { left_out: left_out - weight, jobs: jobs | job, ..fewer };
                self.queue.push(Reverse(swapped));
            }
        }
        Some(first)
    }

    /// Whether the set has no conflict, and with each job the jobs that it needs.
    pub fn allows(&self, jobs: JobSet) -> bool {
        members(jobs).all(|job| self.needs[job] & !jobs == 0)
            && self.conflicts.iter().all(|conflict| conflict & !jobs != 0)
    }
}
