use super::within;
use crate::model::{Terms, ValidJob};

/// A job's limits, and its part of the objective as a function of its end.
#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub time: f64,
    pub max_time: f64,
    pub size: f64,
    pub release: f64,
    pub deadline: f64,
    /// Infinite if being late costs nothing.
    pub due: f64,
    /// The cost of each unit of time until it ends.
    pub waiting_rate: f64,
    /// The further cost of each unit of time past due.
    pub tardy_rate: f64,
    /// The cost of being late at all.
    pub late_fee: f64,
    pub family: u32,
    /// It has a list of eligible machines.
    pub restricted: bool,
}

impl Task {
    pub fn new(job: &ValidJob, family: u32, factors: &Terms) -> Self {
        let weight_if_due = if job.due.is_finite() { job.weight } else { 0.0 };
        let tardy_rate = factors.weighted_tardiness * weight_if_due;
        let late_fee = factors.weighted_late_jobs * weight_if_due;
        Self {
            time: job.time,
            max_time: job.max_time,
            size: job.size,
            release: job.release,
            deadline: job.deadline,
            due: if tardy_rate + late_fee > 0.0 { job.due } else { f64::INFINITY },
            waiting_rate: factors.weighted_completion * job.weight,
            tardy_rate,
            late_fee,
            family,
            restricted: !job.eligible.is_empty(),
        }
    }

    #[inline]
    pub fn cost(&self, end: f64) -> f64 {
        self.waiting_rate * end + self.lateness_cost(end)
    }

    #[inline]
    pub fn lateness_cost(&self, end: f64) -> f64 {
        // A mask, as a branch here would be guessed wrong half the time.
        let if_late = self.tardy_rate * (end - self.due) + self.late_fee;
        f64::from_bits(if_late.to_bits() & u64::from(within(end, self.due)).wrapping_sub(1))
    }
}
