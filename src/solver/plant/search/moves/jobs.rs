//! Proposals that move single jobs between batches.

use super::{MOST_REBUILT, Mover};
use crate::solver::plant::model::{larger, within};
use crate::solver::plant::search::work::Step;

/// How many neighbours' batches are asked to take the jobs of one that is dissolved.
const HOSTS: usize = 6;

impl Mover<'_> {
    /// A job joins another batch. If that is full, and at times if not, a job or two come back.
    #[inline]
    pub(super) fn shift_or_swap(&mut self, limit: f64) -> Option<()> {
        let (mut job, mut home) = self.any_job()?;
        let (mut other, mut target) = self.neighbour(job, home)?;
        // So a batch that was picked for being short or critical can gain a job too.
        if self.random.one_in(3) {
            (job, home, other, target) = (other, target, job, home);
        }
        let (part, there) = (self.part_of(job, home), self.least_change(job, home, target)?);
        if self.has_room(target, part) && !self.random.one_in(3) {
            return (there <= limit).then(|| self.proposal.transfer(part, home, target));
        }
        (there + self.least_change(other, target, home)? <= limit).then_some(())?;
        (self.may_replace(job, other, target) && self.may_replace(other, job, home))
            .then_some(())?;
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

    /// A job takes the place of another, which goes on to a third batch, and so forth.
    pub(super) fn ejection_chain(&mut self, limit: f64) -> Option<()> {
        let (mut job, first_home) = self.any_job()?;
        let (mut home, mut least) = (first_home, 0.0);
        for link in 0..3 {
            let (next, target) =
                if link == 2 { (job, first_home) } else { self.neighbour(job, home)? };
            let part = self.part_of(job, home);
            least += self.least_change(job, home, target)?;
            self.proposal.transfer(part, home, target);
            if target == first_home || (link > 0 && self.has_room(target, part)) {
                break;
            }
            (job, home) = (next, target);
        }
        (least <= limit).then_some(())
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

    /// By the limits on processing times, as far as they can be told without the other jobs.
    #[inline]
    fn may_replace(&self, job: u32, leaver: u32, id: u32) -> bool {
        let (jobs, load) = (&self.state.plant.jobs, &self.state.batch(id).contents.fill.load);
        let (job, leaver) = (&jobs[job as usize], &jobs[leaver as usize]);
        let is_too_long = job.time.is_finite()
            && !within(job.time, load.max_time)
            && leaver.max_time > load.max_time;
        let is_too_short = !within(load.time, job.max_time) && !within(load.time, leaver.time);
        !is_too_long && !is_too_short
    }

    /// By its size alone.
    #[inline]
    fn can_grow(&self, id: u32, growth: f64) -> bool {
        let load = &self.state.batch(id).contents.fill.load;
        let machine = &self.state.plant.machines[self.state.batch(id).machine()];
        within(load.size + growth, machine.capacity_for(load.family))
    }

    /// Whether a batch can take a part as it is.
    #[inline]
    pub(super) fn has_room(&self, id: u32, (job, quantity): (u32, f64)) -> bool {
        self.state.batch(id).contents.fill.has_room(self.state.plant, job, quantity)
    }

    /// The least change in cost if a job goes to another batch, if it may. It is known only where
    /// the job's own cost is all that can gain.
    #[inline(always)]
    fn least_change(&self, job: u32, from: u32, to: u32) -> Option<f64> {
        let (plant, from, to) = (self.state.plant, self.state.batch(from), self.state.batch(to));
        let (duration, source) = (plant.duration(job, to.machine())?, &plant.jobs[job as usize]);
        if from.contents.summary.is_linked || self.state.totals.short_batches > 0 {
            return Some(f64::NEG_INFINITY);
        }
        let is_as_long = |part: &(u32, f64)| {
            part.0 != job && plant.duration(part.0, from.machine()) == Some(from.duration())
        };
        let is_longest = plant.duration(job, from.machine()) == Some(from.duration());
        let holds_up = from.times.start == source.release
            || (is_longest && !from.contents.jobs.iter().any(is_as_long));
        if holds_up {
            return Some(f64::NEG_INFINITY);
        }
        let end = larger(to.times.end, source.release + duration);
        Some(plant.job_cost(job, end) - plant.job_cost(job, from.times.end))
    }
}
