//! The machines that share jobs, and the jobs that may share a batch.

use std::ops::Range;

use foldhash::HashMap;

use super::{BatchLimit, Relaxation, RelaxedMachine};
use crate::disjoint_sets::DisjointSets;
use crate::model::{Changeover, Family};
use crate::solver::plant::bound::numbers::SLACK;

/// Machines that eligibility connects. No job can run in two work centres.
#[derive(Default)]
pub struct WorkCentre {
    pub machines: Vec<u32>,
    pub groups: Range<usize>,
    pub jobs: Range<usize>,
    /// When its first machine becomes available, and the speed of its fastest.
    pub opens: f64,
    pub speed: f64,
    /// What the energy for a unit of run time costs at least.
    pub energy_price: f64,
    /// Between its classes of groups: the time, and the cost above [`Group::setup`]. Empty if
    /// setups are not tracked, and all groups are of class 0.
    pub setups: Vec<Vec<Changeover>>,
}

/// The jobs of one work centre whose families are connected by jobs that may ride in several.
#[derive(Default)]
pub struct Group {
    pub centre: usize,
    pub jobs: Range<usize>,
    /// What a unit of its run time costs at least.
    pub run_price: f64,
    /// The least time and cost before any of its batches, and before its first on a machine. A
    /// machine with no initial family escapes these once.
    pub setup: Changeover,
    pub entry: Changeover,
    /// The groups of a class have the same setups.
    pub class: usize,
    pub(super) families: Vec<u32>,
    /// As the problem numbers it, if it has just one.
    pub(super) only_family: Option<Family>,
    /// It can have more than one batch.
    pub(super) repeats: bool,
    pub(super) limit: BatchLimit,
    /// A batch holds no more than all the jobs, and only multiples of their common step.
    pub(super) volume: f64,
    pub(super) step: Option<f64>,
}

impl Group {
    /// The least that a batch costs, apart from its jobs.
    pub fn batch_price(&self, duration: f64) -> f64 {
        self.run_price * duration + self.setup.cost
    }

    pub fn capacity_on(&self, machine: &RelaxedMachine) -> f64 {
        self.usable(machine.limit(self.limit, self.only_family))
    }

    pub(super) fn usable(&self, limit: f64) -> f64 {
        let loose = limit.min(self.volume) * (1.0 + SLACK);
        self.step.map_or(loose, |step| (loose / step).floor() * step)
    }
}

impl Relaxation<'_> {
    fn form_centres(&mut self) {
        let mut sets = DisjointSets::new(self.machines.len());
        for pair in self.jobs.iter().flat_map(|job| job.eligible.windows(2)) {
            sets.join(pair[0] as usize, pair[1] as usize);
        }
        let is_pooled = self.jobs.iter().any(|job| job.eligible.is_empty());
        for at in 0..self.machines.len() {
            let first = if is_pooled { 0 } else { sets.first(at) };
            if first == at {
                self.machines[at].centre = self.centres.len();
                let (opens, energy_price) = (f64::INFINITY, f64::INFINITY);
                self.centres.push(WorkCentre { opens, energy_price, ..WorkCentre::default() });
            }
            self.machines[at].centre = self.machines[first].centre;
            let machine = &self.machines[at];
            let centre = &mut self.centres[machine.centre];
            centre.machines.push(at as u32);
            centre.opens = centre.opens.min(machine.available_from);
            centre.speed = centre.speed.max(machine.speed);
            centre.energy_price = centre.energy_price.min(machine.power);
        }
        let lowest = self.lowest_price(0.0, f64::INFINITY).max(0.0);
        self.centres.iter_mut().for_each(|centre| centre.energy_price *= lowest);
    }

    pub(super) fn form_groups(&mut self) {
        self.form_centres();
        let key = |eligible: &[u32], family: u32| {
            (eligible.first().map_or(0, |&first| self.machines[first as usize].centre), family)
        };
        let mut numbers: HashMap<(usize, u32), usize> = HashMap::default();
        for job in &self.jobs {
            let families = job.details.other_families.iter().chain([&job.terms.family]);
            numbers.extend(families.map(|&family| (key(job.eligible, family), 0)));
        }
        let mut keys: Vec<(usize, u32)> = numbers.keys().copied().collect();
        keys.sort_unstable();
        numbers.extend(keys.iter().copied().zip(0..));
        let mut sets = DisjointSets::new(keys.len());
        for job in &mut self.jobs {
            job.group = numbers[&key(job.eligible, job.terms.family)];
            for &other in &job.details.other_families {
                sets.join(job.group, numbers[&key(job.eligible, other)]);
            }
        }
        let mut group_of = vec![0; keys.len()];
        for (at, &(centre, family)) in keys.iter().enumerate() {
            if sets.first(at) == at {
                group_of[at] = self.groups.len();
                let run_price = self.plant.factors.run_time + self.centres[centre].energy_price;
                self.groups.push(Group { centre, run_price, ..Group::default() });
            }
            group_of[at] = group_of[sets.first(at)];
            let group = &mut self.groups[group_of[at]];
            group.only_family = group.families.is_empty().then(|| self.plant.setups.family(family));
            group.families.push(family);
        }
        let first = |centre| self.groups.partition_point(|group| group.centre < centre);
        for (at, centre) in self.centres.iter_mut().enumerate() {
            centre.groups = first(at)..first(at + 1);
        }
        let mut is_seen = vec![false; self.groups.len()];
        for job in &mut self.jobs {
            job.group = group_of[job.group];
            let group = &mut self.groups[job.group];
            group.repeats |= std::mem::replace(&mut is_seen[job.group], true) || job.is_split;
        }
    }

    /// Drops the jobs that no plan places, which may leave a group empty.
    pub(super) fn sort_jobs(&mut self) {
        self.jobs.retain(|job| job.earliest_end.is_finite());
        self.jobs.sort_by_cached_key(|job| (job.group as u32, !job.time.to_bits()));
        let first = |group: usize| self.jobs.partition_point(|job| job.group < group);
        for (at, group) in self.groups.iter_mut().enumerate() {
            group.jobs = first(at)..first(at + 1);
        }
        for centre in &mut self.centres {
            centre.jobs = first(centre.groups.start)..first(centre.groups.end);
        }
    }
}
