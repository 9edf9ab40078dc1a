//! Passes changed times along the graph, in order of time.
//!
//! A delay must be passed on. An advance need not be, as a batch may start later than it could. So
//! a transaction can limit how many batches move up, and leave a gap for later changes to use.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{NONE, State, Times};
use crate::solver::plant::model::{Condition, ResourceHold, larger, smaller, within};
use crate::solver::plant::search::work::Step;

/// A batch that has been timed this often does not move up again.
const MOST_ADVANCES: u32 = 3;

/// When timing gives a change up.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    /// The most that it may add to the penalised cost.
    pub cost: f64,
    /// A batch that is timed this often lies on a cycle, or as good as.
    pub visits: u32,
    /// The most work that timing may take.
    pub work: u64,
}

impl Limit {
    pub const NONE: Self = Self { cost: f64::INFINITY, visits: 200, work: u64::MAX };
}

/// The batches that are to be timed.
#[derive(Clone, Default)]
pub struct Queue {
    heap: BinaryHeap<Reverse<(u64, u32)>>,
    /// How many more batches may be drawn into the change to move up.
    advances: usize,
    /// How many are touched, so that nothing is known of their times.
    pub touched: usize,
    /// What the slopes say that the others will add to the cost.
    expected: f64,
    /// The arcs that timing a batch has passed over: their source, and the start that they ask for.
    pub skipped: Vec<(u32, f64)>,
    arcs: Vec<Arc>,
    sharers: Vec<u32>,
}

/// A bound that one batch sets on another's start.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub to: u32,
    pub bound: f64,
    /// The job that it leaves from, or [`NONE`] along a machine.
    pub job: u32,
    pub has_max_lag: bool,
}

impl Queue {
    pub fn may_advance(&self) -> bool {
        self.advances > 0
    }
    pub fn reset(&mut self, advances: usize) {
        self.heap.clear();
        self.skipped.clear();
        (self.advances, self.touched, self.expected) = (advances, 0, 0.0);
    }
}

