//! What the pins leave of each job and machine, and the times that they set for other steps.

use foldhash::HashMap;

use super::obstacle::Limit;
use crate::model::{Problem, TOLERANCE, at_most};

pub struct Pins<'a> {
    problem: &'a Problem,
    /// By job: when its last pinned part ends, and the share of it that is pinned.
    parts: HashMap<usize, (f64, f64)>,
    /// By job: when it must end for a later step that is all pinned.
    end_by: HashMap<usize, Limit>,
    /// By machine, in order.
    spans: Vec<Vec<(f64, f64)>>,
}

impl<'a> Pins<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let (parts, end_by, mut last_starts): (_, _, HashMap<usize, f64>) = Default::default();
        let spans = vec![Vec::new(); problem.machines().len()];
        let (mut pins, mut in_order) =
            (Self { problem, parts, end_by, spans }, Vec::from_iter(problem.pins()));
        in_order.sort_by(|a, b| a.end.total_cmp(&b.end).then(a.start.total_cmp(&b.start)));
        for pin in in_order {
            pins.spans[pin.machine].push((pin.start, pin.end));
            for &(job, quantity) in &pin.jobs {
                let share = pins.share(job) + quantity / problem.jobs()[job].quantity;
                pins.parts.insert(job, (problem.jobs()[job].end(pin.end), share));
                let last = last_starts.entry(job).or_insert(pin.start);
                *last = last.max(pin.start);
            }
        }
        let mut last_starts = Vec::from_iter(last_starts);
        last_starts.retain(|&(job, _)| pins.free_quantity(job).is_none());
        last_starts.sort_by_key(|&(job, _)| problem.job_id(job));
        for (job, start) in last_starts {
            for lag in &problem.jobs()[job].after {
                let limit = Limit { time: start - lag.min, other: Some(job) };
                let known = pins.end_by.entry(lag.job as usize).or_insert(limit);
                *known = if limit.time < known.time { limit } else { *known };
            }
        }
        pins
    }

    fn share(&self, job: usize) -> f64 {
        self.parts.get(&job).map_or(0.0, |last| last.1)
    }

    /// `None` if the job is all pinned.
    pub fn free_quantity(&self, job: usize) -> Option<f64> {
        let share = 1.0 - self.share(job);
        (share > TOLERANCE).then(|| share * self.problem.jobs()[job].quantity)
    }

    pub fn last_end(&self, job: usize) -> f64 {
        self.parts.get(&job).map_or(f64::NEG_INFINITY, |last| last.0)
    }

    pub fn end_by(&self, job: usize) -> Option<Limit> {
        self.end_by.get(&job).copied()
    }

    pub fn exist_on(&self, machine: usize) -> bool {
        !self.spans[machine].is_empty()
    }

    /// The end of the first pin that is in the way of a run.
    pub fn in_the_way(&self, machine: usize, start: f64, end: f64) -> Option<f64> {
        let spans = &self.spans[machine];
        let next = spans.get(spans.partition_point(|span| at_most(span.1, start)))?;
        (!at_most(end, next.0)).then_some(next.1)
    }
}
