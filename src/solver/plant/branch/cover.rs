//! The cheapest way to cut what is left into batches, whatever their order and starts.

use std::cell::RefCell;
use std::ops::Add;

use foldhash::HashMap;

use super::candidates::Candidate;
use super::jobs::{Amounts, JobSet};
use super::tables::Tables;

/// Beyond so many jobs that may share batches, the ways to cut them are too many.
const MOST_SHARING: u32 = 17;
const MOST_ENTRIES: usize = 1 << 20;
/// A call that runs out of steps keeps what it has worked out, for the next.
const STEPS_PER_CALL: u64 = 2_000_000;

/// Each figure is least on its own, and infinite if what is left makes no batches.
#[derive(Clone, Copy, Default)]
pub struct Cover {
    /// Of the runs, and of the cheapest setups that a tour counts on.
    pub cost: f64,
    /// With that of the whole jobs, if no batch waits for another.
    pub total: f64,
    pub duration: f64,
}

#[derive(Default)]
pub struct Covers {
    /// The sets of jobs that candidates connect. Each is cut on its own.
    components: Vec<JobSet>,
    /// By machine, then by free job: the loads there or on a later machine whose first job it is.
    loads: Vec<Vec<Vec<(Amounts, Cover)>>>,
    /// By machine and the number of the amounts. Filled in as needed.
    known: RefCell<HashMap<(usize, usize), Cover>>,
}

impl Cover {
    const NEVER: Self = Self { cost: f64::INFINITY, total: f64::INFINITY, duration: f64::INFINITY };

    fn of(tables: &Tables, candidate: &Candidate) -> Self {
        let (plant, fill) = (tables.plant, &candidate.fill);
        let setup = tables.separable.as_ref().map_or(0.0, |it| it.cheapest_setup(candidate));
        let start =
            plant.machines[fill.machine].earliest_start(fill.load.release, 0.0, fill.duration);
        let Some(end) = start.map(|start| start + fill.duration) else { return Self::NEVER };
        let whole = candidate.parts.iter().filter(|part| plant.details[part.0 as usize].units == 1);
        let jobs: f64 = whole.map(|part| plant.job_cost(part.0, end)).sum();
        let cost = candidate.cost + setup;
        Self { cost, total: cost + jobs, duration: fill.duration }
    }

    fn combine(self, other: Self, operation: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            cost: operation(self.cost, other.cost),
            total: operation(self.total, other.total),
            duration: operation(self.duration, other.duration),
        }
    }
}

impl Covers {
    pub fn new(tables: &Tables) -> Self {
        let (mut covers, mut all) = (Self::default(), Vec::new());
        for candidates in tables.candidates.iter().rev() {
            for candidate in candidates {
                let mut joined = candidate.amounts.jobs;
                let met =
                    covers.components.extract_if(.., |set| *set & candidate.amounts.jobs != 0);
                met.for_each(|set| joined |= set);
                covers.components.push(joined);
                all.push((candidate.amounts, Cover::of(tables, candidate)));
            }
            all.sort_by_key(|load| load.0.number);
            let mut loads = vec![Vec::new(); tables.jobs.len()];
            for alike in all.chunk_by(|a, b| a.0.number == b.0.number) {
                let least =
                    alike.iter().fold(Cover::NEVER, |least, it| least.combine(it.1, f64::min));
                loads[alike[0].0.jobs.trailing_zeros() as usize].push((alike[0].0, least));
            }
            covers.loads.insert(0, loads);
        }
        covers
    }

    /// On the machines from `first` on. `None` if that is not known yet, or never will be.
    pub fn of(
        &self,
        tables: &Tables,
        left: &Amounts,
        first: usize,
        steps: &mut u64,
    ) -> Option<Cover> {
        let (known, limit) = (&mut self.known.borrow_mut(), *steps + STEPS_PER_CALL);
        self.components.iter().try_fold(Cover::default(), |sum, &component| {
            ((left.jobs & component).count_ones() <= MOST_SHARING).then_some(())?;
            let left = left.only(&tables.jobs, component);
            Some(sum.combine(self.least(known, &left, first, steps, limit)?, f64::add))
        })
    }

    /// It recurs once for each batch of a plan at most.
    fn least(
        &self,
        known: &mut HashMap<(usize, usize), Cover>,
        left: &Amounts,
        first: usize,
        steps: &mut u64,
        limit: u64,
    ) -> Option<Cover> {
        *steps += 40;
        if left.jobs == 0 {
            return Some(Cover::default());
        }
        if let Some(&cover) = known.get(&(first, left.number)) {
            return Some(cover);
        }
        (*steps < limit && known.len() < MOST_ENTRIES).then_some(())?;
        let (loads, mut least) =
            (&self.loads[first][left.jobs.trailing_zeros() as usize], Cover::NEVER);
        *steps += 2 * loads.len() as u64;
        for (load, cover) in loads.iter().filter(|(load, _)| left.includes(load)) {
            let rest = self.least(known, &left.minus(load), first, steps, limit)?;
            least = least.combine(cover.combine(rest, f64::add), f64::min);
        }
        known.insert((first, left.number), least);
        Some(least)
    }
}