impl State<'_> {
    /// Times what the edits have disturbed. Returns whether the plan keeps every rule but the
    /// least loads, within the limit. If not, the transaction must be rolled back.
    pub fn retime(&mut self, limit: Limit) -> bool {
        let is_legal = |id: u32| !self.is_free(id) || self.batch(id).contents.fill.fits(self.plant);
        if self.journal.leaves_window || !self.journal.edited().all(is_legal) {
            return false;
        }
        for index in 0..self.journal.jobs.len() {
            let job = self.journal.jobs[index].0;
            self.price_parts(job);
            self.price_job(job);
        }
        let last_work = self.work.0.saturating_add(limit.work);
        let is_timed = self.time_touched(limit, last_work)
            && (!self.plant.holds.exist() || self.make_room_for_holds(limit, last_work).is_some());
        if !is_timed {
            return false;
        }
        self.price_unpriced_jobs();
        self.match_pinned_lags().is_some() && self.change() <= limit.cost
    }

    /// Times the touched batches, and all that must answer to them. False if it gives up.
    pub(super) fn time_touched(&mut self, limit: Limit, last_work: u64) -> bool {
        self.queue_touched();
        while let Some(Reverse((key, id))) = self.queue.heap.pop() {
            let marks = &mut self.batches[id as usize].marks;
            if !std::mem::take(&mut marks.is_queued) {
                continue;
            }
            marks.visits += 1;
            self.queue.expected -= std::mem::take(&mut marks.expected);
            let gives_up = marks.visits > limit.visits || self.work.0 > last_work;
            let Some(excess) = (!gives_up).then(|| self.visit(id, key)).flatten() else {
                return false;
            };
            if limit.cost < f64::INFINITY && self.least_change() + excess > limit.cost {
                return false;
            }
        }
        true
    }

    #[inline]
    fn queue_touched(&mut self) {
        while let Some(id) = self.journal.touched.pop() {
            self.push(id, self.key_of(id));
        }
    }

    /// What the transaction is expected to add at least, once it is timed.
    #[inline]
    fn least_change(&self) -> f64 {
        let may_end_overrun = !self.journal.near_pins.is_empty() && self.totals.rank.overrun > 0.0;
        match self.queue.touched > 0 || !self.journal.unpriced.is_empty() || may_end_overrun {
            true => f64::NEG_INFINITY,
            false => self.change() + self.queue.expected,
        }
    }

    /// Times and prices a batch, and queues those that must answer to it. Returns the most that a
    /// delay of one of them will cost beyond its slope.
    #[inline]
    fn visit(&mut self, id: u32, key: u64) -> Option<f64> {
        self.work.add(Step::Visit, 1);
        let marks = &mut self.batches[id as usize].marks;
        let (is_touched, may_advance) =
            (std::mem::take(&mut marks.is_touched), std::mem::take(&mut marks.may_advance));
        self.queue.touched -= usize::from(is_touched);
        let (plant, batch) = (self.plant, self.batch(id));
        if batch.is_spare() {
            return Some(0.0);
        }
        let Times { start, end, previous, .. } = batch.times;
        let (free, last) = self.after(batch.machine(), previous);
        let (setup, own) = plant.changeover(batch.machine(), last, &batch.contents.fill);
        if plant.ramps && own.temperature != batch.times.temperature {
            self.renew_temperature(id);
            self.queue_touched();
        }
        match self.is_pin(id) {
            true => self.pin_holds(id, free + setup.time).then_some(())?,
            false => self.set_earliest(id, free, setup.time, may_advance)?,
        }
        while let Some((source, bound)) = self.queue.skipped.pop() {
            if !within(bound, self.times(id).start) {
                self.mark_touched(source);
                self.push(source, key);
            }
        }
        let advance = start - self.times(id).start;
        if advance == 0.0 && !is_touched {
            return Some(0.0);
        }
        self.journal.timed.push(id);
        self.price_batch(id, setup.cost);
        if self.times(id).is_holding {
            self.wake_waiting(id, (start, end));
            self.wake_displaced(id);
        }
        Some(self.pass_on(id, key, advance > 0.0 || is_touched))
    }

    #[inline]
    fn pass_on(&mut self, id: u32, key: u64, is_sooner: bool) -> f64 {
        if !self.batch(id).contents.summary.is_linked {
            return self.machine_arc(id).map_or(0.0, |arc| self.relax(id, arc, key, is_sooner));
        }
        let mut arcs = std::mem::take(&mut self.queue.arcs);
        self.for_arcs(id, |arc| arcs.push(arc));
        self.work.add(Step::Fill, 2 * arcs.len());
        let excess =
            arcs.drain(..).fold(0.0, |most, arc| larger(most, self.relax(id, arc, key, is_sooner)));
        self.queue.arcs = arcs;
        excess
    }

    #[inline(always)]
    fn relax(&mut self, from: u32, arc: Arc, key: u64, is_sooner: bool) -> f64 {
        let (times, slope) = (self.times(arc.to), self.batch(arc.to).slope);
        let (delay, is_cause) = (arc.bound - times.start, times.cause == from);
        // Batches that a maximum lag joins settle among themselves before others are timed.
        let key = if arc.has_max_lag { key.min(self.key_of(arc.to)) } else { self.key_of(arc.to) };
        if delay > 0.0 {
            let linear = slope.rate * delay;
            self.note_times(arc.to);
            self.expect_cost(arc.to, if is_cause { linear } else { 0.0 });
            self.push(arc.to, key);
            return larger(slope.excess(arc.bound), if is_cause { 0.0 } else { linear });
        }
        if is_cause && is_sooner && delay < 0.0 {
            self.wake(arc.to, key, slope.of_advance(-delay));
        }
        0.0
    }

    #[inline(always)]
    pub fn machine_arc(&self, id: u32) -> Option<Arc> {
        let batch = self.batch(id);
        let next = self.batches.get(batch.times.next as usize)?;
        let own = Condition { family: batch.family(), temperature: batch.times.temperature };
        let bound = batch.times.end
            + self.plant.changeover(batch.machine(), own, &next.contents.fill).0.time;
        Some(Arc { to: batch.times.next, bound, job: NONE, has_max_lag: false })
    }

    /// Visits the arcs that leave a batch. A maximum lag has one back to the earlier step.
    #[inline(always)]
    pub fn for_arcs(&self, id: u32, mut visit: impl FnMut(Arc)) {
        let (routes, batch) = (&self.plant.routes, self.batch(id));
        let (Times { start, end, .. }, summary) = (batch.times, batch.contents.summary);
        self.machine_arc(id).into_iter().for_each(&mut visit);
        for &(job, _) in if summary.is_linked { self.jobs_in(id) } else { &[] } {
            for lag in routes.successors(job) {
                let (bound, has_max_lag) = (end + lag.min, lag.has_max());
                self.for_linked(id, job, lag.job, |to| visit(Arc { to, bound, job, has_max_lag }));
            }
            let earlier = if summary.has_max_lag { routes.predecessors(job) } else { &[] };
            for lag in earlier.iter().filter(|lag| lag.has_max()) {
                self.for_linked(id, job, lag.job, |to| {
                    let (other, bound) = (self.batch(to), self.start_to_reach(to, start - lag.max));
                    // A lag that holds but for rounding must not move anything.
                    let holds = within(start, other.times.end + lag.max);
                    let bound = if holds { smaller(bound, other.times.start) } else { bound };
                    if !self.is_pin(to) {
                        visit(Arc { to, bound, job, has_max_lag: true });
                    }
                });
            }
        }
    }

    /// Queues the batches that waited for what this one held while it ran then.
    pub(super) fn wake_waiting(&mut self, id: u32, span: (f64, f64)) {
        let mut found = std::mem::take(&mut self.queue.sharers);
        for hold in ResourceHold::all(self.plant, &self.batch(id).contents.fill, span, id) {
            let next = self.equipment.following(&hold).map(|other| other.owner);
            found.extend(next.filter(|&other| self.times(other).cause == id));
        }
        for other in found.drain(..) {
            self.wake(
                other,
                self.key_of(other),
                self.batch(other).slope.of_advance(span.1 - span.0),
            );
        }
        self.queue.sharers = found;
    }

    /// Queues the batches with a lesser claim to what this one now holds.
    fn wake_displaced(&mut self, id: u32) {
        let mut found = std::mem::take(&mut self.queue.sharers);
        let span = (self.times(id).start, self.times(id).end);
        for hold in ResourceHold::all(self.plant, &self.batch(id).contents.fill, span, id) {
            let rivals = self.equipment.rivals(&hold).map(|other| other.owner);
            found.extend(rivals.filter(|&other| self.goes_first(id, other)));
        }
        for other in found.drain(..) {
            self.note_times(other);
            self.push(other, self.key_of(other));
        }
        self.queue.sharers = found;
    }

    /// Lets a batch move up, if the transaction still allows that.
    #[inline]
    fn wake(&mut self, id: u32, key: u64, change: f64) {
        let marks = self.batch(id).marks;
        if marks.transaction != self.journal.transaction {
            let Some(advances) = self.queue.advances.checked_sub(1) else { return };
            self.queue.advances = advances;
            self.note_times(id);
        } else if marks.visits >= MOST_ADVANCES {
            return;
        }
        self.batches[id as usize].marks.may_advance = true;
        self.expect_cost(id, change);
        self.push(id, key);
    }

    #[inline]
    fn expect_cost(&mut self, id: u32, change: f64) {
        let expected = &mut self.batches[id as usize].marks.expected;
        self.queue.expected += change - std::mem::replace(expected, change);
    }

    /// Returns whether it was not touched before.
    #[inline]
    pub(super) fn mark_touched(&mut self, id: u32) -> bool {
        self.note_times(id);
        let marks = &mut self.batches[id as usize].marks;
        let is_new = !std::mem::replace(&mut marks.is_touched, true);
        marks.may_advance = true;
        self.queue.touched += usize::from(is_new);
        is_new
    }

    #[inline]
    fn push(&mut self, id: u32, key: u64) {
        let is_queued = std::mem::replace(&mut self.batches[id as usize].marks.is_queued, true);
        if !is_queued || key < self.key_of(id) {
            self.queue.heap.push(Reverse((key, id)));
        }
    }

    /// Numbers that are not negative sort as their bits do.
    #[inline]
    pub(super) fn key_of(&self, id: u32) -> u64 {
        larger(self.times(id).priority, 0.0).to_bits()
    }
}
