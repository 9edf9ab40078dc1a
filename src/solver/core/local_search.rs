//! Local improvement of a plan: shift its cuts, and let two machines trade their later batches.

use super::budget::{Account, Halt};
use super::classes::TimeClasses;
use super::plan::{self, Cut};

/// A round that saves a smaller share of the cost is the last.
const LEAST_SAVING: f64 = 1e-7;
const MOST_ROUNDS: usize = 30;

/// The cuts must lie on boundaries of the classes. The plan is whole even if this halts.
pub fn improve(
    plan: &mut Vec<Cut>,
    classes: &TimeClasses,
    speeds: &[f64],
    account: &mut Account,
) -> Halt {
    let mut cost = plan::cost(plan, classes, speeds);
    for _ in 0..MOST_ROUNDS {
        swap_tails(plan, classes, speeds);
        shift_cuts(plan, classes, speeds);
        account.spend(4 * classes.len() + plan.len() * (100 + 2 * speeds.len()))?;
        let before = std::mem::replace(&mut cost, plan::cost(plan, classes, speeds));
        if cost >= before * (1.0 - LEAST_SAVING) {
            break;
        }
    }
    Ok(())
}

/// The boundaries between the batches, with the first and the last.
fn boundaries(plan: &[Cut], classes: &TimeClasses) -> Vec<usize> {
    std::iter::once(0).chain(plan.iter().map(|cut| classes.boundary_after(cut.time))).collect()
}

/// Moves each cut in turn to its best place between its neighbours, or drops it.
fn shift_cuts(plan: &mut Vec<Cut>, classes: &TimeClasses, speeds: &[f64]) {
    let ends = boundaries(plan, classes);
    let mut load = vec![0.0; speeds.len()];
    let mut load_after = vec![0.0; plan.len()];
    for (batch, cut) in plan.iter().enumerate().rev() {
        load_after[batch] = load[cut.machine];
        load[cut.machine] += classes.weight(ends[batch], ends[batch + 1]);
    }
    let (mut free, mut from) = (vec![0.0; speeds.len()], 0);
    for batch in 0..plan.len() - 1 {
        let (own, next, to) = (plan[batch].machine, plan[batch + 1], ends[batch + 2]);
        let next_end = free[next.machine] + next.time / speeds[next.machine];
        let cost = |end: usize| {
            let (moved, duration) = (classes.weight(from, end), classes.time[end] / speeds[own]);
            let delayed = if own == next.machine {
                classes.weight(from, to) + load_after[batch + 1]
            } else {
                moved + load_after[batch]
            };
            moved * (free[own] - next_end) + delayed * duration
        };
        let mut best = (0.0, from);
        for end in from + 1..to {
            if cost(end) < best.0 {
                best = (cost(end), end);
            }
        }
        plan[batch].time = if best.1 > from { classes.time[best.1] } else { 0.0 };
        free[own] += plan[batch].time / speeds[own];
        from = best.1;
    }
    plan.retain(|cut| cut.time > 0.0);
}

/// A machine's batches from some point on.
#[derive(Clone, Copy, Default)]
struct Tail {
    load: f64,
    /// Their cost at speed 1, if they started at time 0.
    cost: f64,
    /// The machine that had them when the round began.
    name: usize,
}

/// Before each batch in turn, gives it and all that follows it to the machine that gains most by
/// handing over its own later batches in return.
fn swap_tails(plan: &mut [Cut], classes: &TimeClasses, speeds: &[f64]) {
    let ends = boundaries(plan, classes);
    let mut tails: Vec<Tail> =
        (0..speeds.len()).map(|name| Tail { name, ..Tail::default() }).collect();
    let mut after = vec![Tail::default(); plan.len()];
    for (batch, cut) in plan.iter().enumerate().rev() {
        let tail = &mut tails[cut.machine];
        after[batch] = *tail;
        tail.load += classes.weight(ends[batch], ends[batch + 1]);
        tail.cost += tail.load * cut.time;
    }
    let pace: Vec<f64> = speeds.iter().map(|speed| 1.0 / speed).collect();
    let mut holder: Vec<usize> = (0..speeds.len()).collect();
    let mut free = vec![0.0; speeds.len()];
    for (cut, after) in plan.iter_mut().zip(after) {
        let own = holder[cut.machine];
        let mut best = (0.0, own);
        for (other, tail) in tails.iter().enumerate() {
            let change = (free[own] - free[other]) * (tail.load - tails[own].load)
                + (pace[own] - pace[other]) * (tail.cost - tails[own].cost);
            if change < best.0 {
                best = (change, other);
            }
        }
        cut.machine = best.1;
        holder.swap(tails[own].name, tails[cut.machine].name);
        tails.swap(own, cut.machine);
        tails[cut.machine] = after;
        free[cut.machine] += cut.time / speeds[cut.machine];
    }
}
