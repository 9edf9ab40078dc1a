//! The labels kept at one boundary, and the rule by which one beats another.

use std::cmp::Ordering;

use super::LabelSearch;
use crate::solver::core::budget::{Account, Halt};
use crate::solver::core::machines::Machines;

/// A label is tested against only this many of the best, so that a layer takes linear time.
const MOST_RIVALS: usize = 64;

/// A plan for the jobs after a boundary, made by putting one batch in front of its parent's.
#[derive(Clone, Copy, Default)]
pub struct Label {
    pub bound: f64,
    /// As if the machines were free at time 0.
    pub cost: f64,
    /// The duals of its batches.
    pub dual: f64,
    /// The parent's boundary, and its place in that layer.
    pub from: u32,
    pub parent: u32,
    /// The parent's machine that got the batch.
    pub slot: u32,
}

impl Label {
    pub fn by_bound(&self, other: &Self) -> Ordering {
        self.bound.total_cmp(&other.bound)
    }
}

#[derive(Clone, Default)]
pub struct Layer {
    pub labels: Vec<Label>,
    /// For each label, the weight on each machine. It rises within a group, so that mirror images
    /// fall together.
    loads: Vec<f64>,
}

impl Layer {
    pub fn root(bound: f64, machines: usize) -> Self {
        Self { labels: vec![Label { bound, ..Label::default() }], loads: vec![0.0; machines] }
    }

    pub fn loads(&self, label: usize, machines: usize) -> &[f64] {
        &self.loads[label * machines..][..machines]
    }

    pub fn bytes(&self) -> usize {
        self.labels.capacity() * size_of::<Label>() + self.loads.capacity() * size_of::<f64>()
    }
}

/// Adds weight to a machine, and returns the slot that keeps its group in order.
pub fn put_on(loads: &mut [f64], mut slot: usize, weight: f64, machines: &Machines) -> usize {
    let group_end = machines.groups[machines.group_of[slot]].members.end;
    loads[slot] += weight;
    while slot + 1 < group_end && loads[slot + 1] < loads[slot] {
        loads.swap(slot, slot + 1);
        slot += 1;
    }
    slot
}

impl LabelSearch<'_> {
    /// Keeps the first `width` candidates that are not beaten. Also returns the least bound of
    /// those left out for want of room.
    pub(super) fn select(
        &self,
        k: usize,
        candidates: &[Label],
        layers: &[Layer],
        limit: f64,
        width: usize,
        account: &mut Account,
    ) -> Halt<(Layer, f64)> {
        let (classes, machines) = (self.level.classes, self.level.machines);
        let (m, mut kept, mut ends) = (machines.len(), Layer::default(), Vec::new());
        for label in candidates {
            if kept.labels.len() == width {
                return Ok((kept, label.bound));
            }
            let (from, own) = (label.from as usize, kept.loads.len());
            kept.loads.extend_from_slice(layers[from].loads(label.parent as usize, m));
            let (rival_loads, loads) = kept.loads.split_at_mut(own);
            put_on(loads, label.slot as usize, classes.weight(k, from), machines);

            let rivals = &kept.labels[..kept.labels.len().min(MOST_RIVALS)];
            account.spend(100 + m * (30 + rivals.len()))?;
            ends.clear();
            if !rivals.is_empty() {
                let slack = limit - label.bound + self.rounding;
                ends.extend(loads.iter().enumerate().map(|(machine, &load)| {
                    let hull = self.hull(machine, k);
                    let (earliest, latest) = hull.ends_within(load, slack, classes.rest[k]);
                    (earliest, latest.min(k as f64 * (classes.time[k] / machines.speeds[machine])))
                }));
            }
            let beats = |(rival, rival_loads): (&Label, &[f64])| {
                let cost = rival.cost + worst_delay(rival_loads, loads, &ends);
                // With a smaller dual the rival may break a branch, so a tie is not enough.
                cost <= label.cost - if rival.dual < label.dual { self.rounding } else { 0.0 }
            };
            if rivals.iter().zip(rival_loads.chunks_exact(m)).any(beats) {
                kept.loads.truncate(own);
            } else {
                kept.labels.push(*label);
            }
        }
        Ok((kept, f64::INFINITY))
    }
}

/// The most that the rival's loads can cost beyond the label's, if each machine's earlier batches
/// end within the given range.
#[inline]
fn worst_delay(rival: &[f64], loads: &[f64], ends: &[(f64, f64)]) -> f64 {
    let delay = |((rival, load), &(earliest, latest)): ((&f64, &f64), &(f64, f64))| {
        let (early, late) = ((rival - load) * earliest, (rival - load) * latest);
        if early > late { early } else { late }
    };
    rival.iter().zip(loads).zip(ends).map(delay).sum()
}
