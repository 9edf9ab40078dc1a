//! Passes changed times along the graph, in order of time, until nothing more changes.

use std::cmp::Reverse;

use super::{State, Times};
use crate::solver::plant::model::{ResourceHold, larger, within};

/// When timing gives a change up.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The most that it may add to the energy.
    pub energy: f64,
    /// The most that batches not yet timed are expected to save.
    pub hope: f64,
    /// A batch that is timed this often lies on a cycle, or as good as.
    pub visits: u32,
    /// The most batches that it may disturb, and the most work that it may take.
    pub batches: usize,
    pub steps: u64,
}

impl Limit {
    pub const NONE: Self = Self {
        energy: f64::INFINITY,
        hope: 0.0,
        visits: 200,
        batches: usize::MAX,
        steps: u64::MAX,
    };
}

impl State<'_> {
    /// Times what the edits have disturbed. Returns whether the plan keeps every rule but the
    /// least loads, within the limit. If not, the transaction must be rolled back.
    pub fn retime(&mut self, limit: Limit) -> bool {
        let is_legal =
            |batch: &super::Batch| batch.is_spare() || batch.contents.fill.fits(self.plant);
        if !self.journal.edited().all(|id| self.is_pin(id) || is_legal(self.batch(id))) {
            return false;
        }
        let mut last_touched = 0;
        while let Some(id) = self.journal.touched.pop() {
            self.enqueue(id, true);
            last_touched = last_touched.max(self.order_of(id));
        }
        for index in 0..self.journal.jobs.len() {
            self.price_job(self.journal.jobs[index].0);
        }
        let (mut count, first_step) = (0_u32, self.steps);
        while let Some(Reverse((order, id))) = self.queue.pop() {
            if !self.dequeue(id) || self.batch(id).is_spare() {
                continue;
            }
            let marks = &mut self.batches[id as usize].marks;
            marks.visits += 1;
            let gives_up = marks.visits > limit.visits
                || self.timed_count() > limit.batches
                || self.steps - first_step > limit.steps;
            if gives_up || self.visit(id, limit.visits).is_none() {
                return false;
            }
            count += 1;
            if count.is_multiple_of(4) && order >= last_touched && self.journal.unpriced.is_empty()
            {
                let mut hope = if self.hopeful > 0 { limit.hope } else { 0.0 };
                if !self.journal.near_pins.is_empty() {
                    hope += self.weights.overrun * self.totals.rank.overrun;
                }
                if self.change() > limit.energy + hope {
                    return false;
                }
            }
        }
        self.price_unpriced_jobs();
        self.match_pinned_lags().is_some() && self.change() <= limit.energy
    }

    #[inline]
    fn visit(&mut self, id: u32, visits: u32) -> Option<()> {
        let Times { start, end, .. } = *self.times(id);
        if self.is_pin(id) {
            self.pin_holds(id).then_some(())?;
        } else if self.batch(id).contents.has_ties {
            return self.time_group(id, visits);
        } else {
            let (start, cause) = self.earliest(id, 0.0)?;
            self.set_start(id, start, cause);
        }
        self.settle(id, start, end);
        Some(())
    }

    #[inline]
    pub(super) fn set_start(&mut self, id: u32, start: f64, cause: u32) {
        let shares = !self.plant.machines[self.batch(id).machine()].uses.is_empty();
        let stays = start == self.times(id).start && self.times(id).is_holding;
        if shares && !stays {
            self.release_quietly(id);
        }
        let batch = &mut self.batches[id as usize];
        (batch.times.start, batch.times.cause) = (start, cause);
        batch.times.end = start + batch.contents.fill.duration;
        if shares && !stays {
            self.hold(id);
        }
    }

    /// Prices a batch that has been timed, and queues those that must answer to it.
    #[inline]
    pub(super) fn settle(&mut self, id: u32, old_start: f64, old_end: f64) {
        let batch = &mut self.batches[id as usize];
        let is_touched = std::mem::take(&mut batch.marks.is_touched);
        if !is_touched && batch.times.start == old_start {
            return;
        }
        if is_touched || self.estimates.has_energy_costs {
            self.price_batch(id);
        }
        for index in 0..self.batch(id).contents.jobs.len() {
            self.price_job(self.batch(id).contents.jobs[index].0);
        }
        let mut woken = std::mem::take(&mut self.woken);
        let is_sooner = is_touched || self.times(id).start < old_start;
        self.for_dependants(id, |other, is_violated| {
            let waited = self.times(other).cause == id;
            if is_violated || (waited && is_sooner) {
                woken.push((other, !is_violated));
            }
        });
        woken.drain(..).for_each(|(other, is_hopeful)| self.enqueue(other, is_hopeful));
        self.woken = woken;
        let Times { start, end, is_holding, .. } = *self.times(id);
        if is_holding {
            self.wake_sharers(id, (old_start, old_end), true);
            self.wake_sharers(id, (start, end), false);
        }
    }

    /// Visits the batches that an arc from this one leads to, with whether they must start later.
    #[inline(always)]
    pub(super) fn for_dependants(&self, id: u32, mut visit: impl FnMut(u32, bool)) {
        let (plant, batch) = (self.plant, self.batch(id));
        let Times { start, end, next, .. } = batch.times;
        if let Some(other) = self.batches.get(next as usize) {
            let setup = plant.setups.on(batch.machine(), batch.family(), other.family()).time;
            visit(next, end + setup > other.times.start);
        }
        for &(job, _) in &batch.contents.jobs {
            for lag in plant.routes.successors(job) {
                self.for_linked(id, job, lag.job, |other| {
                    visit(other, end + lag.min > self.times(other).start);
                });
            }
            if batch.contents.has_ties {
                for lag in plant.routes.predecessors(job).iter().filter(|lag| lag.is_tie()) {
                    self.for_linked(id, job, lag.job, |other| {
                        let is_late = !within(start, self.times(other).end + lag.max);
                        visit(other, is_late && !self.is_pin(other));
                    });
                }
            }
        }
    }

    fn price_batch(&mut self, id: u32) {
        let (plant, batch) = (self.plant, self.batch(id));
        let Times { start, end, previous, .. } = batch.times;
        let (machine, is_pin) = (batch.machine(), self.is_pin(id));
        let setup = plant.setups.on(machine, self.after(machine, previous).1, batch.family());
        let duration = if is_pin { end - start } else { batch.contents.fill.duration };
        let is_past = is_pin && end <= 0.0;
        let cost =
            if is_past { 0.0 } else { setup.cost + plant.run_cost(machine, start, duration) };
        self.totals.cost +=
            cost - std::mem::replace(&mut self.batches[id as usize].times.cost, cost);
        self.steps += if self.estimates.has_energy_costs { 30 } else { 10 };
    }

    /// Queues the batches near what this one holds if it runs then: those that waited for it if it
    /// is leaving, and else those with a lesser claim.
    pub(super) fn wake_sharers(&mut self, id: u32, span: (f64, f64), is_leaving: bool) {
        let mut woken = std::mem::take(&mut self.woken);
        for hold in ResourceHold::all(self.plant, &self.batch(id).contents.fill, span, id) {
            if !is_leaving && self.profiles[hold.resource].has_room_throughout(hold.start, hold.end)
            {
                continue;
            }
            let slack = if is_leaving { 1e-6 * (hold.end - hold.start) } else { 0.0 };
            let near = self.profiles[hold.resource].near(hold.start, hold.end + slack);
            let is_concerned = |other: &&ResourceHold| match is_leaving {
                true => self.times(other.owner).cause == id,
                false => other.start < hold.end && self.goes_first(id, other.owner),
            };
            woken.extend(near.filter(is_concerned).map(|other| (other.owner, is_leaving)));
        }
        self.steps += 40;
        woken.drain(..).for_each(|(other, is_hopeful)| self.enqueue(other, is_hopeful));
        self.woken = woken;
    }

    #[inline]
    pub(super) fn enqueue(&mut self, id: u32, is_hopeful: bool) {
        self.note_times(id);
        let order = self.order_of(id);
        let marks = &mut self.batches[id as usize].marks;
        if marks.member > 0 {
            return;
        }
        if is_hopeful && !std::mem::replace(&mut marks.is_hopeful, true) {
            self.hopeful += 1;
        }
        if !std::mem::replace(&mut marks.is_queued, true) {
            self.queue.push(Reverse((order, id)));
            self.steps += 25;
        }
    }

    /// Returns whether it was queued.
    #[inline]
    pub(super) fn dequeue(&mut self, id: u32) -> bool {
        let marks = &mut self.batches[id as usize].marks;
        self.hopeful -= u32::from(std::mem::take(&mut marks.is_hopeful));
        std::mem::take(&mut marks.is_queued)
    }

    /// Numbers that are not negative sort as their bits do.
    #[inline]
    pub(super) fn order_of(&self, id: u32) -> u64 {
        larger(self.times(id).rank, 0.0).to_bits()
    }
}
