//! The jobs of a batch, summed up so that it can be timed and priced without reading them.

use crate::solver::plant::model::{Fill, Plant, larger, smaller, within};
use crate::solver::plant::search::estimates::Estimates;

#[derive(Clone, Debug, Default)]
pub struct Contents {
    /// Each job once, with its quantity.
    pub jobs: Vec<(u32, f64)>,
    pub fill: Fill,
    pub summary: Summary,
    pub piece: Piece,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    /// The share of the least load that is missing.
    pub shortfall: f64,
    /// The penalty for being neither full nor empty.
    pub underfill: f64,
    /// A job has a lag, or may have parts elsewhere.
    pub is_linked: bool,
    pub has_max_lag: bool,
    /// A job is the last of its route, and the makespan counts.
    pub is_final: bool,
}

/// Between two due dates, the cost of the whole jobs is linear in the batch's end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece {
    last_due: f64,
    pub next_due: f64,
    offset: f64,
    pub rate: f64,
    /// What the rate gains at the next due date.
    pub next_rate: f64,
    /// The last due date that is missed at a fee, and that could be kept.
    pub last_fee: f64,
}

impl Contents {
    /// Like `clone_from`, and keeps its memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.jobs.clone_from(&other.jobs);
        self.fill.copy_from(&other.fill);
        (self.summary, self.piece) = (other.summary, other.piece);
    }

    #[inline]
    pub fn summarise(&mut self, plant: &Plant, estimates: &Estimates, machine: usize, family: u32) {
        let (fill, mut summary) = (&mut self.fill, Summary::default());
        fill.reset(plant, machine, family);
        for &(job, quantity) in &self.jobs {
            fill.add(plant, job, quantity);
        }
        // Without links, each job is the last of its route.
        summary.is_final = !estimates.has_links && plant.factors.makespan > 0.0;
        for &(job, _) in if estimates.has_links { &self.jobs[..] } else { &[] } {
            let estimate = &estimates.jobs[job as usize];
            fill.load.release = larger(fill.load.release, estimate.after_pins);
            summary.is_linked |= estimate.is_linked;
            summary.has_max_lag |= estimate.has_max_lag;
            summary.is_final |= estimate.is_final;
        }
        if !self.jobs.is_empty() {
            summary.shortfall = fill.shortfall(plant);
            summary.underfill = estimates.underfill(plant, fill);
        }
        self.summary = summary;
        self.piece.last_due = f64::INFINITY;
    }

    /// Of the jobs that are always whole, if it ends then.
    #[inline(always)]
    pub fn cost(&self, plant: &Plant, estimates: &Estimates, end: f64) -> f64 {
        if self.piece.holds(end) {
            return self.piece.offset + self.piece.rate * end;
        }
        let mut sum = 0.0;
        for job in self.whole_jobs(estimates) {
            sum += plant.job_cost(job, end);
        }
        sum
    }

    /// Makes [`Self::cost`] quick near this end.
    #[inline]
    pub fn linearise(&mut self, plant: &Plant, estimates: &Estimates, end: f64) {
        if self.piece.holds(end) {
            return;
        }
        let (never, for_ever) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut piece =
            Piece { last_due: never, next_due: for_ever, last_fee: never, ..Piece::default() };
        for number in self.whole_jobs(estimates) {
            let (job, estimate) = (&plant.jobs[number as usize], &estimates.jobs[number as usize]);
            piece.rate += job.waiting_rate;
            piece.offset += job.cost_of_waiting(0.0);
            piece.add_due(end, job.due, job.tardy_rate, job.late_fee);
            piece.add_due(end, job.baseline_end, job.delay_rate, 0.0);
            let is_avoidable = within(estimate.head + estimate.duration, job.due);
            if job.late_fee > 0.0 && is_avoidable && !within(end, job.due) {
                piece.last_fee = larger(piece.last_fee, job.due);
            }
        }
        self.piece = piece;
    }

    #[inline]
    fn whole_jobs(&self, estimates: &Estimates) -> impl Iterator<Item = u32> {
        let jobs = self.jobs.iter().map(|part| part.0);
        jobs.filter(|&job| !self.summary.is_linked || estimates.jobs[job as usize].is_whole)
    }
}

impl Piece {
    #[inline]
    fn holds(&self, end: f64) -> bool {
        within(end, self.next_due) & !within(end, self.last_due)
    }

    #[inline]
    fn add_due(&mut self, end: f64, due: f64, rate: f64, fee: f64) {
        if within(end, due) {
            self.next_rate = if due < self.next_due { rate } else { self.next_rate };
            self.next_due = smaller(self.next_due, due);
        } else {
            self.rate += rate;
            self.offset += fee - rate * due;
            self.last_due = larger(self.last_due, due);
        }
    }
}
