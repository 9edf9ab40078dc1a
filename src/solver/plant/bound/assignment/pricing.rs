//! What the jobs offer under one set of multipliers.

use super::{Goal, Grid, Knapsack, KnapsackItem, MOST_STEPS};
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::SLACK;

#[derive(Default)]
pub struct Pricing {
    pub multipliers: Vec<f64>,
    /// Where those of the class of machine at hand begin. There are none but for late jobs.
    pub first_proportion: usize,
    /// By cell, group by group: the jobs whose multiplier is above their cost if they end there.
    pub offers: Vec<Vec<KnapsackItem>>,
    pub knapsack: Knapsack,
}

impl Pricing {
    /// `None` if that takes too long.
    pub fn open(
        &mut self,
        relaxation: &Relaxation,
        goal: Goal,
        grid: &Grid,
        point: &[f64],
    ) -> Option<()> {
        self.multipliers = point.to_vec();
        self.offers.resize(grid.cells, Vec::new());
        self.offers.iter_mut().for_each(Vec::clear);
        for (at, job) in relaxation.jobs.iter().enumerate() {
            // Rounding a start and a duration apart loses less than one more cell.
            let first = (grid.cell(job.release) + grid.length(job.least_duration()))
                .max(grid.cell(job.earliest_end).saturating_sub(2));
            let last = grid.cell(job.terms.deadline * (1.0 + SLACK));
            for (cell, offers) in self.offers.iter_mut().enumerate().take(last + 1).skip(first) {
                let profit = point[at] - goal.job_cost(job, grid.time(cell).max(job.earliest_end));
                if profit <= 0.0 {
                    break;
                }
                offers.push(KnapsackItem::new(at, job, profit));
                self.knapsack.steps += 25;
            }
            self.spend(60)?;
        }
        let groups =
            self.offers.iter_mut().flat_map(|it| it.chunk_by_mut(|a, b| a.group == b.group));
        groups.for_each(KnapsackItem::sort);
        Some(())
    }

    /// `None` once the multipliers have taken too long.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.knapsack.steps += steps as u64;
        (self.knapsack.steps <= MOST_STEPS).then_some(())
    }

    /// The position of the group's proportion among the multipliers, if it has one.
    pub fn proportion(&self, group: usize) -> Option<usize> {
        Some(self.first_proportion + group).filter(|&at| at < self.multipliers.len())
    }

    /// The part of a batch's price that its jobs' offers must pay.
    pub fn unpaid(&self, group: usize) -> f64 {
        self.proportion(group).map_or(1.0, |at| 1.0 - self.multipliers[at])
    }
}
