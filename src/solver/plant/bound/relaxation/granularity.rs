//! With whole or decimal data, a plan's value is a multiple of some step, and a bound rounds up.

use super::Fidelity;
use crate::model::{Problem, Terms};
use crate::solver::plant::bound::numbers::common_step;

/// Steps that hold for plans in which no batch waits needlessly. Some best plan is of that kind.
#[derive(Default)]
pub struct Granularity {
    duration: Option<f64>,
    /// Of every start, end and due date.
    pub time: Option<f64>,
    weight: Option<f64>,
    allows_rounding: bool,
}

impl Granularity {
    pub(super) fn of(problem: &Problem, fidelity: Fidelity) -> Self {
        if fidelity < Fidelity::Granular {
            return Self::default();
        }
        let (jobs, machines) = (problem.jobs(), problem.machines());
        let usual = common_step(jobs.iter().map(|job| job.time).filter(|time| time.is_finite()));
        let has_usual = jobs.iter().any(|job| job.time.is_finite() && job.time > 0.0);
        let scaled = machines.iter().filter_map(|machine| Some(usual? / machine.speed));
        let own = jobs.iter().flat_map(|job| &job.machine_times).map(|own| own.1);
        let duration = common_step(scaled.chain(own)).filter(|_| usual.is_some() || !has_usual);

        let setups: Vec<f64> = problem.setup_rows().map(|row| row.time).collect();
        let lags = jobs.iter().flat_map(|job| &job.after).flat_map(|lag| [lag.min, lag.max]);
        let downtimes = machines.iter().flat_map(|machine| &machine.downtimes);
        let moments = (jobs.iter().flat_map(|job| [job.release, job.due.abs()]).chain(lags))
            .filter(|moment| moment.is_finite())
            .chain(machines.iter().map(|machine| machine.available_from))
            .chain(downtimes.map(|down| down.1.max(0.0)))
            .chain(
                problem.calendars().iter().flat_map(|own| &own.open).map(|shift| shift.0.max(0.0)),
            )
            .chain(machines.iter().flat_map(|machine| &machine.uses).map(|held| held.time))
            .chain(setups.iter().copied());
        let time = duration.and_then(|step| common_step(moments.chain([step])));
        let weight = common_step(jobs.iter().map(|job| job.weight));
        Self { duration, time, weight, allows_rounding: true }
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
        common_step(steps.iter().chain(setup_prices).copied()).filter(|_| self.allows_rounding)
    }
}
