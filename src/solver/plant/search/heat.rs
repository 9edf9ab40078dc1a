//! The temperatures of an anneal, from the sizes of the part's own costs.
//!
//! Each term has a typical step, such as one late fee or one batch's run, and is settled in a band
//! of temperatures below that step. Cooling passes through the bands and skips the gaps.

use super::part::Part;
use crate::solver::plant::shop::Task;

/// Each band's ends, as shares of its term's step.
const FEE_HOT: f64 = 0.5;
const FEE_COLD: f64 = 0.06;
const DELAY_HOT: f64 = 0.75;
const DELAY_COLD: f64 = 0.035;
const RUN_HOT: f64 = 0.2;
const RUN_COLD: f64 = 0.01;
const SETUP_HOT: f64 = 0.4;
const SETUP_COLD: f64 = 0.05;
const MAKESPAN_HOT: f64 = 0.2;
const MAKESPAN_COLD: f64 = 0.005;
/// A band's share of the cooling goes with this power of its temperature: large costs come first.
const PRECEDENCE: f64 = 0.35;
/// The soft makespan's width at the start and at the end, in batch durations.
const WIDEST: f64 = 1.0;
const NARROWEST: f64 = 0.03;

pub struct Heat {
    /// The logarithms of each band's hot and cold end, from the hottest band down.
    bands: Vec<(f64, f64)>,
    /// Of a typical batch, with its setup.
    duration: f64,
}

impl Heat {
    pub fn new(part: &Part) -> Self {
        let (tasks, stations) = (&part.tasks, &part.stations);
        let pairs = || tasks.iter().zip(tasks.iter().rev());
        let setups = || pairs().map(|(from, to)| part.setup(from.family, to.family));
        let speed = typical(stations.iter().map(|station| station.oven.speed)).0;
        let run = typical(tasks.iter().map(|task| task.time / speed));
        let duration = [run.0, typical(setups().map(|setup| setup.time)).0, span(tasks), 1.0];
        let duration = duration.into_iter().find(|&time| time > 0.0).unwrap_or(1.0);

        let times = |(mean, low): (f64, f64), factor: f64| (mean * factor, low * factor);
        let rates = typical(tasks.iter().map(|task| task.waiting_rate + task.tardy_rate));
        // A whole batch waits when another goes first, and that order is the first thing to set.
        let batch_size = tasks.len() as f64 / part.start.batch_count().max(1) as f64;
        let makespan = part.makespan_price / stations.len() as f64;
        let steps = [
            (typical(tasks.iter().map(|task| task.late_fee)), FEE_HOT, FEE_COLD),
            (times(rates, duration), DELAY_HOT * batch_size, DELAY_COLD),
            (times(run, part.run_price), RUN_HOT, RUN_COLD),
            (typical(setups().map(|setup| setup.cost)), SETUP_HOT, SETUP_COLD),
            (times((duration, duration), makespan), MAKESPAN_HOT, MAKESPAN_COLD),
        ];
        let mut bands: Vec<(f64, f64)> = (steps.into_iter())
            .map(|((mean, low), hot, cold)| ((mean * hot).ln(), (low * cold).ln()))
            .filter(|band| band.0.is_finite() && band.1.is_finite())
            .collect();
        bands.sort_by(|a, b| b.0.total_cmp(&a.0));
        bands.dedup_by(|next, band| {
            let overlaps = next.0 >= band.1;
            band.1 = if overlaps { band.1.min(next.1) } else { band.1 };
            overlaps
        });
        if bands.is_empty() {
            bands.push((0.0, 0.0));
        }
        Self { bands, duration }
    }

    /// `cooled` goes from 0 at the hottest to 1 at the coldest.
    pub fn temperature(&self, cooled: f64) -> f64 {
        let weight = |hot: f64| (PRECEDENCE * (hot - self.bands[0].0)).exp();
        let length = |&(hot, cold): &(f64, f64)| weight(hot) * (hot - cold);
        let mut rest = cooled * self.bands.iter().map(length).sum::<f64>();
        let mut logarithm = 0.0;
        for band in &self.bands {
            logarithm = band.1.max(band.0 - rest / weight(band.0));
            rest -= length(band);
            if rest <= 0.0 {
                break;
            }
        }
        logarithm.exp()
    }

    pub fn makespan_width(&self, cooled: f64) -> f64 {
        (self.duration * WIDEST * (NARROWEST / WIDEST).powf(cooled)).max(f64::MIN_POSITIVE)
    }
}

/// The mean of the positive values, and their geometric mean, which the small ones sway.
fn typical(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut count, mut sum, mut logarithms) = (0.0, 0.0, 0.0);
    for value in values.filter(|&value| value > 0.0) {
        (count, sum, logarithms) = (count + 1.0, sum + value, logarithms + value.ln());
    }
    if count == 0.0 { (0.0, 0.0) } else { (sum / count, (logarithms / count).exp()) }
}

/// The mean distance between releases.
fn span(tasks: &[Task]) -> f64 {
    tasks.iter().map(|task| task.release).fold(0.0, f64::max) / tasks.len() as f64
}
