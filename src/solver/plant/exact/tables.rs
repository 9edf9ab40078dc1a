//! What the remaining jobs cost at least, from a few moments on each station.

use std::ops::Range;

use super::candidates::{Candidate, JobSet, members};
use super::partitions::Partitions;
use super::states::{MachineBatches, State, StateSpace};
use crate::solver::plant::bound::numbers::{SLACK, nearly_at_most};
use crate::solver::plant::bound::relaxation::Request;

const MOST_MOMENTS: usize = 32;
const LARGEST_TABLE: usize = 18;
/// For one table on one station, and for all tables at all moments, at worst.
const MOST_STEPS_PER_TABLE: u64 = 5_000_000;
const MOST_STEPS: u64 = 100_000_000;

/// Holds for partial plans on one station from one moment on, if no batch waits for another.
#[derive(Clone)]
pub struct MomentTable {
    from: f64,
    /// The jobs that still fit somewhere.
    pub open: JobSet,
    /// By job.
    pub ends: Vec<f64>,
    pub floors: Vec<f64>,
    /// All terms but the makespan, with the cheapest setups.
    pub costs: Partitions,
}

/// Holds for partial plans on one station.
#[derive(Clone)]
pub struct MachineTable {
    /// Run time and the cheapest setups.
    pub batch_costs: Partitions,
    /// Processing time, if the makespan counts.
    pub work: Partitions,
}

/// It is built from the last station and moment backwards, and stored in that order.
pub struct Tables {
    /// The jobs that the partitions cover.
    pub covered: JobSet,
    moments: usize,
    machines: Vec<(MachineTable, Vec<MomentTable>)>,
    to_build: Vec<f64>,
}

impl Tables {
    pub fn new(space: &StateSpace, most_bytes: usize) -> Self {
        let factors = space.criterion.factors;
        let of_batches =
            [factors.run_time, factors.setup_cost, factors.setup_time, factors.makespan];
        let largest = if of_batches == [0.0; 4] { 0 } else { LARGEST_TABLE };
        let copies = space.machines.len().max(1);
        let entries = most_bytes / size_of::<f64>() / copies;
        let affordable = (entries / 4 / space.group_jobs.len().max(1)).max(1).ilog2() as usize;
        let covered: Vec<Range<usize>> = (0..space.group_jobs.len())
            .map(|group| covered_jobs(space, group, largest.min(affordable)))
            .collect();

        let steps: u64 = (space.machines.iter())
            .flat_map(|station| covered.iter().map(move |jobs| table_steps(station, jobs)))
            .sum();
        let table_entries: usize = covered.iter().map(|jobs| 1 << jobs.len()).sum();
        let moments = ((MOST_STEPS / steps.max(1)) as usize)
            .min((entries / table_entries.max(1)).saturating_sub(3))
            .clamp(1, MOST_MOMENTS);

        let (nothing, count) = (Partitions::new(&covered), space.relaxation.jobs.len());
        let never = vec![f64::INFINITY; count];
        let onward = MachineTable { batch_costs: nothing.clone(), work: nothing.clone() };
        let end =
            MomentTable { from: 0.0, open: 0, ends: never.clone(), floors: never, costs: nothing };
        let covered = covered.into_iter().flatten().fold(0, |jobs, job| jobs | 1 << job);
        Self { covered, moments, machines: vec![(onward, vec![end])], to_build: Vec::new() }
    }

    /// Builds one more part, and returns the steps taken. `None` once all is built.
    pub fn build(&mut self, space: &StateSpace) -> Option<u64> {
        let built = self.machines.len() - 1;
        let mut table = self.machines.iter().rev().find_map(|(_, tables)| tables.last())?.clone();
        let Some(from) = self.to_build.pop() else {
            let station = &space.machines[space.machines.len().checked_sub(built + 1)?];
            let mut onward = self.machines[built].0.clone();
            let mut steps = onward
                .batch_costs
                .allow(&station.candidates, |batch| Some(batch_cost(space, station, batch)));
            if space.criterion.factors.makespan > 0.0 {
                steps += onward.work.allow(&station.candidates, |batch| Some(batch.time));
            }
            self.machines.push((onward, Vec::new()));
            self.to_build = moments(space, station, self.moments);
            return Some(steps);
        };
        let steps = table.allow(space, &space.machines[space.machines.len() - built], from);
        self.machines[built].1.push(table);
        Some(steps)
    }

