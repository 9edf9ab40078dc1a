//! Weighted completion, if the jobs were a liquid that the pooled machines drain.
//!
//! Draining the released job with the most weight for its area minimises the weighted sum of the
//! mean busy times (Goemans), and a job ends at least half its run after its own.

use std::collections::BinaryHeap;

use super::numbers::SLACK;
use super::relaxed::Relaxed;
use super::supply::{Supply, area};

/// A bound on the weighted completion time of plans that place every item.
pub fn weighted_completion(relaxed: &Relaxed) -> f64 {
    let Some(supply) = Supply::of_room(relaxed) else {
        return 0.0;
    };
    let mut total = 0.0;
    let mut arrivals = Vec::with_capacity(relaxed.items.len());
    for item in &relaxed.items {
        let (weight, area) = (item.job.weight, area(item));
        if (weight / area).is_normal() {
            total += weight * (item.job.time / item.speed / 2.0);
            arrivals.push(Liquid { release: item.job.release, density: weight / area, area });
        } else {
            total += weight * item.earliest_end;
        }
    }
    (total + drain(arrivals, &supply)) * (1.0 - SLACK)
}

struct Liquid {
    release: f64,
    density: f64,
    area: f64,
}

/// The weighted sum of the mean busy times.
fn drain(mut liquids: Vec<Liquid>, supply: &Supply) -> f64 {
    let key = |liquid: &Liquid| (liquid.release.to_bits(), !liquid.density.to_bits());
    liquids.sort_by_key(key);
    let mut waiting: BinaryHeap<(u64, usize)> = BinaryHeap::new();
    let (mut now, mut arrived, mut total) = (0.0, 0, 0.0);
    for (span_end, rate) in supply.spans() {
        while now < span_end {
            while let Some(liquid) = liquids.get(arrived).filter(|liquid| liquid.release <= now) {
                waiting.push((liquid.density.to_bits(), arrived));
                arrived += 1;
            }
            let next = liquids.get(arrived).map_or(span_end, |liquid| liquid.release.min(span_end));
            let Some(&(_, densest)) = waiting.peek().filter(|_| rate > 0.0) else {
                now = next;
                continue;
            };
            let liquid = &mut liquids[densest];
            let (mut end, mut drained) = (now + liquid.area / rate, liquid.area);
            if end <= next {
                waiting.pop();
            } else {
                (end, drained) = (next, drained.min((next - now) * rate));
            }
            liquid.area -= drained;
            total += liquid.density * drained * now.midpoint(end);
            now = end;
        }
    }
    if total.is_finite() { total } else { 0.0 }
}
