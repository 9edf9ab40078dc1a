//! The order of urgency. Jobs pass through one fluid machine that stands for the whole plant, so
//! that each rule picks among the jobs that are released by then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::parameters::{Parameters, Rule};
use crate::solver::plant::model::{Job, Plant};

pub fn of(plant: &Plant, parameters: &Parameters) -> Vec<u32> {
    let jobs = &plant.jobs;
    let mut fluid = Fluid::new(plant, parameters);
    let first_key = |job: &Job| match parameters.rule {
        Rule::Ratio => ratio(job),
        Rule::Longest => -job.time,
        Rule::Deadline => job.deadline,
        Rule::Due | Rule::Slack => job.due.min(job.deadline),
    };
    if parameters.rule != Rule::Slack && jobs.iter().all(|job| job.release <= fluid.clock) {
        return sorted(jobs, first_key);
    }

    let mut arrivals = sorted(jobs, |job| job.release).into_iter().peekable();
    let (mut released, mut pressing) = (Heap::default(), Heap::default());
    let (mut order, mut given_up) = (Vec::with_capacity(jobs.len()), Vec::new());
    loop {
        while let Some(job) = arrivals.next_if(|&t| jobs[t as usize].release <= fluid.clock) {
            released.push(first_key(&jobs[job as usize]), job);
        }
        while parameters.rule == Rule::Slack
            && let Some(job) = released.pop_if(|job| fluid.presses(&jobs[job as usize]))
        {
            pressing.push(ratio(&jobs[job as usize]), job);
        }
        match (pressing.pop().or_else(|| released.pop()), arrivals.peek()) {
            (Some(job), _)
                if parameters.rule == Rule::Slack && fluid.is_lost(&jobs[job as usize]) =>
            {
                given_up.push(job);
            }
            (Some(job), _) => {
                fluid.serve(&jobs[job as usize]);
                order.push(job);
            }
            (None, Some(&job)) => fluid.clock = jobs[job as usize].release,
            (None, None) => break,
        }
    }
    given_up.sort_by(|&a, &b| jobs[b as usize].time.total_cmp(&jobs[a as usize].time));
    order.extend(given_up);
    order
}

/// Smith's ratio, with the room and time that a job takes as its length.
fn ratio(job: &Job) -> f64 {
    let rate = job.waiting_rate + job.tardy_rate;
    let weight = if rate > 0.0 { rate } else { job.late_fee };
    if weight > 0.0 { job.time * job.size / weight } else { f64::INFINITY }
}

struct Fluid {
    clock: f64,
    /// Size times time, done in a unit of time.
    throughput: f64,
    top_speed: f64,
    lookahead: f64,
}

impl Fluid {
    fn new(plant: &Plant, parameters: &Parameters) -> Self {
        let (machines, jobs) = (&plant.machines, &plant.jobs);
        let family_size = jobs.iter().map(|t| t.size).sum::<f64>() / plant.family_count as f64;
        let throughput: f64 = machines.iter().map(|o| o.speed * o.capacity.min(family_size)).sum();
        let top_speed = machines.iter().map(|machine| machine.speed).fold(0.0, f64::max);
        let mean_time = jobs.iter().map(|job| job.time).sum::<f64>() / jobs.len() as f64;
        Self {
            clock: machines
                .iter()
                .map(|machine| machine.initial.free)
                .fold(f64::INFINITY, f64::min),
            throughput: throughput * parameters.efficiency,
            top_speed,
            lookahead: 3.0 * mean_time / top_speed,
        }
    }

    fn serve(&mut self, job: &Job) {
        if self.throughput > 0.0 {
            self.clock += job.time * (job.size / self.throughput);
        }
    }

    fn presses(&self, job: &Job) -> bool {
        job.due.min(job.deadline) <= self.clock + self.lookahead || job.due == f64::INFINITY
    }

    /// It will be late, and further delay is free.
    fn is_lost(&self, job: &Job) -> bool {
        job.waiting_rate + job.tardy_rate == 0.0
            && job.deadline == f64::INFINITY
            && job.due < self.clock + job.time / self.top_speed
    }
}

fn sorted(jobs: &[Job], key: impl Fn(&Job) -> f64) -> Vec<u32> {
    let mut keyed: Vec<(i64, u32)> = jobs.iter().map(|job| ordinal(key(job))).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|entry| entry.1).collect()
}

/// An integer that sorts as the number does.
fn ordinal(number: f64) -> i64 {
    let bits = number.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Gives the job of the least key.
#[derive(Default)]
struct Heap(BinaryHeap<Reverse<(i64, u32)>>);

impl Heap {
    fn push(&mut self, key: f64, job: u32) {
        self.0.push(Reverse((ordinal(key), job)));
    }

    fn pop(&mut self) -> Option<u32> {
        self.0.pop().map(|Reverse((_, job))| job)
    }

    fn pop_if(&mut self, wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let Reverse((_, job)) = *self.0.peek()?;
        if wanted(job) { self.pop() } else { None }
    }
}
