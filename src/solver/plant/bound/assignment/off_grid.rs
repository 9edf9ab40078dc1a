//! Batches that end after the grid, or are shorter than a cell, take nobody's time.
//!
//! Each job is the first of at most one of them, which keeps their profit finite.

use super::{KnapsackItem, Pricing, Subproblem};
use crate::solver::plant::bound::Relaxation;

#[derive(Clone, Default)]
pub struct Batch {
    pub profit: f64,
    /// How much it gains by each multiplier.
    pub parts: Vec<(usize, f64)>,
}

/// Keeps each job's better batch: the one so far, or the best that it leads on this class of
/// machine. `None` if that takes too long.
pub fn consider(
    relaxation: &Relaxation,
    subproblem: &Subproblem,
    pricing: &mut Pricing,
    batches: &mut [Batch],
) -> Option<()> {
    let (jobs, mut items) = (&subproblem.jobs, Vec::new());
    for group in subproblem.groups.clone() {
        let members = relaxation.groups[group].jobs.clone();
        let profit = |job: usize| pricing.multipliers[job] - jobs[job].off_grid_cost;
        let item = |job: usize| KnapsackItem::new(job, &relaxation.jobs[job], profit(job));
        items.clear();
        items.extend(members.clone().filter(|&job| profit(job) > 0.0).map(item));
        KnapsackItem::sort(&mut items);
        pricing.spend(4 * members.len() + 20 * items.len())?;
        // A batch does no worse without the jobs that gain nothing.
        for &KnapsackItem { job: leader, size, profit, .. } in &items {
            let (longest, batch) = (&jobs[leader], &mut batches[leader]);
            let alone = profit - pricing.unpaid(group) * longest.price;
            // If batches cost nothing, each job may as well have its own.
            let others = if longest.price == 0.0 { &[] } else { &items[..] };
            let admits = |job: usize| job > leader && longest.time <= jobs[job].longest;
            let room = (longest.room - size).max(0.0);
            if let Some(gain) = pricing.knapsack.fill(others, admits, room, batch.profit - alone) {
                batch.profit = alone + gain;
                batch.parts.clone_from(&pricing.knapsack.chosen);
                batch.parts.push((leader, 1.0));
                batch.parts.extend(pricing.proportion(group).map(|at| (at, longest.price)));
            }
            pricing.spend(others.len())?;
        }
    }
    Some(())
}
