//! When one batch can start, with every other as it is.

use super::{NONE, State, Wait};
use crate::solver::plant::model::{ResourceHold, larger, within};
use crate::solver::plant::search::work::Step;

/// The latest bound on a start so far, and the batch and the job that set it.
struct Ready {
    time: f64,
    cause: u32,
    job: u32,
}

impl Ready {
    #[inline]
    fn raise(&mut self, time: f64, cause: u32, job: u32) {
        if time >= self.time {
            *self = Self { time, cause, job };
        }
    }
}

impl State<'_> {
    /// Gives a batch its earliest start after its machine is `free`. Unless it `may_advance`, that
    /// is no sooner than its present one.
    #[inline]
    pub(super) fn set_earliest(
        &mut self,
        id: u32,
        free: f64,
        setup: f64,
        may_advance: bool,
    ) -> Option<()> {
        let batch = self.batch(id);
        let time = larger(batch.contents.fill.load.release, batch.times.not_before);
        let mut ready = Ready { time, cause: NONE, job: NONE };
        if batch.contents.summary.is_linked {
            self.raise_by_lags(id, may_advance, &mut ready);
        }
        let (plant, batch) = (self.plant, &self.batches[id as usize]);
        let (fill, machine) = (&batch.contents.fill, &plant.machines[batch.machine()]);
        ready.raise(free + setup, batch.times.previous, NONE);

        let from = if may_advance { ready.time } else { larger(ready.time, batch.times.start) };
        let mut start = machine.earliest_start(from, setup, fill.duration)?;
        let mut wait = if start > from { Wait::Calendar } else { Wait::Nothing };
        if !machine.uses.is_empty() {
            let claim = self.claim(id);
            let counts = |other: &ResourceHold| self.claim(other.owner) < claim;
            let found = self.equipment.earliest(plant, fill, setup, start..f64::INFINITY, counts);
            self.work.add(Step::Edit, 1);
            self.work.add(Step::Look, found.looks);
            wait = if found.start? > start { Wait::Calendar } else { wait };
            start = found.start?;
            if let Some(cause) = found.waited_for {
                (ready.cause, ready.job, wait) = (cause, NONE, Wait::Equipment);
            }
        }
        let end = machine.end(start, fill.duration);
        let is_legal = within(end, fill.load.deadline)
            && !(fill.duration == 0.0 && self.passes_for_pin(id, start));
        is_legal.then_some(())?;

        let stays = start == batch.times.start;
        let keeps_holds = stays && batch.times.is_holding;
        let changes_holds = !machine.uses.is_empty() && !keeps_holds;
        if changes_holds {
            self.release_quietly(id);
        }
        let batch = &mut self.batches[id as usize];
        if may_advance || !stays {
            (batch.times.start, batch.times.end) = (start, end);
            (batch.times.cause, batch.times.cause_job) = (ready.cause, ready.job);
            batch.times.wait = wait;
        }
        if changes_holds {
            self.hold(id);
        }
        Some(())
    }

    /// Two steps that a maximum lag joins can hold each other up, so that neither would ever move
    /// up alone. A batch that `may_advance` passes over such an arc, and the other must then follow
    /// or push it back.
    #[inline]
    fn raise_by_lags(&mut self, id: u32, may_advance: bool, ready: &mut Ready) {
        let mut skipped = std::mem::take(&mut self.queue.skipped);
        let (routes, batch) = (&self.plant.routes, self.batch(id));
        let follows = |other: u32| {
            let times = self.times(other);
            may_advance && times.cause == id && times.wait == Wait::Nothing
        };
        let is_untimed = |other: u32| {
            let marks = &self.batch(other).marks;
            marks.transaction == self.journal.transaction && marks.is_touched && !self.is_pin(other)
        };
        skipped.clear();
        for &(job, _) in &batch.contents.jobs {
            for lag in routes.predecessors(job) {
                self.for_linked(id, job, lag.job, |other| {
                    let bound = self.times(other).end + lag.min;
                    match lag.has_max() && follows(other) {
                        true => skipped.push((other, bound)),
                        false => ready.raise(bound, other, lag.job),
                    }
                });
            }
            let later =
                if batch.contents.summary.has_max_lag { routes.successors(job) } else { &[] };
            for lag in later.iter().filter(|lag| lag.has_max()) {
                self.for_linked(id, job, lag.job, |other| {
                    let bound = self.start_to_reach(id, self.times(other).start - lag.max);
                    if follows(other) {
                        skipped.push((other, bound));
                    } else if bound > ready.time && !is_untimed(other) {
                        ready.raise(bound, other, lag.job);
                    }
                });
            }
        }
        self.work.add(Step::Look, 3 * batch.contents.jobs.len());
        self.queue.skipped = skipped;
    }

    /// A reader knows a pin by its machine, start and load, and takes the first batch with those.
    #[cold]
    fn passes_for_pin(&self, id: u32, start: f64) -> bool {
        let next = |&id: &u32| Some(self.times(id).next).filter(|&next| next != NONE);
        let later = std::iter::successors(next(&id), next);
        let load = self.jobs_in(id);
        let has_pins = !self.plant.details[load[0].0 as usize].pinned.is_empty();
        let mut at_start =
            later.take_while(|&other| has_pins && within(self.times(other).start, start));
        at_start.any(|other| {
            let jobs = self.jobs_in(other);
            self.is_pin(other)
                && jobs.len() == load.len()
                && load.iter().all(|part| jobs.contains(part))
        })
    }

    /// Whether a batch has a better claim to shared equipment than another.
    #[inline]
    pub(super) fn goes_first(&self, one: u32, other: u32) -> bool {
        self.claim(one) < self.claim(other)
    }

    /// Pins come first, and those that yield last.
    #[inline]
    pub(super) fn claim(&self, id: u32) -> u128 {
        let class = if self.is_pin(id) { 0 } else { 1 + u128::from(self.times(id).yields) };
        class << 96 | u128::from(self.key_of(id)) << 32 | u128::from(id)
    }

    /// Whether the free batches around a pin leave it as it is, if its machine is `ready` then.
    pub(super) fn pin_holds(&self, id: u32, ready: f64) -> bool {
        let (start, previous) = (self.times(id).start, self.times(id).previous);
        let mut holds = !self.is_free(previous)
            || (within(ready, start) && self.times(previous).start <= start);
        for &(job, _) in self.jobs_in(id) {
            for lag in self.plant.routes.predecessors(job) {
                self.for_linked(id, job, lag.job, |other| {
                    holds &= self.is_pin(other) || within(self.times(other).end + lag.min, start);
                });
            }
        }
        holds
    }
}
