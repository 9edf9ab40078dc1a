//! The earliest that a job could end with the plant to itself.

use super::windows::{Obstacle, Windows};
use crate::model::{Problem, ValidJob, ValidMachine, at_most, quoted};

/// After this many pairs of a job and a machine, no further job is tried alone.
const MOST_TRIALS: usize = 20_000_000;

pub struct Alone<'a> {
    problem: &'a Problem,
    windows: &'a Windows<'a>,
    /// For routes: the earliest that any part of each job ends.
    ends: Vec<f64>,
    trials: usize,
}

struct Trial {
    end: f64,
    duration: f64,
    machine: usize,
    obstacle: Option<Obstacle>,
}

impl<'a> Alone<'a> {
    pub fn new(problem: &'a Problem, windows: &'a Windows<'a>) -> Self {
        let ends = vec![f64::INFINITY; problem.route_order().len()];
        let mut alone = Self { problem, windows, ends, trials: 0 };
        if alone.ends.is_empty() {
            return alone;
        }
        let mut unpinned: Vec<f64> = problem.jobs().iter().map(|job| job.quantity).collect();
        for pin in problem.pins() {
            for &(job, quantity) in &pin.jobs {
                alone.ends[job] = alone.ends[job].min(pin.end + problem.jobs()[job].transit);
                unpinned[job] -= quantity;
            }
        }
        for position in problem.route_order().iter().map(|&job| job as usize) {
            if unpinned[position] > 0.0 {
                let job = &problem.jobs()[position];
                let ready = alone.ready(job).0;
                let end = alone.best(job, ready).map_or(ready, |trial| trial.end);
                alone.ends[position] = alone.ends[position].min(end);
            }
        }
        alone
    }

    /// Says why the job is late even alone, if it is.
    pub fn excuse(&mut self, position: usize) -> Option<String> {
        let problem = self.problem;
        let job = &problem.jobs()[position];
        let (ready, step) = self.ready(job);
        let best = self.best(job, ready).filter(|best| !at_most(best.end, job.due))?;
        let takes = format!("takes {}", problem.clock().duration_text(best.duration));
        let why = match (best.obstacle, step) {
            (Some(obstacle), _) => {
                format!(
                    "it waits for {}, and {takes}",
                    self.windows.describe(best.machine, obstacle)
                )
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
        Some(format!("even alone it cannot end before {}: {why}", problem.time_text(best.end)))
    }

    /// The earliest start by its release and route, with the step that sets it.
    fn ready(&self, job: &ValidJob) -> (f64, Option<usize>) {
        let steps = job.after.iter().map(|lag| (self.ends[lag.job as usize] + lag.min, lag.job));
        steps.fold((job.release, None), |latest, (time, step)| match time > latest.0 {
            true => (time, Some(step as usize)),
            false => latest,
        })
    }

    fn best(&mut self, job: &ValidJob, ready: f64) -> Option<Trial> {
        let machines = self.problem.machines();
        self.trials += machines.len();
        if self.trials > MOST_TRIALS {
            return None;
        }
        let trials = machines.iter().enumerate().filter_map(|(machine, own)| {
            // The odd part of a split job may be as small as it likes.
            let least = if job.split_step > 0.0 { 0.0 } else { job.quantity };
            let duration = job.time_on(machine, own.speed, least);
            let duration = duration.filter(|_| job.may_run_on(machine) && may_fit(job, own))?;
            let (start, obstacle) = self.windows.first_start(machine, ready, 0.0, duration);
            let (end, duration) = (own.end(start, duration) + job.transit, duration + job.transit);
            start.is_finite().then_some(Trial { end, duration, machine, obstacle })
        });
        trials.min_by(|a, b| a.end.total_cmp(&b.end))
    }
}

fn may_fit(job: &ValidJob, machine: &ValidMachine) -> bool {
    let fits = |size: f64, room: f64| at_most(size * job.quantity, room);
    job.split_step > 0.0
        || (job.families().any(|family| fits(job.size, machine.capacity_for(family)))
            && machine.capacities.iter().all(|&(name, most)| fits(job.size_in(name), most)))
}
