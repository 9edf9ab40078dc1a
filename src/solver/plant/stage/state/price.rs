//! What a proposed change costs. Most changes are refused, so each machine is first timed only
//! through its last splice, with a lower bound for the rest.

use super::change::EMPTIED;
use super::{State, UNSCHEDULED};
use crate::solver::plant::model::{Cursor, within};

/// How far a machine has been timed.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    machine: usize,
    /// The next of the machine's present slots.
    position: usize,
    cursor: Cursor,
    /// The change in cost so far.
    change: f64,
    /// The least change in cost from here on, or `None` at the end.
    rest: Option<f64>,
    timed: u64,
}

impl Walk {
    fn least(&self) -> f64 {
        self.change + self.rest.unwrap_or(0.0)
    }
}

impl State<'_> {
    /// The proposal's change in energy, if it can run and that is at most `limit`.
    #[inline]
    pub fn price(&mut self, limit: f64) -> Option<f64> {
        self.draft()?;
        let mut walks = std::mem::take(&mut self.walks);
        walks.clear();
        let price = self.walk_sequences(&mut walks, limit);
        self.steps += walks.iter().map(|walk| 25 + 10 * walk.timed).sum::<u64>();
        self.walks = walks;
        price
    }

    #[inline]
    fn walk_sequences(&self, walks: &mut Vec<Walk>, limit: f64) -> Option<f64> {
        let mut least = self.change_in_penalties();
        for splices in self.change.splices.chunk_by(|a, b| a.machine == b.machine) {
            let (machine, position) = (splices[0].machine, splices[0].removed.start);
            let cursor =
                self.sequences[machine].cursor_before(&self.subproblem.segments[machine], position);
            let walk = walks.push_mut(Walk {
                machine,
                position,
                cursor,
                change: 0.0,
                rest: None,
                timed: 0,
            });
            for splice in splices {
                self.walk_to(walk, splice.removed.start)?;
                for slot in &self.sequences[machine].slots[splice.removed.clone()] {
                    walk.change -= slot.cost;
                }
                walk.position = splice.removed.end;
                for &id in &self.change.added[splice.added.clone()] {
                    self.run_added(walk, id)?;
                }
            }
            self.bound_rest(walk)?;
            least += walk.least();
        }
        for walk in walks {
            while least <= limit && walk.rest.is_some() {
                least -= walk.least();
                self.run_next(walk)?;
                self.bound_rest(walk)?;
                least += walk.least();
            }
        }
        (least <= limit).then_some(least)
    }

    #[inline]
    fn change_in_penalties(&self) -> f64 {
        let (mut left_out, mut fees) = (0.0, 0.0);
        for &(job, to) in &self.change.transfers {
            if to == UNSCHEDULED || self.batch_of[job as usize] == UNSCHEDULED {
                let sign = if to == UNSCHEDULED { 1.0 } else { -1.0 };
                left_out +=
                    sign * self.subproblem.penalties.of(self.subproblem.left_out[job as usize]);
                fees -= sign * self.subproblem.sure_fees[job as usize];
            }
        }
        fees + left_out * self.penalty
    }

    /// Passes over slots that stay, and skips them once they keep their times.
    #[inline]
    fn walk_to(&self, walk: &mut Walk, position: usize) -> Option<()> {
        let slots = &self.sequences[walk.machine].slots;
        while walk.position < position {
            if slots[walk.position].before == walk.cursor {
                (walk.position, walk.cursor) = (position, slots[position - 1].after);
            } else {
                self.run_next(walk)?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn bound_rest(&self, walk: &mut Walk) -> Option<()> {
        let machine = &self.sequences[walk.machine];
        while let Some(slot) = machine.slots.get(walk.position) {
            let (old, new) = (&slot.before, &walk.cursor);
            if old.close == new.close
                && (old.family == new.family || !self.subproblem.plant.setups.exist())
            {
                let shift = new.free - old.free;
                walk.rest = (shift != 0.0).then(|| slot.least_change(shift));
                return Some(());
            }
            self.run_next(walk)?;
        }
        let segment = &self.subproblem.segments[walk.machine];
        let finish = self.makespan.finish(self.subproblem, segment, &walk.cursor)?;
        walk.change += finish.energy - machine.finish.energy;
        walk.rest = None;
        Some(())
    }

    #[inline(always)]
    fn run_added(&self, walk: &mut Walk, id: u32) -> Option<()> {
        if id == EMPTIED {
            return Some(());
        }
        let (batch, own) = (self.batch(id), self.subproblem.segments[walk.machine].machine);
        if batch.allowed >> walk.machine & 1 == 0 || !within(batch.load.size, own.capacity) {
            return None;
        }
        self.run(walk, id)
    }

    #[inline(always)]
    fn run_next(&self, walk: &mut Walk) -> Option<()> {
        let slot = &self.sequences[walk.machine].slots[walk.position];
        walk.position += 1;
        walk.change -= slot.cost;
        self.run(walk, slot.batch)
    }

    #[inline(always)]
    fn run(&self, walk: &mut Walk, id: u32) -> Option<()> {
        let (subproblem, batch) = (self.subproblem, self.batch(id));
        let own = subproblem.segments[walk.machine].machine;
        let setup = subproblem.setup(walk.cursor.family, batch.load.family);
        walk.timed += 1;
        walk.cursor = own.run(&walk.cursor, setup.time, &batch.load)?.after;
        walk.change += setup.cost
            + subproblem.run_price * (batch.load.time / own.speed)
            + batch.cost(&subproblem.jobs, walk.cursor.free);
        Some(())
    }
}
