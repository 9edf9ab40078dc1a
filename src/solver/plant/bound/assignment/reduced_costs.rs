//! For each group and each cell, the jobs whose multiplier is above their cost if they end there.

use super::grid::Grid;
use super::knapsack::KnapsackItem;
use crate::solver::plant::bound::Criterion;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::SLACK;

pub struct ReducedCosts {
    /// By job.
    pub terms: Vec<Admission>,
    cells: usize,
    /// By group, then by cell.
    items: Vec<Vec<KnapsackItem>>,
}

/// What a job asks of its batch.
#[derive(Clone, Copy)]
pub struct Admission {
    pub first_start: usize,
    pub longest: f64,
}

impl ReducedCosts {
    pub fn new(relaxation: &Relaxation, grid: &Grid) -> Self {
        let terms = (relaxation.jobs.iter())
            .map(|job| Admission {
                first_start: grid.cell(job.release),
                longest: job.max_time * (1.0 + SLACK),
            })
            .collect();
        let items = vec![Vec::new(); relaxation.groups.len() * grid.cells];
        Self { terms, cells: grid.cells, items }
    }

    /// Returns the number of steps taken.
    pub fn open(
        &mut self,
        relaxation: &Relaxation,
        criterion: &Criterion,
        grid: &Grid,
        multipliers: &[f64],
    ) -> u64 {
        self.items.iter_mut().for_each(Vec::clear);
        for (group, items) in relaxation.groups.iter().zip(self.items.chunks_mut(self.cells)) {
            for at in group.jobs.clone() {
                let job = &relaxation.jobs[at];
                let first = self.terms[at].first_start + grid.length(job.time / job.speed);
                // Rounding a start and a duration apart loses less than one more cell.
                let first = first.max(grid.cell(job.earliest_end).saturating_sub(2));
                let last = grid.cell(job.deadline * (1.0 + SLACK));
                for (cell, items) in items.iter_mut().enumerate().take(last + 1).skip(first) {
                    let end = grid.time(cell).max(job.earliest_end);
                    let profit = multipliers[at] - job.least_cost(&criterion.factors, end);
                    if profit <= 0.0 {
                        break;
                    }
                    items.push(KnapsackItem::new(at, job.size(), profit));
                }
            }
        }
        let mut steps = 0;
        for items in &mut self.items {
            KnapsackItem::sort(items);
            steps += 4 + 30 * items.len() as u64;
        }
        steps
    }

    pub fn items(&self, group: usize, end: usize) -> &[KnapsackItem] {
        &self.items[group * self.cells + end]
    }
}
