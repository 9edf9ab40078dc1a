//! Every set of jobs that can form a batch on a machine.

use crate::model::at_most;
use crate::solver::plant::bound::Relaxed;
use crate::solver::plant::bound::numbers::nearly_at_most;

/// A bit for each of [`Relaxed::items`].
pub type Jobs = u64;

pub fn members(mut jobs: Jobs) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (jobs != 0).then(|| jobs.trailing_zeros() as usize)?;
        jobs &= jobs - 1;
        Some(first)
    })
}

/// Loads are listed so that those which add later jobs to one follow it directly.
#[derive(Clone, Copy)]
pub struct Load {
    pub jobs: Jobs,
    /// How many of the next loads contain this one.
    pub extensions: u32,
    pub group: u32,
    /// The longest processing time.
    pub time: f64,
    pub release: f64,
    pub deadline: f64,
    /// No plan ends it sooner.
    pub earliest_end: f64,
}

/// `None` if there are more than `most`.
pub fn on_machine(relaxed: &Relaxed, machine: usize, most: usize) -> Option<Vec<Load>> {
    let mut lister = Lister { relaxed, machine, most, loads: Vec::new() };
    for (group, own) in (0..).zip(&relaxed.groups) {
        let (time, release, deadline) = (0.0, 0.0, f64::INFINITY);
        let empty =
            Load { jobs: 0, extensions: 0, group, time, release, deadline, earliest_end: 0.0 };
        lister.extend(empty, 0.0, own.items.clone())?;
    }
    Some(lister.loads)
}

struct Lister<'a> {
    relaxed: &'a Relaxed<'a>,
    machine: usize,
    most: usize,
    loads: Vec<Load>,
}

impl Lister<'_> {
    fn extend(&mut self, load: Load, size: f64, candidates: std::ops::Range<usize>) -> Option<()> {
        for item in candidates.clone() {
            let size = size + self.relaxed.items[item].job.size;
            let Some(larger) = self.with(load, item, size) else { continue };
            let at = self.loads.len();
            if at == self.most {
                return None;
            }
            self.loads.push(larger);
            self.extend(larger, size, item + 1..candidates.end)?;
            self.loads[at].extensions = (self.loads.len() - at - 1) as u32;
        }
        Some(())
    }

    /// Jobs come longest first, so only the newcomer can be overprocessed.
    fn with(&self, load: Load, item: usize, size: f64) -> Option<Load> {
        let (job, machine) =
            (self.relaxed.items[item].job, &self.relaxed.problem.machines()[self.machine]);
        let time = load.time.max(job.time);
        let fits = at_most(size, machine.capacity) && at_most(time, job.max_time);
        if !fits || !job.may_run_on(self.machine) {
            return None;
        }
        let (release, deadline) = (load.release.max(job.release), load.deadline.min(job.deadline));
        let duration = time / machine.speed;
        let start =
            self.relaxed.reach.earliest_start(self.machine, job.family, release, duration)?;
        let (jobs, earliest_end) = (load.jobs | 1 << item, start + duration);
        nearly_at_most(earliest_end, deadline).then_some(Load {
            jobs,
            time,
            release,
            deadline,
            earliest_end,
            ..load
        })
    }
}
