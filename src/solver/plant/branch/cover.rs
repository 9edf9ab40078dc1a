//! The cheapest way to cut what is left into batches, whatever their order and starts.

use std::cell::Cell;

use super::candidates::Candidate;
use super::jobs::{Amounts, FreeJob};

/// Each figure is least on its own, and infinite if what is left makes no batches.
#[derive(Clone, Copy)]
pub struct Cover {
    pub cost: f64,
    pub duration: f64,
}

pub struct Covers {
    /// By free job: the loads whose first job it is.
    loads: Vec<Vec<(Amounts, Cover)>>,
    /// By the number of the amounts. Filled in as needed.
    known: Vec<Cell<Option<Cover>>>,
}

impl Cover {
    fn min(self, other: Self) -> Self {
        Self { cost: self.cost.min(other.cost), duration: self.duration.min(other.duration) }
    }
}

impl Covers {
    pub fn new(jobs: &[FreeJob], candidates: &[Vec<Candidate>]) -> Self {
        let mut all: Vec<&Candidate> = candidates.iter().flatten().collect();
        all.sort_by_key(|candidate| candidate.amounts.number);
        let mut loads = vec![Vec::new(); jobs.len()];
        for alike in all.chunk_by(|a, b| a.amounts.number == b.amounts.number) {
            let own = alike.iter().map(|it| Cover { cost: it.cost, duration: it.fill.duration });
            let (amounts, least) = (alike[0].amounts, own.reduce(Cover::min));
            loads[amounts.jobs.trailing_zeros() as usize].extend(least.map(|it| (amounts, it)));
        }
        let known = vec![Cell::new(None); jobs.iter().map(|job| job.parts.len() + 1).product()];
        known[0].set(Some(Cover { cost: 0.0, duration: 0.0 }));
        Self { loads, known }
    }

    /// It recurs once for each batch of a plan at most.
    pub fn of(&self, left: &Amounts, steps: &mut u64) -> Cover {
        if let Some(known) = self.known[left.number].get() {
            return known;
        }
        let loads = &self.loads[left.jobs.trailing_zeros() as usize];
        let mut least = Cover { cost: f64::INFINITY, duration: f64::INFINITY };
        *steps += 2 * loads.len() as u64;
        for (load, own) in loads.iter().filter(|(load, _)| left.includes(load)) {
            *steps += 20;
            let Cover { cost, duration } = self.of(&left.minus(load), steps);
            least = least.min(Cover { cost: cost + own.cost, duration: duration + own.duration });
        }
        self.known[left.number].set(Some(least));
        least
    }
}
