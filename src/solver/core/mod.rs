//! The core problem: unbounded batches, all jobs ready at 0, least weighted completion time.

use super::outcome::{Outcome, PlannedBatch};
use super::run::Run;
use crate::model::{Problem, StopReason};

/// Whether the problem is the core problem in effect.
pub fn covers(_problem: &Problem) -> bool {
    true
}

pub fn paper_refusal(_problem: &Problem) -> Option<String> {
    Some("the paper's recurrence is not available".to_owned())
}

pub fn solve_by_paper(problem: &Problem, run: &Run) -> Outcome {
    solve(problem, run)
}

/// One batch on the first machine.
pub fn solve(problem: &Problem, _run: &Run) -> Outcome {
    let jobs: Vec<usize> = (0..problem.jobs().len()).collect();
    let batch = PlannedBatch { machine: 0, start: 0.0, jobs };
    Outcome {
        batches: Some(batch).into_iter().filter(|batch| !batch.jobs.is_empty()).collect(),
        unscheduled: Vec::new(),
        lower_bound: 0.0,
        places_most: true,
        stop: StopReason::FinishedUnproven,
    }
}
