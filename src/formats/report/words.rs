//! A solution's headline and terms in words, the same in every report.

use foldhash::HashSet;

use super::clock;
use super::outcome::JobOutcomes;
use super::text::{count, number};
use crate::formats::proto::{self, pb};
use crate::model::analysis::{Spent, Subject};
use crate::model::{Batch, Overrun, Problem, Solution, StopReason, UnscheduledReason};

pub fn status(solution: &Solution) -> &'static str {
    match solution.stop_reason {
        _ if solution.optimal => "proven optimal",
        StopReason::GapLimit => "best found, stopped at the gap limit",
        StopReason::TimeLimit => "best found, stopped at the time limit",
        StopReason::WorkLimit => "best found, stopped at the work limit",
        StopReason::MemoryLimit => "best found, stopped at the memory limit",
        StopReason::Cancelled => "best found before it was cancelled",
        StopReason::Optimal | StopReason::FinishedUnproven => "best found, not proven optimal",
    }
}

/// Such as `12 jobs in 4 loads, 1 late, 2 left out`.
pub fn tally(problem: &Problem, solution: &Solution, outcomes: &JobOutcomes) -> String {
    let placed = outcomes.all().filter(|own| own.end.is_some()).count();
    let late = outcomes.all().filter(|own| own.late_by.is_some()).count();
    let mut batches = count(solution.batches.len(), "load", "loads");
    if let assumed @ 1.. = problem.pins().iter().filter(|pin| pin.assumed).count() {
        batches += &format!(" ({assumed} assumed)");
    }
    let mut text = format!("{} in {batches}", count(placed, "job", "jobs"));
    let overruns = (solution.overruns.len(), "overrun");
    for (amount, what) in [overruns, (late, "late"), (solution.unscheduled.len(), "left out")] {
        if amount > 0 {
            text += &format!(", {amount} {what}");
        }
    }
    text
}

/// Says whether a batch is pinned. One that nobody has reported must not look like a fact.
pub fn pinned(problem: &Problem) -> impl Fn(&Batch) -> &'static str {
    let assumed = problem.pins().iter().filter(|pin| pin.assumed);
    let assumed: HashSet<_> = assumed.map(|pin| (pin.machine, pin.start.to_bits())).collect();
    move |batch| match batch.pinned {
        true if assumed.contains(&(batch.machine, batch.start.0.to_bits())) => "assumed",
        true => "yes",
        false => "",
    }
}

/// A batch's temperature, such as `560°`. The instance does not name the scale.
pub fn temperature(batch: &Batch) -> Option<String> {
    batch.temperature.map(|own| format!("{}°", number(own)))
}

/// Such as `A/temper waits 40 min too long after A/harden`.
pub fn overrun(problem: &Problem, overrun: &Overrun) -> String {
    let (job, before) = (problem.job_id(overrun.job), problem.job_id(overrun.after_job));
    let time = clock::duration(problem.clock(), overrun.time.0);
    format!("{job} waits {time} too long after {before}")
}

pub struct Term {
    pub name: &'static str,
    pub value: f64,
    pub factor: f64,
}

/// In the order of `Terms::named`.
pub const TERMS: [&str; 11] = [
    "weighted completion",
    "weighted tardiness",
    "weighted late jobs",
    "makespan",
    "run time",
    "setup cost",
    "setup time",
    "changed batches",
    "weighted delay",
    "energy cost",
    "extra parts",
];

/// The terms that count toward the objective or are not 0.
pub fn terms(problem: &Problem, solution: &Solution) -> Vec<Term> {
    let numbers = solution.terms.named().into_iter().zip(problem.objective().named());
    (TERMS.into_iter().zip(numbers))
        .map(|(name, ((_, value), (_, factor)))| Term { name, value, factor })
        .filter(|term| term.value != 0.0 || term.factor != 0.0)
        .collect()
}

pub fn spent(spent: Spent) -> &'static str {
    match proto::share_kind(spent) {
        pb::ShareKind::Running => "running",
        pb::ShareKind::RequiredWait => "required wait",
        pb::ShareKind::Setup => "setup",
        pb::ShareKind::Closed => "closed",
        pb::ShareKind::Queue => "queue",
        pb::ShareKind::Equipment => "equipment",
        pb::ShareKind::Choice => "choice",
        pb::ShareKind::Unexplained | pb::ShareKind::Unspecified => "unexplained",
    }
}

pub fn subject(subject: Subject) -> &'static str {
    match subject {
        Subject::Machine => "machine",
        Subject::Group => "group",
        Subject::Equipment => "equipment",
    }
}

pub fn reason(reason: UnscheduledReason) -> &'static str {
    match reason {
        UnscheduledReason::TooLarge => "TOO_LARGE",
        UnscheduledReason::NoWindow => "NO_WINDOW",
        UnscheduledReason::NoRoomFound => "NO_ROOM_FOUND",
        UnscheduledReason::LinkedJob => "LINKED_JOB",
    }
}

/// Such as `durations in minutes, clock times in UTC`.
pub fn units(problem: &Problem) -> Option<String> {
    let unit = clock::unit_name(problem.time_unit()?);
    Some(match problem.clock().start() {
        Some(_) => {
            format!("durations in {unit}, clock times in {}", clock::zone_name(problem.clock()))
        }
        None => format!("times in {unit}"),
    })
}
