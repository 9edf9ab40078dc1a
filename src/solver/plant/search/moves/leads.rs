//! A step that begins a hold should not run long before the next one, or the pool runs empty while
//! its baskets only wait. No term sees that, so the moves keep such a step within a lead time.

use super::{Mover, Scope};
use crate::solver::plant::search::state::NONE;
use crate::solver::plant::search::work::Step;

impl Mover<'_> {
    /// Has the steps before a job that has moved looked at, once all is inserted.
    pub(super) fn note_holders_before(&mut self, job: u32) {
        let (routes, estimates) = (&self.state.plant.routes, self.state.estimates);
        let earlier = routes.predecessors(job).iter().map(|lag| lag.job);
        self.holders.extend(earlier.filter(|&other| estimates.jobs[other as usize].begins_hold));
    }

    /// A step that runs too early is inserted anew.
    pub(super) fn postpone(&mut self) -> Option<()> {
        let job = self.random.pick(&self.state.plant.holds.all)?.job;
        let is_early = |index| self.is_early(job, index);
        (0..self.state.parts[job as usize].len()).any(is_early).then(|| self.holders.push(job))
    }

    /// Inserts the noted steps' early parts again, between the steps around them.
    pub(super) fn postpone_holders(&mut self) -> Option<()> {
        let scope = std::mem::replace(&mut self.scope, Scope::Nothing);
        let mut is_placed = true;
        while is_placed && let Some(job) = self.holders.pop() {
            let count = self.state.parts[job as usize].len();
            self.state.work.add(Step::Price, count);
            let early: Vec<usize> = (0..count).filter(|&index| self.is_early(job, index)).collect();
            early.iter().for_each(|&index| self.state.take(job, index));
            is_placed = early.is_empty() || self.insert(job, None).is_some();
        }
        self.scope = scope;
        is_placed.then_some(())
    }

    fn is_early(&self, job: u32, index: usize) -> bool {
        let (state, part) = (&self.state, self.state.part(job, index));
        let is_free = part.batch != NONE && !state.is_pin(part.batch);
        is_free
            && state.estimates.jobs[job as usize].begins_hold
            && state.is_early(job, part.batch, state.times(part.batch).end)
    }
}
