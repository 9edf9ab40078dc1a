//! What the searches pay for jobs that are left out, in place of the order of [`LeftOut`].

use super::Plant;
use crate::model::LeftOut;

/// A promised job counts as this many of the heaviest.
const PROMISE: f64 = 50.0;
/// What a job without weight counts for, beside the lightest with one.
const WEIGHTLESS: f64 = 0.02;
/// Lighter jobs than this share of the heaviest are hardly told apart.
const LEAST_SHARE: f64 = 1e-6;

/// In multiples of the penalty for the lightest job.
#[derive(Clone, Copy, Debug)]
pub struct Penalties {
    count: f64,
    weight: f64,
    promise: f64,
}

impl Penalties {
    /// For a plan that places all that can be placed. Jobs leave it only to let others pass.
    pub const EQUAL: Self = Self { count: 1.0, weight: 0.0, promise: PROMISE };

    pub fn by_weight(jobs: impl Iterator<Item = LeftOut> + Clone) -> Self {
        let weights = jobs.map(|job| job.weight).filter(|&weight| weight > 0);
        let Some((least, most)) = weights.clone().min().zip(weights.max()) else {
            return Self::EQUAL;
        };
        let unit = (least as f64).max(LEAST_SHARE * most as f64);
        let promise = PROMISE * most as f64 / unit;
        Self { count: WEIGHTLESS, weight: (1.0 - WEIGHTLESS) / unit, promise }
    }

    #[inline]
    pub fn of(&self, jobs: LeftOut) -> f64 {
        self.count * f64::from(jobs.count)
            + self.weight * jobs.weight as f64
            + self.promise * f64::from(jobs.promised + jobs.tied)
    }
}

impl Plant<'_> {
    /// What leaving the job out counts for.
    #[inline]
    pub fn left_out(&self, job: u32) -> LeftOut {
        self.details[job as usize].left_out
    }

    /// The jobs that a plan may or may not place.
    pub fn open_jobs(&self) -> impl Iterator<Item = u32> + Clone {
        let is_settled = |own: &super::Details| own.units == 0 || own.is_ruled_out;
        let jobs = 0..self.jobs.len() as u32;
        jobs.filter(move |&job| !is_settled(&self.details[job as usize]))
    }
}
