//! What jobs hold of shared equipment across steps.

use super::Plan;
use super::batch::taken;
use super::jobs::Runs;
use super::numbers::RELATIVE;
use super::resources::CheckedHold;
use crate::model::{Batch, Problem, ValidHold};

/// A share of a job that is no more than this is what rounding leaves of none.
const NO_SHARE: f64 = 1e-14;

/// For reports: each resource that jobs hold, with a span and the amount in it.
pub fn held_across_steps(problem: &Problem, batches: &[Batch]) -> Vec<(usize, (f64, f64), f64)> {
    let plan = (!problem.holds().is_empty()).then(|| Plan::new(problem, batches).ok()).flatten();
    let Some(plan) = plan else { return Vec::new() };
    let (runs, last_end) = (Runs::new(&plan), plan.last_end());
    let spans = problem.holds().iter().flat_map(|hold| {
        let spans = plan.held_spans(hold, &runs, last_end).into_iter();
        spans.map(|own| (hold.resource, (own.start, own.end), own.amount))
    });
    spans.filter(|&(_, (start, end), amount)| start < end && amount > 0.0).collect()
}

impl Plan<'_> {
    /// When the last job ends.
    pub(super) fn last_end(&self) -> f64 {
        let ends = self.batches.iter().flat_map(|batch| {
            batch.jobs.iter().map(|&job| batch.end.0 + self.problem.jobs()[job].transit)
        });
        ends.fold(f64::NEG_INFINITY, f64::max)
    }

    /// From each start of the hold's job or end of its last step, up to the next.
    pub(super) fn held_spans(
        &self,
        hold: &ValidHold,
        runs: &Runs,
        last_end: f64,
    ) -> Vec<CheckedHold> {
        let (job, until) = (&self.problem.jobs()[hold.job], &self.problem.jobs()[hold.until]);
        let starts = runs
            .of(hold.job)
            .iter()
            .map(|run| (self.batches[run.batch].start.0, run.quantity / job.quantity, run.batch));
        let ends = runs.of(hold.until).iter().map(|run| {
            (
                self.batches[run.batch].end.0 + until.transit,
                -run.quantity / until.quantity,
                run.batch,
            )
        });
        let mut changes: Vec<(f64, f64, usize)> = starts.chain(ends).collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        if changes.iter().map(|change| change.1).sum::<f64>() > RELATIVE {
            changes.push((last_end, 0.0, 0));
        }
        // Once a part that counts has started, all that the job holds counts, and that part is blamed.
        let (mut share, mut blamed) = (0.0, None);
        let spans = changes.windows(2).map(|pair| {
            let (start, change, batch) = pair[0];
            share += change;
            if change > 0.0 && (self.judges_pins || !self.facts[batch].is_pinned()) {
                blamed = Some(batch);
            }
            let units = if share > NO_SHARE { share * job.quantity } else { 0.0 };
            let amount =
                hold.dimension.map_or(hold.amount, |own| taken(self.problem, hold.job, own, units));
            CheckedHold {
                batch: blamed.unwrap_or(batch),
                start,
                end: pair[1].0,
                amount,
                counts: blamed.is_some(),
            }
        });
        spans.collect()
    }
}
