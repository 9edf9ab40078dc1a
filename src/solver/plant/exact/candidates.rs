//! Every set of jobs that can form a batch on a machine.

use std::ops::Range;

use crate::solver::plant::bound::Relaxation;
use crate::solver::plant::bound::numbers::nearly_at_most;
use crate::solver::plant::model::{Job, Load, Machine};

/// A bit for each of [`Relaxation::jobs`].
pub type JobBits = u64;

pub fn members(mut jobs: JobBits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (jobs != 0).then(|| jobs.trailing_zeros() as usize)?;
        jobs &= jobs - 1;
        Some(first)
    })
}

/// Candidates are listed so that those which add later jobs to one follow it directly.
#[derive(Clone, Copy)]
pub struct PossibleBatch {
    pub jobs: JobBits,
    /// How many of the next candidates contain this one.
    pub extensions: u32,
    pub group: u32,
    pub load: Load,
    /// No plan ends it sooner.
    pub earliest_end: f64,
}

pub struct Lister<'a> {
    pub relaxation: &'a Relaxation<'a>,
    /// Beside the relaxation's.
    pub jobs: &'a [Job],
    pub position: usize,
    pub machine: &'a Machine<'a>,
    pub most: usize,
}

impl Lister<'_> {
    /// `None` if there are too many.
    pub fn candidates(&self) -> Option<Vec<PossibleBatch>> {
        let mut all = Vec::new();
        for group in &self.relaxation.groups {
            self.extend(None, group.jobs.clone(), &mut all)?;
        }
        Some(all)
    }

    fn extend(
        &self,
        batch: Option<&PossibleBatch>,
        jobs: Range<usize>,
        all: &mut Vec<PossibleBatch>,
    ) -> Option<()> {
        for job in jobs.clone() {
            let Some(larger) = self.with(batch, job) else { continue };
            let at = all.len();
            if at == self.most {
                return None;
            }
            all.push(larger);
            self.extend(Some(&larger), job + 1..jobs.end, all)?;
            all[at].extensions = (all.len() - at - 1) as u32;
        }
        Some(())
    }

    fn with(&self, batch: Option<&PossibleBatch>, at: usize) -> Option<PossibleBatch> {
        let (job, relaxed) = (&self.jobs[at], &self.relaxation.jobs[at]);
        let load = batch.map_or(Load::of(job), |batch| batch.load.with(job));
        if !load.fits(self.machine.capacity) || !relaxed.is_eligible(self.position) {
            return None;
        }
        let duration = self.machine.duration(load.time);
        let start = self.relaxation.earliest_start(
            self.position,
            relaxed.family,
            load.release,
            duration,
        )?;
        nearly_at_most(start + duration, load.deadline).then_some(PossibleBatch {
            jobs: batch.map_or(0, |batch| batch.jobs) | 1 << at,
            extensions: 0,
            group: relaxed.group,
            load,
            earliest_end: start + duration,
        })
    }
}
