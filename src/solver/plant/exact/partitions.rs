//! For every subset of a group, the cheapest way to cut it into batches that ignore each other.

use std::ops::Range;
use std::sync::Arc;

use super::candidates::{JobBits, PossibleBatch};

/// One table for each group. It covers the group's longest jobs, and the rest ride for nothing.
#[derive(Clone)]
pub struct Partitions {
    groups: Vec<Subsets>,
}

#[derive(Clone)]
struct Subsets {
    first: u32,
    /// By subset, and infinite for one that cannot be cut. Shared until it changes.
    costs: Arc<[f64]>,
}

impl Partitions {
    /// With no batch yet. `covered` gives each group's jobs.
    pub fn new(covered: &[Range<usize>]) -> Self {
        let table = |jobs: &Range<usize>| {
            let cost = |subset| if subset == 0 { 0.0 } else { f64::INFINITY };
            Subsets {
                first: jobs.start as u32,
                costs: (0..1_usize << jobs.len()).map(cost).collect(),
            }
        };
        Self { groups: covered.iter().map(table).collect() }
    }

    /// Allows more candidates, each at its price. Returns the number of steps taken.
    pub fn allow(
        &mut self,
        candidates: &[PossibleBatch],
        price: impl Fn(&PossibleBatch) -> f64,
    ) -> u64 {
        let mut steps = 0;
        // Backwards, a batch tends to come after its parts, which may already be cheaper.
        for batch in candidates.iter().rev() {
            let table = &mut self.groups[batch.group as usize];
            let (jobs, all) = ((batch.jobs >> table.first) as usize, table.costs.len() - 1);
            if jobs > all {
                continue;
            }
            steps += 20;
            let price = price(batch);
            if price >= table.costs[jobs] {
                continue;
            }
            let costs = Arc::make_mut(&mut table.costs);
            let others = all & !jobs;
            let mut rest = others;
            loop {
                costs[rest | jobs] = costs[rest | jobs].min(costs[rest] + price);
                if rest == 0 {
                    break;
                }
                rest = (rest - 1) & others;
            }
            steps += 1 << others.count_ones();
        }
        steps
    }

    pub fn cost(&self, jobs: JobBits) -> f64 {
        (0..self.groups.len()).map(|group| self.group_cost(group, jobs)).sum()
    }

    pub fn group_cost(&self, group: usize, jobs: JobBits) -> f64 {
        let table = &self.groups[group];
        table.costs[(jobs >> table.first) as usize & (table.costs.len() - 1)]
    }
}
