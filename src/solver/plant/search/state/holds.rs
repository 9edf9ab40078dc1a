//! Keeps what jobs hold across steps within the capacities.
//!
//! A hold ends with a later batch than the one that begins it, so it is known only once a change
//! is timed. Where it then overloads its resource, the batch with the least claim waits until
//! enough is freed, and timing goes on. Batches that wait for each other in a circle are pushed on
//! until timing gives up, so no plan that is kept has such a deadlock.

use super::journal::Event;
use super::{Limit, NONE, State};
use crate::solver::plant::model::{Change, ResourceHold, within};
use crate::solver::plant::search::work::Step;

/// What a transaction has yet to look at.
#[derive(Clone, Default)]
pub struct Overloads {
    /// The spans in which more is held than before.
    grown: Vec<ResourceHold>,
    /// The holds whose batches have changed.
    stale: Vec<u32>,

    changes: Vec<Change>,
    spans: Vec<ResourceHold>,
}

impl State<'_> {
    /// Follows the timing of a change. `None` if it gives up.
    pub(super) fn make_room_for_holds(&mut self, limit: Limit, last_work: u64) -> Option<()> {
        let holds = &self.plant.holds;
        self.overloads.grown.clear();
        self.overloads.stale.extend(self.journal.jobs.iter().flat_map(|entry| holds.of(entry.0)));
        let (mut timed, mut events) = (0, 0);

        loop {
            for &id in &self.journal.timed[timed..] {
                let jobs = &self.batches[id as usize].contents.jobs;
                self.overloads.stale.extend(jobs.iter().flat_map(|part| holds.of(part.0)));
                self.work.add(Step::Look, jobs.len());
            }
            // Machines may use the same equipment.
            for event in &self.journal.events[events..] {
                if let Event::Held(span) = event
                    && holds.is_held[span.resource]
                {
                    self.overloads.grown.push(*span);
                }
            }
            self.overloads.stale.sort_unstable();
            self.overloads.stale.dedup();
            while let Some(hold) = self.overloads.stale.pop() {
                self.renew_spans(hold);
            }
            (timed, events) = (self.journal.timed.len(), self.journal.events.len());
            if self.journal.touched.is_empty() && !self.relieve_first_overload()? {
                return Some(());
            }

            self.time_touched(limit, last_work).then_some(())?;
        }
    }

    /// Whether what a job has in a batch would wait longer than the lead for its next step, if it
    /// ended then.
    pub fn is_early(&self, job: u32, batch: u32, end: f64) -> bool {
        let mut needed = f64::INFINITY;
        for lag in self.plant.routes.successors(job) {
            self.for_linked(batch, job, lag.job, |other| {
                needed = needed.min(self.times(other).start - lag.min)
            });
        }
        needed.is_finite() && needed - end > self.weights.lead
    }

    /// Brings the equipment in line with the batches of a hold's two jobs.
    fn renew_spans(&mut self, at: u32) {
        let (plant, hold) = (self.plant, &self.plant.holds.all[at as usize]);
        let (mut changes, mut new) = (
            std::mem::take(&mut self.overloads.changes),
            std::mem::take(&mut self.overloads.spans),
        );
        changes.clear();
        for (job, is_start) in [(hold.job, true), (hold.until, false)] {
            let source = plant.details[job as usize].source;
            for part in self.parts[job as usize].iter().filter(|part| part.batch != NONE) {
                let (times, share) = (self.times(part.batch), part.quantity / source.quantity);
                let (time, share) =
                    if is_start { (times.start, share) } else { (source.end(times.end), -share) };
                changes.push(Change { time, share, batch: (part.units > 0).then_some(part.batch) });
            }
        }
        self.work.add(Step::Price, 1 + changes.len());
        // The first batch is a pin if there is any.
        hold.spans(plant, &mut changes, 0, &mut new);
        if new != self.spans[at as usize] {
            let old = std::mem::take(&mut self.spans[at as usize]);
            for index in 0..old.len().max(new.len()) {
                self.replace_span(old.get(index).copied(), new.get(index).copied());
            }
            self.journal.events.push(Event::Spans { hold: at, before: old.len() });
            self.journal.old_spans.extend_from_slice(&old);
            self.spans[at as usize] = std::mem::replace(&mut new, old);
        }
        (self.overloads.changes, self.overloads.spans) = (changes, new);
    }

    fn replace_span(&mut self, old: Option<ResourceHold>, new: Option<ResourceHold>) {
        if old == new {
            return;
        }
        if let Some(old) = old {
            self.equipment.remove(&old);
            self.journal.events.push(Event::Released(old));
            self.wake_holders(&old, new.map_or(0.0, |new| new.end));
        }
        let Some(new) = new else { return };
        self.work.add(Step::Edit, 2 + self.equipment.insert(new) / 64);
        self.journal.events.push(Event::Held(new));
        let covers = |old: &ResourceHold| {
            old.amount >= new.amount && self.is_pin(old.owner) == self.is_pin(new.owner)
        };
        let (from, to) = old.filter(covers).map_or((new.end, new.end), |old| (old.start, old.end));
        let grown = [
            ResourceHold { end: new.end.min(from), ..new },
            ResourceHold { start: new.start.max(to), ..new },
        ];
        self.overloads.grown.extend(grown.into_iter().filter(|span| span.start < span.end));
    }

    /// Lets a batch move up that waited for a span to end, if it now ends sooner and that can gain.
    fn wake_holders(&mut self, old: &ResourceHold, end: f64) {
        let gains = |&id: &u32| {
            let batch = self.batch(id);
            batch.times.not_before == old.end
                && batch.slope.rate > 0.0
                && batch.marks.transaction != self.journal.transaction
        };
        if end < old.end && self.queue.may_advance() {
            let waiting = self
                .equipment
                .following(&ResourceHold { start: old.end, ..*old })
                .map(|span| span.owner)
                .find(gains);
            if let Some(id) = waiting.filter(|&id| self.is_free(id)) {
                self.set_not_before(id, end);
            }
        }
    }

    /// Returns whether there was an overload, or `None` if no batch can wait for its end.
    fn relieve_first_overload(&mut self) -> Option<bool> {
        self.overloads.grown.sort_unstable_by(|a, b| b.start.total_cmp(&a.start));
        while let Some(&span) = self.overloads.grown.last() {
            let (moments, looks) = self.equipment.overloads(&span);
            self.work.add(Step::Look, 10 + 3 * looks);
            // Pins alone may exceed the capacity.
            let first = moments.iter().find_map(|&moment| {
                let free = self
                    .equipment
                    .in_use(span.resource, moment)
                    .filter(|own| !self.is_pin(own.owner));
                Some((moment, *free.max_by_key(|own| self.claim(own.owner))?))
            });
            let Some((mut moment, last)) = first else {
                self.overloads.grown.pop();
                continue;
            };
            if self.times(last.owner).yields {
                moment =
                    moments.iter().copied().rfind(|&own| !within(last.end, own)).unwrap_or(moment);
            }
            self.work.add(Step::Look, 4 * looks);
            let delay = self.end_of_overload(&last, moment)? - last.start;
            let start = self.times(last.owner).start;
            self.set_not_before(last.owner, (start + delay).max(start.next_up()));
            return Some(true);
        }
        Some(false)
    }

    /// When enough of what is held at a moment has been freed to make room for one span.
    fn end_of_overload(&self, span: &ResourceHold, moment: f64) -> Option<f64> {
        let resource = &self.plant.problem.resources()[span.resource];
        let mut others: Vec<_> = self.equipment.in_use(span.resource, moment).collect();
        let mut held: f64 = others.iter().map(|own| own.amount).sum();
        others.retain(|own| *own != span);
        others.sort_unstable_by(|a, b| b.end.total_cmp(&a.end));
        let (mut capacity, mut changes) = resource.capacity_from(moment);
        loop {
            let change = changes.first().map_or(f64::INFINITY, |change| change.0);
            let time = match others.pop_if(|own| own.end <= change) {
                Some(own) => {
                    held -= own.amount;
                    own.end
                }
                None => {
                    (capacity, changes) =
                        changes.split_first().map(|(own, later)| (own.1, later))?;
                    change
                }
            };
            if within(held, capacity) {
                return time.is_finite().then_some(time);
            }
        }
    }
}
