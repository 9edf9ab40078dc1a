//! Bounds the makespan by refuting it: if the routes cannot all end by some moment, it is later.

use super::{Relaxation, RouteRelaxation, Scope};

/// The first stride and the last, as parts of the gap at the start.
const STRIDES: (f64, f64) = (0.125, 0.03);

/// For plans that place every job.
pub struct DestructiveBound {
    routes: RouteRelaxation,
    /// How far beyond the bound the moment on trial is.
    stride: f64,
    least_stride: f64,
    /// No plan ends sooner.
    pub bound: f64,
    pub finished: bool,
}

impl DestructiveBound {
    /// The makespan is at least `bound`, and no more than `gap` beyond it is worth proving.
    pub fn new(relaxation: &Relaxation, scope: Scope, bound: f64, gap: f64) -> Option<Self> {
        let scope = Scope { horizon: bound + gap, ..scope };
        let routes = RouteRelaxation::new(relaxation, scope).filter(|_| gap > 0.0)?;
        let (stride, least_stride) = (STRIDES.0 * gap, STRIDES.1 * gap);
        let mut trial = Self { routes, stride, least_stride, bound, finished: false };
        trial.routes.cut_off_at(relaxation, bound + stride);
        Some(trial)
    }

    pub fn climb(&mut self, relaxation: &Relaxation, steps: &mut u64) {
        self.routes.climb(relaxation, f64::INFINITY, steps);
        if self.routes.bound > 0.0 {
            self.bound = relaxation.granularity.time.round_up(self.bound + self.stride);
        } else if self.routes.finished {
            self.stride /= 2.0;
            self.finished = self.stride < self.least_stride;
        } else {
            return;
        }
        self.routes.cut_off_at(relaxation, self.bound + self.stride);
    }
}
