//! Moves of single jobs between batches.

use super::Mover;
use crate::solver::plant::shop::{larger, within};

impl Mover<'_> {
    /// A job joins another batch. If that is full, and at times if not, a job comes back.
    pub(super) fn shift_or_swap(&mut self, limit: f64) -> Option<()> {
        let (task, home) = self.any_task()?;
        let (other, target) = self.relative(task)?;
        let (load, line) = (self.board.batch(target).load, self.board.batch(target).line);
        let (there, is_bound) = self.least_change(task, home, target)?;
        if self.fits(task, &load, line) && !self.one_in(3) {
            (!is_bound || there <= limit).then(|| self.board.transfer(task, target))
        } else {
            let (back, also_bound) = self.least_change(other, target, home)?;
            if is_bound && also_bound && there + back > limit {
                return None;
            }
            let capacity = |line: usize| self.board.part.stations[line].oven.capacity;
            let (own, growth) =
                (self.board.batch(home), self.task(task).size - self.task(other).size);
            if !within(own.load.size - growth, capacity(own.line)) {
                return None;
            }
            if !within(load.size + growth, capacity(line)) {
                let second = self.member(target);
                let growth = growth - self.task(second).size;
                let (own, stations) = (self.board.batch(home), &self.board.part.stations);
                if !within(load.size + growth, stations[line].oven.capacity)
                    || !within(own.load.size - growth, stations[own.line].oven.capacity)
                {
                    return None;
                }
                self.board.transfer(second, home);
            }
            self.board.transfer(task, target);
            self.board.transfer(other, home);
            Some(())
        }
    }

    /// A job takes the place of another, which goes on to a third batch, and so forth.
    pub(super) fn chain(&mut self, limit: f64) -> Option<()> {
        let (mut task, first_home) = self.any_task()?;
        let (mut home, mut least, mut is_bound) = (first_home, 0.0, true);
        for link in 0..3 {
            let (next, target) = match link {
                2 => (task, first_home),
                _ => self.relative(task)?,
            };
            let (change, also_bound) = self.least_change(task, home, target)?;
            (least, is_bound) = (least + change, is_bound && also_bound);
            self.board.transfer(task, target);
            let batch = self.board.batch(target);
            if target == first_home || (link > 0 && self.fits(task, &batch.load, batch.line)) {
                break;
            }
            (task, home) = (next, target);
        }
        (!is_bound || least <= limit).then_some(())
    }

    /// The least change in a task's own cost from going to another batch, if it may. The flag
    /// tells that leaving makes its batch no earlier, so that nothing else can gain by it.
    #[inline(always)]
    fn least_change(&self, task: u32, from: u32, to: u32) -> Option<(f64, bool)> {
        let (board, own) = (&self.board, self.task(task));
        let (from, to) = (board.batch(from), board.batch(to));
        if board.part.allowed[task as usize] >> to.line & 1 == 0 {
            return None;
        }
        let (old, new) = (board.slot(from), board.slot(to));
        let earliest_end = own.release + own.time / board.part.stations[to.line].oven.speed;
        let change = own.cost(larger(new.after.free, earliest_end)) - own.cost(old.after.free);
        Some((change, !from.is_held_up_by(task, old.start, old.ready)))
    }
}
