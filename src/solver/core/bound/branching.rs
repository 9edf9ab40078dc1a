//! What the search branches on: how many batches one group has ended by a boundary.

use super::sequence::{Mix, Sequence, batch_ends};

/// A count this near a whole number is no reason to branch.
const NEARLY_WHOLE: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub group: usize,
    pub boundary: usize,
    pub count: f64,
    /// Otherwise at most.
    pub at_least: bool,
}

impl Branch {
    pub fn counts(&self, group: usize, end: usize) -> bool {
        group == self.group && end <= self.boundary
    }

    pub fn count_in(&self, sequence: &Sequence) -> f64 {
        sequence
            .batches
            .iter()
            .filter(|batch| self.counts(sequence.group, batch.1 as usize))
            .count() as f64
    }

    /// The nearest dual whose sign cannot raise the priced cost of a plan within the branch.
    pub fn project(&self, dual: f64) -> f64 {
        if self.at_least { dual.max(0.0) } else { dual.min(0.0) }
    }
}

/// Two branches, of which every plan meets one and the mix meets neither. They split the count that
/// stays fractional over most of the multipliers' sum, above all in a group of costly batches.
pub fn most_fractional(mix: &Mix, group_count: usize, suffix_sums: &[f64]) -> Option<[Branch; 2]> {
    let mut ends = vec![Vec::new(); group_count];
    for (boundary, group, share) in batch_ends(mix) {
        ends[group].push((boundary, share));
    }
    let mut taken = vec![0.0; group_count];
    for (sequence, share) in mix {
        taken[sequence.group] += share * sequence.sum(suffix_sums) / suffix_sums[0];
    }

    let mut best: Option<(f64, Branch)> = None;
    for (group, own) in ends.iter().enumerate() {
        let per_batch = taken[group] / own.iter().map(|(_, share)| share).sum::<f64>();
        let mut count = 0.0_f64;
        for (at, &(from, share)) in own.iter().enumerate() {
            count += share;
            let to = own.get(at + 1).map_or(suffix_sums.len() - 1, |next| next.0);
            let doubt = (count - count.round()).abs();
            let score = doubt * (suffix_sums[from] - suffix_sums[to]) * per_batch;
            if doubt >= NEARLY_WHOLE && score > best.as_ref().map_or(0.0, |best| best.0) {
                let boundary = from.midpoint(to);
                best = Some((
                    score,
                    Branch { group, boundary, count: count.floor(), at_least: false },
                ));
            }
        }
    }
    best.map(|(_, fewer)| [Branch { count: fewer.count + 1.0, at_least: true, ..fewer }, fewer])
}
