//! The machines that share jobs, and the jobs that may share a batch.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use super::machine::BatchLimit;
use super::{RelaxedJob, RelaxedMachine};
use crate::model::{Family, Problem};
use crate::solver::plant::bound::numbers::{DisjointSets, SLACK};

/// Machines that eligibility connects. No job can run in two work centres.
pub struct WorkCentre {
    pub machines: Vec<u32>,
    pub groups: Range<usize>,
    pub jobs: Range<usize>,
    /// That of its groups.
    pub energy_rate: f64,
}

impl WorkCentre {
    pub(super) fn new(position: usize, machines: Vec<u32>, all: &[Group]) -> Self {
        let first = |centre| all.partition_point(|group| group.work_centre < centre);
        let groups = first(position)..first(position + 1);
        let first_job = |group: usize| group.checked_sub(1).map_or(0, |last| all[last].jobs.end);
        let energy_rate = all[groups.clone()].first().map_or(0.0, |group| group.energy_rate);
        Self { machines, energy_rate, jobs: first_job(groups.start)..first_job(groups.end), groups }
    }
}

/// The jobs of one merged family in one work centre.
pub struct Group {
    pub family: Family,
    pub work_centre: usize,
    pub jobs: Range<usize>,
    /// What the energy for a unit of its run time costs at least.
    pub energy_rate: f64,
    pub(super) limit: BatchLimit,
    /// A batch holds no more than all the jobs, and only multiples of their common step.
    pub(super) volume: f64,
    pub(super) step: Option<f64>,
    /// The volume that counts as 1 in an area.
    pub(super) unit: f64,
}

impl Group {
    pub fn capacity_on(&self, machine: &RelaxedMachine) -> f64 {
        self.usable(machine.limit(self.limit, Some(self.family)))
    }

    pub(super) fn usable(&self, limit: f64) -> f64 {
        let loose = limit.min(self.volume) * (1.0 + SLACK);
        self.step.map_or(loose, |step| (loose / step).floor() * step)
    }
}

/// Gives each machine its work centre, and lists each centre's machines.
pub fn connect(machines: &mut [RelaxedMachine], jobs: &[RelaxedJob]) -> Vec<Vec<u32>> {
    let all: Vec<u32> = (0..machines.len() as u32).collect();
    if jobs.iter().any(|job| job.eligible.is_empty()) {
        return vec![all];
    }
    let mut sets = DisjointSets::new(machines.len());
    for pair in jobs.iter().flat_map(|job| job.eligible.windows(2)) {
        sets.join(pair[0], pair[1], |machine| machine);
    }
    let mut centres: Vec<Vec<u32>> = Vec::new();
    for machine in all {
        let first = sets.first(machine);
        let centre =
            if first == machine { centres.len() } else { machines[first as usize].work_centre };
        centres.resize(centres.len().max(centre + 1), Vec::new());
        centres[centre].push(machine);
        machines[machine as usize].work_centre = centre;
    }
    centres
}

/// Sorts the jobs by work centre, by family name, and then longest first.
pub fn sort(problem: &Problem, jobs: &mut [RelaxedJob], machines: &[RelaxedMachine]) -> Vec<Group> {
    let names = problem.families();
    let mut by_name: Vec<usize> = (0..names.len()).collect();
    by_name.sort_unstable_by_key(|&family| &names[family]);
    let mut ranks = vec![0_u32; names.len()];
    for (rank, family) in (0..).zip(by_name) {
        ranks[family] = rank;
    }
    let key = |job: &RelaxedJob| {
        let centre = job.eligible.first().map_or(0, |&first| machines[first as usize].work_centre);
        (centre as u32, ranks[job.family as usize])
    };
    // Comparing hashes spares a million equal jobs the trip to their ids.
    let hash =
        |job: &RelaxedJob| FixedState::default().hash_one(problem.job_id(job.position as usize));
    jobs.sort_by_cached_key(|job| (key(job), !job.time.to_bits(), hash(job)));

    let mut groups: Vec<Group> = Vec::new();
    for own in jobs.chunk_by_mut(|a, b| key(a) == key(b)) {
        let first = groups.last().map_or(0, |group| group.jobs.end);
        own.iter_mut().for_each(|job| job.group = groups.len() as u32);
        groups.push(Group {
            family: own[0].family,
            work_centre: key(&own[0]).0 as usize,
            jobs: first..first + own.len(),
            energy_rate: 0.0,
            limit: BatchLimit::Size,
            volume: 0.0,
            step: None,
            unit: 0.0,
        });
    }
    groups
}
