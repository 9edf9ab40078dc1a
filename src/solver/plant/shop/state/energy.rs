//! The value of the plan, and the energy that the search minimises in its place.

use super::parts::FEW_PARTS;
use super::{SPLIT, Standing, State};
use crate::model::Rank;
use crate::solver::plant::model::Penalties;
use crate::solver::plant::shop::estimates::Estimates;

/// Sums that are kept up change by change.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Of the batches and the jobs.
    pub(super) cost: f64,
    /// How many of the baseline's batches nothing keeps.
    pub changed: u32,
    pub rank: Rank,
    /// Batches below their least load, and the shares of it that they lack.
    pub short_batches: u32,
    pub(super) shortfall: f64,
    pub(super) looseness: f64,
    /// Parts beyond the first free one of each job.
    pub(super) cuts: u32,
    makespan_term: f64,
}

/// What the search pays, besides the value.
#[derive(Clone, Copy, Debug)]
pub struct Weights {
    /// For the lightest job left out.
    pub left_out: f64,
    pub penalties: Penalties,
    /// For each unit of time.
    pub overrun: f64,
    /// For a batch that lacks all of its least load.
    pub shortfall: f64,
    pub cut: f64,
}

/// An overrun of a typical duration costs so many typical costs, so that it is never traded for any.
const OVERRUN: f64 = 1e6;
/// A cut's weight, as a share of the smallest typical cost. It keeps orders in few parts.
const CUT: f64 = 0.01;

impl Weights {
    pub fn new(estimates: &Estimates) -> Self {
        let step = estimates.cost_step;
        Self {
            left_out: 100.0 * step,
            penalties: Penalties::EQUAL,
            overrun: (OVERRUN * step / estimates.duration).min(f64::MAX),
            shortfall: step,
            cut: CUT * estimates.least_cost_step,
        }
    }

    /// Of going from one rank to another. Overruns count only while the same is left out.
    #[inline]
    pub fn price(&self, from: &Rank, to: &Rank) -> f64 {
        match from.left_out == to.left_out {
            true if from.overrun == to.overrun || from == to => 0.0,
            true => self.overrun * (to.overrun - from.overrun),
            false => self.left_out * self.penalties.of(to.left_out - from.left_out),
        }
    }
}

/// The makespan tells nothing about any job but the last to end. The search uses
/// `centre + width * ln(sum(exp((end - centre) / width)))` over the last steps of the routes.
#[derive(Clone, Copy, Debug)]
pub struct SoftMakespan {
    centre: f64,
    width: f64,
    /// In steps.
    centred_at: u64,
}

impl SoftMakespan {
    pub fn new(width: f64) -> Self {
        Self { centre: 0.0, width, centred_at: 0 }
    }

    #[inline]
    fn term(&self, end: f64) -> f64 {
        // Far beyond the centre it goes on as a power, which cannot overflow.
        match (end - self.centre) / self.width {
            ..-30.0 => 0.0,
            far @ 200.0.. => 200.0_f64.exp() * (far / 200.0).min(1e50).powi(3),
            near => near.exp(),
        }
    }
}

