//! One machine's sequence of batches.

use crate::solver::core::level::Level;

/// Sequences with the number of machines that follow each, which need not be whole.
pub type Mix = Vec<(Sequence, f64)>;

/// The last boundary, the group and the share of each batch in the mix, by boundary.
pub fn batch_ends(mix: &Mix) -> Vec<(usize, usize, f64)> {
    let mut ends = Vec::new();
    for (sequence, share) in mix.iter().filter(|(_, share)| *share > 0.0) {
        ends.extend(
            sequence.batches.iter().map(|batch| (batch.1 as usize, sequence.group, *share)),
        );
    }
    ends.sort_by_key(|&(end, ..)| end);
    ends
}

#[derive(Clone, Debug, Default)]
pub struct Sequence {
    pub group: usize,
    /// Pairs of boundaries, last first. Neighbours may overlap, as the pricing allows.
    pub batches: Vec<(u32, u32)>,
}

impl Sequence {
    pub fn cost(&self, level: Level) -> f64 {
        let (mut load, mut cost) = (0.0, 0.0);
        for &(start, end) in &self.batches {
            load += level.classes.weight(start as usize, end as usize);
            cost +=
                load * (level.classes.time[end as usize] / level.machines.groups[self.group].speed);
        }
        cost
    }

    /// The sum over its classes of an amount, given what is left of that amount at each boundary.
    pub fn sum(&self, left: &[f64]) -> f64 {
        self.batches.iter().map(|&(start, end)| left[start as usize] - left[end as usize]).sum()
    }

    /// The same sum over the classes that both sequences hold.
    pub fn shares_with(&self, other: &Self, left: &[f64]) -> f64 {
        let (mut others, mut sum) = (&other.batches[..], 0.0);
        for &(start, end) in &self.batches {
            while others.first().is_some_and(|later| later.0 >= end) {
                others = &others[1..];
            }
            for other in others.iter().take_while(|other| other.1 > start) {
                sum += left[start.max(other.0) as usize] - left[end.min(other.1) as usize];
            }
        }
        sum
    }
}
