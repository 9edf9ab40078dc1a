//! The batches that an instance brings with it: its pins and its baseline.

use super::{Setups, Span};
use crate::model::{Problem, ValidBatch};

#[derive(Clone, Debug)]
pub struct GivenBatch {
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: u32,
    /// Each job with its quantity.
    pub parts: Vec<(u32, f64)>,
}

impl GivenBatch {
    fn new(batch: &ValidBatch, numbers: &[u32], setups: &mut Setups) -> Self {
        let ValidBatch { machine, start, end, family, .. } = *batch;
        let parts = batch.jobs.iter().map(|&(job, quantity)| (numbers[job], quantity)).collect();
        Self { machine, start, end, family: setups.number(family), parts }
    }
}

pub fn pins(problem: &Problem, numbers: &[u32], setups: &mut Setups) -> Vec<GivenBatch> {
    let mut pins: Vec<GivenBatch> =
        problem.pins().iter().map(|pin| GivenBatch::new(pin, numbers, setups)).collect();
    pins.sort_by(|a, b| {
        a.machine.cmp(&b.machine).then(a.start.total_cmp(&b.start)).then(a.end.total_cmp(&b.end))
    });
    pins
}

/// By position among the problem's jobs: the quantity that pins hold of it, and their spans.
pub fn pinned_parts(problem: &Problem) -> Vec<(f64, Vec<Span>)> {
    let mut pinned = vec![(0.0, Vec::new()); problem.jobs().len()];
    for &ValidBatch { start, end, ref jobs, .. } in problem.pins() {
        for &(job, quantity) in jobs {
            let share = quantity / problem.jobs()[job].quantity;
            pinned[job].0 += quantity;
            pinned[job].1.push(Span { start, end, share, is_pinned: true });
        }
    }
    pinned
}

#[derive(Clone, Debug, Default)]
pub struct Baseline {
    pub batches: Vec<GivenBatch>,
    /// By job: the batches whose first job it is.
    led_by: Vec<Vec<u32>>,
}

impl Baseline {
    pub fn new(problem: &Problem, numbers: &[u32], setups: &mut Setups) -> Self {
        let given = problem.baseline().iter().filter(|batch| !batch.jobs.is_empty());
        let batches: Vec<_> = given.map(|batch| GivenBatch::new(batch, numbers, setups)).collect();
        let mut led_by = vec![Vec::new(); if batches.is_empty() { 0 } else { numbers.len() }];
        for (batch, index) in batches.iter().zip(0..) {
            led_by[batch.parts[0].0 as usize].push(index);
        }
        Self { batches, led_by }
    }

    /// By position among the problem's jobs: when it ends in the baseline, or infinity.
    pub fn ends(problem: &Problem) -> Vec<f64> {
        let mut ends = vec![None; problem.jobs().len()];
        for batch in problem.baseline() {
            for &(job, _) in &batch.jobs {
                ends[job] = Some(batch.end.max(ends[job].unwrap_or(batch.end)));
            }
        }
        ends.into_iter().map(|end| end.unwrap_or(f64::INFINITY)).collect()
    }

    /// The baseline's batches that a batch of these jobs on the machine leaves unchanged.
    pub fn kept_by<'a>(
        &'a self,
        machine: usize,
        jobs: impl Iterator<Item = u32> + Clone + 'a,
    ) -> impl Iterator<Item = u32> + 'a {
        let led = jobs.clone().filter_map(|job| self.led_by.get(job as usize)).flatten();
        led.copied().filter(move |&index| {
            let old = &self.batches[index as usize];
            old.machine == machine && old.parts.iter().all(|part| jobs.clone().any(|j| j == part.0))
        })
    }
}
