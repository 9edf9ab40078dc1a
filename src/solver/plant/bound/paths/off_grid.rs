//! Batches that end after the grid, or are shorter than a cell, take nobody's time.
//!
//! Each job is the longest of at most one of them, which keeps their profit finite.

use super::kind::Kind;
use super::knapsack::{Knapsack, Offer};
use super::market::Market;
use crate::solver::plant::bound::Goal;
use crate::solver::plant::bound::Relaxed;
use crate::solver::plant::bound::numbers::{least_job_cost, nearly_at_most};

pub struct OffGrid {
    /// By item: the profit of the batch that it leads, or 0.
    pub profits: Vec<f64>,
    /// By item: that batch's jobs, each with the part of it that is there.
    pub batches: Vec<Vec<(usize, f64)>>,
    offers: Vec<Offer>,
}

/// By item: the least that it costs off the grid on such a machine.
pub fn costs(relaxed: &Relaxed, goal: &Goal, kind: &Kind, machine: usize) -> Vec<f64> {
    let closes = relaxed.reach.windows[machine].spans().last().map_or(-1.0, |window| window.1);
    let cost = |at: usize| {
        let item = &relaxed.items[at];
        let beyond = kind.grid.time(kind.grid.cells).max(kind.opens + item.job.time / kind.speed);
        let end = if kind.level_of[at].is_some() { beyond } else { 0.0 }.max(item.earliest_end);
        match kind.takes[at] && nearly_at_most(end, item.job.deadline.min(closes).min(goal.cutoff))
        {
            true => least_job_cost(&goal.factors, item.job, end),
            false => f64::INFINITY,
        }
    };
    (0..relaxed.items.len()).map(cost).collect()
}

/// One kind of machine and the prizes on offer.
pub struct Bid<'a> {
    pub kind: &'a Kind,
    pub costs: &'a [f64],
    pub prizes: &'a [f64],
    pub market: &'a Market,
}

impl OffGrid {
    pub fn new(items: usize) -> Self {
        Self { profits: vec![0.0; items], batches: vec![Vec::new(); items], offers: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.profits.fill(0.0);
        self.batches.iter_mut().for_each(Vec::clear);
    }

    /// Keeps each leader's better batch: the one so far, or the best on this kind of machine.
    pub fn consider(&mut self, relaxed: &Relaxed, goal: &Goal, bid: &Bid, knapsack: &mut Knapsack) {
        let profit = |item: usize| bid.prizes[item] - bid.costs[item];
        for group in &relaxed.groups {
            self.offers.clear();
            // If batches cost nothing, each job may as well have its own.
            if goal.prices_batches() {
                let gaining = group.items.clone().filter(|&item| profit(item) > 0.0);
                let offer =
                    |item: usize| Offer::new(item, relaxed.items[item].job.size, profit(item));
                self.offers.extend(gaining.map(offer));
                Offer::sort(&mut self.offers);
            }
            for leader in group.items.clone().filter(|&item| profit(item).is_finite()) {
                let job = relaxed.items[leader].job;
                let own =
                    profit(leader) - goal.batch_price(group.family, job.time / bid.kind.speed);
                let admits =
                    |item: usize| item > leader && job.time <= bid.market.terms[item].longest;
                let (room, to_beat) =
                    ((bid.kind.room - job.size).max(0.0), self.profits[leader] - own);
                if let Some(others) = knapsack.fill(&self.offers, admits, room, to_beat) {
                    self.profits[leader] = own + others;
                    self.batches[leader].clone_from(&knapsack.chosen);
                    self.batches[leader].push((leader, 1.0));
                }
                knapsack.steps += self.offers.len() as u64;
            }
        }
    }
}
