//! Bounds the makespan by halving: if too few jobs can end by some moment, it is later than that.

use super::Relaxation;
use super::criterion::Criterion;
use super::dual::LagrangianDual;

/// Halving stops at this part of the time from the first start.
const PRECISION: f64 = 0.003;

pub struct DestructiveBound<'a> {
    relaxation: &'a Relaxation<'a>,
    spare: usize,
    bytes: usize,
    /// No plan ends sooner.
    pub bound: f64,
    /// Nothing is likely to be proven beyond this.
    hopeless: f64,
    /// The moment on trial.
    trial: Option<(f64, LagrangianDual<'a>)>,
    /// Those of the latest moment that is proven too soon.
    multipliers: Vec<f64>,
    pub finished: bool,
}

impl<'a> DestructiveBound<'a> {
    /// The makespan is known to be from `bound` to `most`.
    pub fn new(
        relaxation: &'a Relaxation<'a>,
        spare: usize,
        bound: f64,
        most: f64,
        bytes: usize,
    ) -> Self {
        let work = || relaxation.jobs.iter().map(|job| job.share * job.time);
        let largest = work().fold(f64::MIN_POSITIVE, f64::max);
        let multipliers = work().map(|work| work / largest).collect();
        Self {
            relaxation,
            spare,
            bytes,
            bound,
            hopeless: most,
            trial: None,
            multipliers,
            finished: false,
        }
    }

    /// Tries one set of multipliers. Returns the number of steps taken.
    pub fn climb(&mut self) -> u64 {
        let too_many = self.spare as f64 + 1.0;
        let Some((moment, mut dual)) = self.trial.take().or_else(|| self.next_trial()) else {
            self.finished = true;
            return 0;
        };
        let steps = dual.climb(too_many);
        if self.criterion(moment).round_up(dual.bound) >= too_many {
            self.bound = self.bound.max(moment + self.relaxation.granularity.time.unwrap_or(0.0));
            self.multipliers = dual.multipliers().to_vec();
        } else if dual.finished {
            self.hopeless = moment;
        } else {
            self.trial = Some((moment, dual));
        }
        steps
    }

    fn next_trial(&self) -> Option<(f64, LagrangianDual<'a>)> {
        let middle = self.bound.midpoint(self.hopeless);
        let granularity = self.relaxation.granularity.time;
        let moment = granularity
            .map_or(middle, |granularity| (middle / granularity + 0.25).floor() * granularity);
        let least = PRECISION * (self.hopeless - self.relaxation.first_start());
        let narrow = self.hopeless - self.bound <= least.max(granularity.unwrap_or(0.0) / 2.0);
        if narrow || moment >= self.hopeless || middle <= self.bound {
            return None;
        }
        let dual = LagrangianDual::new(
            self.relaxation,
            &self.criterion(moment),
            moment,
            &self.multipliers,
            1.0,
            self.bytes,
        );
        Some((moment, dual?))
    }

    fn criterion(&self, moment: f64) -> Criterion {
        Criterion::fewest_left_out(self.relaxation, 0).ending_by(moment)
    }
}
