//! Batches that end after the grid, or are shorter than a cell, take nobody's time.
//!
//! Each job is the longest of at most one of them, which keeps their profit finite.

use super::knapsack::{Knapsack, KnapsackItem};
use super::machine_class::MachineClass;
use super::reduced_costs::ReducedCosts;
use crate::solver::plant::bound::Criterion;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::nearly_at_most;

pub struct OffGrid {
    /// By job: the profit of the batch that it leads, or 0.
    pub profits: Vec<f64>,
    /// By job: that batch's jobs, each with the part of it that is there.
    pub batches: Vec<Vec<(usize, f64)>>,
    items: Vec<KnapsackItem>,
}

/// By job: the least that it costs off the grid on such a machine.
pub fn costs(
    relaxation: &Relaxation,
    criterion: &Criterion,
    class: &MachineClass,
    machine: usize,
) -> Vec<f64> {
    let closes =
        relaxation.machines[machine].windows.spans().last().map_or(-1.0, |window| window.1);
    let cost = |at: usize| {
        let job = &relaxation.jobs[at];
        let beyond = class.grid.time(class.grid.cells).max(class.opens + job.time / class.speed);
        let end =
            if class.time_class_of[at].is_some() { beyond } else { 0.0 }.max(job.earliest_end);
        match class.takes[at] && nearly_at_most(end, job.deadline.min(closes).min(criterion.cutoff))
        {
            true => job.least_cost(&criterion.factors, end),
            false => f64::INFINITY,
        }
    };
    (0..relaxation.jobs.len()).map(cost).collect()
}

/// One class of machine and the multipliers.
pub struct OffGridPricing<'a> {
    pub class: &'a MachineClass,
    pub costs: &'a [f64],
    pub multipliers: &'a [f64],
    pub reduced_costs: &'a ReducedCosts,
}

impl OffGrid {
    pub fn new(jobs: usize) -> Self {
        Self { profits: vec![0.0; jobs], batches: vec![Vec::new(); jobs], items: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.profits.fill(0.0);
        self.batches.iter_mut().for_each(Vec::clear);
    }

    /// Keeps each leader's better batch: the one so far, or the best on this class of machine.
    pub fn consider(
        &mut self,
        relaxation: &Relaxation,
        criterion: &Criterion,
        pricing: &OffGridPricing,
        knapsack: &mut Knapsack,
    ) {
        let profit = |job: usize| pricing.multipliers[job] - pricing.costs[job];
        for (group, room) in relaxation.groups.iter().zip(&pricing.class.rooms) {
            self.items.clear();
            // If batches cost nothing, each job may as well have its own.
            if criterion.prices_batches() {
                let gaining = group.jobs.clone().filter(|&job| profit(job) > 0.0);
                let item =
                    |job: usize| KnapsackItem::new(job, relaxation.jobs[job].size(), profit(job));
                self.items.extend(gaining.map(item));
                KnapsackItem::sort(&mut self.items);
            }
            for leader in group.jobs.clone().filter(|&job| profit(job).is_finite()) {
                let longest = &relaxation.jobs[leader];
                let own = profit(leader)
                    - criterion.batch_price(group, longest.time / pricing.class.speed);
                let admits = |job: usize| {
                    job > leader && longest.time <= pricing.reduced_costs.terms[job].longest
                };
                let (room, to_beat) =
                    ((room - longest.size()).max(0.0), self.profits[leader] - own);
                if let Some(others) = knapsack.fill(&self.items, admits, room, to_beat) {
                    self.profits[leader] = own + others;
                    self.batches[leader].clone_from(&knapsack.chosen);
                    self.batches[leader].push((leader, 1.0));
                }
                knapsack.steps += self.items.len() as u64;
            }
        }
    }
}
