//! Each job's parts, and which of them follow each other along a route.

use crate::model::{Batch, Problem, Solution, TOLERANCE, ValidLag, at_most};

/// What one batch holds of a job.
#[derive(Clone, Copy)]
pub struct Part {
    job: u32,
    batch: u32,
    pub quantity: f64,
    /// The share of the job that is through with this part.
    through: f64,
}

impl Part {
    pub fn job(&self) -> usize {
        self.job as usize
    }

    pub fn batch(&self) -> usize {
        self.batch as usize
    }
}

pub struct Parts {
    /// Both by job first. Units go first in, first out.
    by_start: Vec<Part>,
    by_end: Vec<Part>,
    /// Where each job's parts begin, and lastly their number.
    firsts: Vec<u32>,
    is_left_out: Vec<bool>,
    /// Each job with a lag that names the step after it. Sorted.
    later: Vec<(u32, ValidLag)>,
}

impl Parts {
    pub fn new(problem: &Problem, solution: &Solution) -> Self {
        let (jobs, batches) = (problem.jobs(), &solution.batches);
        let (mut all, mut firsts) = (Vec::with_capacity(jobs.len()), vec![0; jobs.len() + 1]);
        for (own, batch) in batches.iter().zip(0..) {
            for (job, quantity) in problem.contents(own) {
                all.push(Part { job: job as u32, batch, quantity, through: 0.0 });
                firsts[job + 1] += 1;
            }
        }
        (1..firsts.len()).for_each(|job| firsts[job] += firsts[job - 1]);
        let sorted = |mut parts: Vec<Part>, time: fn(&Batch) -> f64| {
            let time = |part: &Part| time(&batches[part.batch()]);
            parts.sort_by(|a, b| a.job.cmp(&b.job).then_with(|| time(a).total_cmp(&time(b))));
            for own in parts.chunk_by_mut(|a, b| a.job == b.job) {
                let mut through = 0.0;
                for part in own {
                    through += part.quantity / jobs[part.job()].quantity;
                    part.through = through;
                }
            }
            parts
        };
        let mut is_left_out = vec![false; jobs.len()];
        solution.unscheduled.iter().for_each(|entry| is_left_out[entry.job] = true);
        let later = problem.route_order().iter().flat_map(|&job| {
            jobs[job as usize].after.iter().map(move |lag| (lag.job, ValidLag { job, ..*lag }))
        });
        let mut later: Vec<_> = later.collect();
        later.sort_by_key(|own| own.0);
        let by_start = sorted(all.clone(), |batch| batch.start.0);
        Self { by_start, by_end: sorted(all, |batch| batch.end.0), firsts, is_left_out, later }
    }

    fn among<'a>(&self, all: &'a [Part], job: usize) -> &'a [Part] {
        &all[self.firsts[job] as usize..self.firsts[job + 1] as usize]
    }

    /// In order of their ends.
    pub fn of(&self, job: usize) -> &[Part] {
        self.among(&self.by_end, job)
    }

    /// The part with which a job ends, if it is placed.
    pub fn last(&self, job: usize) -> Option<Part> {
        self.of(job).last().copied().filter(|_| !self.is_left_out[job])
    }

    /// Each lag names a step after the job.
    pub fn later(&self, job: usize) -> impl Iterator<Item = ValidLag> {
        let rest = &self.later[self.later.partition_point(|own| (own.0 as usize) < job)..];
        rest.iter().take_while(move |own| own.0 as usize == job).map(|own| own.1)
    }

    /// The share of a job that is through with one batch, in one of the two orders.
    fn through(parts: &[Part], batch: usize, time: impl Fn(usize) -> f64) -> f64 {
        let rest = &parts[parts.partition_point(|part| time(part.batch()) < time(batch))..];
        rest.iter().find(|part| part.batch() == batch).map_or(1.0, |part| part.through)
    }

    fn reaching(parts: &[Part], through: f64) -> Option<Part> {
        parts.get(parts.partition_point(|part| part.through < through - TOLERANCE)).copied()
    }
}

impl super::Analysis<'_> {
    pub(super) fn end_of(&self, part: Part) -> f64 {
        self.problem.jobs()[part.job()].end(self.batches[part.batch()].end.0)
    }

    /// When a job's release and earlier steps let a batch start, with the part that sets that.
    pub(super) fn ready(&self, job: usize, batch: usize) -> (f64, Option<Part>) {
        let (own, start) = (&self.problem.jobs()[job], self.batches[batch].start.0.max(0.0));
        let mut latest = (own.release.min(start), None);
        if own.after.is_empty() {
            return latest;
        }
        let starts = self.parts.among(&self.parts.by_start, job);
        let through = Parts::through(starts, batch, |own| self.batches[own].start.0);
        for lag in &own.after {
            let Some(part) = Parts::reaching(self.parts.of(lag.job as usize), through) else {
                continue;
            };
            // A pin may start before its earlier step allows.
            let time = self.end_of(part) + lag.min;
            if time > latest.0 && at_most(time, start) {
                latest = (time.min(start), Some(part));
            }
        }
        latest
    }

    /// Each step after a job, with the earliest end of a batch from which it still follows in time.
    pub(super) fn followers(&self, job: usize, batch: usize) -> impl Iterator<Item = (f64, usize)> {
        self.parts.later(job).filter(|lag| lag.max.is_finite()).filter_map(move |lag| {
            let through = Parts::through(self.parts.of(job), batch, |own| self.batches[own].end.0);
            let next = self.parts.among(&self.parts.by_start, lag.job as usize);
            let start = self.batches[Parts::reaching(next, through)?.batch()].start.0;
            Some((self.problem.jobs()[job].batch_end(start - lag.max), lag.job as usize))
        })
    }
}
