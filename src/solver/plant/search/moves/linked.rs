//! Takes along the steps before and after a part that has moved.

use super::{Mover, Scope};
use crate::solver::plant::model::Lag;
use crate::solver::plant::search::state::Part;
use crate::solver::plant::search::work::Step;

/// A move takes no more jobs along once so many wait.
const MOST_PENDING: usize = 48;

impl Mover<'_> {
    /// The part must be in a batch.
    pub(super) fn take_along(&mut self, job: u32, index: usize) {
        if self.state.plant.holds.exist() && self.state.estimates.jobs[job as usize].is_in_hold {
            self.note_holders_before(job);
        }
        if self.scope == Scope::Nothing || self.pending.len() >= MOST_PENDING {
            return;
        }
        let (routes, part) = (&self.state.plant.routes, self.state.part(job, index));
        let times = *self.state.times(part.batch);
        let slack = self.state.estimates.duration;
        for lag in routes.successors(job) {
            let max = if self.scope == Scope::Followers { lag.min + 0.1 * slack } else { lag.max };
            let waits = times.end + lag.min..=times.end + max.min(lag.max);
            self.take_linked(part, lag, |start, _| !waits.contains(&start));
        }
        for lag in routes.predecessors(job) {
            let ends = times.start - lag.max..=times.start - lag.min;
            self.take_linked(part, lag, |_, end| !ends.contains(&end));
        }
    }

    /// Every part of a batch that has moved.
    pub(super) fn take_along_batch(&mut self, id: u32) {
        for member in 0..self.state.jobs_in(id).len() {
            self.mark_placed(self.state.jobs_in(id)[member].0);
        }
        for member in 0..self.state.jobs_in(id).len() {
            let Some(&(job, _)) = self.state.jobs_in(id).get(member) else { break };
            for index in 0..self.state.parts[job as usize].len() {
                if self.state.part(job, index).batch == id {
                    self.take_along(job, index);
                }
            }
        }
    }

    /// Takes out the linked job's share of the part, where its batch's start and end are wrong.
    fn take_linked(&mut self, part: Part, lag: &Lag, is_wrong: impl Fn(f64, f64) -> bool) {
        if self.is_placed(lag.job) {
            return;
        }
        self.state.work.add(Step::Look, 4);
        let is_taken = |mover: &Self, index: usize| {
            let id = mover.state.part(lag.job, index).batch;
            mover.state.is_free(id)
                && is_wrong(mover.state.times(id).start, mover.state.times(id).end)
        };
        if !self.state.overlapping(lag.job, part.from, part.to).any(|index| is_taken(self, index)) {
            return;
        }
        if part.to - part.from < 1.0 && (lag.has_max() || self.random.one_in(3)) {
            self.state.cut_at(lag.job, part.from);
            self.state.cut_at(lag.job, part.to);
        }
        for index in self.state.overlapping(lag.job, part.from, part.to) {
            if is_taken(self, index) {
                self.state.take(lag.job, index);
            }
        }
        self.queue(lag.job, None);
    }
}
