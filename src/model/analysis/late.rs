//! Why each late job of a plan is late.

use super::alone::Alone;
use super::{Analysis, Spent};
use crate::model::{Batch, Problem, Solution, at_most};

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
    /// This alone is a proof. The others name the largest avoidable share of the job's account.
    LateAlone,
    Step,
    Shift,
    Resource,
    OtherBatches,
    Pinned,
    EnergyPrice,
    Setup,
    Unexplained,
}

/// In the order of the jobs. A job that was done by time 0 counts in no term, and is not listed.
pub fn late_jobs(problem: &Problem, solution: &Solution) -> Vec<LateJob> {
    if !solution.stored_late.is_empty() {
        return solution.stored_late.clone();
    }
    let has_late =
        |batch: &Batch| batch.jobs.iter().any(|&job| lateness(problem, job, batch).is_some());
    if !solution.batches.iter().any(has_late) {
        return Vec::new();
    }
    let analysis = Analysis::new(problem, solution);
    let mut alone = Alone::new(&analysis);
    let late = (0..problem.jobs().len()).filter_map(|job| {
        let batch = &solution.batches[analysis.parts.last(job)?.batch()];
        let lateness = lateness(problem, job, batch)?;
        let excuse = alone.excuse(job).map(|words| (LateCause::LateAlone, words));
        let (cause, message) = excuse.or_else(|| analysis.cause(job, job))?;
        Some(LateJob { job, lateness, cause, message })
    });
    late.collect()
}

fn lateness(problem: &Problem, job: usize, batch: &Batch) -> Option<f64> {
    let (end, due) = (problem.jobs()[job].end(batch.end.0), problem.jobs()[job].due);
    (!at_most(end, due) && (end > 0.0 || !batch.pinned)).then_some(end - due)
}

impl Analysis<'_> {
    /// The largest avoidable share of a placed job's account. Its words call `subject` "it".
    pub(super) fn cause(&self, job: usize, subject: usize) -> Option<(LateCause, String)> {
        let account = self.account(job)?;
        let Some(share) = account.largest_avoidable() else {
            let position = self.parts.last(job)?.batch();
            let (load, end) = (position + 1, self.problem.time_text(account.end));
            return Some(match self.batches[position].pinned {
                true => {
                    (LateCause::Pinned, format!("its load {load} is pinned, and ends at {end}"))
                }
                false => (LateCause::Unexplained, format!("it never waits, and ends at {end}")),
            });
        };
        let cause = match share.spent {
            Spent::Setup => LateCause::Setup,
            Spent::Closed => LateCause::Shift,
            Spent::Equipment(_) => LateCause::Resource,
            Spent::HeldBack(_) => LateCause::Step,
            Spent::Price => LateCause::EnergyPrice,
            Spent::Pinned => LateCause::Pinned,
            Spent::Queue | Spent::Mate(_) | Spent::LongerMate(_) | Spent::SlowerThan(_) => {
                LateCause::OtherBatches
            }
            Spent::Running | Spent::Required | Spent::Unexplained => LateCause::Unexplained,
        };
        Some((cause, self.sentence(share, subject)))
    }
}
