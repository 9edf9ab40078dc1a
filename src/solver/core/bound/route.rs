//! One machine's sequence of batches.

use crate::solver::core::level::Level;

/// Routes with the number of machines that follow each, which need not be whole.
pub type Mix = Vec<(Route, f64)>;

/// The last boundary, the class and the share of each batch in the mix, by boundary.
pub fn batch_ends(mix: &Mix) -> Vec<(usize, usize, f64)> {
    let mut ends = Vec::new();
    for (route, share) in mix.iter().filter(|(_, share)| *share > 0.0) {
        ends.extend(route.batches.iter().map(|batch| (batch.1 as usize, route.class, *share)));
    }
    ends.sort_by_key(|&(end, ..)| end);
    ends
}

#[derive(Clone, Debug, Default)]
pub struct Route {
    pub class: usize,
    /// Pairs of boundaries, last first. Neighbours may overlap, as the frontier allows.
    pub batches: Vec<(u32, u32)>,
}

impl Route {
    pub fn cost(&self, level: Level) -> f64 {
        let (mut load, mut cost) = (0.0, 0.0);
        for &(start, end) in &self.batches {
            load += level.ladder.weight(start as usize, end as usize);
            cost +=
                load * (level.ladder.time[end as usize] / level.fleet.classes[self.class].speed);
        }
        cost
    }

    /// The sum over its rungs of an amount, given what is left of that amount at each boundary.
    pub fn takes(&self, left: &[f64]) -> f64 {
        self.batches.iter().map(|&(start, end)| left[start as usize] - left[end as usize]).sum()
    }

    /// The same sum over the rungs that both routes hold.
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
