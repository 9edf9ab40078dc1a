//! Heads and tails: how long the steps before and after a job take at least.

use super::RelaxedJob;
use super::pins::PinnedWork;
use crate::model::Problem;

/// A plan may round a sum of times down by this much more than a bound does.
const ROUNDING: f64 = 1.0 - 2.0 * f64::EPSILON;

/// Each unit of one job starts at least `lag` after a unit of another ends. Neither has pins.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    pub before: usize,
    pub after: usize,
    pub lag: f64,
}

/// Raises each release to the job's head, and sets its earliest end. That stays infinite if
/// nothing of the job is left to place, or no plan places it. `jobs` are in the problem's order.
pub fn set_heads(
    problem: &Problem,
    pins: &PinnedWork,
    jobs: &mut [RelaxedJob],
    earliest_end: impl Fn(&mut RelaxedJob) -> Option<f64>,
) {
    let (order, lags) = (problem.route_order(), |job: usize| problem.jobs()[job].after.iter());
    let unordered = 0..if order.is_empty() { jobs.len() as u32 } else { 0 };
    for job in order.iter().copied().chain(unordered).map(|job| job as usize) {
        for lag in lags(job) {
            let before = lag.job as usize;
            let ready = ready_after(pins, &jobs[before], jobs[job].is_split) + lag.min;
            jobs[job].release = jobs[job].release.max(ready * ROUNDING);
        }
        if !pins.holds_all_of(job) && jobs[job].release.is_finite() {
            jobs[job].earliest_end = earliest_end(&mut jobs[job]).unwrap_or(f64::INFINITY);
        }
    }
}

/// A part of the next step waits for some part of this one, and a whole job for all of them.
fn ready_after(pins: &PinnedWork, before: &RelaxedJob, for_a_part: bool) -> f64 {
    match pins.of_job(before.position as usize) {
        None => before.earliest_end,
        Some(pinned) if for_a_part => pinned.first_end.min(before.earliest_end),
        Some(pinned) if pinned.rest == 0.0 => pinned.last_end,
        Some(pinned) => pinned.last_end.max(before.earliest_end),
    }
}

/// Each job's come before those of the jobs after it. It sets the tails too.
pub fn precedences(
    problem: &Problem,
    pins: &PinnedWork,
    jobs: &mut [RelaxedJob],
) -> Vec<Precedence> {
    let order = problem.route_order();
    let mut free = vec![None; order.len()];
    for (at, job) in jobs.iter().enumerate().filter(|_| !order.is_empty()) {
        let position = job.position as usize;
        free[position] = pins.of_job(position).is_none().then_some(at);
    }
    let (mut precedences, mut depths) = (Vec::new(), vec![0; order.len()]);
    for &position in order {
        for lag in &problem.jobs()[position as usize].after {
            if let Some((before, after)) = free[lag.job as usize].zip(free[position as usize]) {
                precedences.push(Precedence { before, after, lag: lag.min });
                depths[after] = depths[after].max(depths[before] + 1);
            }
        }
    }
    precedences.sort_unstable_by_key(|own| (depths[own.after], own.after, own.before));
    for &Precedence { before, after, lag } in precedences.iter().rev() {
        let tail = lag + jobs[after].least_duration() + jobs[after].tail;
        jobs[before].tail = jobs[before].tail.max(tail);
    }
    precedences
}
