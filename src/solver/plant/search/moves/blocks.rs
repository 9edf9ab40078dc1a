//! Moves a block of routes that pass the same machines in the same order, as one rigid piece.
//!
//! Where steps may hardly wait, a route that goes elsewhere shifts all later work by one amount. That
//! amount follows from the gaps at three places, so most such moves are refused before any edit.

use super::Mover;
use crate::solver::plant::model::larger;
use crate::solver::plant::search::state::NONE;
use crate::solver::plant::search::work::Step;

/// The most routes of a block are two to this power.
const SCALES: usize = 4;
/// Longer routes are left to the other moves.
const MOST_STEPS: usize = 64;

#[derive(Default)]
pub struct Block {
    tracks: Vec<Track>,
    /// By how much it will move.
    shift: f64,
}

/// On one machine: the first and the last batch of the block, and the batch that it is to follow.
#[derive(Clone, Copy, Debug)]
struct Track {
    machine: usize,
    first: u32,
    last: u32,
    leader: u32,
}

impl<'a> Mover<'a> {
    /// `None` if the delay seems to cost more than `limit`.
    pub(super) fn propose_block(&mut self, limit: f64) -> Option<()> {
        let (job, id) = self.any_job()?;
        let (state, scale) = (&self.state, 2 << self.random.below(SCALES));
        let (sequence, position) =
            (&state.sequences[state.batch(id).machine()], state.batch(id).position as usize);
        let (count, target) = (1 + self.random.below(scale), self.random.below(sequence.len() + 1));
        let job_at = |at: usize| Some(state.jobs_in(*sequence.get(at)?)[0].0);
        (!(position..=position + count).contains(&target)).then_some(())?;
        let lasts = self.paired_steps(job, job_at(position + count - 1)?);
        let leaders = self.paired_steps(job, job_at(target.saturating_sub(1))?)?;
        let mut lasts = lasts.into_iter().flatten();

        self.block.tracks.clear();
        // Of the work after the block's old place, of the block, and of the work after its new place.
        let (mut closing, mut shift, mut opening) =
            (f64::NEG_INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (step, leader) in leaders {
            let last = if count == 1 { step } else { lasts.next()?.1? };
            let ids = [step, last, leader?].map(|job| state.batch_of[job as usize]);
            ids.iter().all(|&id| state.is_free(id)).then_some(())?;
            let [first, last, leader] = ids.map(|id| state.batch(id));
            let machine = first.machine();
            let is_outside = leader.position < first.position || leader.position > last.position;
            let is_new = self.block.tracks.iter().all(|track| track.machine != machine);
            (last.machine() == machine && leader.machine() == machine && is_outside && is_new)
                .then_some(())?;
            (last.position == first.position + count as u32 - 1).then_some(())?;
            let (leader, next) = if target == 0 {
                (leader.times.previous, ids[2])
            } else {
                (ids[2], leader.times.next)
            };
            (next != ids[0] && leader != ids[1]).then_some(())?;
            closing = larger(closing, self.overlap(machine, first.times.previous, last.times.next));
            shift = larger(shift, self.overlap(machine, leader, ids[0]));
            opening = larger(opening, self.overlap(machine, ids[1], next));
            self.block.tracks.push(Track { machine, first: ids[0], last: ids[1], leader });
        }
        self.state.work.add(Step::Price, self.block.tracks.len());
        let delay = closing + shift + opening;
        (self.state.estimates.delay_price * delay <= limit).then(|| self.block.shift = shift)
    }

    /// How much later one batch would have to start to follow another. With none to follow, the end
    /// of the plan stands in.
    fn overlap(&self, machine: usize, previous: u32, next: u32) -> f64 {
        let (state, (free, condition)) = (&self.state, self.state.after(machine, previous));
        match next {
            NONE => free - state.last_end(),
            _ => free + state.setup(machine, condition, next).time - state.times(next).start,
        }
    }

    pub(super) fn move_block(&mut self) -> Option<()> {
        for index in 0..self.block.tracks.len() {
            let Track { machine, first, last, mut leader } = self.block.tracks[index];
            let positions = self.state.position_of(first)..=self.state.position_of(last);
            self.jobs.clear();
            self.jobs.extend(&self.state.sequences[machine][positions]);
            for &id in &self.jobs {
                self.state.is_free(id).then_some(())?;
                self.state.lift(id);
                let position = if leader == NONE { 0 } else { self.state.position_of(leader) + 1 };
                self.state.set_down(
                    id,
                    machine,
                    position,
                    self.state.times(id).start + self.block.shift,
                );
                leader = id;
            }
        }
        Some(())
    }

    /// Each step of the job's route, with the step of the other's that is as far from the other.
    fn paired_steps(
        &self,
        job: u32,
        other: u32,
    ) -> Option<impl Iterator<Item = (u32, Option<u32>)> + Clone + use<'a>> {
        let routes = &self.state.plant.routes;
        let [route, other_route] = [job, other].map(|job| routes.route_of[job as usize]);
        let (steps, others) = (routes.jobs(route), routes.jobs(other_route));
        (route != other_route && steps.len().max(others.len()) <= MOST_STEPS).then_some(())?;
        let position = |steps: &[u32], job| steps.iter().position(|&step| step == job);
        let offset = position(others, other)? as isize - position(steps, job)? as isize;
        Some(steps.iter().enumerate().map(move |(at, &step)| {
            (step, at.checked_add_signed(offset).and_then(|at| others.get(at)).copied())
        }))
    }
}
