//! Moves into and out of the plan, and back to the baseline.

use super::{MOST_REBUILT, Mover};
use crate::solver::plant::model::Lag;
use crate::solver::plant::search::state::NONE;

/// So many batches in a row may make way for one job.
const MOST_DISPLACED: usize = 3;

impl Mover<'_> {
    /// A job that is left out comes in. Others may have to move or leave for it.
    pub(super) fn schedule(&mut self) -> Option<()> {
        let job = self.random.pick(&self.targets.left_out)?;
        self.state.is_left_out(job).then_some(())?;
        if self.random.one_in(2) {
            self.make_way_for(job)?;
        }
        let evicted = std::mem::take(&mut self.pending);
        self.style.appends = self.random.one_in(8);
        let whole_route = self.random.one_in(2);
        self.bring_in(job, whole_route)?;
        self.pending.extend(evicted);
        Some(())
    }

    /// Takes some parts out of a batch where the job could run, or all parts out of those that are
    /// in its way there. They are queued, or else left out.
    fn make_way_for(&mut self, job: u32) -> Option<()> {
        let (estimate, machine) = (self.state.estimates.jobs[job as usize], self.any_machine(job)?);
        let slack = estimate.latest_end - estimate.duration - estimate.head;
        let time = estimate.head
            + self.random.fraction() * slack.min(8.0 * self.state.estimates.duration).max(0.0);
        let (leaves, takes_all) = (self.random.one_in(2), self.random.one_in(3));
        let sequence = &self.state.sequences[machine];
        let mut id = *sequence.get(self.state.position_at(machine, time)).or(sequence.last())?;
        for _ in 0..MOST_DISPLACED {
            let next = self.state.times(id).next;
            (self.state.is_free(id) && self.state.jobs_in(id).len() <= MOST_REBUILT)
                .then_some(())?;
            while let Some((other, index)) = self.part_in(id) {
                match leaves {
                    true => self.state.leave_out(other),
                    false => self.evict(other, index),
                }
                if !takes_all && self.random.one_in(2) {
                    return Some(());
                }
            }
            if !self.state.is_free(next)
                || self.state.times(next).start >= time + estimate.duration
                || self.random.one_in(2)
            {
                break;
            }
            id = next;
        }
        Some(())
    }

    /// A job leaves the plan, so that others can pass where deadlines leave no slack.
    pub(super) fn unschedule(&mut self) -> Option<()> {
        let (job, _) = self.any_part()?;
        self.state.leave_out(job);
        Some(())
    }

    /// Queues a job that is left out, with those that it cannot be placed without, or with all of
    /// its route.
    pub fn bring_in(&mut self, job: u32, whole_route: bool) -> Option<()> {
        let (plant, estimates) = (self.state.plant, self.state.estimates);
        let mut jobs = std::mem::take(&mut self.jobs);
        jobs.clear();
        let mut stack = vec![job];
        while let Some(job) = stack.pop() {
            if self.state.is_left_out(job) {
                (!plant.details[job as usize].is_ruled_out).then_some(())?;
                self.state.set_left_out(job, false);
                jobs.push(job);
                let is_wanted = |lag: &&Lag| {
                    lag.has_max() || (whole_route && !plant.details[lag.job as usize].is_ruled_out)
                };
                let later = plant.routes.successors(job).iter().filter(is_wanted);
                stack.extend(plant.routes.predecessors(job).iter().chain(later).map(|lag| lag.job));
                stack.extend(plant.holds.begun_by(job).map(|hold| hold.until));
            }
        }
        jobs.sort_unstable_by_key(|&job| estimates.jobs[job as usize].turn);
        self.pending.extend(jobs.iter().map(|&job| (job, None)));
        self.jobs = jobs;
        Some(())
    }

    /// The jobs of a batch of the baseline come together again on its machine.
    pub(super) fn restore_baseline_batch(&mut self) -> Option<()> {
        let (plant, count) = (self.state.plant, self.state.keepers.len());
        let first = self.random.below(count);
        let index =
            (first..count).chain(0..first).take(64).find(|&at| self.state.keepers[at] == 0)?;
        let alike = &plant.baseline.batches[plant.baseline.groups[index].batches.clone()];
        let old = Some(&alike[self.random.below(alike.len())])
            .filter(|old| old.parts.len() <= MOST_REBUILT)?;
        let mut id = NONE;
        for &(job, quantity) in &old.parts {
            plant.duration(job, old.machine)?;
            let origin = self.any_batch_of(job)?;
            let batch = self.state.batch(origin);
            if id == NONE && batch.machine() == old.machine && batch.family() == old.family {
                id = origin;
            }
            if origin == id {
                self.mark_placed(job);
                continue;
            }
            let (start, index) = (batch.times.start, self.index_in(job, origin)?);
            let units = plant.details[job as usize].units_of(quantity).map_or(0, |entry| entry.0);
            self.state.cut(job, index, units, false);
            self.state.take(job, index);
            if id == NONE {
                let time = if self.random.one_in(2) { old.start.max(0.0) } else { start };
                let position = self.state.position_at(old.machine, time);
                id = self.state.open(old.machine, position, old.family, time);
            }
            self.put_into(job, index, id)?;
            self.state.merge(job);
        }
        let is_stranger = |entry: &&(u32, f64)| old.parts.iter().all(|part| part.0 != entry.0);
        while !self.state.batch(id).contents.fill.fits(plant) {
            let &(job, _) = self.state.jobs_in(id).iter().find(is_stranger)?;
            self.evict(job, self.index_in(job, id)?);
        }
        self.take_along_batch(id);
        Some(())
    }
}
