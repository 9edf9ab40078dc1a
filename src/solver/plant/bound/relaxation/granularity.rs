//! With whole or decimal data, a plan's value is a multiple of some step, and a bound rounds up.
//!
//! That holds for plans in which no batch waits needlessly, and some best plan is of that kind.
//! Every time of the instance that can move a start must be listed here.

use crate::model::{Parts, Problem, TOLERANCE, Terms};
use crate::solver::plant::bound::numbers::common_step;

/// The part of a step by which rounding may have moved a value.
const DRIFT: f64 = 1e-4;

#[derive(Clone, Copy, Default)]
pub struct Step(pub Option<f64>);

#[derive(Default)]
pub struct Granularity {
    /// Of every start, end and due date.
    pub time: Step,
    /// Of the objective.
    pub value: Step,
}

impl Step {
    pub fn round_up(self, bound: f64) -> f64 {
        let next = |step: f64| (bound / step * (1.0 - TOLERANCE) - DRIFT).ceil() * step + 0.0;
        self.0.map(next).filter(|next| next.is_finite()).map_or(bound, |next| next.max(bound))
    }
}

impl Granularity {
    pub(super) fn of(problem: &Problem) -> Self {
        let Parts { machines, jobs, calendars, setups, objective, .. } = problem.parts();
        let has_given = !problem.pins().is_empty() || !problem.baseline().is_empty();
        let has_other_steps = jobs.iter().any(|job| job.unit_time > 0.0)
            || machines.iter().any(|machine| machine.ramps() || machine.pauses.is_some());
        if has_given || has_other_steps || objective.energy_cost > 0.0 {
            return Self::default();
        }
        let usual = common_step(jobs.iter().map(|job| job.time).filter(|time| time.is_finite()));
        let has_usual = jobs.iter().any(|job| job.time.is_finite() && job.time > 0.0);
        let scaled = machines.iter().filter_map(|machine| Some(usual? / machine.speed));
        let stated = jobs.iter().flat_map(|job| &job.machine_times).map(|time| time.1);
        let duration = common_step(scaled.chain(stated)).filter(|_| usual.is_some() || !has_usual);
        let lags = jobs.iter().flat_map(|job| &job.after).flat_map(|lag| [lag.min, lag.max]);
        let moments =
            (jobs.iter().flat_map(|job| [job.release, job.due.abs(), job.transit]).chain(lags))
                .chain(machines.iter().map(|machine| machine.available_from))
                .chain(machines.iter().flat_map(|it| &it.downtimes).map(|down| down.1.max(0.0)))
                .chain(machines.iter().flat_map(|it| &it.uses).map(|held| held.time))
                .chain(calendars.iter().flat_map(|it| &it.open).map(|shift| shift.0.max(0.0)))
                .chain(setups.iter().map(|row| row.time))
                .filter(|moment| moment.is_finite());
        let time = duration.and_then(|step| common_step(moments.chain([step])));
        let weight = common_step(jobs.iter().map(|job| job.weight));
        let weighted_time = weight.zip(time).map(|(weight, time)| weight * time);
        let terms = [
            (objective.weighted_completion, weighted_time),
            (objective.weighted_tardiness, weighted_time),
            (objective.weighted_late_jobs, weight),
            (objective.makespan, time),
            (objective.run_time, duration),
            (objective.extra_parts, Some(1.0)),
        ];
        let priced = terms.into_iter().filter(|term| term.0 > 0.0);
        let steps: Option<Vec<f64>> =
            priced.map(|(factor, step)| Some(factor * step?).filter(|it| it.is_normal())).collect();
        let Terms { setup_cost, setup_time, .. } = objective;
        let prices = setups.iter().map(|row| setup_cost * row.cost + setup_time * row.time);
        let value = steps.and_then(|steps| common_step(steps.into_iter().chain(prices)));
        Self { time: Step(time), value: Step(value) }
    }
}
