//! A plan near a fractional mix of routes. Once the mix is whole, it is that plan.

use super::bound::Mix;
use super::level::Level;
use super::plan::Cut;

/// A class gets a batch wherever its running count of batches passes a half, and gives it to the
/// machine that is free first.
pub fn round(mix: &Mix, level: Level) -> Vec<Cut> {
    let Level { ladder, fleet, .. } = level;
    let mut counts = vec![0.0_f64; fleet.classes.len()];
    let mut free = vec![0.0_f64; fleet.len()];
    let mut plan: Vec<Cut> = Vec::new();
    for (end, class, share) in super::bound::batch_ends(mix) {
        let time = ladder.time[end];
        counts[class] += share;
        if counts[class] >= 0.5 && plan.last().is_none_or(|last| last.time < time) {
            counts[class] -= 1.0;
            let machines = fleet.classes[class].machines.clone();
            let machine = machines.min_by(|&a, &b| free[a].total_cmp(&free[b])).unwrap_or(0);
            free[machine] += time;
            plan.push(Cut { time, machine });
        }
    }
    let machine = plan.pop().map_or(0, |last| last.machine);
    plan.push(Cut { time: ladder.time[ladder.len()], machine });
    plan
}
