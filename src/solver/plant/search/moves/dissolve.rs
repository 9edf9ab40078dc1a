//! A move that does away with a batch, which single jobs would do only against the odds.

use super::Mover;
use crate::solver::plant::search::board::MOST_TOUCHED;
use crate::solver::plant::shop::{Load, larger};

/// How many relatives' batches are asked to take the jobs.
const TRIES: usize = 8;
const _: () = assert!(TRIES < MOST_TOUCHED);

impl Mover<'_> {
    /// Each job of a batch goes to the nearby batch where it costs least.
    pub(super) fn dissolve(&mut self) -> Option<()> {
        let ids = (self.any_batch()?, self.any_batch()?);
        let size = |id: u32| self.board.batch(id).load.size;
        let id = if size(ids.0) <= size(ids.1) { ids.0 } else { ids.1 };

        let (mut hosts, mut count) = ([(0, Load::default()); TRIES], 0);
        for _ in 0..=self.below(TRIES) {
            let task = self.member(id);
            let (_, host) = self.relative(task)?;
            if hosts[..count].iter().all(|known| known.0 != host) {
                hosts[count] = (host, self.board.batch(host).load);
                count += 1;
            }
        }
        for index in 0..self.board.batch(id).tasks.len() {
            let task = self.board.batch(id).tasks[index];
            self.board.steps += 10 * count as u64;
            let offers = (hosts[..count].iter_mut())
                .filter_map(|host| Some((self.offer(task, host.0, &host.1)?, host)));
            let (_, host) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
            host.1 = host.1.with(self.task(task));
            self.board.transfer(task, host.0);
        }
        Some(())
    }

    /// A guess at what it costs to add a task to a batch that has grown to this load.
    fn offer(&self, task: u32, host: u32, load: &Load) -> Option<f64> {
        let (part, batch, own) = (self.board.part, self.board.batch(host), self.task(task));
        if !self.fits(task, load, batch.line) {
            return None;
        }
        let (slot, speed) = (self.board.slot(batch), part.stations[batch.line].oven.speed);
        let longer = larger(own.time - load.time, 0.0) / speed;
        let delay = longer + larger(own.release - larger(slot.start, load.release), 0.0);
        let others = slot.least_change(delay + slot.start - slot.ready);
        Some(own.cost(slot.after.free + delay) + part.run_price * longer + others)
    }
}
