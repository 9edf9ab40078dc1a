//! The lags that have a pin at either end.
//!
//! Pins bend a lag, so a matching of the units that keeps it does not show that first in, first
//! out does. After each change such lags are matched as the rule has it, which gives the overruns.

use super::State;
use super::journal::Event;
use crate::solver::plant::model::{Lag, Span};
use crate::solver::plant::search::work::Step;

impl State<'_> {
    /// `None` if a lag of a job that has changed is broken.
    pub(super) fn match_pinned_lags(&mut self) -> Option<()> {
        let mut jobs = std::mem::take(&mut self.journal.near_pins);
        jobs.sort_unstable();
        jobs.dedup();
        for index in 0..jobs.len() {
            let later = self.plant.routes.successors(jobs[index]).iter().map(|lag| lag.job);
            jobs.extend(later.filter(|&job| self.estimates.jobs[job as usize].has_pinned_lags));
        }
        jobs.sort_unstable();
        jobs.dedup();
        let holds = jobs.drain(..).try_for_each(|job| self.match_predecessors(job));
        self.journal.near_pins = jobs;
        holds
    }

    pub(super) fn match_predecessors(&mut self, job: u32) -> Option<()> {
        let (plant, mut overrun) = (self.plant, 0.0);
        let has_pins = |job: u32| !plant.details[job as usize].pinned.is_empty();
        let is_pinned = |lag: &&Lag| has_pins(job) || has_pins(lag.job);
        for lag in plant.routes.predecessors(job).iter().filter(is_pinned) {
            let parts = self.parts[job as usize].len() + self.parts[lag.job as usize].len();
            self.work.add(Step::Price, 2 + parts);
            let matching =
                plant.matching((job, lag), self.free_spans(lag.job), self.free_spans(job));
            overrun += matching.is_legal.then_some(matching.overrun)?;
        }
        let before = std::mem::replace(&mut self.overruns[job as usize], overrun);
        if overrun != before {
            self.journal.events.push(Event::Overrun { job, before });
            // What is left when the last overrun goes is rounding.
            let others =
                Some(self.totals.rank.overrun - before).filter(|&sum| sum > 1e-12 * before);
            self.totals.rank.overrun = others.unwrap_or(0.0) + overrun;
        }
        Some(())
    }

    fn free_spans(&self, job: u32) -> impl Iterator<Item = Span> {
        let parts = self.parts[job as usize].iter().filter(|part| self.is_free(part.batch));
        parts.map(move |part| {
            let times = self.times(part.batch);
            self.plant.free_span(job, part.quantity, times.start, times.end)
        })
    }
}
