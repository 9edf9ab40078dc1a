//! Heads and tails: how soon a job can run, and how long the steps after it take.

use super::{Relaxation, RelaxedJob};
use crate::solver::plant::bound::numbers::nearly_at_most;

/// A plan may round a sum of times down by this much more than a bound does.
const ROUNDING: f64 = 1.0 - 2.0 * f64::EPSILON;
/// Pairs of a job and a machine. A job with more than its share is judged by its work centre.
const MOST_PAIRS: usize = 1_000_000;

impl<'a> Relaxation<'a> {
    /// No plan starts or ends the job sooner on the machine, if it may not start before `ready`.
    pub fn earliest_run(
        &self,
        job: &RelaxedJob,
        at: usize,
        ready: f64,
        duration: f64,
    ) -> Option<(f64, f64)> {
        let (machine, group) = (&self.machines[at], &self.groups[job.group]);
        let (lead, setup) =
            machine.initial_family.map_or((0.0, 0.0), |_| (group.entry.time, group.setup.time));
        let run = machine.earliest_run(ready.max(machine.available_from + lead), setup, duration);
        run.filter(|run| nearly_at_most(run.1, job.terms.deadline))
    }

    /// Raises each release to the job's head, and sets its earliest end, which stays infinite if no
    /// plan places it.
    pub(super) fn set_heads(&mut self) {
        let (plant, positions) = (self.plant, self.positions());
        for &number in plant.routes.order() {
            let Some(at) = positions[number as usize] else { continue };
            let is_whole = !self.jobs[at].is_split && self.jobs[at].details.pinned.is_empty();
            for lag in plant.routes.predecessors(number) {
                let before = &plant.details[lag.job as usize];
                let free = positions[lag.job as usize]
                    .map_or(f64::INFINITY, |it| self.jobs[it].earliest_end);
                let pinned = before.pinned.iter().map(|span| span.end);
                let ends = pinned.chain((before.units > 0).then_some(free));
                // A whole job waits for all parts of the step before, and a part for some of them.
                let ready = ends.reduce(if is_whole { f64::max } else { f64::min }).unwrap_or(0.0);
                self.jobs[at].release = self.jobs[at].release.max((ready + lag.min) * ROUNDING);
            }
            (self.jobs[at].earliest_end, self.jobs[at].speed) = self.alone(&self.jobs[at]);
        }
    }

    /// The job's earliest end, and the speed of its fastest machine.
    fn alone(&self, job: &RelaxedJob<'a>) -> (f64, f64) {
        let machines = self.machines_of(job);
        if machines.len() > (MOST_PAIRS / self.jobs.len()).max(4) {
            let centre = &self.centres[self.groups[job.group].centre];
            return (job.release.max(centre.opens) + job.time / centre.speed, centre.speed);
        }
        let (mut end, mut speed) = (f64::INFINITY, 0.0_f64);
        for at in machines.iter().map(|&at| at as usize).filter(|_| job.release.is_finite()) {
            let run =
                self.duration(job, at).and_then(|it| self.earliest_run(job, at, job.release, it));
            if let Some(run) = run {
                (end, speed) = (end.min(run.1), speed.max(self.machines[at].speed));
            }
        }
        (end, speed)
    }

    pub(super) fn set_tails(&mut self) {
        let (plant, positions) = (self.plant, self.positions());
        for before in plant.routes.order().iter().rev().filter_map(|&job| positions[job as usize]) {
            for lag in plant.routes.successors(self.jobs[before].number) {
                let is_free = |at: usize| self.jobs[at].details.pinned.is_empty();
                let after =
                    positions[lag.job as usize].filter(|&it| is_free(it) && is_free(before));
                let Some(after) = after else { continue };
                let tail = lag.min + self.jobs[after].least_duration() + self.jobs[after].tail;
                self.jobs[before].tail = self.jobs[before].tail.max(tail);
                if self.jobs[before].next.is_none() && !self.jobs[after].follows {
                    (self.jobs[before].next, self.jobs[after].follows) =
                        (Some((after, lag.min)), true);
                }
            }
        }
    }
}
