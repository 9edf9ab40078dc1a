//! A move that does away with a batch, which single jobs would do only against the odds.

use super::Mover;
use crate::solver::plant::model::{Load, larger};
use crate::solver::plant::stage::state::MOST_TOUCHED;

/// How many neighbours' batches are asked to take the jobs.
const TRIES: usize = 8;
const _: () = assert!(TRIES < MOST_TOUCHED);

impl Mover<'_> {
    /// Each job of a batch goes to the nearby batch where it costs least.
    pub(super) fn dissolve(&mut self) -> Option<()> {
        let ids = (self.any_batch()?, self.any_batch()?);
        let size = |id: u32| self.state.batch(id).load.size;
        let id = if size(ids.0) <= size(ids.1) { ids.0 } else { ids.1 };

        let (mut hosts, mut count) = ([(0, Load::default()); TRIES], 0);
        for _ in 0..=self.random.below(TRIES) {
            let job = self.member(id);
            let (_, host) = self.neighbour(job)?;
            if hosts[..count].iter().all(|known| known.0 != host) {
                hosts[count] = (host, self.state.batch(host).load);
                count += 1;
            }
        }
        for index in 0..self.state.batch(id).jobs.len() {
            let job = self.state.batch(id).jobs[index];
            self.state.steps += 10 * count as u64;
            let offers = (hosts[..count].iter_mut())
                .filter_map(|host| Some((self.offer(job, host.0, &host.1)?, host)));
            let (_, host) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
            host.1 = host.1.with(self.job(job));
            self.state.transfer(job, host.0);
        }
        Some(())
    }

    /// A guess at what it costs to add a job to a batch that has grown to this load.
    fn offer(&self, job: u32, host: u32, load: &Load) -> Option<f64> {
        let (subproblem, batch, own) =
            (self.state.subproblem, self.state.batch(host), self.job(job));
        if !self.fits(job, load, batch.machine) {
            return None;
        }
        let (slot, speed) =
            (self.state.slot(batch), subproblem.segments[batch.machine].machine.speed);
        let longer = larger(own.time - load.time, 0.0) / speed;
        let delay = longer + larger(own.release - larger(slot.start, load.release), 0.0);
        let others = slot.least_change(delay + slot.start - slot.ready);
        Some(own.cost(slot.after.free + delay) + subproblem.run_price * longer + others)
    }
}
