//! Moves into and out of the plan, and back to the baseline.

use super::{MOST_REBUILT, Mover};
use crate::solver::plant::model::Lag;
use crate::solver::plant::shop::state::NONE;

impl Mover<'_> {
    pub fn has_left_out(&self) -> bool {
        !self.left_out.is_empty()
    }

    /// A job that is left out comes in. Others may have to move or leave for it.
    pub(super) fn schedule(&mut self) -> Option<()> {
        let job = self.random.pick(&self.left_out)?;
        self.state.standings[job as usize].is_left_out.then_some(())?;
        let estimate = self.state.estimates.jobs[job as usize];
        let mut displaced = None;
        if self.random.one_in(2) {
            let machine = self.any_machine(job)?;
            let span =
                (estimate.latest_end - estimate.head).min(8.0 * self.state.estimates.duration);
            let time = estimate.head + self.random.fraction() * span.max(0.0);
            let sequence = &self.state.sequences[machine];
            let position =
                self.state.position_at(machine, time).min(sequence.len().saturating_sub(1));
            displaced = sequence.get(position).copied().filter(|&id| self.state.is_free(id));
        }
        let leaves = self.random.one_in(2);
        while let Some((other, index)) = displaced.and_then(|id| self.part_in(id)) {
            match leaves {
                true => self.state.leave_out(other),
                false => self.evict(other, index),
            }
            displaced = displaced.filter(|_| self.random.one_in(2));
        }
        let evicted = std::mem::take(&mut self.pending);
        self.style.appends = self.random.one_in(8);
        let whole_route = self.random.one_in(2);
        self.bring_in(job, whole_route)?;
        self.pending.extend(evicted);
        Some(())
    }

    /// A job leaves the plan, so that others can pass where deadlines leave no slack.
    pub(super) fn unschedule(&mut self) -> Option<()> {
        let (job, _) = self.any_part()?;
        self.state.leave_out(job);
        self.left_out.push(job);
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
            if self.state.standings[job as usize].is_left_out {
                (!plant.details[job as usize].is_ruled_out).then_some(())?;
                self.state.set_left_out(job, false);
                jobs.push(job);
                let is_wanted = |lag: &&Lag| {
                    lag.is_tie() || (whole_route && !plant.details[lag.job as usize].is_ruled_out)
                };
                let later = plant.routes.successors(job).iter().filter(is_wanted);
                stack.extend(plant.routes.predecessors(job).iter().chain(later).map(|lag| lag.job));
            }
        }
        jobs.sort_unstable_by_key(|&job| estimates.jobs[job as usize].rank);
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
            let units = plant.details[job as usize].units_of(quantity).map_or(0, |own| own.0);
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
        let is_stranger = |own: &&(u32, f64)| old.parts.iter().all(|part| part.0 != own.0);
        while !self.state.batch(id).contents.fill.fits(plant) {
            let &(job, _) = self.state.batch(id).contents.jobs.iter().find(is_stranger)?;
            self.evict(job, self.index_in(job, id)?);
        }
        self.tow_batch(id);
        Some(())
    }
}
