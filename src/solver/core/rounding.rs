//! A plan near a fractional mix of sequences. Once the mix is whole, it is that plan.

use super::bound::Mix;
use super::level::Level;
use super::plan::Cut;

/// A group gets a batch wherever its running count of batches passes a half, and gives it to the
/// machine that is free first.
pub fn round(mix: &Mix, level: Level) -> Vec<Cut> {
    let Level { classes, machines, .. } = level;
    let mut counts = vec![0.0_f64; machines.groups.len()];
    let mut free = vec![0.0_f64; machines.len()];
    let mut plan: Vec<Cut> = Vec::new();
    for (end, group, share) in super::bound::batch_ends(mix) {
        let time = classes.time[end];
        counts[group] += share;
        if counts[group] >= 0.5 && plan.last().is_none_or(|last| last.time < time) {
            counts[group] -= 1.0;
            let members = machines.groups[group].members.clone();
            let machine = members.min_by(|&a, &b| free[a].total_cmp(&free[b])).unwrap_or(0);
            free[machine] += time;
            plan.push(Cut { time, machine });
        }
    }
    let machine = plan.pop().map_or(0, |last| last.machine);
    plan.push(Cut { time: classes.time[classes.len()], machine });
    plan
}
