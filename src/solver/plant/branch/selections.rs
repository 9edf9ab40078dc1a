//! The sets of jobs that a plan may place.

use std::cmp::Reverse;

use super::jobs::{FreeJob, JobSet, members};
use super::tables::Tables;
use crate::model::LeftOut;
use crate::solver::plant::model::Plant;

#[derive(Clone, Copy)]
pub struct Selection {
    pub jobs: JobSet,
    /// As a plan that places just these counts it.
    pub left_out: LeftOut,
}

/// The jobs without which a job is not placed: the steps before it, and those tied to it after.
fn needed<'a>(plant: &'a Plant, job: &FreeJob) -> impl Iterator<Item = u32> + use<'a> {
    let tied = plant.routes.successors(job.number).iter().filter(|lag| lag.is_tie());
    plant.routes.predecessors(job.number).iter().chain(tied).map(|lag| lag.job)
}

/// By free job: the free jobs that it needs.
pub fn needs(tables: &Tables) -> Vec<JobSet> {
    let set = |job| needed(tables.plant, job).fold(0, |set, other| set | tables.set_of(other));
    tables.jobs.iter().map(set).collect()
}

/// Those that hold, with each job, the jobs that it needs. The best is last.
pub fn all(tables: &Tables) -> Vec<Selection> {
    let (Tables { plant, jobs, .. }, needs) = (tables, needs(tables));
    let mut placeable = tables.candidates.iter().flatten().fold(0, |set, it| set | it.amounts.jobs);
    for (job, own) in jobs.iter().enumerate() {
        if needed(plant, own).any(|other| plant.details[other as usize].is_ruled_out) {
            placeable &= !(1 << job);
        }
    }
    let selection = |set: JobSet| {
        let others = (0..jobs.len()).filter(|job| set >> job & 1 == 0);
        let left_out = others.map(|job| plant.left_out(jobs[job].number)).sum();
        Selection { jobs: set, left_out: plant.ruled_out + left_out }
    };
    let is_closed =
        |&set: &JobSet| set & !placeable == 0 && members(set).all(|job| needs[job] & !set == 0);
    let mut all: Vec<Selection> = (0..=placeable).filter(is_closed).map(selection).collect();
    all.sort_by_key(|selection| Reverse(selection.left_out));
    all
}
