//! The temperatures for a subproblem, and the width of its soft makespan.

use super::subproblem::Subproblem;
use crate::solver::plant::anneal::{Cooling, Typical};

/// Each band's hot and cold end, as shares of its term's step.
const FEE: (f64, f64) = (0.5, 0.06);
const DELAY: (f64, f64) = (0.75, 0.035);
const RUN: (f64, f64) = (0.2, 0.01);
const SETUP: (f64, f64) = (0.4, 0.05);
const MAKESPAN: (f64, f64) = (0.2, 0.005);
/// The soft makespan's width at the start and at the end, in batch durations.
const WIDEST: f64 = 1.0;
const NARROWEST: f64 = 0.03;

pub struct Scales {
    pub cooling: Cooling,
    /// Of a typical batch.
    duration: f64,
}

impl Scales {
    pub fn new(subproblem: &Subproblem) -> Self {
        let (jobs, segments) = (&subproblem.jobs, &subproblem.segments);
        let pairs = || jobs.iter().zip(jobs.iter().rev());
        let setups = || pairs().map(|(from, to)| subproblem.setup(from.family, to.family));
        let speed = Typical::of(segments.iter().map(|segment| segment.machine.speed)).mean;
        let run = Typical::of(jobs.iter().map(|job| job.time)).times(speed.recip());
        let release_gap =
            jobs.iter().map(|job| job.release).fold(0.0, f64::max) / jobs.len() as f64;
        let setup_time = Typical::of(setups().map(|setup| setup.time)).mean;
        let duration = [run.mean, setup_time, release_gap].into_iter().find(|&time| time > 0.0);
        let duration = duration.unwrap_or(1.0);

        let rates = Typical::of(jobs.iter().map(|job| job.waiting_rate + job.tardy_rate));
        // A whole batch waits when another goes first, and that order is the first thing to set.
        let batch_size = jobs.len() as f64 / subproblem.start.batch_count().max(1) as f64;
        let makespan = subproblem.makespan_price / segments.len() as f64;
        let cooling = Cooling::new([
            Typical::of(jobs.iter().map(|job| job.late_fee)).band(FEE),
            rates.times(duration).band((DELAY.0 * batch_size, DELAY.1)),
            run.times(subproblem.run_price).band(RUN),
            Typical::of(setups().map(|setup| setup.cost)).band(SETUP),
            Typical::of([duration * makespan]).band(MAKESPAN),
        ]);
        Self { cooling, duration }
    }

    pub fn makespan_width(&self, cooled: f64) -> f64 {
        (self.duration * WIDEST * (NARROWEST / WIDEST).powf(cooled)).max(f64::MIN_POSITIVE)
    }
}
