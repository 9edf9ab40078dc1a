//! The temperatures of an anneal, from the sizes of the problem's own costs.
//!
//! Each term has a typical step, such as one late fee or one batch's run, and is settled in a band
//! of temperatures below that step. Cooling passes through the bands and skips the gaps.

use super::estimates::Estimates;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;

/// Each band's hot and cold end, as shares of its term's step.
const FEE: (f64, f64) = (0.4, 0.06);
const DELAY: (f64, f64) = (0.75, 0.035);
const RUN: (f64, f64) = (0.25, 0.015);
const SETUP: (f64, f64) = (0.3, 0.05);
const CHANGE: (f64, f64) = (0.3, 0.1);
/// Where machines wait for each other, a delay spreads, and its band is hotter by these factors.
const COUPLED_DELAY: (f64, f64) = (7.0, 2.0);
/// Near its bound, a makespan has little to gain by heat. So its hot end is a share of the gap,
/// within these shares of its step, and its cold end is a share of the hot one.
const MAKESPAN_GAP: f64 = 0.05;
const MAKESPAN_HOT: (f64, f64) = (0.02, 0.4);
const MAKESPAN_COLD: f64 = 0.12;
/// A band's share of the cooling goes with this power of its temperature: large costs come first.
const PRECEDENCE: f64 = 0.35;

/// The mean of some positive values, and their geometric mean, which the small ones sway.
#[derive(Clone, Copy, Debug)]
pub struct Typical {
    pub mean: f64,
    pub low: f64,
}

impl Typical {
    /// Values that are not positive are passed over.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let (mut count, mut sum, mut logarithms) = (0.0, 0.0, 0.0);
        for value in values.into_iter().filter(|&value| value > 0.0) {
            (count, sum, logarithms) = (count + 1.0, sum + value, logarithms + value.ln());
        }
        match count > 0.0 {
            true => Self { mean: sum / count, low: (logarithms / count).exp() },
            false => Self { mean: 0.0, low: 0.0 },
        }
    }

    #[must_use]
    pub fn times(self, factor: f64) -> Self {
        Self { mean: self.mean * factor, low: self.low * factor }
    }

    /// The temperatures from one share of this step down to another.
    fn band(self, (hot, cold): (f64, f64)) -> Band {
        Band { hot: (self.mean * hot).ln(), cold: (self.low * cold).ln() }
    }
}

/// The logarithms of two temperatures.
#[derive(Clone, Copy, Debug)]
struct Band {
    hot: f64,
    cold: f64,
}

/// From the hottest band down.
#[derive(Clone, Debug)]
pub struct Cooling(Vec<Band>);

impl Cooling {
    /// For a plan whose value is at most `gap` above the best there is.
    pub fn of(plant: &Plant, estimates: &Estimates, plan: &Plan, gap: f64) -> Self {
        let steps = &estimates.steps;
        // A whole batch waits when another goes first, and that order is the first thing to set.
        let priced = estimates.jobs.iter().filter(|job| job.is_priced).count();
        let batch_size = (priced as f64 / plan.batches.len().max(1) as f64).max(1.0);
        let spread = if estimates.is_coupled { COUPLED_DELAY } else { (1.0, 1.0) };
        let makespan =
            (MAKESPAN_GAP * gap / steps.makespan.mean).clamp(MAKESPAN_HOT.0, MAKESPAN_HOT.1);
        let change = (!plant.baseline.groups.is_empty()).then_some(plant.factors.changed_batches);
        Self::new([
            steps.fee.band(FEE),
            steps.delay.band((DELAY.0 * batch_size * spread.0, DELAY.1 * spread.1)),
            steps.run.band(RUN),
            steps.setup.band(SETUP),
            steps.makespan.band((makespan, MAKESPAN_COLD * makespan)),
            Typical::of(change).band(CHANGE),
            Typical::of([plant.factors.extra_parts]).band(CHANGE),
        ])
    }

    fn new(bands: impl IntoIterator<Item = Band>) -> Self {
        let exists = |band: &Band| band.hot.is_finite() && band.cold.is_finite();
        let mut bands: Vec<Band> = bands.into_iter().filter(exists).collect();
        bands.sort_by(|a, b| b.hot.total_cmp(&a.hot));
        bands.dedup_by(|next, band| {
            let overlaps = next.hot >= band.cold;
            band.cold = if overlaps { band.cold.min(next.cold) } else { band.cold };
            overlaps
        });
        if bands.is_empty() {
            bands.push(Band { hot: 0.0, cold: 0.0 });
        }
        Self(bands)
    }

    /// `cooled` goes from 0 at the hottest to 1 at the coldest.
    pub fn temperature(&self, cooled: f64) -> f64 {
        let weight = |band: &Band| (PRECEDENCE * (band.hot - self.0[0].hot)).exp();
        let length = |band: &Band| weight(band) * (band.hot - band.cold);
        let mut rest = cooled * self.0.iter().map(length).sum::<f64>();
        let mut logarithm = 0.0;
        for band in &self.0 {
            logarithm = band.cold.max(band.hot - rest / weight(band));
            rest -= length(band);
            if rest <= 0.0 {
                break;
            }
        }
        logarithm.exp()
    }
}
