//! The equipment that jobs keep across steps.

use super::{Plant, ResourceHold};
use crate::model::{Dimension, Problem, TOLERANCE};

/// A share of a job that is no more than this is what rounding leaves of none.
const NO_SHARE: f64 = 1e-14;

#[derive(Clone, Copy, Debug)]
pub struct JobHold {
    pub job: u32,
    pub until: u32,
    pub resource: usize,
    pub(super) amount: f64,
    pub dimension: Option<Dimension>,
}

#[derive(Clone, Default)]
pub struct Holds {
    pub all: Vec<JobHold>,
    /// By job: the positions of the holds that it begins or ends. Empty if there are none at all.
    of_jobs: Vec<Vec<u32>>,
    /// By resource: whether some job holds it.
    pub is_held: Vec<bool>,
}

/// A part of a hold's job starts, or one of its last step ends.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub time: f64,
    /// Of its job's quantity. Negative for an end.
    pub share: f64,
    /// A number of the caller's choice, unless the part is pinned.
    pub batch: Option<u32>,
}

impl Holds {
    /// `numbers` gives each job's number by its position in the problem.
    pub fn new(problem: &Problem, numbers: &[u32]) -> Self {
        let all = problem.holds().iter().map(|own| JobHold {
            job: numbers[own.job],
            until: numbers[own.until],
            resource: own.resource,
            amount: own.amount,
            dimension: own.dimension,
        });
        Self::of_jobs(problem, all.collect(), numbers.len())
    }

    pub(super) fn of_jobs(problem: &Problem, mut all: Vec<JobHold>, count: usize) -> Self {
        all.sort_by_key(|hold| hold.job);
        let mut of_jobs = vec![Vec::new(); if all.is_empty() { 0 } else { count }];
        let mut is_held = vec![false; problem.resources().len()];
        for (hold, at) in all.iter().zip(0..) {
            is_held[hold.resource] = true;
            of_jobs[hold.job as usize].push(at);
            of_jobs[hold.until as usize].extend((hold.until != hold.job).then_some(at));
        }
        Self { all, of_jobs, is_held }
    }

    #[inline]
    pub fn exist(&self) -> bool {
        !self.all.is_empty()
    }

    /// The positions of the holds that a job begins or ends.
    #[inline]
    pub fn of(&self, job: u32) -> &[u32] {
        self.of_jobs.get(job as usize).map_or(&[], |own| own)
    }

    #[inline]
    pub fn begun_by(&self, job: u32) -> impl Iterator<Item = &JobHold> {
        self.of(job).iter().map(|&at| &self.all[at as usize]).filter(move |hold| hold.job == job)
    }

    pub fn ended_by(&self, job: u32) -> impl Iterator<Item = &JobHold> {
        self.of(job).iter().map(|&at| &self.all[at as usize]).filter(move |hold| hold.until == job)
    }
}

impl JobHold {
    /// What is held while this share of the job is between the two steps.
    pub fn amount(&self, plant: &Plant, share: f64) -> f64 {
        let source = plant.details[self.job as usize].source;
        let units = if share > NO_SHARE { share * source.quantity } else { 0.0 };
        self.dimension.map_or(self.amount, |own| plant.problem.taken(source, own, units))
    }

    /// Replaces `spans` by what is held from time 0 on. Each rise begins a span, and each fall ends
    /// the oldest. A span's owner is the last free batch to have started, or else `pin`.
    pub fn spans(
        &self,
        plant: &Plant,
        changes: &mut Vec<Change>,
        pin: u32,
        spans: &mut Vec<ResourceHold>,
    ) {
        changes
            .sort_unstable_by(|a, b| a.time.total_cmp(&b.time).then(a.share.total_cmp(&b.share)));
        if changes.iter().map(|change| change.share).sum::<f64>() > TOLERANCE {
            changes.push(Change { time: f64::INFINITY, share: 0.0, batch: None });
        }
        spans.clear();
        let (mut share, mut held, mut oldest, mut owner) = (0.0, 0.0, 0, None);
        for (at, change) in changes.iter().enumerate() {
            let (start, end) = (change.time.max(0.0), f64::INFINITY);
            share += change.share;
            let amount = if at + 1 < changes.len() { self.amount(plant, share) } else { 0.0 };
            // From the first free start on, what the pins hold is no longer a mere fact.
            let starter = change.batch.filter(|_| change.share > 0.0);
            if amount == 0.0 || (starter.is_some() && owner.is_none()) {
                spans[oldest..].iter_mut().for_each(|span| span.end = start);
                (oldest, held) = (spans.len(), 0.0);
            }
            owner = starter.or(owner);
            if amount > held {
                let (resource, owner) = (self.resource, owner.unwrap_or(pin));
                spans.push(ResourceHold { resource, start, end, amount: amount - held, owner });
            }
            while held > amount
                && let Some(&span) = spans.get(oldest)
            {
                let freed = span.amount.min(held - amount);
                spans[oldest] = ResourceHold { end: start, amount: freed, ..span };
                oldest += 1;
                if freed < span.amount {
                    spans.insert(oldest, ResourceHold { amount: span.amount - freed, ..span });
                    break;
                }
                held -= freed;
            }
            held = amount;
        }
        spans.retain(|span| span.start < span.end);
    }
}
