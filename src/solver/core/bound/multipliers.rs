//! The Lagrangian multipliers: what a machine earns for taking a job. Any values give a valid
//! bound.

use super::branching::Branch;
use crate::solver::core::classes::TimeClasses;
use crate::solver::core::level::Level;

/// Rates rise from class to class, as completion times do.
#[derive(Clone, Debug)]
pub struct Multipliers {
    /// For each class, its multiplier for each unit of weight: a time.
    pub rate: Vec<f64>,
    /// For each boundary, the sum of the multipliers of all classes after it.
    pub suffix_sums: Vec<f64>,
    /// Branches, each with its dual: what a batch that it counts earns. See [`Branch::project`].
    pub duals: Vec<(Branch, f64)>,
}

impl Multipliers {
    /// Replaces each run of falling rates by its weighted mean, which never lowers the bound.
    pub fn new(classes: &TimeClasses, mut rate: Vec<f64>) -> Self {
        let mut runs: Vec<(usize, f64)> = Vec::with_capacity(rate.len());
        for (class, &own) in rate.iter().enumerate() {
            let (mut first, mut mean) = (class, own.max(0.0));
            while let Some((before, higher)) = runs.pop_if(|run| run.1 > mean) {
                let share = classes.weight(before, first) / classes.weight(before, class + 1);
                (first, mean) = (before, mean + (higher - mean) * share.min(1.0));
            }
            runs.push((first, mean));
        }
        let mut suffix_sums = vec![0.0; rate.len() + 1];
        let mut end = rate.len();
        for (first, mean) in runs.into_iter().rev() {
            for class in first..end {
                rate[class] = mean;
                suffix_sums[class] = suffix_sums[end] + classes.weight(class, end) * mean;
            }
            end = first;
        }
        Self { rate, suffix_sums, duals: Vec::new() }
    }

    /// The same rates on another level of the same jobs.
    pub fn moved(&self, from: &TimeClasses, to: &TimeClasses) -> Self {
        let mut class = 0;
        let rate_at = |&time: &f64| {
            while from.time[class + 1] < time {
                class += 1;
            }
            self.rate[class]
        };
        Self::new(to, to.time[1..].iter().map(rate_at).collect())
    }

    pub fn dual(&self, group: usize, end: usize) -> f64 {
        let counted = self.duals.iter().filter(|(branch, _)| branch.counts(group, end));
        counted.map(|(_, dual)| dual).sum()
    }

    /// At most what the machines are paid between them, in a plan that meets the branches.
    pub fn total(&self) -> f64 {
        self.suffix_sums[0]
            + self.duals.iter().map(|(branch, dual)| branch.count * dual).sum::<f64>()
    }

    /// More than rounding can add to a bound, when the machines earn `earned` between them.
    pub fn rounding(&self, level: Level, earned: f64) -> f64 {
        let top_rate = self.rate.last().copied().unwrap_or(0.0);
        let underflow = f64::MIN_POSITIVE * (1.0 + top_rate + level.classes.rest[0]);
        let duals = self.duals.iter().map(|(branch, dual)| (branch.count + 1.0) * dual.abs());
        let largest = self.suffix_sums[0] + duals.sum::<f64>() + underflow;
        let operations = 8.0 * (level.classes.len() + self.duals.len() + 4) as f64;
        operations * f64::EPSILON * (level.machines.len() as f64 * largest + earned)
    }
}
