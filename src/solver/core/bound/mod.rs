//! The Lagrangian bound: give each job a multiplier, and let each machine choose its batches alone.

mod ascent;
mod branching;
mod cholesky;
mod master;
mod multipliers;
mod pricing;
mod sequence;

pub use ascent::{Ascent, WarmStart};
#[cfg(test)]
pub use branching::Branch;
pub use branching::most_fractional;
pub use multipliers::Multipliers;
pub use pricing::{Pricing, Vertex};
pub use sequence::{Mix, Sequence, batch_ends};

use super::budget::Halt;
use super::dominance::Dominance;
use super::level::Level;

/// The Lagrangian function at given multipliers.
pub struct DualValue {
    /// Holds for every plan that meets the multipliers' branches.
    pub bound: f64,
    /// For each group, at most the value of its best sequence.
    values: Vec<f64>,
    sequences: Vec<Sequence>,
}

/// Also collects, for each group, some of the sequences whose value is below `to_beat`.
pub fn evaluate(
    level: Level,
    multipliers: &Multipliers,
    discount: f64,
    to_beat: &[f64],
) -> Halt<DualValue> {
    let groups = &level.machines.groups;
    let priced = level.pool.each(groups.len(), |group| {
        let mut pricing = Pricing::new(level, multipliers, group, discount)?;
        for k in 1..=level.classes.len() {
            let Dominance { most_load, least_start } = level.dominance[k];
            pricing.advance(k, most_load + level.classes.weight(least_start, k))?;
        }
        let wanted = 4 + 2 * groups[group].members.len();
        let sequences = to_beat.get(group).map(|&value| pricing.best_sequences(wanted, value));
        Halt::Ok((pricing.least_value(), sequences.unwrap_or_default()))
    })?;
    let (values, sequences): (Vec<f64>, Vec<Vec<Sequence>>) = priced.into_iter().unzip();
    let earned = -groups.iter().zip(&values).map(|(c, value)| c.count() * value).sum::<f64>();
    let bound = multipliers.total() - earned - multipliers.rounding(level, earned);
    Ok(DualValue { bound, values, sequences: sequences.into_iter().flatten().collect() })
}
