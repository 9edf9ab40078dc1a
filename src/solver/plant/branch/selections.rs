//! The sets of jobs that a plan may place.

use std::cmp::Reverse;

use super::jobs::{JobSet, members};
use super::tables::Tables;

#[derive(Clone, Copy)]
pub struct Selection {
    pub jobs: JobSet,
    /// As a plan that places just these counts it.
    pub left_out: (usize, usize),
}

/// Those that hold, with each job, the jobs that it needs. The best is last.
pub fn all(tables: &Tables) -> Vec<Selection> {
    let Tables { plant, jobs, .. } = tables;
    let mut placeable = tables.candidates.iter().flatten().fold(0, |set, it| set | it.amounts.jobs);
    let mut needs: Vec<JobSet> = vec![0; jobs.len()];
    for (job, own) in jobs.iter().enumerate() {
        let tied = plant.routes.successors(own.number).iter().filter(|lag| lag.is_tie());
        for lag in plant.routes.predecessors(own.number).iter().chain(tied) {
            needs[job] |= tables.set_of(lag.job);
            if plant.details[lag.job as usize].is_ruled_out {
                placeable &= !(1 << job);
            }
        }
    }
    let open = || plant.details.iter().filter(|details| details.units > 0);
    let (promises, count) = (open().filter(|it| it.source.promised).count(), open().count());
    let is_promised = |&job: &usize| plant.details[jobs[job].number as usize].source.promised;
    let selection = |set: JobSet| {
        let kept = members(set).filter(is_promised).count();
        Selection { jobs: set, left_out: (promises - kept, count - members(set).count()) }
    };
    let is_closed =
        |&set: &JobSet| set & !placeable == 0 && members(set).all(|job| needs[job] & !set == 0);
    let mut all: Vec<Selection> = (0..=placeable).filter(is_closed).map(selection).collect();
    all.sort_by_key(|selection| Reverse(selection.left_out));
    all
}
