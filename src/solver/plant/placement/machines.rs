//! Where and how soon one job can run, if only the pins are in its way.

use std::cell::OnceCell;

use super::loads::Loads;
use super::obstacle::{Limit, Obstacle};
use super::pins::Pins;
use super::setups::LeastSetups;
use crate::model::{Problem, ValidHold, ValidJob, ValidMachine, at_most};
use crate::solver::plant::model::{Machine, Setups};

/// The looks at a machine or a pin that all jobs together may take. A job that has used up its
/// share gets the benefit of the doubt.
const LOOKS: usize = 20_000_000;
const LEAST_LOOKS_PER_JOB: usize = 16;
/// Matching a run to the calendars of its start and end may go through every day of them.
const LOOKS_FOR_CALENDARS: usize = 500;

/// A free part of a job, and the times that it must keep.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub job: &'a ValidJob,
    /// Of all its free parts.
    pub quantity: f64,
    /// Its holds, unless a pin may have freed some of them before it starts.
    pub holds: &'a [ValidHold],
    pub ready: Limit,
    pub end_by: Limit,
}

pub struct Machines<'a> {
    problem: &'a Problem,
    pins: &'a Pins<'a>,
    loads: Loads<'a>,
    setups: Option<LeastSetups<'a>>,
    /// Each with its greatest capacity, largest first.
    by_capacity: Vec<(usize, f64)>,
    top_speed: f64,
    compiled: Vec<Machine<'a>>,
    /// By machine: the same for [`looser`].
    looser: Vec<Option<[Machine<'a>; 2]>>,
    /// By machine: its longest window, and whether that is a shift.
    longest: Vec<OnceCell<(f64, bool)>>,
    looks_per_job: usize,
}

impl Request<'_> {
    pub fn is_split(&self) -> bool {
        self.least_part() < self.quantity
    }

    /// Some part of the job is at least this large.
    pub fn least_part(&self) -> f64 {
        let step = self.job.split_step;
        if step > 0.0 { step.min(self.quantity) } else { self.quantity }
    }
}

impl<'a> Machines<'a> {
    pub fn new(
        problem: &'a Problem,
        pins: &'a Pins<'a>,
        looser: &'a [Option<[ValidMachine; 2]>],
    ) -> Self {
        let (all, numbers) = (problem.machines(), &mut Setups::new(problem, problem.objective()));
        let greatest = |own: &ValidMachine| {
            own.family_capacities.iter().fold(own.capacity, |most, it| most.max(it.1))
        };
        let mut by_capacity: Vec<(usize, f64)> = all.iter().map(greatest).enumerate().collect();
        by_capacity.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut compile = |machine| Machine::new(problem, machine, numbers);
        Self {
            problem,
            pins,
            loads: Loads::new(problem, pins),
            setups: LeastSetups::new(problem),
            by_capacity,
            top_speed: all.iter().map(|machine| machine.speed).fold(0.0, f64::max),
            compiled: all.iter().map(&mut compile).collect(),
            looser: looser
                .iter()
                .map(|own| own.as_ref().map(|it| it.each_ref().map(&mut compile)))
                .collect(),
            longest: vec![OnceCell::new(); all.len()],
            looks_per_job: (LOOKS / problem.jobs().len().max(1)).max(LEAST_LOOKS_PER_JOB),
        }
    }

    /// An obstacle only if no plan runs the part. With `wants_least`, no plan ends it sooner.
    pub fn earliest_end(&self, request: &Request, wants_least: bool) -> Result<f64, Obstacle> {
        let (job, size) = (request.job, request.job.size * request.least_part());
        // Its own lists bound the work on them.
        let mut looks = self.looks_per_job + job.eligible.len();
        let count = match job.eligible.is_empty() {
            true => self.by_capacity.partition_point(|own| at_most(size, own.1)).max(1),
            false => 0,
        };
        let listed = job.eligible.iter().map(|&machine| machine as usize);
        let (mut least, mut obstacle) = (f64::INFINITY, Obstacle::NoTime);
        for machine in listed.chain(self.by_capacity.iter().take(count).map(|own| own.0)) {
            if looks == 0 {
                return self.ideal_end(request);
            }
            looks -= 1;
            match self.end_on(request, machine, &mut looks) {
                Ok(end) if !wants_least => return Ok(end),
                Ok(end) => least = least.min(end),
                Err(own) => obstacle = obstacle.nearer(own),
            }
        }
        if least.is_finite() { Ok(least) } else { Err(obstacle) }
    }

