//! Why a job is left out of a plan.

use super::bound::Reach;
use crate::model::{Problem, Unscheduled, UnscheduledReason, ValidJob, at_most};

/// The jobs that no plan can place, in the order of their positions.
pub fn unplaceable(problem: &Problem) -> Vec<Unscheduled> {
    let reach = Reach::new(problem);
    let unplaceable = problem.jobs().iter().enumerate().filter(|(_, job)| !reach.may_place(job));
    unplaceable
        .map(|(position, job)| {
            let (reason, message) = explain(&reach, job);
            Unscheduled { job: position, reason, message }
        })
        .collect()
}

/// A job that is left out although nothing rules it out on its own.
pub fn no_room(problem: &Problem, position: usize, places_most: bool) -> Unscheduled {
    let job = &problem.jobs()[position];
    let message = format!(
        "no room was found beside the other jobs for its processing time of {}{}{}",
        figure(job.time),
        span(job),
        if places_most { "; it could only take another job's place" } else { "" }
    );
    Unscheduled { job: position, reason: UnscheduledReason::NoRoomFound, message }
}

fn explain(reach: &Reach, job: &ValidJob) -> (UnscheduledReason, String) {
    let best = reach.best_for(job);
    if !at_most(job.size, best.capacity) {
        let (size, capacity) = (figure(job.size), figure(best.capacity));
        let message = format!("size {size} exceeds the largest eligible capacity, {capacity}");
        return (UnscheduledReason::TooLarge, message);
    }
    let run = figure(job.time / best.speed);
    let message = match reach.earliest_end_by(job, f64::INFINITY) {
        Some(end) => format!(
            "it cannot end before {}, and its deadline is {}",
            figure(end),
            figure(job.deadline)
        ),
        None if !at_most(job.time, best.longest_run) => format!(
            "it runs for at least {run}, and no eligible machine that is large enough has such \
             a window; the longest is {}",
            figure(best.longest_window)
        ),
        None => format!(
            "no eligible machine that is large enough has a window for its setup and its run of \
             at least {run}{}",
            span(job)
        ),
    };
    (UnscheduledReason::NoWindow, message)
}

fn span(job: &ValidJob) -> String {
    let (release, deadline) = (figure(job.release), figure(job.deadline));
    match (job.release > 0.0, job.deadline.is_finite()) {
        (true, true) => format!(" between its release at {release} and its deadline at {deadline}"),
        (true, false) => format!(" after its release at {release}"),
        (false, true) => format!(" before its deadline at {deadline}"),
        (false, false) => String::new(),
    }
}

/// Twelve digits hide the rounding of a sum, and still tell apart what the plan rules tell apart.
fn figure(number: f64) -> String {
    if number.fract() == 0.0 && number.abs() < 1e15 {
        return (number as i64).to_string();
    }
    let rounded: f64 = format!("{number:.11e}").parse().unwrap_or(number);
    if (1e-6..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
