//! Moves of single jobs between batches.

use super::Mover;
use crate::solver::plant::model::{larger, within};

impl Mover<'_> {
    /// A job joins another batch. If that is full, and at times if not, a job comes back.
    pub(super) fn shift_or_swap(&mut self, limit: f64) -> Option<()> {
        let (job, home) = self.any_job()?;
        let (other, target) = self.neighbour(job)?;
        let (load, machine) = (self.state.batch(target).load, self.state.batch(target).machine);
        let (there, is_bound) = self.least_change(job, home, target)?;
        if self.fits(job, &load, machine) && !self.random.one_in(3) {
            (!is_bound || there <= limit).then(|| self.state.transfer(job, target))
        } else {
            let (back, also_bound) = self.least_change(other, target, home)?;
            if is_bound && also_bound && there + back > limit {
                return None;
            }
            let capacity =
                |machine: usize| self.state.subproblem.segments[machine].machine.capacity;
            let (own, growth) = (self.state.batch(home), self.job(job).size - self.job(other).size);
            if !within(own.load.size - growth, capacity(own.machine)) {
                return None;
            }
            if !within(load.size + growth, capacity(machine)) {
                let second = self.member(target);
                let growth = growth - self.job(second).size;
                let (own, segments) = (self.state.batch(home), &self.state.subproblem.segments);
                if !within(load.size + growth, segments[machine].machine.capacity)
                    || !within(own.load.size - growth, segments[own.machine].machine.capacity)
                {
                    return None;
                }
                self.state.transfer(second, home);
            }
            self.state.transfer(job, target);
            self.state.transfer(other, home);
            Some(())
        }
    }

    /// A job takes the place of another, which goes on to a third batch, and so forth.
    pub(super) fn chain(&mut self, limit: f64) -> Option<()> {
        let (mut job, first_home) = self.any_job()?;
        let (mut home, mut least, mut is_bound) = (first_home, 0.0, true);
        for link in 0..3 {
            let (next, target) = match link {
                2 => (job, first_home),
                _ => self.neighbour(job)?,
            };
            let (change, also_bound) = self.least_change(job, home, target)?;
            (least, is_bound) = (least + change, is_bound && also_bound);
            self.state.transfer(job, target);
            let batch = self.state.batch(target);
            if target == first_home || (link > 0 && self.fits(job, &batch.load, batch.machine)) {
                break;
            }
            (job, home) = (next, target);
        }
        (!is_bound || least <= limit).then_some(())
    }

    /// The least change in a job's own cost from going to another batch, if it may. The flag
    /// tells that leaving makes its batch no earlier, so that nothing else can gain by it.
    #[inline(always)]
    fn least_change(&self, job: u32, from: u32, to: u32) -> Option<(f64, bool)> {
        let (state, own) = (&self.state, self.job(job));
        let (from, to) = (state.batch(from), state.batch(to));
        if state.subproblem.allowed[job as usize] >> to.machine & 1 == 0 {
            return None;
        }
        let (old, new) = (state.slot(from), state.slot(to));
        let earliest_end =
            own.release + state.subproblem.segments[to.machine].machine.duration(own.time);
        let change = own.cost(larger(new.after.free, earliest_end)) - own.cost(old.after.free);
        Some((change, !from.is_held_up_by(job, old.start, old.ready)))
    }
}
