//! Takes along the steps before and after a part that has moved.

use super::{Mover, Tow};
use crate::solver::plant::model::Lag;
use crate::solver::plant::shop::state::Part;

/// A move takes no more jobs along once so many wait.
const MOST_PENDING: usize = 48;

impl Tow {
    pub fn takes_earlier_steps(self) -> bool {
        matches!(self, Self::Conflicts | Self::Closely)
    }
}

impl Mover<'_> {
    /// The part must be in a batch.
    pub(super) fn tow(&mut self, job: u32, index: usize) {
        if self.style.tow == Tow::Nothing || self.pending.len() >= MOST_PENDING {
            return;
        }
        let (routes, part) = (&self.state.plant.routes, self.state.part(job, index));
        let times = *self.state.times(part.batch);
        let slack = self.state.estimates.duration;
        for lag in routes.successors(job) {
            let max = if self.style.tow == Tow::Closely { lag.min + 0.1 * slack } else { lag.max };
            let waits = times.end + lag.min..=times.end + max.min(lag.max);
            self.take_linked(part, lag, |start, _| !waits.contains(&start));
        }
        if self.style.tow.takes_earlier_steps() {
            for lag in routes.predecessors(job) {
                let ends = times.start - lag.max..=times.start - lag.min;
                self.take_linked(part, lag, |_, end| !ends.contains(&end));
            }
        }
    }

    /// Every part of a batch that has moved.
    pub(super) fn tow_batch(&mut self, id: u32) {
        for member in 0..self.state.batch(id).contents.jobs.len() {
            self.mark_placed(self.state.batch(id).contents.jobs[member].0);
        }
        for member in 0..self.state.batch(id).contents.jobs.len() {
            let job = self.state.batch(id).contents.jobs[member].0;
            for index in 0..self.state.parts[job as usize].len() {
                if self.state.part(job, index).batch == id {
                    self.tow(job, index);
                }
            }
        }
    }

    /// Takes out the linked job's share of the part, where its batch's start and end are wrong.
    fn take_linked(&mut self, own: Part, lag: &Lag, is_wrong: impl Fn(f64, f64) -> bool) {
        if self.is_placed(lag.job) {
            return;
        }
        self.state.steps += 15;
        let is_taken = |mover: &Self, index: usize| {
            let id = mover.state.part(lag.job, index).batch;
            mover.state.is_free(id)
                && is_wrong(mover.state.times(id).start, mover.state.times(id).end)
        };
        if !self.state.overlapping(lag.job, own.from, own.to).any(|index| is_taken(self, index)) {
            return;
        }
        if own.to - own.from < 1.0 && (lag.is_tie() || self.random.one_in(3)) {
            self.state.cut_at(lag.job, own.from);
            self.state.cut_at(lag.job, own.to);
        }
        for index in self.state.overlapping(lag.job, own.from, own.to) {
            if is_taken(self, index) {
                self.state.take(lag.job, index);
            }
        }
        self.queue(lag.job, None);
    }
}
