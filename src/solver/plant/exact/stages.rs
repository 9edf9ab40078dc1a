//! What the remaining jobs cost at least, from a few moments on each station.

use std::ops::Range;

use super::loads::{Jobs, Load, members};
use super::partitions::Partitions;
use super::shop::{Shop, State, Station};
use crate::solver::plant::bound::numbers::{SLACK, least_job_cost, nearly_at_most};
use crate::solver::plant::bound::windows::Request;

const MOST_MOMENTS: usize = 32;
const LARGEST_TABLE: usize = 18;
/// For one table on one station, and for all tables at all moments, at worst.
const MOST_STEPS_PER_TABLE: u64 = 5_000_000;
const MOST_STEPS: u64 = 100_000_000;

/// Holds for partial plans on one station from one moment on, if no batch waits for another.
#[derive(Clone)]
pub struct Stage {
    from: f64,
    /// The jobs that still fit somewhere.
    pub open: Jobs,
    /// By item.
    pub ends: Vec<f64>,
    pub floors: Vec<f64>,
    /// All terms but the makespan, with the cheapest setups.
    pub costs: Partitions,
}

/// Holds for partial plans on one station.
#[derive(Clone)]
pub struct Onward {
    /// Run time and the cheapest setups.
    pub batch_costs: Partitions,
    /// Processing time, if the makespan counts.
    pub work: Partitions,
}

/// It is built from the last station and moment backwards, and stored in that order.
pub struct Stages {
    /// The jobs that the partitions cover.
    pub covered: Jobs,
    moments: usize,
    stations: Vec<(Onward, Vec<Stage>)>,
    to_build: Vec<f64>,
}

impl Stages {
    pub fn new(shop: &Shop, most_bytes: usize) -> Self {
        let factors = shop.goal.factors;
        let of_batches =
            [factors.run_time, factors.setup_cost, factors.setup_time, factors.makespan];
        let largest = if of_batches == [0.0; 4] { 0 } else { LARGEST_TABLE };
        let copies = shop.stations.len().max(1);
        let entries = most_bytes / size_of::<f64>() / copies;
        let affordable = (entries / 4 / shop.group_jobs.len().max(1)).max(1).ilog2() as usize;
        let covered: Vec<Range<usize>> = (0..shop.group_jobs.len())
            .map(|group| covered_items(shop, group, largest.min(affordable)))
            .collect();

        let steps: u64 = (shop.stations.iter())
            .flat_map(|station| covered.iter().map(move |items| table_steps(station, items)))
            .sum();
        let table_entries: usize = covered.iter().map(|items| 1 << items.len()).sum();
        let moments = ((MOST_STEPS / steps.max(1)) as usize)
            .min((entries / table_entries.max(1)).saturating_sub(3))
            .clamp(1, MOST_MOMENTS);

        let (nothing, count) = (Partitions::new(&covered), shop.relaxed.items.len());
        let never = vec![f64::INFINITY; count];
        let onward = Onward { batch_costs: nothing.clone(), work: nothing.clone() };
        let end = Stage { from: 0.0, open: 0, ends: never.clone(), floors: never, costs: nothing };
        let covered = covered.into_iter().flatten().fold(0, |jobs, item| jobs | 1 << item);
        Self { covered, moments, stations: vec![(onward, vec![end])], to_build: Vec::new() }
    }

    /// Builds one more part, and returns the steps taken. `None` once all is built.
    pub fn build(&mut self, shop: &Shop) -> Option<u64> {
        let built = self.stations.len() - 1;
        let mut stage = self.stations.iter().rev().find_map(|(_, stages)| stages.last())?.clone();
        let Some(from) = self.to_build.pop() else {
            let station = &shop.stations[shop.stations.len().checked_sub(built + 1)?];
            let mut onward = self.stations[built].0.clone();
            let mut steps = onward
                .batch_costs
                .allow(&station.loads, |load| Some(batch_cost(shop, station, load)));
            if shop.goal.factors.makespan > 0.0 {
                steps += onward.work.allow(&station.loads, |load| Some(load.time));
            }
            self.stations.push((onward, Vec::new()));
            self.to_build = moments(shop, station, self.moments);
            return Some(steps);
        };
        let steps = stage.allow(shop, &shop.stations[shop.stations.len() - built], from);
        self.stations[built].1.push(stage);
        Some(steps)
    }

