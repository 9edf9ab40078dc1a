//! A proven reason in a planner's words.

use super::obstacle::{Limit, Obstacle};
use crate::model::UnscheduledReason::{LinkedJob, NoRoomFound, NoWindow, TooLarge};
use crate::model::{Interval, Problem, Unscheduled, ValidHold, ValidMachine, quoted, rounded};
use crate::solver::plant::model::Baseline;

pub struct Wording<'a> {
    problem: &'a Problem,
    /// By job. Empty without promises.
    baseline_ends: Vec<f64>,
}

impl<'a> Wording<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let has_promises = problem.jobs().iter().any(|job| job.promised);
        Self {
            problem,
            baseline_ends: if has_promises { Baseline::ends(problem) } else { Vec::new() },
        }
    }

    pub fn entry(&self, job: usize, obstacle: &Obstacle) -> Unscheduled {
        let reason = match obstacle {
            Obstacle::NoTime
            | Obstacle::Size { .. }
            | Obstacle::Dimension { .. }
            | Obstacle::Temperature { .. }
            | Obstacle::Hold { .. }
            | Obstacle::Equipment { .. } => TooLarge,
            Obstacle::LeastLoad { .. } => NoRoomFound,
            _ => NoWindow,
        };
        Unscheduled { job, reason, message: self.message(job, *obstacle) }
    }

    pub fn follows(&self, job: usize, before: usize) -> Unscheduled {
        let message = format!("it follows {}, which is left out", self.job(before));
        Unscheduled { job, reason: LinkedJob, message }
    }

    pub fn precedes(&self, job: usize, after: usize, max_lag: f64) -> Unscheduled {
        let (after, wait) = (self.job(after), self.duration(max_lag));
        let message = format!("{after} must follow it within {wait}, and is left out");
        Unscheduled { job, reason: LinkedJob, message }
    }

    pub fn holds_until(&self, hold: &ValidHold) -> Unscheduled {
        let (name, until) =
            (quoted(&self.problem.resources()[hold.resource].id), self.job(hold.until));
        let message = format!("it holds {name} until {until}, which is left out");
        Unscheduled { job: hold.job, reason: LinkedJob, message }
    }

    fn message(&self, job: usize, obstacle: Obstacle) -> String {
        let (problem, own) = (self.problem, &self.problem.jobs()[job]);
        let part = match own.split_step > 0.0 {
            true => " of its smallest part",
            false => "",
        };
        match obstacle {
            Obstacle::NoTime => "it has no processing time on any eligible machine".to_owned(),
            Obstacle::Size { size, capacity } => {
                let (size, capacity) = (rounded(size), rounded(capacity));
                format!("size {size}{part} exceeds the largest eligible capacity, {capacity}")
            }
            Obstacle::Dimension { dimension, size, capacity } => format!(
                "size {} in {}{part} exceeds the capacity of {}, and no eligible machine holds it",
                rounded(size),
                quoted(&problem.dimensions()[dimension as usize]),
                rounded(capacity)
            ),
            Obstacle::Equipment { resource, amount } => format!(
                "its load needs {} of the shared equipment {}, whose capacity is {}",
                rounded(amount),
                quoted(&problem.resources()[resource].id),
                rounded(problem.resources()[resource].capacity)
            ),
            Obstacle::Hold { resource, amount } => format!(
                "{} holds {} of the shared equipment {}, whose capacity is {}",
                if part.is_empty() { "it" } else { "its smallest part" },
                rounded(amount),
                quoted(&problem.resources()[resource].id),
                rounded(problem.resources()[resource].capacity)
            ),
            Obstacle::Temperature { machine } => format!(
                "it needs {}, which no eligible machine that is large enough reaches; {} runs at {}",
                degrees(own.temperature),
                quoted(problem.machine_id(machine)),
                degrees(problem.machines()[machine].temperature)
            ),
            Obstacle::Overprocessing { time } => format!(
                "it would be processed for {}, and may be for at most {}",
                self.duration(time),
                self.duration(own.max_time)
            ),
            Obstacle::LeastLoad { machine, most } => format!(
                "the least load of {} is {}, and a load with this job has at most {}",
                quoted(problem.machine_id(machine)),
                rounded(problem.machines()[machine].min_load),
                rounded(most)
            ),
            Obstacle::LongRun { machine, duration, longest, is_shift } => {
                let calendar = problem.machines()[machine].calendar.filter(|_| is_shift);
                let id = |calendar: usize| quoted(&problem.calendars()[calendar].id);
                format!(
                    "it runs for at least {}, and no eligible machine that is large enough has such \
                     a window; the longest{} is {}",
                    self.duration(duration),
                    calendar.map_or_else(String::new, |it| format!(
                        " shift of the calendar {}",
                        id(it)
                    )),
                    self.duration(longest)
                )
            }
            Obstacle::NoWindow { machine, duration, ready } => format!(
                "no eligible machine that is large enough has a window for its setup and its run of \
                 at least {}{}{}",
                self.duration(duration),
                self.span(job, ready),
                self.shifts(Some(machine))
            ),
            Obstacle::LateEnd { machine, end, by, ready } => format!(
                "{}it cannot end before {}{}, and {}",
                ready.other.map_or_else(String::new, |it| format!("after {}, ", self.job(it))),
                problem.time_text(end),
                self.shifts(machine),
                self.end_limit(job, by)
            ),
        }
    }

    fn end_limit(&self, job: usize, by: Limit) -> String {
        let time = self.problem.time_text(by.time);
        match by.other {
            Some(_) => format!("it must end by {time} for the pinned step {}", self.other(by)),
            None if self.is_promise(job) => format!("it was promised for {time}"),
            None => format!("its deadline is {time}"),
        }
    }

    /// Whether a promise set the job's deadline.
    fn is_promise(&self, job: usize) -> bool {
        let own = &self.problem.jobs()[job];
        own.promised
            && !own.is_tied_to_pins
            && own.deadline >= own.due.max(own.end(self.baseline_ends[job]))
    }

    /// When the job may run, as the end of a sentence.
    pub fn span(&self, job: usize, ready: Limit) -> String {
        let (problem, deadline) = (self.problem, self.problem.jobs()[job].deadline);
        let from = (ready.time > 0.0).then(|| match ready.other {
            Some(_) => {
                format!("{} lets it start at {}", self.other(ready), problem.time_text(ready.time))
            }
            None => format!("its release at {}", problem.time_text(ready.time)),
        });
        let until = deadline.is_finite().then(|| {
            let name = if self.is_promise(job) { "promised end" } else { "deadline" };
            format!("its {name} at {}", problem.time_text(deadline))
        });
        match (from, until) {
            (Some(from), Some(until)) if ready.other.is_none() => {
                format!(" between {from} and {until}")
            }
            (Some(from), _) => format!(" after {from}"),
            (None, Some(until)) => format!(" before {until}"),
            (None, None) => String::new(),
        }
    }

    fn shifts(&self, machine: Option<usize>) -> String {
        let names = machine.and_then(|at| calendars(self.problem, &self.problem.machines()[at]));
        names.map_or_else(String::new, |names| format!(" within {names}"))
    }

    fn job(&self, job: usize) -> String {
        quoted(self.problem.job_id(job))
    }

    fn other(&self, limit: Limit) -> String {
        limit.other.map_or_else(String::new, |job| self.job(job))
    }

    fn duration(&self, duration: f64) -> String {
        self.problem.clock().duration_text(duration)
    }
}

pub fn degrees(Interval { min, max }: Interval) -> String {
    match (min.is_finite(), max.is_finite()) {
        _ if min == max => format!("{}°", rounded(min)),
        (true, false) => format!("{}° or more", rounded(min)),
        (false, true) => format!("{}° or less", rounded(max)),
        _ => format!("{} to {}°", rounded(min), rounded(max)),
    }
}

/// Names the calendars that a machine keeps to, if it has any.
pub fn calendars(problem: &Problem, machine: &ValidMachine) -> Option<String> {
    let all = [machine.calendar, machine.start_calendar, machine.end_calendar];
    let mut all: Vec<usize> = all.into_iter().flatten().collect();
    all.sort_unstable();
    all.dedup();
    let names: Vec<String> = all.iter().map(|&at| quoted(&problem.calendars()[at].id)).collect();
    let plural = if names.len() > 1 { "s" } else { "" };
    (!names.is_empty())
        .then(|| format!("the shifts of the calendar{plural} {}", names.join(" and ")))
}
