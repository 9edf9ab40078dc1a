//! The random choices that the moves share.

use super::Mover;
use crate::solver::plant::search::board::UNPLACED;
use crate::solver::plant::shop::{Load, Task, larger, smaller};

/// A place between two batches.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub line: usize,
    pub position: usize,
}

impl<'a> Mover<'a> {
    #[inline]
    pub(super) fn below(&mut self, count: usize) -> usize {
        (((self.rng.u64(..) >> 32) * count as u64) >> 32) as usize
    }

    #[inline]
    pub(super) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    #[inline]
    pub(super) fn task(&self, task: u32) -> &'a Task {
        &self.board.part.tasks[task as usize]
    }

    #[inline]
    pub(super) fn home(&self, task: u32) -> Option<u32> {
        Some(self.board.homes[task as usize]).filter(|&home| home != UNPLACED)
    }

    /// A placed task and its batch.
    #[inline]
    pub(super) fn any_task(&mut self) -> Option<(u32, u32)> {
        let task = self.below(self.board.homes.len()) as u32;
        Some((task, self.home(task)?))
    }

    /// Small batches are as likely as large ones.
    #[inline]
    pub(super) fn any_batch(&mut self) -> Option<u32> {
        let (_, home) = self.any_task()?;
        let line = self.board.batch(home).line;
        let position = self.below(self.board.lines[line].slots.len());
        Some(self.board.lines[line].slots[position].batch)
    }

    #[inline]
    pub(super) fn member(&mut self, batch: u32) -> u32 {
        let index = self.below(self.board.batch(batch).tasks.len());
        self.board.batch(batch).tasks[index]
    }

    /// A task of the same family in another batch, and that batch.
    #[inline]
    pub(super) fn relative(&mut self, task: u32) -> Option<(u32, u32)> {
        let home = self.home(task);
        let reach = home.map_or(1, |home| self.board.batch(home).tasks.len() as u32);
        (0..3).find_map(|_| {
            self.board.steps += 10;
            let other = self.kin.pick(task, reach, &mut self.rng);
            Some((other, self.home(other).filter(|&batch| Some(batch) != home)?))
        })
    }

    #[inline]
    pub(super) fn any_line(&mut self, mut allowed: u64) -> Option<usize> {
        for _ in 0..self.below(allowed.count_ones() as usize) {
            allowed &= allowed - 1;
        }
        (allowed != 0).then(|| allowed.trailing_zeros() as usize)
    }

    /// The place on a line where a batch would start at about that time.
    #[inline]
    pub(super) fn spot_at(&self, line: usize, time: f64) -> Spot {
        let slots = &self.board.lines[line].slots;
        Spot {
            line,
            position: slots.partition_point(|slot| slot.start + slot.after.free < 2.0 * time),
        }
    }

    /// A place that may suit a task's batch: near its present one, beside its family, where it
    /// would be on time, or anywhere.
    #[inline]
    pub(super) fn spot_for(&mut self, task: u32, allowed: u64) -> Option<Spot> {
        self.board.steps += 25;
        let kind = self.below(16);
        if kind < 2 {
            let (_, batch) = self.relative(task)?;
            let after = self.below(2);
            let batch = self.board.batch(batch);
            let spot = Spot { line: batch.line, position: batch.position + after };
            return (allowed >> spot.line & 1 == 1).then_some(spot);
        }
        let line = self.any_line(allowed)?;
        let count = self.board.lines[line].slots.len();
        let (own, home) = (self.task(task), self.home(task));
        let last_start = smaller(own.due, own.deadline) - own.time;
        let time = match home {
            _ if kind < 4 => return Some(Spot { line, position: self.below(count + 1) }),
            Some(home) if kind >= 7 => self.board.slot(self.board.batch(home)).start,
            _ if last_start.is_finite() => {
                own.release + self.rng.f64() * larger(last_start - own.release, 0.0)
            }
            _ => own.release,
        };
        let step = [0, 0, 0, 0, 0, 1, 1, 1, 1, -1, -1, -1, 2, 2, -2, 3][self.below(16)];
        let position = self.spot_at(line, time).position.saturating_add_signed(step).min(count);
        Some(Spot { line, position })
    }

    /// When a load could start at a spot if nothing else moved, releases and windows apart.
    #[inline]
    pub(super) fn ready_at(&self, spot: Spot, load: &Load) -> f64 {
        let part = self.board.part;
        let before =
            self.board.lines[spot.line].cursor_before(&part.stations[spot.line], spot.position);
        before.free + part.setup(before.family, load.family).time
    }

    /// Whether a load may run on a line with the task in it.
    #[inline]
    pub(super) fn fits(&self, task: u32, load: &Load, line: usize) -> bool {
        let part = self.board.part;
        part.allowed[task as usize] >> line & 1 == 1
            && load.with(self.task(task)).fits(part.stations[line].oven.capacity)
    }
}
