//! The parts of a job, and which parts of linked jobs they hold to their lags.
//!
//! Each part has a stretch of its job's share from 0 to 1, and a lag joins the parts whose
//! stretches overlap. That need not be first in, first out. But a lag is an interval, so swapping
//! two crossed pairs keeps it: if any matching of the units keeps the lag, that one does too.

use super::{Limit, NONE, SPLIT, State};
use crate::solver::plant::model::{Plant, larger};
use crate::solver::plant::search::work::Step;

/// Stretches that overlap by less only touch.
const LEAST_OVERLAP: f64 = 0.5e-9;

/// A job with more parts than this is not passed over for each of them.
pub const FEW_PARTS: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// [`NONE`] while it is in no batch.
    pub batch: u32,
    /// 0 if it is pinned.
    pub units: u32,
    /// One of its units is the job's rest.
    pub has_rest: bool,
    pub quantity: f64,
    pub from: f64,
    pub to: f64,
}

/// Each job's pinned parts, and one part in no batch for what is left.
pub fn initial(plant: &Plant) -> Vec<Vec<Part>> {
    let mut all: Vec<Vec<Part>> = vec![Vec::new(); plant.jobs.len()];
    // Later steps take units in order of their ends. Only earlier steps go by the starts.
    let goes_by_end = |job: u32| {
        let is_pinned = |job: u32| plant.details[job as usize].units == 0;
        is_pinned(job) && plant.routes.predecessors(job).iter().all(|lag| is_pinned(lag.job))
    };
    let mut pinned = Vec::new();
    for (pin, batch) in plant.pins.iter().zip(0..) {
        let time = |job: u32| if goes_by_end(job) { pin.end } else { pin.start };
        pinned.extend(pin.parts.iter().map(|&(job, quantity)| (time(job), job, batch, quantity)));
    }
    pinned.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut add = |job: usize, batch, units, has_rest, quantity: f64| {
        let from = all[job].last().map_or(0.0, |last| last.to);
        let to = from + quantity / plant.details[job].source.quantity;
        all[job].push(Part { batch, units, has_rest, quantity, from, to });
    };
    for (_, job, batch, quantity) in pinned {
        add(job as usize, batch, 0, false, quantity);
    }
    for (job, details) in plant.details.iter().enumerate().filter(|job| job.1.units > 0) {
        let has_rest = details.rest > 0.0;
        add(job, NONE, details.units, has_rest, details.quantity(details.units, has_rest));
    }
    all
}

pub fn batch_of(parts: &[Part]) -> u32 {
    if let [only] = parts { only.batch } else { SPLIT }
}

