//! Of the limits on a batch, each group keeps one, and its jobs' sizes are counted in that.

use foldhash::HashMap;

use super::{BatchLimit, Relaxation};
use crate::model::limits;
use crate::solver::plant::bound::numbers::common_step;

/// With more pairs of a group and a machine, a job that lists no machines gets any family's room.
const MOST_PAIRS: usize = 2_000_000;

/// The largest of a limit over all machines, for one family or any.
type Largest = HashMap<(BatchLimit, Option<u32>), f64>;

impl Relaxation<'_> {
    /// Gives each group the limit that its jobs fill for longest, and each job its volume and share.
    pub(super) fn measure_volumes(&mut self) {
        let counts_jobs = self.machines.iter().any(|machine| machine.max_jobs.is_finite());
        let mut largest = Largest::default();
        for group in 0..self.groups.len() {
            let (limits, mut best) = (self.limits(group, counts_jobs), (-1.0, BatchLimit::Size));
            for &limit in limits.iter().filter(|_| limits.len() > 1) {
                self.measure(group, limit, &mut largest);
                let jobs = &self.jobs[self.groups[group].jobs.clone()];
                let filled = jobs.iter().map(|job| job.work()).sum();
                best = if filled > best.0 { (filled, limit) } else { best };
            }
            self.measure(group, best.1, &mut largest);
        }
    }

    /// Further dimensions come by name, so that the order of the jobs cannot decide a tie.
    fn limits(&self, group: usize, counts_jobs: bool) -> Vec<BatchLimit> {
        let jobs = &self.jobs[self.groups[group].jobs.clone()];
        let sizes = jobs.iter().flat_map(|job| &job.details.source.sizes);
        let mut further: Vec<u32> = sizes.map(|size| size.0).collect();
        further.sort_unstable();
        further.dedup();
        further.sort_unstable_by_key(|&at| &self.plant.problem.dimensions()[at as usize]);
        let first =
            [BatchLimit::Size].into_iter().chain(counts_jobs.then_some(BatchLimit::JobCount));
        first.chain(further.into_iter().take(limits::DIMENSIONS).map(BatchLimit::Further)).collect()
    }

    /// Counts the group's jobs against a limit.
    fn measure(&mut self, group: usize, limit: BatchLimit, largest: &mut Largest) {
        let by_family = self.groups.len() * self.machines.len() <= MOST_PAIRS;
        let (group, machines, problem) =
            (&mut self.groups[group], &self.machines, self.plant.problem);
        let jobs = &mut self.jobs[group.jobs.clone()];
        for job in jobs.iter_mut() {
            job.volume = match limit {
                BatchLimit::Size => job.terms.unit_size * job.details.free_quantity,
                BatchLimit::JobCount => 1.0,
                BatchLimit::Further(at) => {
                    problem.taken(job.details.source, at, job.details.free_quantity)
                }
            };
        }
        let volumes = jobs.iter().map(|job| job.volume);
        let is_fluid = limit != BatchLimit::JobCount && jobs.iter().any(|job| job.is_split);
        (group.limit, group.volume) = (limit, volumes.clone().sum());
        group.step = if is_fluid { None } else { common_step(volumes) };

        let family = group.only_family;
        let shared = family.filter(|_| by_family);
        let anywhere = *largest.entry((limit, shared)).or_insert_with(|| {
            machines.iter().map(|machine| machine.limit(limit, shared)).fold(0.0, f64::max)
        });
        for job in jobs {
            let listed = job.eligible.iter().map(|&at| machines[at as usize].limit(limit, family));
            let capacity = group.usable(listed.reduce(f64::max).unwrap_or(anywhere));
            let parts = if job.is_split { limits::JOB_PARTS as f64 } else { 1.0 };
            job.share = if capacity > 0.0 { (job.volume / capacity).min(parts) } else { 0.0 };
            job.volume = job.volume.min(parts * capacity);
        }
    }
}
