//! What the runs of the trials show, given that a search's result varies with its seed.

use crate::formats::proto::{self, pb};
use crate::formats::report::number;
use crate::model::{Terms, at_most};

/// The two ranges must lie apart by this share of the wider one. Merely not to overlap, four runs
/// against four would pass for a gain one time in 70.
const MARGIN: f64 = 0.25;
/// And by this share of the control's figure. Runs that all keep their first plan have no range.
const LEAST_GAIN: f64 = 0.01;

/// The runs of one trial, as summaries.
#[derive(Clone, Default)]
pub struct Runs {
    pub schedules: Vec<pb::Schedule>,
    /// Some plan of theirs does not hold for the control's instance.
    pub is_used: bool,
}

impl Runs {
    fn range(&self, figure: impl Fn(&pb::Solution) -> f64) -> Option<pb::Range> {
        let figures = self.schedules.iter().flat_map(|own| &own.solution).map(figure);
        let ranges = figures.map(|own| pb::Range { min: own, max: own });
        ranges.reduce(|a, b| pb::Range { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    fn is_whole(&self, seeds: usize) -> bool {
        let has_run = |own: &pb::Schedule| own.state() == pb::ScheduleState::Succeeded;
        self.schedules.len() >= seeds && self.schedules.iter().all(has_run)
    }

    fn result(&self) -> pb::TrialResult {
        pb::TrialResult {
            name: self.schedules.first().map(|own| own.name.clone()).unwrap_or_default(),
            schedule_ids: self.schedules.iter().map(|own| own.id.clone()).collect(),
            objective_value: self.range(|own| own.objective_value),
            weighted_tardiness: self
                .range(|own| own.terms.unwrap_or_default().weighted_tardiness()),
            late_count: self.range(|own| own.late_count.into()),
            unscheduled_count: self.range(left_out),
            ..Default::default()
        }
    }
}

fn left_out(plan: &pb::Solution) -> f64 {
    plan.unscheduled_count.into()
}

/// The two terms of lateness, scaled so that the weighted tardiness counts once if it counts.
fn lateness(plan: &pb::Solution) -> f64 {
    let [factors, terms]: [Terms; 2] =
        [plan.objective, plan.terms].map(|own| proto::read_terms(&own.unwrap_or_default()));
    let sum = factors.weighted_tardiness * terms.weighted_tardiness
        + factors.weighted_late_jobs * terms.weighted_late_jobs;
    if factors.weighted_tardiness > 0.0 { sum / factors.weighted_tardiness } else { sum }
}

/// The control comes first in `all`.
pub fn judge(all: &[Runs], seeds: usize, done: bool) -> pb::Trials {
    let Some((control, trials)) = all.split_first() else { return pb::Trials::default() };
    let has =
        |figure: fn(&pb::Solution) -> f64| control.range(figure).is_some_and(|own| own.min > 0.0);
    let (measure, figure): (&str, fn(&pb::Solution) -> f64) = match () {
        _ if has(left_out) => ("left-out jobs", left_out),
        _ if has(lateness) => ("lateness", lateness),
        _ => ("objective", |own| own.objective_value),
    };
    let results = trials.iter().map(|trial| {
        let mut result = trial.result();
        let ranges = control.range(figure).zip(trial.range(figure));
        let Some((before, after)) =
            ranges.filter(|_| control.is_whole(seeds) && trial.is_whole(seeds))
        else {
            let why =
                if done { "some runs are missing, failed or cancelled" } else { "still running" };
            return pb::TrialResult { message: why.to_owned(), ..result };
        };
        let gain = pb::Range { min: before.min - after.max, max: before.max - after.min };
        let margin = MARGIN * (before.max - before.min).max(after.max - after.min);
        let margin = margin.max(LEAST_GAIN * before.min.abs());
        let most_left_out = |runs: &Runs| runs.range(left_out).unwrap_or_default().max;
        let is_clear = !at_most(before.min, after.max + margin)
            && most_left_out(trial) <= most_left_out(control);
        let change = format!("{measure} {} against {} with no change", words(after), words(before));
        let (verdict, message) = match (trial.is_used, is_clear) {
            (false, _) => (pb::Verdict::NotUsed, "no plan uses what was added".to_owned()),
            (true, true) => (pb::Verdict::Helps, format!("helps: {change}")),
            (true, false) => (pb::Verdict::NoGainShown, format!("no gain can be shown: {change}")),
        };
        result.set_verdict(verdict);
        pb::TrialResult { gain: (verdict == pb::Verdict::Helps).then_some(gain), message, ..result }
    });
    pb::Trials {
        done,
        control: Some(control.result()),
        trials: results.collect(),
        measure: measure.to_owned(),
        ..Default::default()
    }
}

pub fn words(range: pb::Range) -> String {
    let [min, max] =
        [range.min, range.max].map(|own| number(if own.abs() < 1e3 { own } else { own.round() }));
    if min == max { min } else { format!("{min} to {max}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn runs(values: &[f64], is_used: bool) -> Runs {
        let run = |&objective_value: &f64| pb::Schedule {
            state: pb::ScheduleState::Succeeded.into(),
            solution: Some(pb::Solution { objective_value, ..Default::default() }),
            ..Default::default()
        };
        Runs { schedules: values.iter().map(run).collect(), is_used }
    }

    #[test]
    fn only_a_gain_beyond_the_spread_of_the_seeds_is_one() {
        let all = [
            runs(&[38.0, 48.0, 42.0], true),
            runs(&[20.0, 30.0, 25.0], true),
            runs(&[30.0, 39.0, 33.0], true),
            runs(&[30.0, 37.0, 33.0], true),
            runs(&[20.0, 30.0, 25.0], false),
            runs(&[20.0, 30.0], true),
        ];
        let trials = judge(&all, 3, true).trials;
        use pb::Verdict::*;
        let verdicts: Vec<_> = trials.iter().map(pb::TrialResult::verdict).collect();
        assert_eq!(verdicts, [Helps, NoGainShown, NoGainShown, NotUsed, Unspecified]);
        assert_eq!(trials[0].gain, Some(pb::Range { min: 8.0, max: 28.0 }));
        assert!(trials[1..].iter().all(|own| own.gain.is_none()));

        let steady = [1_000.0, 995.0, 980.0].map(|value| runs(&[value; 3], true));
        let verdicts: Vec<_> =
            judge(&steady, 3, true).trials.iter().map(|own| own.verdict()).collect();
        assert_eq!(verdicts, [NoGainShown, Helps]);
    }
}
