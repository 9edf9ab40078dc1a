//! What a machine earns for taking a job. Any prices give a valid bound.

use super::quota::Quota;
use crate::solver::core::ladder::Ladder;
use crate::solver::core::level::Level;

/// Rates rise along the ladder, as completion times do.
#[derive(Clone, Debug)]
pub struct Prices {
    /// For each rung, its price for each unit of weight: a time.
    pub rate: Vec<f64>,
    /// For each boundary, the price of all rungs after it.
    pub worth: Vec<f64>,
    /// Quotas, each with what it pays for a batch that it counts. See [`Quota::fair`].
    pub bonuses: Vec<(Quota, f64)>,
}

impl Prices {
    /// Replaces each run of falling rates by its weighted mean, which never lowers the bound.
    pub fn new(ladder: &Ladder, mut rate: Vec<f64>) -> Self {
        let mut runs: Vec<(usize, f64)> = Vec::with_capacity(rate.len());
        for (rung, &own) in rate.iter().enumerate() {
            let (mut first, mut mean) = (rung, own.max(0.0));
            while let Some((before, higher)) = runs.pop_if(|run| run.1 > mean) {
                let share = ladder.weight(before, first) / ladder.weight(before, rung + 1);
                (first, mean) = (before, mean + (higher - mean) * share.min(1.0));
            }
            runs.push((first, mean));
        }
        let mut worth = vec![0.0; rate.len() + 1];
        let mut end = rate.len();
        for (first, mean) in runs.into_iter().rev() {
            for rung in first..end {
                rate[rung] = mean;
                worth[rung] = worth[end] + ladder.weight(rung, end) * mean;
            }
            end = first;
        }
        Self { rate, worth, bonuses: Vec::new() }
    }

    /// The same rates on another ladder of the same jobs.
    pub fn moved(&self, from: &Ladder, to: &Ladder) -> Self {
        let mut rung = 0;
        let rate_at = |&time: &f64| {
            while from.time[rung + 1] < time {
                rung += 1;
            }
            self.rate[rung]
        };
        Self::new(to, to.time[1..].iter().map(rate_at).collect())
    }

    pub fn bonus(&self, class: usize, end: usize) -> f64 {
        let counted = self.bonuses.iter().filter(|(quota, _)| quota.counts(class, end));
        counted.map(|(_, bonus)| bonus).sum()
    }

    /// At most what the machines are paid between them, in a plan that meets the quotas.
    pub fn total(&self) -> f64 {
        self.worth[0] + self.bonuses.iter().map(|(quota, bonus)| quota.count * bonus).sum::<f64>()
    }

    /// More than rounding can add to a bound, when the machines earn `earned` between them.
    pub fn rounding(&self, level: Level, earned: f64) -> f64 {
        let top_rate = self.rate.last().copied().unwrap_or(0.0);
        let underflow = f64::MIN_POSITIVE * (1.0 + top_rate + level.ladder.rest[0]);
        let bonuses = self.bonuses.iter().map(|(quota, bonus)| (quota.count + 1.0) * bonus.abs());
        let largest = self.worth[0] + bonuses.sum::<f64>() + underflow;
        let operations = 8.0 * (level.ladder.len() + self.bonuses.len() + 4) as f64;
        operations * f64::EPSILON * (level.fleet.len() as f64 * largest + earned)
    }
}
