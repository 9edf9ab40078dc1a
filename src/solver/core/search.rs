//! The label search, in passes of growing width.

use super::incumbent::Incumbent;
use super::ladder::Ladder;
use super::meter::{Halt, Meter};
use super::plan::Cut;

struct Label {
    bound: f64,
    cost: f64,
    free: Vec<f64>,
    plan: Vec<Cut>,
}

pub fn pass(
    ladder: &Ladder,
    speeds: &[f64],
    width: usize,
    best: &mut Incumbent,
    meter: &Meter,
) -> Halt {
    let n = ladder.len();
    let mut alone = vec![0.0; n + 1];
    for k in (0..n).rev() {
        alone[k] = alone[k + 1] + ladder.weight(k, k + 1) * (ladder.time[k + 1] / speeds[0]);
    }
    let root = Label { bound: 0.0, cost: 0.0, free: vec![0.0; speeds.len()], plan: Vec::new() };
    let (mut layers, mut dropped, mut held) = (vec![vec![root]], f64::INFINITY, 0);
    for (k, &alone) in alone.iter().enumerate().skip(1) {
        let mut candidates = Vec::new();
        for (i, layer) in layers.iter().enumerate() {
            for label in layer {
                meter.spend(20 * speeds.len())?;
                meter.afford((held + 2 * candidates.len()) * (256 + 8 * speeds.len()))?;
                let last = label.free.iter().copied().fold(0.0, f64::max);
                for (l, speed) in speeds.iter().enumerate() {
                    let end = label.free[l] + ladder.time[k] / speed;
                    let cost = label.cost + ladder.weight(i, k) * end;
                    let bound = cost + alone.max(ladder.rest[k] * end);
                    let mirror =
                        l > 0 && speeds[l - 1] == *speed && label.free[l - 1] == label.free[l];
                    if !mirror && end >= last * (1.0 - 1e-12) && bound < best.cost {
                        candidates.push((bound, cost, label, l, end));
                    }
                }
            }
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut kept: Vec<Label> = Vec::new();
        for (bound, cost, parent, machine, end) in candidates {
            meter.spend(10 * kept.len())?;
            let mut label =
                Label { bound, cost, free: parent.free.clone(), plan: parent.plan.clone() };
            label.free[machine] = end;
            label.plan.push(Cut { time: ladder.time[k], machine });
            let beats = |other: &Label| {
                let delay =
                    other.free.iter().zip(&label.free).map(|(a, b)| a - b).fold(f64::MIN, f64::max);
                other.cost + ladder.rest[k] * delay < label.cost - 1e-13 * best.cost
            };
            if kept.iter().any(beats) {
                continue;
            }
            if kept.len() == width {
                dropped = dropped.min(label.bound);
                break;
            }
            kept.push(label);
        }
        held += kept.len();
        layers.push(kept);
    }
    if let Some(label) = layers[n].first() {
        best.offer(label.plan.clone())?;
    }
    best.raise(dropped)
}
