//! The problem as the search sees it: in an order of its own, with the factors multiplied in.

mod load;
mod oven;
mod setups;
mod task;

use std::hash::BuildHasher;

use foldhash::quality::FixedState;

pub use load::Load;
pub use oven::{Cursor, Oven, Timing};
pub use setups::Setups;
pub use task::Task;

use crate::model::{Problem, TOLERANCE};

/// The search uses a little less than the allowed error, so that the order of a sum cannot
/// matter to the checker.
const SHAVE: f64 = 1.0 - 0.99 * TOLERANCE;

/// Whether an amount, which is not negative, keeps to a limit.
#[inline]
pub fn within(amount: f64, limit: f64) -> bool {
    amount * SHAVE <= limit
}

/// One instruction, where `f64::max` takes five to allow for NaN.
#[inline]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

pub struct Shop<'a> {
    pub problem: &'a Problem,
    /// In an order that does not depend on that of the problem's jobs.
    pub tasks: Vec<Task>,
    /// Each task's position among the problem's jobs.
    pub positions: Vec<u32>,
    pub ovens: Vec<Oven>,
    pub setups: Setups<'a>,
    pub family_count: usize,
}

impl<'a> Shop<'a> {
    /// Takes in the jobs at the given positions.
    pub fn new(problem: &'a Problem, jobs: impl Iterator<Item = usize>) -> Self {
        let positions = canonical_order(problem, jobs);
        let mut setups = Setups::new(problem);
        let tasks = (positions.iter().map(|&job| &problem.jobs()[job as usize]))
            .map(|job| Task::new(job, setups.number(job.family), problem.objective()))
            .collect();
        let ovens = (problem.machines().iter())
            .map(|machine| Oven::new(machine, setups.initial(machine.initial_family)))
            .collect();
        let family_count = setups.tabulate();
        Self { problem, tasks, positions, ovens, setups, family_count }
    }

    /// The machines that a task may run on. Empty means all.
    pub fn eligible(&self, task: u32) -> &'a [u32] {
        &self.problem.jobs()[self.positions[task as usize] as usize].eligible
    }

    pub fn may_run(&self, task: u32, machine: usize) -> bool {
        !self.tasks[task as usize].restricted
            || self.eligible(task).binary_search(&(machine as u32)).is_ok()
    }
}

/// Sorts by a hash of the id, which is several times as fast as sorting the ids.
fn canonical_order(problem: &Problem, jobs: impl Iterator<Item = usize>) -> Vec<u32> {
    let id = |job: u32| problem.job_id(job as usize);
    let hasher = FixedState::default();
    let mut keyed: Vec<(u32, u32)> =
        jobs.map(|job| (hasher.hash_one(problem.job_id(job)) as u32, job as u32)).collect();
    keyed.sort_unstable_by_key(|entry| entry.0);
    for clash in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
        clash.sort_unstable_by_key(|entry| id(entry.1));
    }
    keyed.into_iter().map(|entry| entry.1).collect()
}
