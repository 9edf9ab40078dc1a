//! The value of the plan, and the penalised cost that the search minimises in its place.

use super::parts::FEW_PARTS;
use super::{SPLIT, State, Status};
use crate::model::Rank;
use crate::solver::plant::model::Penalties;
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::work::Step;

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
    pub(super) underfill: f64,
    /// Parts beyond the first free one of each job.
    pub(super) cuts: u32,
    pub makespan_term: f64,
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
    /// How long before its next step a step may begin a hold.
    pub lead: f64,
}

/// An overrun of a typical duration costs so many typical costs, so that it is never traded for any.
const OVERRUN: f64 = 1e6;
/// A cut's weight, as a share of the smallest typical cost. It keeps orders in few parts.
const CUT: f64 = 0.01;

/// The lead, in typical durations: long enough for the steps between to find their loads.
const LEAD: f64 = 5.0;
impl Weights {
    pub fn new(estimates: &Estimates) -> Self {
        let step = estimates.cost_step;
        Self {
            left_out: 100.0 * step,
            penalties: Penalties::EQUAL,
            overrun: (OVERRUN * step / estimates.duration).min(f64::MAX),
            shortfall: step,
            cut: CUT * estimates.least_cost_step,
            lead: LEAD * estimates.duration,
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

    /// A small shortfall is as illegal as a large one.
    #[inline]
    pub fn of_shortfall(&self, share: f64) -> f64 {
        if share > 0.0 { 0.5 * self.shortfall * (1.0 + share) } else { 0.0 }
    }
}

/// The makespan tells nothing about any batch but the last to end. The search uses
/// `centre + width * log2(sum(2 ^ ((end - centre) / width)))` over the final batches. Powers and
/// logarithms are linear between whole exponents, as the bits of a float give them.
#[derive(Clone, Copy, Debug)]
pub struct SoftMakespan {
    centre: f64,
    width: f64,
    /// In work.
    centred_at: u64,
}

const MANTISSA: f64 = (1_u64 << 52) as f64;
const BIAS: f64 = 1_023.0;

impl SoftMakespan {
    pub fn new(width: f64) -> Self {
        Self { centre: 0.0, width, centred_at: 0 }
    }

    #[inline]
    pub fn term(&self, end: f64) -> f64 {
        let power = |exponent: f64| f64::from_bits(((exponent + BIAS) * MANTISSA) as i64 as u64);
        // Far beyond the centre it goes on as a cube, which cannot overflow.
        match (end - self.centre) / self.width {
            far @ 300.0.. => power(300.0) * (far / 300.0).min(1e50).powi(3),
            near @ -40.0.. => power(near),
            _ => 0.0,
        }
    }

    #[inline]
    pub fn of(&self, sum: f64) -> f64 {
        self.centre + self.width * (sum.max(1e-9).to_bits() as i64 as f64 / MANTISSA - BIAS)
    }
}

impl State<'_> {
    /// Batches below their least load count as if they were legal.
    pub fn value(&self) -> f64 {
        let factors = &self.plant.factors;
        let makespan = if factors.makespan > 0.0 { self.last_end() } else { 0.0 };
        self.totals.cost
            + factors.makespan * makespan
            + factors.changed_batches * f64::from(self.totals.changed)
    }

    /// Without the price of its rank.
    #[inline]
    pub fn penalised_cost(&self) -> f64 {
        let (totals, factors) = (&self.totals, &self.plant.factors);
        totals.cost
            + totals.underfill
            + factors.changed_batches * f64::from(totals.changed)
            + factors.makespan * self.makespan.of(totals.makespan_term)
            + 0.5 * self.weights.shortfall * (totals.shortfall + f64::from(totals.short_batches))
            + self.weights.cut * f64::from(totals.cuts)
    }

    pub fn last_end(&self) -> f64 {
        let last = self.sequences.iter().filter_map(|sequence| sequence.last());
        last.fold(0.0, |end, &id| end.max(self.times(id).end))
    }

    /// Sums everything up afresh, with the soft makespan centred on the plan as it is.
    pub fn resum(&mut self, makespan_width: f64) {
        self.makespan = SoftMakespan {
            centre: self.last_end(),
            width: makespan_width,
            centred_at: self.work.0,
        };
        let totals = &mut self.totals;
        totals.cost = self.statuses.iter().map(|status| status.cost + status.parts_cost).sum();
        totals.rank.overrun = self.overruns.iter().sum();
        (totals.shortfall, totals.underfill, totals.makespan_term) = (0.0, 0.0, 0.0);
        for batch in self.batches.iter_mut().filter(|batch| !batch.is_spare()) {
            let (times, summary) = (&mut batch.times, batch.contents.summary);
            times.makespan_term =
                if summary.is_final { self.makespan.term(times.end) } else { 0.0 };
            totals.cost += times.cost;
            totals.makespan_term += times.makespan_term;
            totals.shortfall += summary.shortfall;
            totals.underfill += summary.underfill;
        }
        self.work.add(Step::Look, 2 * self.batches.len() + self.statuses.len());
    }

    /// Centring passes over all jobs, so it waits until as much other work has been done.
    pub(super) fn keep_makespan_in_range(&mut self) {
        let is_off = self.totals.makespan_term > 1e9 || self.totals.makespan_term < 1e-3;
        let is_due = self.work.0 >= self.makespan.centred_at + 32 * self.statuses.len() as u64;
        if self.plant.factors.makespan > 0.0 && is_off && is_due {
            self.resum(self.makespan.width);
        }
    }

    /// Prices a batch that has been timed, and its jobs.
    #[inline]
    pub(super) fn price_batch(&mut self, id: u32, setup_cost: f64) {
        let (plant, is_pin) = (self.plant, self.is_pin(id));
        let batch = &mut self.batches[id as usize];
        let (start, end, summary) = (batch.times.start, batch.times.end, batch.contents.summary);
        let duration =
            if is_pin { plant.pins[id as usize].run_time(plant) } else { batch.duration() };
        let cost = match is_pin && end <= 0.0 {
            true => 0.0,
            false => {
                setup_cost
                    + plant.run_cost(batch.machine(), start, duration)
                    + batch.contents.cost(plant, self.estimates, end)
            }
        };
        let term = if summary.is_final { self.makespan.term(end) } else { 0.0 };
        self.set_cost(id, cost, term);
        for index in 0..if summary.is_linked { self.jobs_in(id).len() } else { 0 } {
            self.price_job(self.jobs_in(id)[index].0);
        }
    }

    #[inline]
    pub(super) fn set_cost(&mut self, id: u32, cost: f64, makespan_term: f64) {
        let times = &mut self.batches[id as usize].times;
        self.totals.cost += cost - std::mem::replace(&mut times.cost, cost);
        self.totals.makespan_term +=
            makespan_term - std::mem::replace(&mut times.makespan_term, makespan_term);
    }

    /// Its parts must be in no batch if it is left out, and be placed before timing if not.
    pub fn set_left_out(&mut self, job: u32, is_left_out: bool) {
        self.note_job(job);
        if is_left_out != self.is_left_out(job) {
            let (all, one) = (&mut self.totals.rank.left_out, self.plant.left_out(job));
            *all = if is_left_out { *all + one } else { *all - one };
        }
        self.set_status(job, Status { is_left_out, cost: 0.0, parts_cost: 0.0 });
    }

    #[inline]
    pub(super) fn price_job(&mut self, job: u32) {
        let estimate = &self.estimates.jobs[job as usize];
        if estimate.has_pinned_lags && self.plant.details[job as usize].units > 0 {
            self.journal.near_pins.push(job);
        }
        if estimate.is_priced && !estimate.is_whole {
            match self.batch_of[job as usize] == SPLIT && self.parts[job as usize].len() > FEW_PARTS
            {
                true => self.journal.unpriced.push(job),
                false => self.price_now(job),
            }
        }
    }

    /// Prices the number of a job's batches.
    pub(super) fn price_parts(&mut self, job: u32) {
        if self.plant.factors.extra_parts > 0.0
            && !self.estimates.jobs[job as usize].is_whole
            && !self.is_left_out(job)
        {
            let free = self.parts[job as usize].iter().filter(|part| part.units > 0);
            let mut batches: Vec<u32> = free.map(|part| part.batch).collect();
            batches.sort_unstable();
            batches.dedup();
            let parts_cost = self.plant.cost_of_parts(job, batches.len());
            self.set_status(job, Status { parts_cost, ..self.statuses[job as usize] });
            self.work.add(Step::Price, 1 + batches.len() / 4);
        }
    }

    pub(super) fn price_unpriced_jobs(&mut self) {
        self.journal.unpriced.sort_unstable();
        self.journal.unpriced.dedup();
        while let Some(job) = self.journal.unpriced.pop() {
            self.price_now(job);
        }
    }

    fn price_now(&mut self, job: u32) {
        let (end, is_left_out) = (self.end_of(job), self.is_left_out(job));
        let counts = end.is_finite() && !is_left_out;
        let cost = if counts { self.plant.job_cost(job, end) } else { 0.0 };
        self.set_status(job, Status { cost, ..self.statuses[job as usize] });
        self.work.add(Step::Look, 3 + self.parts[job as usize].len());
    }

    #[inline]
    fn set_status(&mut self, job: u32, status: Status) {
        let old = std::mem::replace(&mut self.statuses[job as usize], status);
        self.journal.statuses.push((job, old));
        self.totals.cost += (status.cost - old.cost) + (status.parts_cost - old.parts_cost);
    }
}
