//! Moves into and out of the list of unplaced jobs.

use super::Mover;
use crate::solver::plant::search::board::UNPLACED;

impl Mover<'_> {
    /// An unplaced job joins or opens a batch. Another job may have to make room for it.
    pub(super) fn place(&mut self) -> Option<()> {
        let index = self.below(self.board.unplaced.len());
        let task = *self.board.unplaced.get(index)?;
        let spot = self.spot_for(task, self.board.part.allowed[task as usize])?;
        let (back, count) = (self.below(3), self.board.lines[spot.line].slots.len());
        let nearby = (count > 0).then(|| {
            self.board.lines[spot.line].slots[spot.position.saturating_sub(back).min(count - 1)]
                .batch
        });
        if self.one_in(2) {
            self.open(task, spot);
            if let Some(nearby) = nearby.filter(|_| self.one_in(2)) {
                let other = self.member(nearby);
                self.make_room(other);
            }
            return Some(());
        }
        let family = self.task(task).family;
        let target = match nearby.filter(|&id| self.board.batch(id).load.family == family) {
            Some(nearby) => nearby,
            None => self.relative(task)?.1,
        };
        self.board.transfer(task, target);
        let batch = self.board.batch(target);
        if !self.fits(task, &batch.load, batch.line) || self.one_in(4) {
            let other = self.member(target);
            self.make_room(other);
        }
        Some(())
    }

    /// A job leaves the plan, so that others can pass where deadlines leave no slack.
    pub(super) fn unplace(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let task = self.member(id);
        self.board.transfer(task, UNPLACED);
        Some(())
    }

    fn make_room(&mut self, task: u32) {
        let host = self.relative(task).map(|relative| relative.1).filter(|&host| {
            let batch = self.board.batch(host);
            self.fits(task, &batch.load, batch.line)
        });
        let to = host.filter(|_| self.one_in(2)).unwrap_or(UNPLACED);
        self.board.transfer(task, to);
    }
}
