//! With whole or decimal data, a plan's value is a multiple of some step, and a bound rounds up.

use super::numbers::common_step;
use crate::model::{Problem, Terms};

/// Steps that hold for plans in which no batch waits needlessly. Some best plan is of that kind.
pub struct Grain {
    duration: Option<f64>,
    /// Of every start, end and due date.
    pub time: Option<f64>,
    weight: Option<f64>,
}

impl Grain {
    pub fn of(problem: &Problem) -> Self {
        let (jobs, machines) = (problem.jobs(), problem.machines());
        let duration = common_step(jobs.iter().map(|job| job.time))
            .and_then(|step| common_step(machines.iter().map(|machine| step / machine.speed)));
        let setups: Vec<f64> = problem.setups().map(|(_, _, row)| row.time).collect();
        let dues = jobs.iter().map(|job| job.due.abs()).filter(|due| due.is_finite());
        let downtimes = machines.iter().flat_map(|machine| &machine.downtimes);
        let moments = (jobs.iter().map(|job| job.release).chain(dues))
            .chain(machines.iter().map(|machine| machine.available_from))
            .chain(downtimes.map(|down| down.1.max(0.0)))
            .chain(setups.iter().copied());
        let time = duration.and_then(|step| common_step(moments.chain([step])));
        Self { duration, time, weight: common_step(jobs.iter().map(|job| job.weight)) }
    }

    /// The step of the objective. `setup_prices` are what it charges for each row.
    pub fn of_value(&self, factors: &Terms, setup_prices: &[f64]) -> Option<f64> {
        let weighted_time = self.weight.zip(self.time).map(|(weight, time)| weight * time);
        let terms = [
            (factors.weighted_completion, weighted_time),
            (factors.weighted_tardiness, weighted_time),
            (factors.weighted_late_jobs, self.weight),
            (factors.makespan, self.time),
            (factors.run_time, self.duration),
        ];
        let steps: Vec<f64> = (terms.into_iter().filter(|&(factor, _)| factor > 0.0))
            .map(|(factor, step)| Some(factor * step?).filter(|step| step.is_normal()))
            .collect::<Option<_>>()?;
        common_step(steps.iter().chain(setup_prices).copied())
    }
}
