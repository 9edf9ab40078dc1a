//! One segment's batches in running order, each as early as it can be.

use super::batch::Batch;
use super::finish::Finish;
use crate::solver::plant::model::{Cursor, larger, smaller, within};
use crate::solver::plant::stage::subproblem::{Segment, Subproblem};

#[derive(Clone, Debug, Default)]
pub struct MachineSequence {
    pub slots: Vec<Slot>,
    /// Of the batches and the tail.
    pub cost: f64,
    pub finish: Finish,
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub batch: u32,
    pub before: Cursor,
    pub after: Cursor,
    /// When the setup could be done.
    pub ready: f64,
    pub start: f64,
    /// Of its setup, its run and its jobs.
    pub cost: f64,
    own: Sensitivity,
    /// For this slot and all after it.
    sensitivity: Sensitivity,
}

/// How costs answer when the machine becomes free at another time.
#[derive(Clone, Copy, Debug, Default)]
struct Sensitivity {
    /// The slope of the cost of the batches that run with no pause between them.
    rate: f64,
    /// The least advance that may save more than the slope: a fee, or a wait for a window.
    jump: f64,
    /// All that an advance can save.
    stake: f64,
}

impl Slot {
    /// One that has yet to be timed.
    pub fn new(batch: u32) -> Self {
        let unknown = Cursor { free: f64::NAN, close: 0.0, family: 0 };
        let (own, sensitivity) = Default::default();
        let (ready, start, cost) = (0.0, 0.0, 0.0);
        Self { batch, before: unknown, after: unknown, ready, start, cost, own, sensitivity }
    }

    /// A lower bound on the change in cost from here on, if the machine is free `shift` later.
    /// But for fees and windows, that cost is convex, so its tangent lies below it.
    #[inline]
    pub fn least_change(&self, shift: f64) -> f64 {
        let (Sensitivity { rate, jump, stake }, pause) =
            (self.sensitivity, self.start - self.ready);
        if shift >= 0.0 {
            rate * larger(shift - pause, 0.0)
        } else if -shift >= jump {
            -stake
        } else if pause > 0.0 {
            0.0
        } else {
            larger(rate * shift, -stake)
        }
    }

    #[inline]
    fn time(
        &mut self,
        subproblem: &Subproblem,
        segment: &Segment,
        before: Cursor,
        batch: &mut Batch,
    ) -> bool {
        let setup = subproblem.setup(before.family, batch.load.family);
        let Some(timing) = segment.machine.run(&before, setup.time, &batch.load) else {
            return false;
        };
        let (end, duration) = (timing.after.free, segment.machine.duration(batch.load.time));
        batch.settle(&subproblem.jobs, end);
        let stake = batch.cost(&subproblem.jobs, end);
        (self.before, self.after, self.start) = (before, timing.after, timing.start);
        self.ready = before.free + setup.time;
        self.cost = setup.cost + subproblem.run_price * duration + stake;

        let mut jump =
            if self.start > self.ready { f64::INFINITY } else { end - batch.piece.last_fee };
        if timing.after.close != before.close && within(batch.load.release + duration, before.close)
        {
            jump = smaller(jump, self.ready + duration - before.close);
        }
        // Rounding must not hide a jump that is exactly reached.
        jump -= 4.0 * crate::model::TOLERANCE * end;
        self.own = Sensitivity { rate: batch.piece.rate, jump, stake };
        true
    }
}

impl MachineSequence {
    /// Brings the slots from `first` on up to date. Returns whether they can run.
    pub fn retime(
        &mut self,
        subproblem: &Subproblem,
        machine: usize,
        first: usize,
        all: &mut [Batch],
    ) -> bool {
        let segment = &subproblem.segments[machine];
        let mut cursor = self.cursor_before(segment, first);
        for (position, slot) in self.slots.iter_mut().enumerate().skip(first) {
            let batch = &mut all[slot.batch as usize];
            (batch.machine, batch.position) = (machine, position);
            if slot.before != cursor && !slot.time(subproblem, segment, cursor, batch) {
                return false;
            }
            cursor = slot.after;
        }
        true
    }

    /// Takes a new finish, and works out the costs and sensitivities backward from it.
    pub fn look_ahead(&mut self, finish: Finish) {
        let mut next = Sensitivity { rate: finish.rate, jump: f64::INFINITY, stake: finish.energy };
        (self.finish, self.cost) = (finish, finish.total.cost);
        for slot in self.slots.iter_mut().rev() {
            let pauses = slot.start > slot.ready;
            slot.sensitivity = Sensitivity {
                rate: slot.own.rate + next.rate,
                jump: smaller(slot.own.jump, if pauses { f64::INFINITY } else { next.jump }),
                stake: slot.own.stake + next.stake,
            };
            next = Sensitivity {
                rate: if pauses { 0.0 } else { slot.sensitivity.rate },
                ..slot.sensitivity
            };
            self.cost += slot.cost;
        }
    }

    #[inline]
    pub fn cursor_before(&self, segment: &Segment, position: usize) -> Cursor {
        position.checked_sub(1).map_or(segment.initial, |last| self.slots[last].after)
    }
}
