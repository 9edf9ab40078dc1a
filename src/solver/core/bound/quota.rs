//! What the search branches on: how many batches some machines have ended by a boundary.

use std::ops::Range;

use super::route::{Mix, Route};
use crate::solver::core::knob;

/// A count this near a whole number is no reason to branch.
const NEARLY_WHOLE: f64 = 0.02;

#[derive(Clone, Debug)]
pub struct Quota {
    pub classes: Range<usize>,
    pub boundary: usize,
    pub count: f64,
    /// Otherwise at most.
    pub at_least: bool,
}

impl Quota {
    pub fn counts(&self, class: usize, end: usize) -> bool {
        self.classes.contains(&class) && end <= self.boundary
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
/// stays fractional over most of the ladder's `worth`, for one class or for all up to one.
pub fn most_fractional(mix: &Mix, class_count: usize, worth: &[f64]) -> Option<[Quota; 2]> {
    let mut ends: Vec<(usize, usize, f64)> = (mix.iter())
        .flat_map(|(route, share)| route.batches.iter().map(|b| (b.1 as usize, route.class, *share)))
        .collect();
    ends.sort_by_key(|&(end, ..)| end);
    let groups = (0..class_count).map(|c| c..c + 1).chain((2..=class_count).map(|c| 0..c));

    let mut best: Option<(f64, Quota)> = None;
    for classes in groups {
        let own: Vec<_> = ends.iter().filter(|end| classes.contains(&end.1)).collect();
        let mut count = 0.0_f64;
        let size: f64 = mix.iter().filter(|r| classes.contains(&r.0.class)).map(|r| r.1 * r.0.takes(worth)).sum::<f64>() / own.iter().map(|e| e.2).sum::<f64>();
        let bias = size.powf(knob("BS", 0.0)) * if classes.len() > 1 { knob("BG", 1.0) } else { 1.0 };
        let (mut run, mut run_best, mut floor) = (0.0, (0.0, 0), 0.0);
        for (at, &&(boundary, _, share)) in own.iter().enumerate() {
            count += share;
            let next = own.get(at + 1).map_or(worth.len() - 1, |next| next.0);
            if count.floor() != floor { (run, run_best, floor) = (0.0, (0.0, 0), count.floor()); }
            let doubt = (count - count.round()).abs();
            if doubt < NEARLY_WHOLE { continue; }
            let last = if at + 1 == own.len() { knob("BL", 1.0) } else { 1.0 };
            let score = doubt.powf(knob("BP", 1.0)) * (worth[boundary] - worth[next]) * bias * last;
            run = run * knob("BR", 1.0) + score;
            if score > run_best.0 || knob("BR", 1.0) == 0.0 { run_best = (score, boundary.midpoint(next)); }
            if run > best.as_ref().map_or(0.0, |best| best.0) {
                best = Some((run, Quota { classes: classes.clone(), boundary: run_best.1, count: floor, at_least: false }));
            }
        }
    }
    best.map(|(_, fewer)| [Quota { count: fewer.count + 1.0, at_least: true, ..fewer.clone() }, fewer])
}
