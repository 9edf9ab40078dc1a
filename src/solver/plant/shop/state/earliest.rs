//! When one batch can start, with every other as it is.

use std::ops::Range;

use super::{NONE, State, Times};
use crate::solver::plant::model::{Conflict, Fill, ResourceHold, larger, within};

impl State<'_> {
    /// The earliest start from `floor` on, with every other batch as it is, and its cause.
    #[inline]
    pub(super) fn earliest(&mut self, id: u32, floor: f64) -> Option<(f64, u32)> {
        let (plant, batch) = (self.plant, self.batch(id));
        let (fill, machine) = (&batch.contents.fill, &plant.machines[batch.machine()]);
        let (free, family) = self.after(fill.machine, batch.times.previous);
        let setup = plant.setups.on(fill.machine, family, fill.load.family).time;
        let (mut ready, mut cause) = (larger(fill.load.release, batch.times.not_before), NONE);
        let mut wait = |time: f64, other: u32| {
            if time >= ready {
                (ready, cause) = (time, other);
            }
        };
        for &(job, _) in &batch.contents.jobs {
            for lag in plant.routes.predecessors(job) {
                self.for_linked(id, job, lag.job, |other| {
                    wait(self.times(other).end + lag.min, other)
                });
            }
            if batch.contents.has_ties {
                for lag in plant.routes.successors(job).iter().filter(|lag| lag.is_tie()) {
                    let before = |other| self.times(other).start - lag.max - fill.duration;
                    self.for_linked(id, job, lag.job, |other| wait(before(other), other));
                }
            }
        }
        wait(free + setup, batch.times.previous);

        let mut steps = 20 + 6 * batch.contents.jobs.len() as u64;
        let mut start = machine.earliest_start(larger(ready, floor), setup, fill.duration)?;
        if !machine.uses.is_empty() {
            let counts = |other: &ResourceHold| self.goes_first(other.owner, id);
            let owner;
            (start, owner) =
                self.with_equipment(fill, setup, start..f64::INFINITY, counts, &mut steps)?;
            cause = owner.unwrap_or(cause);
        }
        let is_legal = within(start + fill.duration, fill.load.deadline)
            && !(fill.duration == 0.0 && self.passes_for_pin(id, start));
        self.steps += steps;
        is_legal.then_some((start, cause))
    }

    /// A reader knows a pin by its machine, start and load, and takes the first batch with those.
    #[cold]
    fn passes_for_pin(&self, id: u32, start: f64) -> bool {
        let next = |&id: &u32| Some(self.times(id).next).filter(|&next| next != NONE);
        let later = std::iter::successors(next(&id), next);
        let load = &self.batch(id).contents.jobs;
        let has_pins = !self.plant.details[load[0].0 as usize].pinned.is_empty();
        let mut at_start =
            later.take_while(|&other| has_pins && within(self.times(other).start, start));
        at_start.any(|other| {
            let jobs = &self.batch(other).contents.jobs;
            self.is_pin(other)
                && jobs.len() == load.len()
                && load.iter().all(|own| jobs.contains(own))
        })
    }

    /// The first of these starts at which a load has its shared equipment beside the holds that
    /// count, and the batch that it last waited for. Its machine must allow the first.
    #[inline]
    pub fn with_equipment(
        &self,
        fill: &Fill,
        setup: f64,
        starts: Range<f64>,
        counts: impl Fn(&ResourceHold) -> bool + Copy,
        steps: &mut u64,
    ) -> Option<(f64, Option<u32>)> {
        let (machine, mut start, mut cause) =
            (&self.plant.machines[fill.machine], starts.start, None);
        loop {
            *steps += 60;
            let own = ResourceHold::all(self.plant, fill, (start, start + fill.duration), NONE);
            let admits = |hold: ResourceHold| {
                self.profiles[hold.resource].admits(&hold, own.clone(), counts, steps)
            };
            match own.clone().try_for_each(admits) {
                Ok(()) => return Some((start, cause)),
                Err(Conflict::Alone) => return None,
                Err(Conflict::Wait { delay, owner }) => {
                    let later = larger(start + delay, start.next_up());
                    start = machine
                        .earliest_start(later, setup, fill.duration)
                        .filter(|&at| at < starts.end)?;
                    cause = Some(owner);
                }
            }
        }
    }

    /// Whether a batch has a better claim to shared equipment than another.
    #[inline]
    pub(super) fn goes_first(&self, one: u32, other: u32) -> bool {
        let claim = |id| (!self.is_pin(id), self.times(id).yields, self.order_of(id), id);
        claim(one) < claim(other)
    }

    /// Whether the free batches around a pin leave it as it is.
    pub(super) fn pin_holds(&self, id: u32) -> bool {
        let (plant, batch) = (self.plant, self.batch(id));
        let Times { start, previous, .. } = batch.times;
        let (free, family) = self.after(batch.machine(), previous);
        let setup = plant.setups.on(batch.machine(), family, batch.family()).time;
        let mut holds = !self.is_free(previous)
            || (within(free + setup, start) && self.times(previous).start <= start);
        for &(job, _) in &batch.contents.jobs {
            for lag in plant.routes.predecessors(job) {
                self.for_linked(id, job, lag.job, |other| {
                    holds &= self.is_pin(other) || within(self.times(other).end + lag.min, start);
                });
            }
        }
        holds
    }
}