    fn ideal_end(&self, request: &Request) -> Result<f64, Obstacle> {
        let own = request.job.machine_times.iter().map(|own| own.1);
        let duration = own.fold(request.job.time / self.top_speed, f64::min);
        in_time(request, None, request.ready.time + duration)
    }

    fn end_on(
        &self,
        request: &Request,
        machine: usize,
        looks: &mut usize,
    ) -> Result<f64, Obstacle> {
        let (own, duration) =
            (&self.problem.machines()[machine], self.loads.duration(request, machine)?);
        let (set_up_at, setup_time) = self.setup(request, machine);
        // A longer batch may end while the calendar is open, where this job alone would not.
        let may_end_later = own.end_calendar.is_some()
            && (own.pauses.is_some() || self.loads.may_lengthen(request.job, machine, duration));
        let mut start = request.ready.time.max(set_up_at);
        loop {
            let compiled = match &self.looser[machine] {
                Some([_, any_start]) if *looks < LOOKS_FOR_CALENDARS => any_start,
                Some([any_end, _]) if may_end_later => any_end,
                _ => &self.compiled[machine],
            };
            let next = compiled.earliest_start(start, setup_time, duration);
            if self.looser[machine].is_some() && next.is_none() {
                *looks = looks.saturating_sub(LOOKS_FOR_CALENDARS);
            }
            start = next.ok_or_else(|| self.no_window(request, machine, duration))?;
            let end = compiled.end(start, duration);
            match self.pins.in_the_way(machine, start, end).filter(|_| *looks > 0) {
                Some(end) => (start, *looks) = (end + setup_time, *looks - 1),
                None => return in_time(request, Some(machine), end),
            }
        }
    }

    /// When the machine can first be set up for the job, and the least setup before its batch.
    fn setup(&self, request: &Request, machine: usize) -> (f64, f64) {
        let Some(setups) = &self.setups else { return (0.0, 0.0) };
        let (has_pins, mut least) = (self.pins.exist_on(machine), (f64::INFINITY, f64::INFINITY));
        for family in request.job.families() {
            let first = setups.first(machine, family);
            let may_repeat =
                has_pins || request.is_split() || self.loads.riders[family as usize].count > 1;
            let repeat =
                if may_repeat && first > 0.0 { setups.repeat(machine, family) } else { first };
            least = (least.0.min(first), least.1.min(first).min(repeat));
        }
        let from = self.problem.machines()[machine].available_from;
        (if has_pins { 0.0 } else { from + least.0 }, least.1)
    }

    fn no_window(&self, request: &Request, machine: usize, duration: f64) -> Obstacle {
        let own = &self.problem.machines()[machine];
        match *self.longest[machine].get_or_init(|| longest_window(self.problem, own)) {
            (longest, is_shift) if duration > longest && own.pauses.is_none() => {
                Obstacle::LongRun { machine, duration, longest, is_shift }
            }
            _ => Obstacle::NoWindow { machine, duration, ready: request.ready },
        }
    }
}

/// A machine that has calendars for its starts or ends: without the one for ends, and without both.
pub fn looser(machine: &ValidMachine) -> Option<[ValidMachine; 2]> {
    machine.start_calendar.or(machine.end_calendar)?;
    let without =
        |start_calendar| ValidMachine { start_calendar, end_calendar: None, ..machine.clone() };
    Some([machine.start_calendar, None].map(without))
}

/// The job's end, if its batch ends then.
fn in_time(request: &Request, machine: Option<usize>, end: f64) -> Result<f64, Obstacle> {
    let (end, Request { ready, end_by, .. }) = (request.job.end(end), *request);
    at_most(end, end_by.time).then_some(end).ok_or(Obstacle::LateEnd {
        machine,
        end,
        by: end_by,
        ready,
    })
}

/// The longest span between downtimes, or the longest shift if that is shorter, and which it is.
fn longest_window(problem: &Problem, machine: &ValidMachine) -> (f64, bool) {
    let (mut longest, mut open) = (0.0_f64, machine.available_from);
    for &(start, end) in machine.downtimes.iter().chain(&[(f64::INFINITY, f64::INFINITY)]) {
        (longest, open) = (longest.max(start.min(machine.available_until) - open), open.max(end));
    }
    let shifts = machine.calendar.map(|calendar| &problem.calendars()[calendar].open);
    let shift =
        shifts.map(|all| all.iter().map(|span| span.1 - span.0.max(0.0)).fold(0.0, f64::max));
    shift.filter(|&shift| shift <= longest).map_or((longest, false), |shift| (shift, true))
}