impl State<'_> {
    pub(super) fn note_parts(&mut self, job: u32) {
        self.batch_of[job as usize] = batch_of(&self.parts[job as usize]);
    }

    #[inline]
    pub fn part(&self, job: u32, index: usize) -> Part {
        self.parts[job as usize][index]
    }

    /// The positions of the job's parts that overlap a stretch.
    #[inline]
    pub fn overlapping(&self, job: u32, from: f64, to: f64) -> std::ops::Range<usize> {
        let parts = &self.parts[job as usize];
        if parts.len() == 1 {
            return 0..1;
        }
        let first = parts.partition_point(|part| part.to <= from + LEAST_OVERLAP);
        first..first + parts[first..].partition_point(|part| part.from < to - LEAST_OVERLAP)
    }

    /// Visits the batches of the other job's parts that a lag joins to the job's in this batch.
    #[inline(always)]
    pub fn for_linked(&self, batch: u32, job: u32, other: u32, mut visit: impl FnMut(u32)) {
        match self.batch_of[other as usize] {
            NONE => {}
            SPLIT => {
                let near = &self.parts[job as usize][self.parts_near(job, batch)];
                for part in near.iter().filter(|part| part.batch == batch) {
                    let linked =
                        &self.parts[other as usize][self.overlapping(other, part.from, part.to)];
                    linked
                        .iter()
                        .filter(|part| part.batch != NONE)
                        .for_each(|part| visit(part.batch));
                }
            }
            only => visit(only),
        }
    }

    /// When what the job has in a batch could start, with its earlier steps where they are.
    #[inline]
    pub fn ready_in(&self, job: u32, batch: u32) -> f64 {
        let mut ready = self.estimates.jobs[job as usize].head;
        for lag in self.plant.routes.predecessors(job) {
            self.for_linked(batch, job, lag.job, |other| {
                ready = larger(ready, self.times(other).end + lag.min);
            });
        }
        ready
    }

    /// Whether no part of the job ends after this batch. With many parts it is a guess.
    #[inline]
    pub fn is_last_part(&self, job: u32, batch: u32) -> bool {
        let (parts, end) = (&self.parts[job as usize], self.times(batch).end);
        let mut last = parts.iter().rev().take(FEW_PARTS).filter(|part| part.batch != NONE);
        last.all(|part| self.times(part.batch).end <= end)
    }

    /// Positions among which lie all of the job's parts in the batch.
    #[inline]
    pub fn parts_near(&self, job: u32, batch: u32) -> std::ops::Range<usize> {
        let parts = &self.parts[job as usize];
        if parts.len() > FEW_PARTS {
            // Parts are mostly in order of time.
            let contents = &self.batch(batch).contents;
            let is_all =
                |part: &Part| part.batch == batch && contents.jobs.contains(&(job, part.quantity));
            let start = self.times(batch).priority;
            let is_earlier =
                |part: &Part| part.batch != NONE && self.times(part.batch).priority < start;
            let guess = parts.partition_point(is_earlier);
            let mut near =
                guess.saturating_sub(FEW_PARTS / 2)..parts.len().min(guess + FEW_PARTS / 2);
            if let Some(only) = near.find(|&at| is_all(&parts[at])) {
                return only..only + 1;
            }
        }
        0..parts.len()
    }

    /// Makes two parts of one, in the same batch. The first gets so many units.
    pub fn cut(&mut self, job: u32, index: usize, units: u32, first_has_rest: bool) {
        let (whole, details) = (self.part(job, index), &self.plant.details[job as usize]);
        if units == 0 || units >= whole.units {
            return;
        }
        self.note_job(job);
        let part = |units, has_rest| Part {
            units,
            has_rest,
            quantity: details.quantity(units, has_rest),
            ..whole
        };
        let mut first = part(units, whole.has_rest && first_has_rest);
        let mut second = part(whole.units - units, whole.has_rest && !first_has_rest);
        first.to = whole.from + first.quantity / details.source.quantity;
        second.from = first.to;
        self.parts[job as usize].splice(index..=index, [first, second]);
        self.totals.cuts += 1;
        self.note_parts(job);
    }

    /// Cuts the part that a share lies in, as near to it as the job's step allows.
    pub fn cut_at(&mut self, job: u32, share: f64) {
        let (parts, details) = (&self.parts[job as usize], &self.plant.details[job as usize]);
        let index = parts.partition_point(|part| part.to <= share);
        if let Some(part) = parts.get(index) {
            let quantity = (share - part.from) * details.source.quantity;
            let steps = |quantity: f64| (quantity / details.step).round();
            let miss = |quantity: f64| (quantity - steps(quantity) * details.step).abs();
            // A linked job may have run its rest first.
            let beside_rest = quantity - details.rest;
            match part.has_rest && miss(beside_rest) < miss(quantity).min(1e-6 * details.step) {
                true => self.cut(job, index, steps(beside_rest) as u32 + 1, true),
                false => self.cut(job, index, steps(quantity) as u32, false),
            }
        }
    }

    /// Joins the job's parts that follow one another in one batch, or in none.
    pub fn merge(&mut self, job: u32) {
        let parts = &self.parts[job as usize];
        self.work.add(Step::Look, parts.len());
        if !parts.windows(2).any(|pair| pair[0].batch == pair[1].batch) {
            return;
        }
        self.note_job(job);
        let details = &self.plant.details[job as usize];
        self.parts[job as usize].dedup_by(|next, part| {
            if next.batch == part.batch {
                (part.units, part.to) = (part.units + next.units, next.to);
                part.has_rest |= next.has_rest;
                part.quantity = details.quantity(part.units, part.has_rest);
                self.totals.cuts -= 1;
            }
            next.batch == part.batch
        });
        self.note_parts(job);
    }

    /// Gives the free parts of each placed job their stretches anew, in order of time. That undoes
    /// the scattering that many cuts leave.
    pub fn sort_parts(&mut self) {
        let routes = &self.plant.routes;
        for route in 0..routes.count() as u32 {
            let is_scattered =
                |&job: &u32| self.parts[job as usize].len() > 1 && !self.is_left_out(job);
            let jobs: Vec<u32> = routes.jobs(route).iter().copied().filter(is_scattered).collect();
            if !jobs.is_empty() {
                self.begin(0);
                jobs.into_iter().for_each(|job| self.sort_parts_of(job));
                self.finish(Limit {
                    cost: 1e-9 * self.estimates.cost_step,
                    visits: 8,
                    ..Limit::NONE
                });
            }
        }
    }

    fn sort_parts_of(&mut self, job: u32) {
        self.note_job(job);
        let mut parts = std::mem::take(&mut self.parts[job as usize]);
        let pinned = parts.partition_point(|part| part.units == 0);
        let mut from = parts.get(pinned).map_or(1.0, |part| part.from);
        let key = |part: &Part| (self.times(part.batch).start.to_bits(), part.batch);
        parts[pinned..].sort_by_key(key);
        for part in &mut parts[pinned..] {
            let to = from + part.quantity / self.plant.details[job as usize].source.quantity;
            (part.from, part.to, from) = (from, to, to);
        }
        parts.iter().for_each(|part| self.touch(part.batch));
        self.parts[job as usize] = parts;
        self.merge(job);
    }
}