impl State<'_> {
    /// Batches below their least load count as if they were legal.
    pub fn value(&self) -> f64 {
        let factors = self.plant.factors;
        let makespan = if factors.makespan > 0.0 { self.last_end() } else { 0.0 };
        self.totals.cost
            + factors.makespan * makespan
            + factors.changed_batches * f64::from(self.totals.changed)
    }

    /// Without the price of its rank.
    #[inline]
    pub fn energy(&self) -> f64 {
        let (totals, factors) = (&self.totals, self.plant.factors);
        // A small shortfall is as illegal as a large one.
        let shortfall = 0.5 * (totals.shortfall + f64::from(totals.short_batches));
        let mut energy = totals.cost
            + totals.looseness
            + factors.changed_batches * f64::from(totals.changed)
            + self.weights.shortfall * shortfall
            + self.weights.cut * f64::from(totals.cuts);
        if factors.makespan > 0.0 {
            let SoftMakespan { centre, width, .. } = self.makespan;
            energy += factors.makespan * (centre + width * totals.makespan_term.max(1e-9).ln());
        }
        energy
    }

    pub fn last_end(&self) -> f64 {
        let last = self.sequences.iter().filter_map(|sequence| sequence.last());
        last.fold(0.0, |end, &id| end.max(self.times(id).end))
    }

    /// Sums everything up afresh, with the soft makespan centred on the plan as it is.
    pub fn resum(&mut self, makespan_width: f64) {
        self.makespan =
            SoftMakespan { centre: self.last_end(), width: makespan_width, centred_at: self.steps };
        let totals = &mut self.totals;
        (totals.cost, totals.shortfall, totals.looseness, totals.makespan_term) =
            (0.0, 0.0, 0.0, 0.0);
        totals.rank.overrun = self.overruns.iter().sum();
        for batch in &self.batches {
            totals.cost += batch.times.cost;
            totals.shortfall += batch.contents.shortfall;
            totals.looseness += batch.contents.looseness;
        }
        for job in 0..self.standings.len() {
            let standing = self.standing(job as u32, self.standings[job].is_left_out);
            self.standings[job] = standing;
            self.totals.cost += standing.cost;
            self.totals.makespan_term += standing.makespan_term;
        }
        self.steps += 4 * self.batches.len() as u64 + 8 * self.standings.len() as u64;
    }

    /// Centring passes over all jobs, so it waits until as much other work has been done.
    pub(super) fn keep_makespan_in_range(&mut self) {
        let is_off = self.totals.makespan_term > 1e12 || self.totals.makespan_term < 1e-3;
        let is_due = self.steps >= self.makespan.centred_at + 16 * self.standings.len() as u64;
        if self.plant.factors.makespan > 0.0 && is_off && is_due {
            self.resum(self.makespan.width);
        }
    }

    /// Its parts must be in no batch if it is left out, and be placed before timing if not.
    pub fn set_left_out(&mut self, job: u32, is_left_out: bool) {
        self.note_job(job);
        if is_left_out != self.standings[job as usize].is_left_out {
            let (all, own) = (&mut self.totals.rank.left_out, self.plant.left_out(job));
            *all = if is_left_out { *all + own } else { *all - own };
        }
        self.set_standing(job, Standing { is_left_out, ..Standing::default() });
    }

    #[inline]
    pub(super) fn price_job(&mut self, job: u32) {
        if self.estimates.jobs[job as usize].has_pinned_lags
            && self.plant.details[job as usize].units > 0
        {
            self.journal.near_pins.push(job);
        }
        if self.estimates.jobs[job as usize].is_priced {
            match self.batch_of[job as usize] == SPLIT && self.parts[job as usize].len() > FEW_PARTS
            {
                true => self.journal.unpriced.push(job),
                false => self.price_now(job),
            }
        }
    }

    pub(super) fn price_unpriced_jobs(&mut self) {
        self.journal.unpriced.sort_unstable();
        self.journal.unpriced.dedup();
        while let Some(job) = self.journal.unpriced.pop() {
            self.steps += 2 * self.parts[job as usize].len() as u64;
            self.price_now(job);
        }
    }

    #[inline]
    fn price_now(&mut self, job: u32) {
        self.set_standing(job, self.standing(job, self.standings[job as usize].is_left_out));
        self.steps += 10;
    }

    #[inline]
    fn standing(&self, job: u32, is_left_out: bool) -> Standing {
        let mut standing = Standing { is_left_out, ..Standing::default() };
        if self.estimates.jobs[job as usize].is_priced && !is_left_out {
            let end = self.end_of(job);
            standing.cost = if end.is_finite() { self.plant.job_cost(job, end) } else { 0.0 };
            if self.estimates.jobs[job as usize].can_set_makespan {
                standing.makespan_term = self.makespan.term(end);
            }
        }
        standing
    }

    #[inline]
    fn set_standing(&mut self, job: u32, standing: Standing) {
        let old = std::mem::replace(&mut self.standings[job as usize], standing);
        self.journal.standings.push((job, old));
        self.totals.cost += standing.cost - old.cost;
        self.totals.makespan_term += standing.makespan_term - old.makespan_term;
    }
}
