//! Of the limits on a batch, each group keeps one, and its jobs' sizes are counted in that.

use foldhash::HashMap;

use super::machine::BatchLimit;
use super::pins::PinnedWork;
use super::{Group, RelaxedJob, RelaxedMachine};
use crate::model::{Family, Problem, limits};
use crate::solver::plant::bound::numbers::{SLACK, common_step};

/// With more pairs of a group and a machine, a job that lists no machines gets any family's room.
const MOST_PAIRS: usize = 5_000_000;

/// Gives each group the limit that its jobs fill for longest, each job its volume and share, and
/// each machine its rate.
pub fn measure(
    problem: &Problem,
    groups: &mut [Group],
    jobs: &mut [RelaxedJob],
    machines: &mut [RelaxedMachine],
    work_centres: &[Vec<u32>],
    pins: &PinnedWork,
) {
    let by_family = groups.len() * machines.len() <= MOST_PAIRS;
    let counts_jobs = machines.iter().any(|machine| machine.max_jobs.is_finite());
    let mut scale = Scale { problem, machines, pins, by_family, largest: HashMap::default() };
    let mut units: HashMap<(usize, BatchLimit), f64> = HashMap::default();
    for group in groups.iter_mut() {
        let jobs = &mut jobs[group.jobs.clone()];
        let limits = limits_in_use(problem, jobs, counts_jobs);
        let mut best = (f64::NEG_INFINITY, BatchLimit::Size);
        for &limit in limits.iter().filter(|_| limits.len() > 1) {
            scale.apply(group, jobs, limit);
            let filled = jobs.iter().map(|job| job.share * job.time).sum();
            best = if filled > best.0 { (filled, limit) } else { best };
        }
        let largest = scale.apply(group, jobs, best.1);
        let unit = units.entry((group.work_centre, group.limit)).or_default();
        *unit = unit.max(largest);
    }
    for group in groups {
        group.unit = units[&(group.work_centre, group.limit)];
    }
    for ((centre, limit), unit) in units {
        for &machine in &work_centres[centre] {
            let machine = &mut machines[machine as usize];
            let room = (machine.limit(limit, None) * (1.0 + SLACK) / unit).min(1.0);
            machine.rate = machine.rate.max(room * machine.speed);
        }
    }
}

/// Further dimensions come by name, so that the order of the jobs cannot decide a tie.
fn limits_in_use(problem: &Problem, jobs: &[RelaxedJob], counts_jobs: bool) -> Vec<BatchLimit> {
    let sizes = jobs.iter().flat_map(|job| &problem.jobs()[job.position as usize].sizes);
    let mut further: Vec<u32> = sizes.map(|size| size.0).collect();
    further.sort_unstable();
    further.dedup();
    further.sort_unstable_by_key(|&dimension| &problem.dimensions()[dimension as usize]);
    let first = [BatchLimit::Size].into_iter().chain(counts_jobs.then_some(BatchLimit::JobCount));
    first.chain(further.into_iter().take(limits::DIMENSIONS).map(BatchLimit::Further)).collect()
}

struct Scale<'a> {
    problem: &'a Problem,
    machines: &'a [RelaxedMachine<'a>],
    pins: &'a PinnedWork<'a>,
    by_family: bool,
    /// Over all machines.
    largest: HashMap<(BatchLimit, Option<Family>), f64>,
}

impl Scale<'_> {
    /// Counts the group's jobs against a limit. Returns the most that one of its batches holds.
    fn apply(&mut self, group: &mut Group, jobs: &mut [RelaxedJob], limit: BatchLimit) -> f64 {
        for job in jobs.iter_mut() {
            let stated = &self.problem.jobs()[job.position as usize];
            let rest = self.pins.rest(job.position as usize, stated);
            job.volume = match limit {
                BatchLimit::Size => stated.size * rest,
                BatchLimit::JobCount => 1.0,
                BatchLimit::Further(dimension) => stated.size_in(dimension) * rest,
            };
        }
        let volumes = jobs.iter().map(|job| job.volume);
        let is_fluid = limit != BatchLimit::JobCount && jobs.iter().any(|job| job.is_split);
        (group.limit, group.volume) = (limit, volumes.clone().sum());
        group.step = if is_fluid { None } else { common_step(volumes) };

        let (family, mut largest) = (Some(group.family), 0.0_f64);
        let shared = family.filter(|_| self.by_family);
        let anywhere = *self.largest.entry((limit, shared)).or_insert_with(|| {
            self.machines.iter().map(|machine| machine.limit(limit, shared)).fold(0.0, f64::max)
        });
        for job in jobs {
            let listed =
                job.eligible.iter().map(|&at| self.machines[at as usize].limit(limit, family));
            let capacity = group.usable(listed.reduce(f64::max).unwrap_or(anywhere));
            let most = if job.is_split { limits::JOB_PARTS as f64 } else { 1.0 };
            job.share = if capacity > 0.0 { (job.volume / capacity).min(most) } else { 0.0 };
            job.volume = job.volume.min(most * capacity);
            largest = largest.max(capacity);
        }
        largest
    }
}
