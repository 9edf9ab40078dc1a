//! A plan and multipliers to start from.

use super::bound::Multipliers;
use super::classes::TimeClasses;
use super::plan::Cut;

/// Gives each class in turn, as a batch, to the machine that ends it first.
pub fn dispatch(classes: &TimeClasses, speeds: &[f64]) -> Vec<Cut> {
    let mut free = vec![0.0; speeds.len()];
    let place = |&time: &f64| {
        let mut best = (f64::INFINITY, 0);
        for (machine, (free, speed)) in free.iter().zip(speeds).enumerate() {
            if free + time / speed < best.0 {
                best = (free + time / speed, machine);
            }
        }
        free[best.1] = best.0;
        Cut { time, machine: best.1 }
    };
    classes.time[1..].iter().map(place).collect()
}

/// Rates that rise through each batch of the plan, from its own end to that of the next.
pub fn multipliers(classes: &TimeClasses, plan: &[Cut], speeds: &[f64]) -> Multipliers {
    let mut free = vec![0.0; speeds.len()];
    let finish = |cut: &Cut| {
        free[cut.machine] += cut.time / speeds[cut.machine];
        free[cut.machine]
    };
    let mut ends: Vec<f64> = plan.iter().map(finish).collect();
    ends.sort_unstable_by(f64::total_cmp);
    ends.push(ends[ends.len() - 1] * (1.0 + 1.0 / speeds.len() as f64));
    let mut rate = Vec::with_capacity(classes.len());
    for (cut, ends) in plan.iter().zip(ends.windows(2)) {
        let (from, to) = (rate.len(), classes.boundary_after(cut.time));
        let share = |class: usize| ((class - from) as f64 + 0.5) / (to - from) as f64;
        let step = (ends[1] - ends[0]).min(ends[0]);
        rate.extend((from..to).map(|class| ends[0] + step * share(class)));
    }
    Multipliers::new(classes, rate)
}
