//! What the batches that the families need must cost, in running and in forced setups.

use super::least_setups::LeastSetups;
use super::numbers::{NOISE, sum_of_largest, sum_of_smallest};
use super::packing::{self, Need};
use super::relaxed::{Group, Item, Relaxed};

/// By group.
pub fn needs(relaxed: &Relaxed) -> Vec<Need> {
    let need = |group: &Group| packing::need(relaxed.items[group.items.clone()].iter());
    relaxed.groups.iter().map(need).collect()
}

/// A bound on the sum of the batches' durations.
pub fn run_time(relaxed: &Relaxed, needs: &[Need], placed: usize) -> f64 {
    let packed = scaled_work(relaxed, needs, placed, |item| item.speed);
    // The fastest machine need not be the largest.
    let machines = relaxed.problem.machines().iter().zip(&relaxed.capacities);
    let rate = machines.map(|(machine, capacity)| machine.speed * capacity).fold(0.0, f64::max);
    let mut times: Vec<f64> =
        relaxed.items.iter().map(|item| item.job.size / rate * item.job.time).collect();
    if rate.is_normal() { packed.max(sum_of_smallest(&mut times, placed)) } else { packed }
}

/// A bound on the sum of the batches' longest processing times.
pub fn work(relaxed: &Relaxed, needs: &[Need], placed: usize) -> f64 {
    scaled_work(relaxed, needs, placed, |_| 1.0)
}

fn scaled_work(relaxed: &Relaxed, needs: &[Need], placed: usize, speed: fn(&Item) -> f64) -> f64 {
    let (mut all, mut alone, mut shares) = (0.0, Vec::new(), Vec::new());
    for (group, need) in relaxed.groups.iter().zip(needs) {
        let items = &relaxed.items[group.items.clone()];
        let fastest = items.iter().map(speed).fold(0.0, f64::max);
        all += need.work / fastest;
        alone.extend(items.iter().map(|item| item.job.time / fastest));
        shares.extend(items.iter().map(|item| item.share * item.job.time / speed(item)));
    }
    without(all, &mut alone, relaxed.spare(placed)).max(sum_of_smallest(&mut shares, placed))
}

/// A bound on the sum of the setups, in the measure of `least`.
///
/// Every batch pays the cheapest way into its family, and a family in which no machine starts is
/// entered from another at least once. A machine with no initial family saves one setup.
pub fn setups(relaxed: &Relaxed, needs: &[Need], least: &LeastSetups, placed: usize) -> f64 {
    let machines = relaxed.problem.machines();
    let blank = machines.iter().filter(|machine| machine.initial_family.is_none()).count();
    let mut is_initial = vec![false; relaxed.problem.families().len()];
    for family in machines.iter().filter_map(|machine| machine.initial_family) {
        is_initial[family as usize] = true;
    }
    let mut charges = Vec::new();
    for (group, need) in relaxed.groups.iter().zip(needs) {
        let family = group.family as usize;
        let (any, foreign) = (least.any(group.family), least.foreign[family]);
        charges.push(if is_initial[family] || foreign.is_infinite() { any } else { foreign });
        charges.extend(std::iter::repeat_n(any, need.batches as usize - 1));
    }
    // Leaving a job out saves at most one batch.
    let paid = charges.len().saturating_sub(blank + relaxed.spare(placed));
    sum_of_smallest(&mut charges, paid)
}

/// Leaving a job out saves no more than a batch of its own would cost.
fn without(all: f64, alone: &mut [f64], spare: usize) -> f64 {
    if spare == 0 { all } else { all * (1.0 - NOISE) - sum_of_largest(alone, spare) }
}
