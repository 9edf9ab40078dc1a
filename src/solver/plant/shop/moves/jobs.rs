//! Moves of single jobs and parts between batches.

use super::{MOST_REBUILT, Mover};
use crate::solver::plant::model::larger;

/// A job pushes at most so many parts out of the batch that it joins.
const MOST_EVICTED: usize = 3;

impl Mover<'_> {
    /// A part, some of its units or its whole job goes to the best other place.
    pub(super) fn reinsert(&mut self) -> Option<()> {
        let (job, index) = self.any_part()?;
        let origin = self.state.part(job, index).batch;
        if !self.random.one_in(4) {
            self.style.avoided = origin;
        }
        if self.state.parts[job as usize].len() > 1 && self.random.one_in(4) {
            let start = self.state.times(origin).start;
            self.state.take_all(job);
            let near = self.random.one_in(2).then_some(start);
            self.queue(job, near);
        } else {
            let index = self.maybe_cut(job, index);
            self.evict(job, index);
        }
        Some(())
    }

    /// A part joins the batch of a job of its family. Those that it pushes out go to its old batch,
    /// or to the best other place.
    pub(super) fn join_neighbour(&mut self) -> Option<()> {
        let (mut job, mut index) = self.any_part()?;
        let mut origin = self.state.part(job, index).batch;
        let (other, mut target) = self.neighbour(job, origin)?;
        // So a batch that was picked for being short or critical can gain a job too.
        if self.random.one_in(3) {
            (job, index, origin, target) = (other, self.index_in(other, target)?, target, origin);
        }
        let (plant, fill) = (self.state.plant, &self.state.batch(target).contents.fill);
        let duration = plant.duration(job, fill.machine)?;
        if !fill.admits(plant, job, duration) || plant.machines[fill.machine].max_jobs == 1 {
            return None;
        }
        let fitting = fill.room_for(plant, job) / plant.details[job as usize].step;
        if fitting >= 1.0 && self.random.one_in(2) {
            self.state.cut(job, index, fitting as u32, false);
        } else {
            index = self.maybe_cut(job, index);
        }
        self.state.take(job, index);
        self.put_into(job, index, target)?;
        let also_swaps = self.random.one_in(4);
        self.make_room(target, job, origin, also_swaps)?;
        self.tow(job, index);
        self.state.merge(job);
        Some(())
    }

    /// All parts of a few nearby batches are inserted anew.
    pub(super) fn rebuild_batches(&mut self) -> Option<()> {
        let (one, other) = (self.any_batch()?, self.any_batch()?);
        let plant = self.state.plant;
        let fullness = |id: u32| self.state.batch(id).contents.fill.fullness(plant);
        let mut id = if fullness(one) <= fullness(other) { one } else { other };
        for _ in 0..1 + self.random.below(3) {
            let (job, _) = self.part_in(id)?;
            (self.state.batch(id).contents.jobs.len() <= MOST_REBUILT).then_some(())?;
            let next = match self.random.one_in(4) {
                true => Some(self.state.times(id).next).filter(|&next| self.state.is_free(next)),
                false => self.neighbour(job, id).map(|own| own.1),
            };
            while let Some((job, index)) = self.part_in(id) {
                self.evict(job, index);
            }
            let Some(next) = next else { break };
            id = next;
        }
        let (state, jobs) = (&self.state, self.pending.make_contiguous());
        match self.random.below(4) {
            0 => self.random.shuffle(jobs),
            1 => jobs.sort_by_key(|own| state.estimates.jobs[own.0 as usize].latest_end.to_bits()),
            2 => jobs.sort_by_key(|own| !state.estimates.jobs[own.0 as usize].head.to_bits()),
            _ => jobs.sort_by_key(|own| {
                let (job, details) = (&plant.jobs[own.0 as usize], &plant.details[own.0 as usize]);
                (details.units > 1, !job.size.to_bits())
            }),
        }
        Some(())
    }

    /// Puts a part into a batch, which is then expected to wait for it if it must.
    pub(super) fn put_into(&mut self, job: u32, index: usize, id: u32) -> Option<()> {
        self.mark_placed(job);
        let ready = self.window(job, self.state.part(job, index), None).ready;
        self.state.put(job, index, id);
        let batch = self.state.batch(id);
        if ready > batch.times.start {
            let machine = &self.state.plant.machines[batch.machine()];
            let start = machine.earliest_start(ready, 0.0, batch.contents.fill.duration)?;
            self.state.expect(id, start);
            if self.random.one_in(2) {
                self.tow_batch(id);
            }
        }
        Some(())
    }

    /// Pushes other jobs than the newcomer out of a batch until it fits.
    pub(super) fn make_room(
        &mut self,
        id: u32,
        newcomer: u32,
        host: u32,
        evicts: bool,
    ) -> Option<()> {
        let plant = self.state.plant;
        for turn in 0..=MOST_EVICTED {
            let contents = &self.state.batch(id).contents;
            if contents.fill.fits(plant) && !(evicts && turn == 0 && contents.jobs.len() > 1) {
                return Some(());
            }
            let (job, index) =
                (0..4).find_map(|_| self.part_in(id).filter(|own| own.0 != newcomer))?;
            let excess = -self.state.batch(id).contents.fill.room_for(plant, job);
            let units = (larger(excess, 0.0) / plant.details[job as usize].step).ceil() as u32;
            if !self.random.one_in(4) {
                self.state.cut(job, index, units, false);
            }
            if self.has_room(host, job, index) && !self.random.one_in(4) {
                self.state.take(job, index);
                self.put_into(job, index, host)?;
                self.tow(job, index);
                self.state.merge(job);
            } else {
                self.style.avoided = id;
                self.evict(job, index);
            }
        }
        None
    }

    /// Whether a batch of the search can take the part as it is.
    pub(super) fn has_room(&self, id: u32, job: u32, index: usize) -> bool {
        let plant = self.state.plant;
        self.state.is_free(id) && {
            let fill = &self.state.batch(id).contents.fill;
            fill.job_count < plant.machines[fill.machine].max_jobs
                && plant
                    .duration(job, fill.machine)
                    .is_some_and(|time| fill.admits(plant, job, time))
                && self.state.part(job, index).quantity <= fill.room_for(plant, job)
        }
    }

    /// At times cuts the part anywhere. Returns the position of one of the pieces.
    fn maybe_cut(&mut self, job: u32, index: usize) -> usize {
        let units = self.state.part(job, index).units as usize;
        if units < 2 || !self.random.one_in(3) {
            return index;
        }
        let (first, has_rest) = (1 + self.random.below(units - 1), self.random.one_in(2));
        self.state.cut(job, index, first as u32, has_rest);
        index + self.random.below(2)
    }
}
