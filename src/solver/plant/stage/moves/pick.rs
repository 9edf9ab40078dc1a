//! The random choices that the moves share.

use super::Mover;
use crate::solver::plant::model::{Job, Load, larger, smaller};
use crate::solver::plant::stage::state::UNSCHEDULED;

/// A place between two batches.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub machine: usize,
    pub position: usize,
}

impl<'a> Mover<'a> {
    #[inline]
    pub(super) fn job(&self, job: u32) -> &'a Job {
        &self.state.subproblem.jobs[job as usize]
    }

    #[inline]
    pub(super) fn home(&self, job: u32) -> Option<u32> {
        Some(self.state.batch_of[job as usize]).filter(|&home| home != UNSCHEDULED)
    }

    /// A placed job and its batch.
    #[inline]
    pub(super) fn any_job(&mut self) -> Option<(u32, u32)> {
        let job = self.random.below(self.state.batch_of.len()) as u32;
        Some((job, self.home(job)?))
    }

    /// Small batches are as likely as large ones.
    #[inline]
    pub(super) fn any_batch(&mut self) -> Option<u32> {
        let (_, home) = self.any_job()?;
        let machine = self.state.batch(home).machine;
        let position = self.random.below(self.state.sequences[machine].slots.len());
        Some(self.state.sequences[machine].slots[position].batch)
    }

    #[inline]
    pub(super) fn member(&mut self, batch: u32) -> u32 {
        let index = self.random.below(self.state.batch(batch).jobs.len());
        self.state.batch(batch).jobs[index]
    }

    /// A job of the same family in another batch, and that batch.
    #[inline]
    pub(super) fn neighbour(&mut self, job: u32) -> Option<(u32, u32)> {
        let home = self.home(job);
        let reach = home.map_or(1, |home| self.state.batch(home).jobs.len() as u32);
        (0..3).find_map(|_| {
            self.state.steps += 10;
            let other = self.neighbours.pick(job, reach, &mut self.random);
            Some((other, self.home(other).filter(|&batch| Some(batch) != home)?))
        })
    }

    #[inline]
    pub(super) fn any_machine(&mut self, mut allowed: u64) -> Option<usize> {
        for _ in 0..self.random.below(allowed.count_ones() as usize) {
            allowed &= allowed - 1;
        }
        (allowed != 0).then(|| allowed.trailing_zeros() as usize)
    }

    /// The place on a machine where a batch would start at about that time.
    #[inline]
    pub(super) fn spot_at(&self, machine: usize, time: f64) -> Spot {
        let slots = &self.state.sequences[machine].slots;
        Spot {
            machine,
            position: slots.partition_point(|slot| slot.start + slot.after.free < 2.0 * time),
        }
    }

    /// A place that may suit a job's batch: near its present one, beside its family, where it
    /// would be on time, or anywhere.
    #[inline]
    pub(super) fn spot_for(&mut self, job: u32, allowed: u64) -> Option<Spot> {
        self.state.steps += 25;
        let kind = self.random.below(16);
        if kind < 2 {
            let (_, batch) = self.neighbour(job)?;
            let after = self.random.below(2);
            let batch = self.state.batch(batch);
            let spot = Spot { machine: batch.machine, position: batch.position + after };
            return (allowed >> spot.machine & 1 == 1).then_some(spot);
        }
        let machine = self.any_machine(allowed)?;
        let count = self.state.sequences[machine].slots.len();
        let (own, home) = (self.job(job), self.home(job));
        let last_start = smaller(own.due, own.deadline) - own.time;
        let time = match home {
            _ if kind < 4 => return Some(Spot { machine, position: self.random.below(count + 1) }),
            Some(home) if kind >= 7 => self.state.slot(self.state.batch(home)).start,
            _ if last_start.is_finite() => {
                own.release + self.random.fraction() * larger(last_start - own.release, 0.0)
            }
            _ => own.release,
        };
        let step = [0, 0, 0, 0, 0, 1, 1, 1, 1, -1, -1, -1, 2, 2, -2, 3][self.random.below(16)];
        let position = self.spot_at(machine, time).position.saturating_add_signed(step).min(count);
        Some(Spot { machine, position })
    }

    /// When a load could start at a spot if nothing else moved, releases and windows apart.
    #[inline]
    pub(super) fn ready_at(&self, spot: Spot, load: &Load) -> f64 {
        let subproblem = self.state.subproblem;
        let before = self.state.sequences[spot.machine]
            .cursor_before(&subproblem.segments[spot.machine], spot.position);
        before.free + subproblem.setup(before.family, load.family).time
    }

    /// Whether a load may run on a machine with the job in it.
    #[inline]
    pub(super) fn fits(&self, job: u32, load: &Load, machine: usize) -> bool {
        let subproblem = self.state.subproblem;
        subproblem.allowed[job as usize] >> machine & 1 == 1
            && load.with(self.job(job)).fits(subproblem.segments[machine].machine.capacity)
    }
}
