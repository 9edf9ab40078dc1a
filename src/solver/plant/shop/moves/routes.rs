//! Moves of whole routes, step by step beside the steps of another. They keep two routes in one
//! order on every machine, which tight lags demand and single insertions would hit only by luck.

use super::Mover;
use crate::solver::plant::model::larger;
use crate::solver::plant::shop::state::NONE;

/// Longer routes are left to the other moves.
const MOST_STEPS: usize = 64;
/// So many routes in a row may go together.
const MOST_FOLLOWERS: usize = 6;

impl<'a> Mover<'a> {
    /// A route joins the batches of another, or runs directly before or after them. The routes
    /// after it may come too.
    pub(super) fn follow_route(&mut self) -> Option<()> {
        let (mut job, index) = self.any_part()?;
        let mut id = self.state.part(job, index).batch;
        let mut leader = self.partner(job, id)?;
        let (joins, mut is_after) = (!self.random.one_in(4), self.random.one_in(2));
        for _ in 0..MOST_FOLLOWERS {
            let next = self.state.times(id).next;
            self.follow(job, leader, joins, is_after)?;
            let is_single =
                self.state.is_free(next) && self.state.batch(next).contents.jobs.len() == 1;
            if !is_single || self.random.one_in(2) {
                break;
            }
            (leader, job, id, is_after) = (job, self.part_in(next)?.0, next, true);
        }
        Some(())
    }

    /// Two routes change places at every step where they can.
    pub(super) fn swap_routes(&mut self) -> Option<()> {
        let (job, index) = self.any_part()?;
        let other = self.partner(job, self.state.part(job, index).batch)?;
        let pairs = self.paired_steps(job, other)?;
        for (own, other) in pairs.clone() {
            if let Some(other) = other.filter(|&other| self.may_swap(own, other)) {
                self.swap_steps(own, other)?;
            }
        }
        for job in pairs.flat_map(|(own, other)| [Some(own), other]).flatten() {
            if self.is_placed(job) && self.state.is_free(self.state.batch_of[job as usize]) {
                self.tow(job, 0);
            }
        }
        Some(())
    }

    fn may_swap(&self, one: u32, other: u32) -> bool {
        let (plant, ids) =
            (self.state.plant, [one, other].map(|job| self.state.batch_of[job as usize]));
        let takes = |job: u32, id: u32| {
            let fill = &self.state.batch(id).contents.fill;
            plant.duration(job, fill.machine).is_some()
                && (self.are_alone(ids) || plant.may_ride(job, fill.load.family))
        };
        ids[0] != ids[1]
            && ids.iter().all(|&id| self.state.is_free(id))
            && takes(one, ids[1])
            && takes(other, ids[0])
    }

    fn are_alone(&self, ids: [u32; 2]) -> bool {
        ids.iter().all(|&id| self.state.batch(id).contents.jobs.len() == 1)
    }

    fn swap_steps(&mut self, one: u32, other: u32) -> Option<()> {
        let jobs = [one, other];
        let ids = jobs.map(|job| self.state.batch_of[job as usize]);
        jobs.into_iter().for_each(|job| self.mark_placed(job));
        if self.are_alone(ids) {
            return self.exchange(ids[0], ids[1]);
        }
        // The batch with more jobs gives first, so that neither is ever empty.
        let first = usize::from(self.state.batch(ids[0]).contents.jobs.len() == 1);
        for side in [first, 1 - first] {
            self.state.take(jobs[side], 0);
            self.state.put(jobs[side], 0, ids[1 - side]);
        }
        Some(())
    }

    fn follow(&mut self, job: u32, leader: u32, joins: bool, is_after: bool) -> Option<()> {
        let pairs = self.paired_steps(job, leader)?;
        for (own, _) in pairs.clone() {
            self.state.take_all(own);
        }
        for (own, other) in pairs {
            let index = self.state.parts[own as usize].len() - 1;
            let is_wanted = !self.state.standings[own as usize].is_left_out
                && self.state.part(own, index).batch == NONE;
            if let Some(id) = other.filter(|_| is_wanted).and_then(|other| self.any_batch_of(other))
            {
                match joins && self.has_room(id, own, index) {
                    true => self.put_into(own, index, id)?,
                    false => self.open_beside(own, index, id, is_after, joins).unwrap_or_default(),
                }
            }
            self.insert(own, None)?;
        }
        Some(())
    }

    /// `None` if it leaves the part where it is.
    fn open_beside(
        &mut self,
        job: u32,
        index: usize,
        id: u32,
        is_after: bool,
        joins: bool,
    ) -> Option<()> {
        let (plant, machine) = (self.state.plant, self.state.batch(id).machine());
        let (part, family) = (self.state.part(job, index), plant.jobs[job as usize].family);
        let duration = plant.duration(job, machine)?;
        self.empty_fill.reset(plant, machine, family);
        let is_ordinary = plant.machines[machine].max_jobs == 1
            || !self.state.batch(id).contents.fill.admits(plant, job, duration);
        ((is_ordinary || !joins) && part.quantity <= self.empty_fill.room_for(plant, job))
            .then_some(())?;
        let previous = if is_after { id } else { self.state.times(id).previous };
        let (free, last_family) = self.state.after(machine, previous);
        let setup = plant.setups.on(machine, last_family, family).time;
        let ready = larger(self.window(job, part, None).ready, free + setup);
        let start = plant.machines[machine].earliest_start(ready, setup, duration)?;
        let position = self.state.position_of(id) + usize::from(is_after);
        let new = self.state.open(machine, position, family, start);
        self.state.put(job, index, new);
        Some(())
    }

    /// A job of another route: one of its family, or of a batch near its own.
    fn partner(&mut self, job: u32, id: u32) -> Option<u32> {
        let machine = self.state.batch(id).machine();
        if self.state.plant.machines[machine].max_jobs > 1 && !self.random.one_in(4) {
            return self.neighbour(job, id).map(|own| own.0);
        }
        let (count, own) = (self.state.sequences[machine].len(), self.state.position_of(id));
        let position = match self.random.one_in(2) {
            true => (own + self.random.below(9)).checked_sub(4)?,
            false => self.random.below(count),
        };
        Some(self.part_in(*self.state.sequences[machine].get(position)?)?.0)
    }

    /// Each step of the job's route, with the step of the other's that is as far from the other.
    fn paired_steps(
        &self,
        job: u32,
        other: u32,
    ) -> Option<impl Iterator<Item = (u32, Option<u32>)> + Clone + use<'a>> {
        let routes = &self.state.plant.routes;
        let [own_route, other_route] = [job, other].map(|job| routes.route_of[job as usize]);
        let (own, others) = (routes.jobs(own_route), routes.jobs(other_route));
        (own_route != other_route && own.len().max(others.len()) <= MOST_STEPS).then_some(())?;
        let position = |steps: &[u32], job| steps.iter().position(|&step| step == job);
        let offset = position(others, other)? as isize - position(own, job)? as isize;
        Some(own.iter().enumerate().map(move |(at, &step)| {
            (step, at.checked_add_signed(offset).and_then(|at| others.get(at)).copied())
        }))
    }
}