    pub fn at(&self, state: &State) -> (&MachineTable, &MomentTable) {
        let (onward, tables) = &self.machines[self.machines.len() - 1 - usize::from(state.station)];
        (onward, &tables[tables.partition_point(|table| table.from > state.free)])
    }
}

impl MomentTable {
    fn allow(&mut self, space: &StateSpace, station: &MachineBatches, from: f64) -> u64 {
        let relaxation = space.relaxation;
        let end = |batch: &Candidate| {
            if from == 0.0 {
                return Some(batch.earliest_end);
            }
            let setup = relaxation.setup_times.any(relaxation.groups[batch.group as usize].family);
            let duration = batch.time / station.relaxed.speed;
            let request = Request { free: from, setup, release: batch.release, duration };
            let end = station.relaxed.windows.earliest_start(request, nearly_at_most)? + duration;
            nearly_at_most(end, batch.deadline).then_some(end.max(batch.earliest_end))
        };
        let job_cost =
            |job: usize, end: f64| relaxation.jobs[job].least_cost(&space.criterion.factors, end);
        self.from = from;
        for batch in station.candidates.iter().filter(|batch| batch.jobs.is_power_of_two()) {
            if let Some(end) = end(batch) {
                let job = batch.jobs.trailing_zeros() as usize;
                self.open |= batch.jobs;
                self.ends[job] = self.ends[job].min(end);
                self.floors[job] = job_cost(job, self.ends[job]);
            }
        }
        station.candidates.len() as u64
            + self.costs.allow(&station.candidates, |batch| {
                let end = end(batch)?;
                let jobs: f64 = members(batch.jobs).map(|job| job_cost(job, end)).sum();
                Some(jobs + batch_cost(space, station, batch))
            })
    }
}

fn batch_cost(space: &StateSpace, station: &MachineBatches, batch: &Candidate) -> f64 {
    let group = &space.relaxation.groups[batch.group as usize];
    space.criterion.batch_price(group, batch.time / station.relaxed.speed)
}

/// As many of the group's longest jobs as a table can afford.
fn covered_jobs(space: &StateSpace, group: usize, most: usize) -> Range<usize> {
    let jobs = &space.relaxation.groups[group].jobs;
    let mut covered = jobs.start..jobs.end.min(jobs.start + most);
    while space.machines.iter().any(|station| table_steps(station, &covered) > MOST_STEPS_PER_TABLE)
    {
        covered.end -= 1;
    }
    covered
}

fn table_steps(station: &MachineBatches, jobs: &Range<usize>) -> u64 {
    let covered = jobs.clone().fold(0, |jobs: JobSet, job| jobs | 1 << job);
    let within = station.candidates.iter().filter(|batch| batch.jobs & !covered == 0);
    within.map(|batch| 1 << (covered & !batch.jobs).count_ones()).sum()
}

/// From 0 upwards: when a job can no longer be in time, and evenly if every delay costs.
fn moments(space: &StateSpace, station: &MachineBatches, most: usize) -> Vec<f64> {
    let (relaxation, machine) = (space.relaxation, station.relaxed);
    let factors = space.criterion.factors;
    let (mut moments, mut work, mut ready) = (Vec::new(), 0.0, machine.available_from);
    for job in members(station.jobs).map(|job| &relaxation.jobs[job]) {
        let span = job.time / machine.speed + relaxation.setup_times.any(job.family);
        moments.extend([job.due, job.deadline].map(|end| end * (1.0 + 3.0 * SLACK) - span));
        work += span;
        ready = ready.max(job.release);
    }
    if factors.weighted_completion + factors.weighted_tardiness + factors.makespan > 0.0 {
        let length = ready - machine.available_from + work / space.machines.len() as f64;
        moments.extend(
            (1..=most).map(|step| machine.available_from + length * step as f64 / most as f64),
        );
    }
    moments.retain(|&moment| moment > machine.available_from && moment.is_finite());
    moments.push(0.0);
    moments.sort_by(f64::total_cmp);
    moments.dedup();
    let count = moments.len().min(most);
    (0..count).map(|rank| moments[rank * moments.len() / count]).collect()
}