    pub fn at(&self, state: &State) -> (&Onward, &Stage) {
        let (onward, stages) = &self.stations[self.stations.len() - 1 - usize::from(state.station)];
        (onward, &stages[stages.partition_point(|stage| stage.from > state.free)])
    }
}

impl Stage {
    fn allow(&mut self, shop: &Shop, station: &Station, from: f64) -> u64 {
        let relaxed = shop.relaxed;
        let end = |load: &Load| {
            if from == 0.0 {
                return Some(load.earliest_end);
            }
            let setup = relaxed.reach.setup_times.any(relaxed.groups[load.group as usize].family);
            let duration = load.time / station.machine.speed;
            let request = Request { free: from, setup, release: load.release, duration };
            let end = station.windows.earliest_start(request, nearly_at_most)? + duration;
            nearly_at_most(end, load.deadline).then_some(end.max(load.earliest_end))
        };
        let job_cost = |item: usize, end: f64| {
            least_job_cost(&shop.goal.factors, relaxed.items[item].job, end)
        };
        self.from = from;
        for load in station.loads.iter().filter(|load| load.jobs.is_power_of_two()) {
            if let Some(end) = end(load) {
                let item = load.jobs.trailing_zeros() as usize;
                self.open |= load.jobs;
                self.ends[item] = self.ends[item].min(end);
                self.floors[item] = job_cost(item, self.ends[item]);
            }
        }
        station.loads.len() as u64
            + self.costs.allow(&station.loads, |load| {
                let end = end(load)?;
                let jobs: f64 = members(load.jobs).map(|item| job_cost(item, end)).sum();
                Some(jobs + batch_cost(shop, station, load))
            })
    }
}

fn batch_cost(shop: &Shop, station: &Station, load: &Load) -> f64 {
    let family = shop.relaxed.groups[load.group as usize].family;
    shop.goal.batch_price(family, load.time / station.machine.speed)
}

/// As many of the group's longest jobs as a table can afford.
fn covered_items(shop: &Shop, group: usize, most: usize) -> Range<usize> {
    let items = &shop.relaxed.groups[group].items;
    let mut covered = items.start..items.end.min(items.start + most);
    while shop.stations.iter().any(|station| table_steps(station, &covered) > MOST_STEPS_PER_TABLE)
    {
        covered.end -= 1;
    }
    covered
}

fn table_steps(station: &Station, items: &Range<usize>) -> u64 {
    let covered = items.clone().fold(0, |jobs: Jobs, item| jobs | 1 << item);
    let within = station.loads.iter().filter(|load| load.jobs & !covered == 0);
    within.map(|load| 1 << (covered & !load.jobs).count_ones()).sum()
}

/// From 0 upwards: when a job can no longer be in time, and evenly if every delay costs.
fn moments(shop: &Shop, station: &Station, most: usize) -> Vec<f64> {
    let (relaxed, machine) = (shop.relaxed, station.machine);
    let factors = shop.goal.factors;
    let (mut moments, mut work, mut ready) = (Vec::new(), 0.0, machine.available_from);
    for job in members(station.jobs).map(|item| relaxed.items[item].job) {
        let span = job.time / machine.speed + relaxed.reach.setup_times.any(job.family);
        moments.extend([job.due, job.deadline].map(|end| end * (1.0 + 3.0 * SLACK) - span));
        work += span;
        ready = ready.max(job.release);
    }
    if factors.weighted_completion + factors.weighted_tardiness + factors.makespan > 0.0 {
        let length = ready - machine.available_from + work / shop.stations.len() as f64;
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
