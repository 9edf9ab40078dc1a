//! What the search branches on: how many batches one class has ended by a boundary.

use super::route::{Mix, Route, batch_ends};

/// A count this near a whole number is no reason to branch.
const NEARLY_WHOLE: f64 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Quota {
    pub class: usize,
    pub boundary: usize,
    pub count: f64,
    /// Otherwise at most.
    pub at_least: bool,
}

impl Quota {
    pub fn counts(&self, class: usize, end: usize) -> bool {
        class == self.class && end <= self.boundary
    }

    pub fn tally(&self, route: &Route) -> f64 {
        route.batches.iter().filter(|batch| self.counts(route.class, batch.1 as usize)).count()
            as f64
    }

    /// The nearest bonus for a counted batch that cannot harm a plan that meets the quota.
    pub fn fair(&self, bonus: f64) -> f64 {
        if self.at_least { bonus.max(0.0) } else { bonus.min(0.0) }
    }
}

/// Two quotas, of which every plan meets one and the mix meets neither. They split the count that
/// stays fractional over most of the ladder's `worth`, above all in a class of costly batches.
pub fn most_fractional(mix: &Mix, class_count: usize, worth: &[f64]) -> Option<[Quota; 2]> {
    let mut ends = vec![Vec::new(); class_count];
    for (boundary, class, share) in batch_ends(mix) {
        ends[class].push((boundary, share));
    }
    let mut taken = vec![0.0; class_count];
    for (route, share) in mix {
        taken[route.class] += share * route.takes(worth) / worth[0];
    }

    let mut best: Option<(f64, Quota)> = None;
    for (class, own) in ends.iter().enumerate() {
        let per_batch = taken[class] / own.iter().map(|(_, share)| share).sum::<f64>();
        let mut count = 0.0_f64;
        for (at, &(from, share)) in own.iter().enumerate() {
            count += share;
            let to = own.get(at + 1).map_or(worth.len() - 1, |next| next.0);
            let doubt = (count - count.round()).abs();
            let score = doubt * (worth[from] - worth[to]) * per_batch;
            if doubt >= NEARLY_WHOLE && score > best.as_ref().map_or(0.0, |best| best.0) {
                let boundary = from.midpoint(to);
                best =
                    Some((score, Quota { class, boundary, count: count.floor(), at_least: false }));
            }
        }
    }
    best.map(|(_, fewer)| [Quota { count: fewer.count + 1.0, at_least: true, ..fewer }, fewer])
}
