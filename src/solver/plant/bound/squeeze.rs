//! Bounds the makespan by halving: if too few jobs can end by some moment, it is later than that.

use super::Relaxed;
use super::auction::Auction;
use super::goal::Goal;
use super::paths::Paths;

/// Halving stops at this part of the time from the first start.
const PRECISION: f64 = 0.003;

pub struct Squeeze<'a> {
    relaxed: &'a Relaxed<'a>,
    spare: usize,
    bytes: usize,
    /// No plan ends sooner.
    pub bound: f64,
    /// Nothing is likely to be proven beyond this.
    hopeless: f64,
    /// The moment on trial.
    trial: Option<(f64, Auction<'a>)>,
    /// Those of the latest moment that is proven too soon, and the cells of its grid.
    prizes: Vec<f64>,
    cells: Option<usize>,
    pub finished: bool,
}

impl<'a> Squeeze<'a> {
    /// The makespan is known to be from `bound` to `most`.
    pub fn new(
        relaxed: &'a Relaxed<'a>,
        spare: usize,
        bound: f64,
        most: f64,
        bytes: usize,
    ) -> Self {
        let work = || relaxed.items.iter().map(|item| item.share * item.job.time);
        let largest = work().fold(f64::MIN_POSITIVE, f64::max);
        let prizes = work().map(|work| work / largest).collect();
        Self {
            relaxed,
            spare,
            bytes,
            bound,
            hopeless: most,
            trial: None,
            prizes,
            cells: None,
            finished: false,
        }
    }

    /// Tries one set of prizes. Returns the number of steps taken.
    pub fn climb(&mut self) -> u64 {
        let too_many = self.spare as f64 + 1.0;
        let Some((moment, mut auction)) = self.trial.take().or_else(|| self.next_trial()) else {
            self.finished = true;
            return 0;
        };
        let steps = auction.climb(too_many);
        if self.goal(moment).round_up(auction.bound) >= too_many {
            self.bound = self.bound.max(moment + self.relaxed.grain.time.unwrap_or(0.0));
            (self.prizes, self.cells) = (auction.prizes().to_vec(), Some(auction.cells()));
        } else if auction.finished {
            self.hopeless = moment;
        } else {
            self.trial = Some((moment, auction));
        }
        steps
    }

    /// Paths that end by `moment`, under the prizes that proved the most.
    pub fn paths_until(&self, moment: f64) -> Option<Paths<'a>> {
        let cells = 2 * self.cells?;
        let mut paths = Paths::new(self.relaxed, &self.goal(moment), moment, cells, self.bytes)?;
        paths.evaluate(&self.prizes).0.is_finite().then_some(paths)
    }

    fn next_trial(&self) -> Option<(f64, Auction<'a>)> {
        let middle = self.bound.midpoint(self.hopeless);
        let grain = self.relaxed.grain.time;
        let moment = grain.map_or(middle, |grain| (middle / grain + 0.25).floor() * grain);
        let least = PRECISION * (self.hopeless - self.relaxed.first_start());
        let narrow = self.hopeless - self.bound <= least.max(grain.unwrap_or(0.0) / 2.0);
        if narrow || moment >= self.hopeless || middle <= self.bound {
            return None;
        }
        let auction =
            Auction::new(self.relaxed, &self.goal(moment), moment, &self.prizes, 1.0, self.bytes);
        Some((moment, auction?))
    }

    fn goal(&self, moment: f64) -> Goal {
        Goal::fewest_left_out(self.relaxed, 0).ending_by(moment)
    }
}
