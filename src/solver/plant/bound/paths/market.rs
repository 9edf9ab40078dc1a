//! For each family and each cell, the jobs whose prize is above their cost if they end there.

use super::grid::Grid;
use super::knapsack::Offer;
use crate::solver::plant::bound::Goal;
use crate::solver::plant::bound::Relaxed;
use crate::solver::plant::bound::numbers::{SLACK, least_job_cost};

pub struct Market {
    /// By item.
    pub terms: Vec<Admission>,
    cells: usize,
    /// By group, then by cell.
    offers: Vec<Vec<Offer>>,
}

/// What a job asks of its batch.
#[derive(Clone, Copy)]
pub struct Admission {
    pub first_start: usize,
    pub longest: f64,
}

impl Market {
    pub fn new(relaxed: &Relaxed, grid: &Grid) -> Self {
        let terms = (relaxed.items.iter())
            .map(|item| Admission {
                first_start: grid.cell(item.job.release),
                longest: item.job.max_time * (1.0 + SLACK),
            })
            .collect();
        let offers = vec![Vec::new(); relaxed.groups.len() * grid.cells];
        Self { terms, cells: grid.cells, offers }
    }

    /// Returns the number of steps taken.
    pub fn open(&mut self, relaxed: &Relaxed, goal: &Goal, grid: &Grid, prizes: &[f64]) -> u64 {
        self.offers.iter_mut().for_each(Vec::clear);
        for (group, offers) in relaxed.groups.iter().zip(self.offers.chunks_mut(self.cells)) {
            for at in group.items.clone() {
                let (item, job) = (&relaxed.items[at], relaxed.items[at].job);
                let first = self.terms[at].first_start + grid.length(job.time / item.speed);
                // Rounding a start and a duration apart loses less than one more cell.
                let first = first.max(grid.cell(item.earliest_end).saturating_sub(2));
                let last = grid.cell(job.deadline * (1.0 + SLACK));
                for (cell, offers) in offers.iter_mut().enumerate().take(last + 1).skip(first) {
                    let end = grid.time(cell).max(item.earliest_end);
                    let profit = prizes[at] - least_job_cost(&goal.factors, job, end);
                    if profit <= 0.0 {
                        break;
                    }
                    offers.push(Offer::new(at, job.size, profit));
                }
            }
        }
        let mut steps = 0;
        for offers in &mut self.offers {
            Offer::sort(offers);
            steps += 4 + 30 * offers.len() as u64;
        }
        steps
    }

    pub fn offers(&self, group: usize, end: usize) -> &[Offer] {
        &self.offers[group * self.cells + end]
    }
}
