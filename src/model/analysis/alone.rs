//! The earliest that a job could end with the plant to itself.

use super::Analysis;
use super::windows::Obstacle;
use crate::model::{ValidJob, at_most, quoted};

/// After this many pairs of a load and a machine, no further job is tried alone.
const MOST_TRIALS: usize = 20_000_000;
/// The loads of a split job are counted up to this, which still gives a bound.
const MOST_LOADS: usize = 1_000;

pub struct Alone<'a> {
    analysis: &'a Analysis<'a>,
    /// For routes: the earliest that each job's first part and its last part end.
    ends: Vec<(f64, f64)>,
    trials: usize,
}

/// The next load of a job on one machine.
#[derive(Clone, Copy)]
struct Trial {
    end: f64,
    duration: f64,
    machine: usize,
    obstacle: Option<Obstacle>,
}

struct Bound {
    first_end: f64,
    last: Trial,
    loads: usize,
    /// When its last units may start, and the step that sets that.
    ready: (f64, Option<usize>),
}

impl<'a> Alone<'a> {
    pub fn new(analysis: &'a Analysis<'a>) -> Self {
        let order = analysis.problem.route_order();
        let mut alone = Self { analysis, ends: vec![(0.0, 0.0); order.len()], trials: 0 };
        for job in order.iter().map(|&job| job as usize) {
            let parts = analysis.parts.of(job);
            let [first, last] = [parts.first(), parts.last()]
                .map(|part| part.map_or(f64::INFINITY, |&own| analysis.end_of(own)));
            // What has begun is a fact. A pin may also break a rule, and so be earlier.
            alone.ends[job] = match alone.bound(job) {
                Some(own) => (own.first_end.min(first), own.last.end.min(last)),
                None if alone.units_to_start(job) > 0.0 => (f64::NEG_INFINITY, f64::NEG_INFINITY),
                None => (first, last),
            };
        }
        alone
    }

    /// Says why a placed job is late even alone, if it is.
    pub fn excuse(&mut self, position: usize) -> Option<String> {
        let (analysis, problem) = (self.analysis, self.analysis.problem);
        let (job, end) =
            (&problem.jobs()[position], analysis.end_of(analysis.parts.last(position)?));
        let Bound { last, loads, ready: (ready, step), .. } = self.bound(position)?;
        if at_most(last.end, job.due) || !at_most(last.end, end) {
            return None;
        }
        let time = problem.clock().duration_text(job.end(last.duration));
        let takes = match loads {
            1 if job.split_step > 0.0 && job.unit_time > 0.0 => {
                "takes its time by the piece".into()
            }
            1 => format!("takes {time}"),
            _ => format!("needs at least {loads} loads"),
        };
        let why = match (last.obstacle, step) {
            (Some(obstacle), _) => {
                let what = analysis.windows.describe(last.machine, obstacle);
                format!("it waits for {what}, and {takes}")
            }
            (None, Some(step)) => format!(
                "the step {} lets it start at {}, and it {takes}",
                quoted(problem.job_id(step)),
                problem.time_text(ready)
            ),
            _ if ready > 0.0 => {
                format!("it is released at {}, and {takes}", problem.time_text(ready))
            }
            _ => format!("it {takes} from the start of the plan"),
        };
        Some(format!("even alone it cannot end before {}: {why}", problem.time_text(last.end)))
    }

    fn units_to_start(&self, job: usize) -> f64 {
        let (analysis, whole) = (self.analysis, self.analysis.problem.jobs()[job].quantity);
        let begun =
            analysis.parts.of(job).iter().filter(|own| analysis.batches[own.batch()].start.0 < 0.0);
        let begun: f64 = begun.map(|part| part.quantity).sum();
        if at_most(whole, begun) { 0.0 } else { whole - begun }
    }

    /// For the units that have not begun.
    fn bound(&mut self, position: usize) -> Option<Bound> {
        let job = &self.analysis.problem.jobs()[position];
        let units = Some(self.units_to_start(position)).filter(|own| *own > 0.0)?;
        let ready = self.ready(job, |ends| ends.1);
        let by_end = |a: &Trial, b: &Trial| a.end.total_cmp(&b.end);
        let last = self.first_loads(job, ready.0).into_iter().min_by(by_end)?;
        let mut bound = Bound { first_end: last.end, last, loads: 1, ready };
        if job.split_step == 0.0 {
            return Some(bound);
        }
        let (machines, first_ready) =
            (self.analysis.problem.machines(), self.ready(job, |ends| ends.0));
        let mut next = self.first_loads(job, first_ready.0);
        bound.first_end = next.iter().copied().min_by(by_end)?.end;
        let speed: f64 = next.iter().map(|own| machines[own.machine].speed).sum();
        let fixed = next.iter().map(|own| own.duration).fold(f64::INFINITY, f64::min);
        let by_the_piece = job.end(first_ready.0 + fixed + job.unit_time * units / speed);
        let mut held = 0.0;
        for loads in 1..=MOST_LOADS {
            self.trials += next.len();
            let Some(own) = next.iter_mut().min_by(|a, b| by_end(a, b)) else { break };
            if own.end > bound.last.end {
                (bound.last, bound.loads, bound.ready) = (*own, loads, first_ready);
            }
            held += machines[own.machine].most_units(job);
            if at_most(units, held) || self.trials > MOST_TRIALS {
                break;
            }
            *own = self.load(job, own.machine, job.batch_end(own.end), own.duration);
        }
        if by_the_piece > bound.last.end {
            (bound.last.end, bound.last.obstacle, bound.ready) = (by_the_piece, None, first_ready);
        }
        Some(bound)
    }

    /// The earliest start by its release and route, with the step that sets it.
    fn ready(&self, job: &ValidJob, end: fn((f64, f64)) -> f64) -> (f64, Option<usize>) {
        let steps =
            job.after.iter().map(|lag| (end(self.ends[lag.job as usize]) + lag.min, lag.job));
        steps.fold((job.release, None), |latest, (time, step)| match time > latest.0 {
            true => (time, Some(step as usize)),
            false => latest,
        })
    }

    /// One on each machine that can take the job.
    fn first_loads(&mut self, job: &ValidJob, ready: f64) -> Vec<Trial> {
        let machines = self.analysis.problem.machines();
        if self.trials > MOST_TRIALS {
            return Vec::new();
        }
        let listed = || self.analysis.problem.machines_for(job);
        self.trials += listed().count();
        // The odd part of a split job may be as small as it likes.
        let least = if job.split_step > 0.0 { 0.0 } else { job.quantity };
        let trials = listed().filter_map(|machine| {
            let own = &machines[machine];
            let duration = job.time_on(machine, own.speed, least)?;
            let fits = at_most(least, own.most_units(job));
            fits.then(|| self.load(job, machine, ready, duration))
        });
        trials.filter(|own| own.end.is_finite()).collect()
    }

    fn load(&self, job: &ValidJob, machine: usize, ready: f64, duration: f64) -> Trial {
        let own = &self.analysis.problem.machines()[machine];
        // Where a load must end in a shift, a larger part may fit sooner than the smallest.
        let is_open = job.split_step > 0.0 && job.unit_time > 0.0 && own.end_calendar.is_some();
        let (start, obstacle) = match is_open {
            true => (ready, None),
            false => self.analysis.windows.first_start(machine, ready, 0.0, duration),
        };
        Trial { end: job.end(own.end(start, duration)), duration, machine, obstacle }
    }
}
