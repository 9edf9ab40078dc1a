//! Every set of jobs that can form a batch on a machine.

use crate::model::at_most;
use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::nearly_at_most;

/// A bit for each of [`Relaxation::jobs`].
pub type JobSet = u64;

pub fn members(mut jobs: JobSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (jobs != 0).then(|| jobs.trailing_zeros() as usize)?;
        jobs &= jobs - 1;
        Some(first)
    })
}

/// Loads are listed so that those which add later jobs to one follow it directly.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub jobs: JobSet,
    /// How many of the next candidates contain this one.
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
pub fn on_machine(relaxation: &Relaxation, machine: usize, most: usize) -> Option<Vec<Candidate>> {
    let mut lister = Lister { relaxation, machine, most, candidates: Vec::new() };
    for (group, own) in (0..).zip(&relaxation.groups) {
        let (time, release, deadline) = (0.0, 0.0, f64::INFINITY);
        let empty =
            Candidate { jobs: 0, extensions: 0, group, time, release, deadline, earliest_end: 0.0 };
        lister.extend(empty, 0.0, own.jobs.clone())?;
    }
    Some(lister.candidates)
}

struct Lister<'a> {
    relaxation: &'a Relaxation<'a>,
    machine: usize,
    most: usize,
    candidates: Vec<Candidate>,
}

impl Lister<'_> {
    fn extend(
        &mut self,
        batch: Candidate,
        size: f64,
        candidates: std::ops::Range<usize>,
    ) -> Option<()> {
        for job in candidates.clone() {
            let size = size + self.relaxation.jobs[job].size();
            let Some(larger) = self.with(batch, job, size) else { continue };
            let at = self.candidates.len();
            if at == self.most {
                return None;
            }
            self.candidates.push(larger);
            self.extend(larger, size, job + 1..candidates.end)?;
            self.candidates[at].extensions = (self.candidates.len() - at - 1) as u32;
        }
        Some(())
    }

    /// JobSet come longest first, so only the newcomer can be overprocessed.
    fn with(&self, batch: Candidate, job: usize, size: f64) -> Option<Candidate> {
        let bit = 1 << job;
        let (job, machine) = (&self.relaxation.jobs[job], &self.relaxation.machines[self.machine]);
        let time = batch.time.max(job.time);
        let fits = at_most(size, machine.capacity_for(job.family)) && at_most(time, job.max_time);
        if !fits || !job.is_eligible(self.machine) {
            return None;
        }
        let (release, deadline) =
            (batch.release.max(job.release), batch.deadline.min(job.deadline));
        let duration = time / machine.speed;
        let start = self.relaxation.earliest_start(self.machine, job.family, release, duration)?;
        let (jobs, earliest_end) = (batch.jobs | bit, start + duration);
        nearly_at_most(earliest_end, deadline).then_some(Candidate {
            jobs,
            time,
            release,
            deadline,
            earliest_end,
            ..batch
        })
    }
}
