//! Moves that take parts out of their batches, to be inserted anew.

use super::Mover;
use crate::solver::plant::search::state::NONE;

/// So many routes are taken out together, and so many steps of each.
const MOST_ROUTES: usize = 3;
const MOST_STEPS: usize = 16;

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

    /// All parts of a few nearby batches are inserted anew.
    pub(super) fn rebuild_batches(&mut self) -> Option<()> {
        let (plant, mut id) = (self.state.plant, self.emptier_of_two()?);
        for _ in 0..1 + self.random.below(3) {
            let next = self.related_batch(id);
            while let Some((job, index)) = self.part_in(id) {
                self.evict(job, index);
            }
            let Some(next) = next else { break };
            id = next;
        }
        let (state, jobs) = (&self.state, self.pending.make_contiguous());
        match self.random.below(4) {
            0 => self.random.shuffle(jobs),
            1 => jobs
                .sort_by_key(|entry| state.estimates.jobs[entry.0 as usize].latest_end.to_bits()),
            2 => jobs.sort_by_key(|entry| !state.estimates.jobs[entry.0 as usize].head.to_bits()),
            _ => jobs.sort_by_key(|entry| {
                let (job, details) =
                    (&plant.jobs[entry.0 as usize], &plant.details[entry.0 as usize]);
                (details.units > 1, !job.size.to_bits())
            }),
        }
        Some(())
    }

    /// A few routes that meet in a batch or pass nearby ones are inserted anew, one after another.
    pub(super) fn reinsert_routes(&mut self) -> Option<()> {
        let (routes, mut id) = (&self.state.plant.routes, self.any_batch()?);
        let (mut picked, mut count) = ([NONE; MOST_ROUTES], 0);
        for _ in 0..=self.random.below(MOST_ROUTES) {
            let job = self.member(id)?;
            let is_new =
                |&known: &u32| routes.route_of[known as usize] != routes.route_of[job as usize];
            if picked[..count].iter().all(is_new) {
                (picked[count], count) = (job, count + 1);
            }
            if self.random.one_in(2) || self.state.jobs_in(id).len() == 1 {
                id = self.related_batch(id).unwrap_or(id);
            }
        }
        self.random.shuffle(&mut picked[..count]);
        for &job in &picked[..count] {
            let steps = routes.jobs(routes.route_of[job as usize]);
            let turn = |job: u32| self.state.estimates.jobs[job as usize].turn as usize;
            let reach = MOST_STEPS >> self.random.below(3);
            let first = (turn(job) - turn(steps[0])).saturating_sub(self.random.below(reach));
            for &step in steps[first..].iter().take(MOST_STEPS) {
                self.state.take_all(step);
                self.queue(step, None);
            }
        }
        Some(())
    }

    /// A batch takes another family. The jobs that may not ride in it go elsewhere.
    pub(super) fn change_family(&mut self) -> Option<()> {
        let (job, id) = self.any_job()?;
        let plant = self.state.plant;
        let others = &plant.details[job as usize].other_families;
        let family = others.get(self.random.below(others.len() + 1));
        let family = family.copied().unwrap_or(plant.jobs[job as usize].family);
        (family != self.state.batch(id).family()).then(|| self.state.set_family(id, family))?;
        let cannot_ride = |part: &&(u32, f64)| !plant.may_ride(part.0, family);
        while let Some(&(job, _)) = self.state.jobs_in(id).iter().find(cannot_ride) {
            self.evict(job, self.index_in(job, id)?);
        }
        Some(())
    }

    /// One beside it on its machine, or one of its family.
    fn related_batch(&mut self, id: u32) -> Option<u32> {
        let (job, times) = (self.member(id)?, *self.state.times(id));
        let other = match self.random.below(8) {
            0 => times.previous,
            1 => times.next,
            _ => self.neighbour(job, id)?.1,
        };
        (self.state.is_free(other) && self.state.jobs_in(other).len() <= super::MOST_REBUILT)
            .then_some(other)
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
