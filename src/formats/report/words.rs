//! Numbers and a solution's headline in words, the same in every report.

use crate::model::{Problem, Solution, StopReason, TimeUnit, UnscheduledReason};

/// A number for reading: three decimals, or four digits of a small one.
pub fn number(value: f64) -> String {
    let size = value.abs();
    if size == 0.0 {
        return "0".to_owned();
    }
    if !(1e-5..1e15).contains(&size) {
        return format!("{value:.3e}");
    }
    let decimals = (3 - size.log10().floor() as i32).max(3) as usize;
    format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// A share as a percentage. Only an exact 0 reads `0%`, so that a small gap is not hidden.
pub fn percent(share: f64) -> String {
    match share * 100.0 {
        0.0 => "0%".to_owned(),
        small if small < 0.01 => "<0.01%".to_owned(),
        small if small < 10.0 => format!("{small:.2}%"),
        large => format!("{large:.1}%"),
    }
}

pub fn count(amount: usize, one: &str, many: &str) -> String {
    format!("{amount} {}", if amount == 1 { one } else { many })
}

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

/// Such as `12 jobs in 4 batches, 1 late, 2 unscheduled`.
pub fn tally(problem: &Problem, solution: &Solution) -> String {
    let placed = solution.batches.iter().map(|batch| batch.jobs.len()).sum();
    let batches = count(solution.batches.len(), "batch", "batches");
    let mut text = format!("{} in {batches}", count(placed, "job", "jobs"));
    let late = solution.batches.iter().map(|batch| super::late_jobs(problem, batch)).sum();
    for (amount, what) in [(late, "late"), (solution.unscheduled.len(), "unscheduled")] {
        if amount > 0 {
            text += &format!(", {amount} {what}");
        }
    }
    text
}

pub struct Term {
    pub name: &'static str,
    pub value: f64,
    pub factor: f64,
}

/// The terms that count toward the objective or are not 0.
pub fn terms(problem: &Problem, solution: &Solution) -> Vec<Term> {
    const NAMES: [&str; 7] = [
        "weighted completion",
        "weighted tardiness",
        "weighted late jobs",
        "makespan",
        "run time",
        "setup cost",
        "setup time",
    ];
    let numbers = solution.terms.named().into_iter().zip(problem.objective().named());
    (NAMES.into_iter().zip(numbers))
        .map(|(name, ((_, value), (_, factor)))| Term { name, value, factor })
        .filter(|term| term.value != 0.0 || term.factor != 0.0)
        .collect()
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
    let unit = match problem.time_unit()? {
        TimeUnit::Seconds => "seconds",
        TimeUnit::Minutes => "minutes",
        TimeUnit::Hours => "hours",
        TimeUnit::Days => "days",
    };
    Some(match super::clock::Clock::new(problem).zone() {
        Some(zone) => format!("durations in {unit}, clock times in {zone}"),
        None => format!("times in {unit}"),
    })
}

#[cfg(test)]
mod tests {
    use super::{number, percent};

    #[test]
    fn numbers_are_short_and_keep_their_size() {
        let values = [0.0, 100.0, 0.1 + 0.2, 2.0 / 3.0, 1234.56789, 0.000_123_44, -2.5, 1e300];
        let texts = ["0", "100", "0.3", "0.6667", "1234.568", "0.0001234", "-2.5", "1.000e300"];
        assert_eq!(values.map(number), texts);
    }

    #[test]
    fn a_small_gap_never_reads_as_none() {
        assert_eq!([0.0, 1e-7, 0.0123, 0.5].map(percent), ["0%", "<0.01%", "1.23%", "50.0%"]);
    }
}
