//! Why each late job of a plan is late.

mod alone;
mod held_back;
mod waits;
mod windows;

use super::{Batch, Problem, Solution, at_most};
use alone::Alone;
use waits::Waits;
use windows::Windows;

/// A job that ends after its due date.
#[derive(Clone, Debug, PartialEq)]
pub struct LateJob {
    /// A position in the instance's jobs.
    pub job: usize,
    pub lateness: f64,
    pub cause: LateCause,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LateCause {
    /// This alone is a proof. The others describe the plan.
    LateAlone,
    Step,
    Shift,
    Resource,
    OtherBatches,
    Pinned,
    EnergyPrice,
}

type Cause = (LateCause, String);

const NOT_PLACED: usize = usize::MAX;

/// In the order of the jobs. A job that was done by time 0 counts in no term, and is not listed.
pub fn late_jobs(problem: &Problem, solution: &Solution) -> Vec<LateJob> {
    let batches = &solution.batches;
    let end_in = |job: usize, batch: &Batch| batch.end.0 + problem.jobs()[job].transit;
    let is_late_in = |job: usize, batch: &Batch| {
        let end = end_in(job, batch);
        !at_most(end, problem.jobs()[job].due) && (end > 0.0 || !batch.pinned)
    };
    if !batches.iter().any(|batch| batch.jobs.iter().any(|&job| is_late_in(job, batch))) {
        return Vec::new();
    }
    let last = last_batches(problem, solution);
    let windows = Windows::new(problem);
    let mut alone = Alone::new(problem, &windows);
    let mut waits = Waits::new(problem, batches, &last, &windows);
    let late = (last.iter().copied().enumerate())
        .filter(|&(job, batch)| batch != NOT_PLACED && is_late_in(job, &batches[batch]));
    late.map(|(job, position)| {
        let batch = &batches[position];
        let pinned = || {
            let end = problem.time_text(batch.end.0);
            let message = format!("its load {} is pinned, and ends at {end}", position + 1);
            batch.pinned.then_some((LateCause::Pinned, message))
        };
        let (cause, message) = pinned()
            .or_else(|| Some((LateCause::LateAlone, alone.excuse(job)?)))
            .unwrap_or_else(|| waits.cause(job, position));
        LateJob { job, lateness: end_in(job, batch) - problem.jobs()[job].due, cause, message }
    })
    .collect()
}

/// The position of the batch in which each job ends.
fn last_batches(problem: &Problem, solution: &Solution) -> Vec<usize> {
    let mut last = vec![NOT_PLACED; problem.jobs().len()];
    for (position, batch) in solution.batches.iter().enumerate() {
        for &job in &batch.jobs {
            if last[job] == NOT_PLACED || solution.batches[last[job]].end < batch.end {
                last[job] = position;
            }
        }
    }
    solution.unscheduled.iter().for_each(|entry| last[entry.job] = NOT_PLACED);
    last
}
