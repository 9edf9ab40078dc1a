//! What the remaining jobs cost at least on a machine and the later ones, if no batch waits for
//! another.

use std::ops::Range;

use super::candidates::{JobBits, PossibleBatch, members};
use super::partitions::Partitions;
use super::states::{MachineBatches, PartialPlan, StateSpace};

const LARGEST_PARTITION: usize = 18;
/// For one group on one machine, at worst.
const MOST_STEPS: u64 = 5_000_000;

/// Holds for the partial plans on one machine.
#[derive(Clone)]
pub struct CostTable {
    /// The jobs that still fit somewhere.
    pub open: JobBits,
    /// By job: its earliest end, and its cost then.
    pub ends: Vec<f64>,
    pub floors: Vec<f64>,
    /// All terms but the makespan, with the cheapest setups.
    pub costs: Partitions,
    /// Processing time, if the makespan counts.
    pub work: Partitions,
}

pub struct CostTables {
    /// The jobs that the partitions cover.
    pub covered: JobBits,
    /// Built from past the last machine backwards, and stored in that order.
    by_machine: Vec<CostTable>,
}

impl CostTables {
    pub fn new(space: &StateSpace, most_bytes: usize) -> Self {
        let (criterion, groups) = (&space.criterion, space.group_jobs.len());
        let batches_count = criterion.prices_batches() || criterion.factors.makespan > 0.0;
        let entries = most_bytes / size_of::<f64>() / (space.machines.len() + 1) / 2;
        let affordable = (entries / groups.max(1)).max(1).ilog2() as usize;
        let largest = if batches_count { LARGEST_PARTITION.min(affordable) } else { 0 };
        let covered: Vec<Range<usize>> =
            (0..groups).map(|group| covered_jobs(space, group, largest)).collect();

        let (none, never) =
            (Partitions::new(&covered), vec![f64::INFINITY; space.relaxation.jobs.len()]);
        let end = CostTable {
            open: 0,
            ends: never.clone(),
            floors: never,
            costs: none.clone(),
            work: none,
        };
        let covered = covered.into_iter().flatten().fold(0, |jobs, job| jobs | 1 << job);
        Self { covered, by_machine: vec![end] }
    }

    /// Builds one more table, and returns the steps taken. `None` once all are built.
    pub fn build(&mut self, space: &StateSpace) -> Option<u64> {
        let machine = &space.machines[space.machines.len().checked_sub(self.by_machine.len())?];
        let mut table = self.by_machine.last()?.clone();
        let steps = table.allow(space, machine);
        self.by_machine.push(table);
        Some(steps)
    }

    pub fn at(&self, state: &PartialPlan) -> &CostTable {
        &self.by_machine[self.by_machine.len() - 1 - usize::from(state.machine)]
    }
}

impl CostTable {
    fn allow(&mut self, space: &StateSpace, machine: &MachineBatches) -> u64 {
        let StateSpace { relaxation, criterion, .. } = space;
        let job_cost = |job: usize, end| relaxation.jobs[job].least_cost(&criterion.factors, end);
        for batch in machine.candidates.iter().filter(|batch| batch.jobs.is_power_of_two()) {
            let job = batch.jobs.trailing_zeros() as usize;
            self.open |= batch.jobs;
            self.ends[job] = self.ends[job].min(batch.earliest_end);
            self.floors[job] = job_cost(job, self.ends[job]);
        }
        let cost = |batch: &PossibleBatch| {
            let jobs: f64 = members(batch.jobs).map(|job| job_cost(job, batch.earliest_end)).sum();
            let group = &relaxation.groups[batch.group as usize];
            jobs + criterion.batch_price(group, batch.load.time / machine.relaxed.speed)
        };
        let mut steps =
            machine.candidates.len() as u64 + self.costs.allow(&machine.candidates, cost);
        if criterion.factors.makespan > 0.0 {
            steps += self.work.allow(&machine.candidates, |batch| batch.load.time);
        }
        steps
    }
}

/// As many of the group's longest jobs as a partition can afford.
fn covered_jobs(space: &StateSpace, group: usize, most: usize) -> Range<usize> {
    let jobs = &space.relaxation.groups[group].jobs;
    let mut covered = jobs.start..jobs.end.min(jobs.start + most);
    while space.machines.iter().any(|machine| steps(machine, &covered) > MOST_STEPS) {
        covered.end -= 1;
    }
    covered
}

fn steps(machine: &MachineBatches, jobs: &Range<usize>) -> u64 {
    let covered = jobs.clone().fold(0, |jobs: JobBits, job| jobs | 1 << job);
    let within = machine.candidates.iter().filter(|batch| batch.jobs & !covered == 0);
    within.map(|batch| 1 << (covered & !batch.jobs).count_ones()).sum()
}
