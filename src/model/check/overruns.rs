//! Limits on waiting after a pin, which a plan may overrun if it says so.

use foldhash::HashMap;

use super::jobs::Runs;
use super::numbers::within;
use super::{Broken, Plan};
use crate::model::{Overrun, Problem, Solution, Time, quoted};

/// A stated overrun may be rounded up by this much.
const ROUNDING: f64 = 1e-6;

/// Units of a job that start after the limit that a pinned part of the step before sets them.
pub struct Excess {
    /// The later step and the earlier one.
    pub jobs: (usize, usize),
    pub batch: usize,
    pub limit: f64,
}

/// Holds a solution to its list of overruns. One between two pins need not be listed.
pub fn overruns(problem: &Problem, solution: &Solution) -> Result<(), Broken> {
    if problem.pins().is_empty() && solution.overruns.is_empty() {
        return Ok(());
    }
    let mut plan = Plan::new(problem, &solution.batches)?;
    plan.match_pins();
    plan.check_lags(&Runs::new(&plan));
    let by_jobs = |all: &[Overrun]| -> HashMap<_, _> {
        all.iter().map(|own| ((own.job, own.after_job), own.time.0)).collect()
    };
    let (stated, actual) = (by_jobs(&solution.overruns), by_jobs(&plan.overruns()));
    if stated.len() < solution.overruns.len() {
        return Err(Broken("an overrun is listed twice".into()));
    }
    let is_understated = |own: &&Excess| {
        let allowed = own.limit + stated.get(&own.jobs).unwrap_or(&0.0);
        !plan.facts[own.batch].is_pinned() && !within(plan.batches[own.batch].start.0, allowed)
    };
    let time = |all: &HashMap<_, f64>, jobs| all.get(&jobs).copied().unwrap_or(0.0);
    let mut listed = solution.overruns.iter().map(|own| (own.job, own.after_job));
    let overstated = listed.find(|&own| !within(time(&stated, own), time(&actual, own) + ROUNDING));
    let Some(jobs) = plan.excesses.iter().find(is_understated).map(|own| own.jobs).or(overstated)
    else {
        return Ok(());
    };
    let name = |job: usize| problem.jobs().get(job).map_or("?".into(), |own| quoted(&own.id));
    Err(Broken(format!(
        "job {} overruns the limit on waiting after the step {} by {}, but overruns has {}",
        name(jobs.0),
        name(jobs.1),
        time(&actual, jobs),
        time(&stated, jobs)
    )))
}

impl Plan<'_> {
    /// The largest excess on each lag.
    pub(super) fn overruns(&self) -> Vec<Overrun> {
        let of_lag = |all: &[Excess]| {
            let times = all.iter().map(|own| {
                let start = self.batches[own.batch].start.0;
                // Added to the limit, it must reach the start whatever the rounding.
                let time = start - own.limit;
                if own.limit + time < start { time.next_up() } else { time }
            });
            let (job, after_job) = all[0].jobs;
            Overrun { job, after_job, time: Time(times.fold(0.0, f64::max)) }
        };
        let mut all: Vec<_> = self.excesses.chunk_by(|a, b| a.jobs == b.jobs).map(of_lag).collect();
        Overrun::sort(&mut all);
        all
    }
}
