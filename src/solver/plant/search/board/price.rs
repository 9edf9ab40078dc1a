//! What a proposed change costs. Most changes are refused, so each line is first timed only
//! through its last splice, with a lower bound for the rest.

use super::change::EMPTIED;
use super::{Board, UNPLACED};
use crate::solver::plant::shop::{Cursor, within};

/// How far a line has been timed.
#[derive(Clone, Copy, Debug)]
pub struct Walk {
    line: usize,
    /// The next of the line's present slots.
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

impl Board<'_> {
    /// The proposal's change in energy, if it can run and that is at most `limit`.
    #[inline]
    pub fn price(&mut self, limit: f64) -> Option<f64> {
        self.draft()?;
        let mut walks = std::mem::take(&mut self.walks);
        walks.clear();
        let price = self.walk_lines(&mut walks, limit);
        self.steps += walks.iter().map(|walk| 25 + 10 * walk.timed).sum::<u64>();
        self.walks = walks;
        price
    }

    #[inline]
    fn walk_lines(&self, walks: &mut Vec<Walk>, limit: f64) -> Option<f64> {
        let mut least = self.change_in_penalties();
        for splices in self.change.splices.chunk_by(|a, b| a.line == b.line) {
            let (line, position) = (splices[0].line, splices[0].removed.start);
            let cursor = self.lines[line].cursor_before(&self.part.stations[line], position);
            let walk =
                walks.push_mut(Walk { line, position, cursor, change: 0.0, rest: None, timed: 0 });
            for splice in splices {
                self.walk_to(walk, splice.removed.start)?;
                for slot in &self.lines[line].slots[splice.removed.clone()] {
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
        for &(task, to) in &self.change.transfers {
            if to == UNPLACED || self.homes[task as usize] == UNPLACED {
                let sign = if to == UNPLACED { 1.0 } else { -1.0 };
                left_out += sign;
                fees -= sign * self.part.sure_fees[task as usize];
            }
        }
        fees + left_out * self.penalty
    }

    /// Passes over slots that stay, and skips them once they keep their times.
    #[inline]
    fn walk_to(&self, walk: &mut Walk, position: usize) -> Option<()> {
        let slots = &self.lines[walk.line].slots;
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
        let line = &self.lines[walk.line];
        while let Some(slot) = line.slots.get(walk.position) {
            let (old, new) = (&slot.before, &walk.cursor);
            if old.close == new.close
                && (old.family == new.family || !self.part.shop.setups.exist())
            {
                let shift = new.free - old.free;
                walk.rest = (shift != 0.0).then(|| slot.least_change(shift));
                return Some(());
            }
            self.run_next(walk)?;
        }
        let station = &self.part.stations[walk.line];
        let finish = self.makespan.finish(self.part, station, &walk.cursor)?;
        walk.change += finish.energy - line.finish.energy;
        walk.rest = None;
        Some(())
    }

    #[inline(always)]
    fn run_added(&self, walk: &mut Walk, id: u32) -> Option<()> {
        if id == EMPTIED {
            return Some(());
        }
        let (batch, oven) = (self.batch(id), self.part.stations[walk.line].oven);
        if batch.allowed >> walk.line & 1 == 0 || !within(batch.load.size, oven.capacity) {
            return None;
        }
        self.run(walk, id)
    }

    #[inline(always)]
    fn run_next(&self, walk: &mut Walk) -> Option<()> {
        let slot = &self.lines[walk.line].slots[walk.position];
        walk.position += 1;
        walk.change -= slot.cost;
        self.run(walk, slot.batch)
    }

    #[inline(always)]
    fn run(&self, walk: &mut Walk, id: u32) -> Option<()> {
        let (part, batch) = (self.part, self.batch(id));
        let oven = part.stations[walk.line].oven;
        let setup = part.setup(walk.cursor.family, batch.load.family);
        walk.timed += 1;
        walk.cursor = oven.run(&walk.cursor, setup.time, &batch.load)?.after;
        walk.change += setup.cost
            + part.run_price * (batch.load.time / oven.speed)
            + batch.cost(&part.tasks, walk.cursor.free);
        Some(())
    }
}
