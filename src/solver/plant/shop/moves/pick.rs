//! The random choices that the moves share.

use super::Mover;
use crate::solver::plant::shop::state::NONE;

/// The share of the picks that fall on a critical path.
const CRITICAL_SHARE: f64 = 0.7;
const LONGEST_PATH: usize = 512;

impl Mover<'_> {
    /// A batch to change: one that is short, one that holds up a costly job, or any.
    pub(super) fn any_batch(&mut self) -> Option<u32> {
        if self.state.totals.short_batches > 0
            && (self.mends_only || self.random.one_in(4))
            && let Some(id) = self.short_batch()
        {
            return Some(id);
        }
        if self.random.fraction() < CRITICAL_SHARE
            && let Some(id) = self.critical_batch()
        {
            return Some(id);
        }
        (0..4).find_map(|_| {
            let job = self.random.below(self.state.parts.len()) as u32;
            self.any_batch_of(job)
        })
    }

    /// A job with the position of one of its parts.
    pub(super) fn any_part(&mut self) -> Option<(u32, usize)> {
        let id = self.any_batch()?;
        self.part_in(id)
    }

    pub(super) fn part_in(&mut self, id: u32) -> Option<(u32, usize)> {
        let (job, _) = self.random.pick(&self.state.batch(id).contents.jobs)?;
        Some((job, self.index_in(job, id)?))
    }

    /// The position of a part that the job has in the batch.
    pub(super) fn index_in(&self, job: u32, id: u32) -> Option<usize> {
        self.state.parts_near(job, id).find(|&at| self.state.part(job, at).batch == id)
    }

    pub(super) fn any_batch_of(&mut self, job: u32) -> Option<u32> {
        let part = self.random.pick(&self.state.parts[job as usize])?;
        self.state.is_free(part.batch).then_some(part.batch)
    }

    /// Another job of the same family that ends at a nearby time, and a batch of it but `own`.
    pub(super) fn neighbour(&mut self, job: u32, own: u32) -> Option<(u32, u32)> {
        let distance =
            self.state.batches.get(own as usize).map_or(1, |own| own.contents.jobs.len());
        let others = &self.state.plant.details[job as usize].other_families;
        (0..3).find_map(|_| {
            self.state.steps += 15;
            let other = match !others.is_empty() && self.random.one_in(2) {
                true => self.random.below(self.state.parts.len()) as u32,
                false => self.neighbours.pick(job, distance.max(1) as u32, &mut self.random),
            };
            Some((other, self.any_batch_of(other).filter(|&id| id != own)?))
        })
    }

    pub(super) fn any_machine(&mut self, job: u32) -> Option<usize> {
        let plant = self.state.plant;
        match plant.jobs[job as usize].restricted {
            true => self.random.pick(plant.eligible(job)).map(|machine| machine as usize),
            false => Some(self.random.below(plant.machines.len())),
        }
    }

    fn short_batch(&mut self) -> Option<u32> {
        loop {
            let index = self.random.below(self.short_batches.len());
            let id = *self.short_batches.get(index)?;
            if self.state.batch(id).contents.shortfall > 0.0 {
                return Some(id);
            }
            self.short_batches.swap_remove(index);
        }
    }

    fn critical_batch(&mut self) -> Option<u32> {
        let has_makespan = self.state.plant.factors.makespan > 0.0;
        if self.critical_path.is_empty() || self.random.one_in(8) {
            self.critical_path.clear();
            let mut id = self.costly_batch(has_makespan)?;
            // A job's own steps and their machines matter most, unless it sets the makespan.
            let length = if has_makespan { LONGEST_PATH } else { 4 << self.random.below(4) };
            while id != NONE && self.critical_path.len() < length {
                self.critical_path.push(id);
                id = self.state.times(id).cause;
                // Two tied batches may name each other.
                if self.critical_path.iter().rev().take(4).any(|&known| known == id) {
                    break;
                }
            }
            self.state.steps += 4 * self.critical_path.len() as u64;
        }
        self.random.pick(&self.critical_path).filter(|&id| self.state.is_free(id))
    }

    /// The last batch of a job that would gain by ending sooner.
    fn costly_batch(&mut self, has_makespan: bool) -> Option<u32> {
        let state = &self.state;
        self.jobs.clear();
        for _ in 0..if has_makespan { 12 } else { 4 } {
            self.jobs.push(self.random.pick(&self.priced_jobs)?);
        }
        let standing = |job: u32| &state.standings[job as usize];
        let job = match has_makespan {
            true => (self.jobs.iter().copied())
                .max_by(|&a, &b| standing(a).makespan_term.total_cmp(&standing(b).makespan_term)),
            false => self.jobs.iter().copied().find(|&job| standing(job).cost > 0.0),
        }?;
        let batches =
            state.parts[job as usize].iter().map(|part| part.batch).filter(|&id| id != NONE);
        batches.max_by(|&a, &b| state.times(a).end.total_cmp(&state.times(b).end))
    }
}
