//! Proposals that move single jobs between batches.

use super::proposal::NEW;
use super::{MOST_REBUILT, Mover};
use crate::solver::plant::model::{larger, within};
use crate::solver::plant::search::work::Step;

/// How many neighbours' batches are asked to take the jobs of one that is dissolved.
const HOSTS: usize = 6;

impl Mover<'_> {
    /// A job joins another batch. If that is full, and at times if not, a job or two come back.
    #[inline]
    pub(super) fn shift_or_swap(&mut self) -> Option<()> {
        let (mut job, mut home) = self.any_job()?;
        let (mut other, mut target) = self.neighbour(job, home)?;
        // So a batch that was picked for being short or critical can gain a job too.
        if self.random.one_in(3) {
            (job, home, other, target) = (other, target, job, home);
        }
        let (plant, part) = (self.state.plant, self.part_of(job, home));
        plant.duration(job, self.state.batch(target).machine())?;
        let has_room = self.state.batch(target).contents.fill.has_room(plant, job, part.1);
        if has_room && !self.random.one_in(3) {
            self.proposal.transfer(part, home, target);
            return Some(());
        }
        let back = self.part_of(other, target);
        let mut growth = self.size_of(part) - self.size_of(back);
        if !self.can_grow(target, growth) {
            let second = self.random.pick(self.state.jobs_in(target)).filter(|it| it.0 != other)?;
            growth -= self.size_of(second);
            self.proposal.transfer(second, target, home);
        }
        self.proposal.transfer(part, home, target);
        self.proposal.transfer(back, target, home);
        (self.can_grow(target, growth) && self.can_grow(home, -growth)).then_some(())
    }

    /// A job opens a batch of its own.
    pub(super) fn split(&mut self) -> Option<()> {
        let (job, home) = self.any_job()?;
        let spot = self.spot_for(job, home)?;
        self.proposal.open(spot, self.state.batch(home).family());
        self.proposal.transfer(self.part_of(job, home), home, NEW);
        Some(())
    }

    /// Each job of a batch goes to the nearby batch where it seems to cost least. Single jobs would
    /// do away with a batch only against the odds.
    pub(super) fn dissolve(&mut self) -> Option<()> {
        let id = self.emptier_of_two()?;
        let (mut hosts, mut count) = ([(0, 0.0); HOSTS], 0);
        for _ in 0..=self.random.below(HOSTS) {
            let job = self.member(id)?;
            let (_, host) = self.neighbour(job, id)?;
            if hosts[..count].iter().all(|known| known.0 != host) {
                (hosts[count], count) = ((host, 0.0), count + 1);
            }
        }
        for index in 0..self.state.jobs_in(id).len() {
            let part = self.state.jobs_in(id)[index];
            self.state.work.add(Step::Fill, count);
            let fits = |host: &&mut (u32, f64)| self.can_grow(host.0, host.1 + self.size_of(part));
            let offers = hosts[..count].iter_mut().filter(fits);
            let offers =
                offers.filter_map(|host| Some((self.cost_of_joining(part.0, host.0)?, host)));
            let (_, host) = offers.min_by(|a, b| a.0.total_cmp(&b.0))?;
            host.1 += self.size_of(part);
            self.proposal.transfer(part, id, host.0);
        }
        Some(())
    }

    pub(super) fn emptier_of_two(&mut self) -> Option<u32> {
        let (one, other) = (self.any_batch()?, self.any_batch()?);
        let fullness = |id: u32| self.state.batch(id).contents.fill.fullness(self.state.plant);
        let id = if fullness(one) <= fullness(other) { one } else { other };
        (self.state.jobs_in(id).len() <= MOST_REBUILT).then_some(id)
    }

    fn cost_of_joining(&self, job: u32, host: u32) -> Option<f64> {
        let (state, plant, batch) = (&self.state, self.state.plant, self.state.batch(host));
        let duration = plant.duration(job, batch.machine())?;
        batch.contents.fill.admits(plant, job, duration).then_some(())?;
        let (estimate, longer) =
            (&state.estimates.jobs[job as usize], larger(duration - batch.duration(), 0.0));
        let start = larger(batch.times.start, estimate.head) + longer;
        let last_end = start + batch.duration() + estimate.tail;
        let run_cost = state.estimates.run_price(batch.machine()) * longer;
        Some(
            plant.job_cost(estimate.last_step, last_end)
                + run_cost
                + state.cost_of_delay(host, start),
        )
    }

    /// The job, with what it has in the batch.
    #[inline]
    pub(super) fn part_of(&self, job: u32, id: u32) -> (u32, f64) {
        let mut members = self.state.jobs_in(id).iter().copied();
        members.find(|part| part.0 == job).unwrap_or((job, 0.0))
    }

    #[inline]
    pub(super) fn size_of(&self, (job, quantity): (u32, f64)) -> f64 {
        self.state.plant.jobs[job as usize].unit_size * quantity
    }

    /// By its size alone.
    #[inline]
    fn can_grow(&self, id: u32, growth: f64) -> bool {
        let load = &self.state.batch(id).contents.fill.load;
        let machine = &self.state.plant.machines[self.state.batch(id).machine()];
        within(load.size + growth, machine.capacity_for(load.family))
    }
}
