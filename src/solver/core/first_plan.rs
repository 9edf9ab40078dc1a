//! A plan and prices to start from.

use super::bound::Prices;
use super::ladder::Ladder;
use super::plan::Cut;

/// Gives each rung in turn, as a batch, to the machine that ends it first.
pub fn dispatch(ladder: &Ladder, speeds: &[f64]) -> Vec<Cut> {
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
    ladder.time[1..].iter().map(place).collect()
}

/// Rates that rise through each batch of the plan, from its own end to that of the next.
pub fn prices(ladder: &Ladder, plan: &[Cut], speeds: &[f64]) -> Prices {
    let mut free = vec![0.0; speeds.len()];
    let finish = |cut: &Cut| {
        free[cut.machine] += cut.time / speeds[cut.machine];
        free[cut.machine]
    };
    let mut ends: Vec<f64> = plan.iter().map(finish).collect();
    ends.sort_unstable_by(f64::total_cmp);
    ends.push(ends[ends.len() - 1] * (1.0 + 1.0 / speeds.len() as f64));
    let mut rate = Vec::with_capacity(ladder.len());
    for (cut, ends) in plan.iter().zip(ends.windows(2)) {
        let (from, to) = (rate.len(), ladder.boundary_after(cut.time));
        let share = |rung: usize| ((rung - from) as f64 + 0.5) / (to - from) as f64;
        let step = (ends[1] - ends[0]).min(ends[0]);
        rate.extend((from..to).map(|rung| ends[0] + step * share(rung)));
    }
    Prices::new(ladder, rate)
}
