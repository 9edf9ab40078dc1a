//! A plan as cuts of the sorted jobs, and its translation back to jobs and machines.

use super::classes::TimeClasses;
use crate::model::{Batch, Problem, Time};

/// With more jobs than this, a batch lists its jobs in the instance's order, to save the sort.
const MOST_JOBS_TO_SORT: usize = 50_000;

/// A batch: the jobs longer than the previous cut's `time` and no longer than its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub time: f64,
    /// A position among the machines, fastest first.
    pub machine: usize,
}

/// The weighted completion time of cuts in rising order of time.
pub fn cost(plan: &[Cut], classes: &TimeClasses, speeds: &[f64]) -> f64 {
    let mut free = vec![0.0; speeds.len()];
    let (mut from, mut total) = (0, 0.0);
    for cut in plan {
        let to = classes.boundary_after(cut.time);
        free[cut.machine] += cut.time / speeds[cut.machine];
        total += classes.weight(from, to) * free[cut.machine];
        from = to;
    }
    total
}

/// Positions of the problem's machines, fastest first, then by id.
pub fn machine_order(problem: &Problem) -> Vec<usize> {
    let machines = problem.machines();
    let mut order: Vec<usize> = (0..machines.len()).collect();
    order.sort_unstable_by(|&a, &b| {
        let (a, b) = (&machines[a], &machines[b]);
        b.speed.total_cmp(&a.speed).then_with(|| a.id.cmp(&b.id))
    });
    order
}

/// Fills the cuts with jobs. Jobs of time 0 get a batch at the start, and weightless jobs that fit
/// no cut get one at the end, so neither delays anybody.
pub fn batches(plan: &[Cut], problem: &Problem, order: &[usize]) -> Vec<Batch> {
    let jobs = problem.jobs();
    let mut members = vec![Vec::new(); plan.len() + 2];
    let times: Vec<f64> = std::iter::once(0.0).chain(plan.iter().map(|cut| cut.time)).collect();
    let mut longest = vec![0.0_f64; members.len()];
    for (position, job) in jobs.iter().enumerate() {
        let batch = times.partition_point(|&time| time < job.time);
        members[batch].push(position);
        longest[batch] = longest[batch].max(job.time);
    }

    let speed = |machine: usize| problem.machines()[order[machine]].speed;
    let mut free = vec![0.0; order.len()];
    let mut batches = Vec::with_capacity(members.len());
    for (batch, mut held) in members.into_iter().enumerate().filter(|(_, held)| !held.is_empty()) {
        let end = |machine: usize| free[machine] + longest[batch] / speed(machine);
        let machine = match batch.checked_sub(1).and_then(|cut| plan.get(cut)) {
            Some(cut) => cut.machine,
            None => (0..order.len()).min_by(|&a, &b| end(a).total_cmp(&end(b))).unwrap_or(0),
        };
        if jobs.len() <= MOST_JOBS_TO_SORT {
            held.sort_unstable_by_key(|&job| (jobs[job].time.to_bits(), &jobs[job].id));
        }
        let (start, end) = (free[machine], end(machine));
        free[machine] = end;
        batches.push(whole_jobs(problem, order[machine], start, held));
    }
    batches
}

/// A batch of at least one job. Its end is worked out with the solution.
pub fn whole_jobs(problem: &Problem, machine: usize, start: f64, jobs: Vec<usize>) -> Batch {
    let family = problem.jobs()[jobs[0]].family;
    Batch { machine, start: Time(start), jobs, family, ..Batch::default() }
}
