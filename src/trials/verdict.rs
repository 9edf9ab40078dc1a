//! What the runs of the trials show, given that a search's result varies with its seed.

use crate::formats::proto::{self, pb};
use crate::formats::report::number;
use crate::model::{Terms, at_most, limits};

/// Student's t for a confidence of 99%, for two samples of each number of seeds that is allowed.
const STUDENT: [f64; 8] = [4.60, 3.71, 3.36, 3.17, 3.05, 2.98, 2.92, 2.88];
/// A gain must exceed this share of the control's figure. Runs that all keep their first plan have
/// no spread, and what is added may merely make the search easier.
const LEAST_GAIN: f64 = 0.01;

type Figure = fn(&pb::Solution) -> f64;

/// The runs of one trial, as summaries.
#[derive(Clone, Default)]
pub struct Runs {
    pub schedules: Vec<pb::Schedule>,
    /// Some plan of theirs does not hold for the control's instance.
    pub is_used: bool,
}

impl Runs {
    fn figures(&self, figure: Figure) -> impl Iterator<Item = f64> {
        self.schedules.iter().flat_map(|own| &own.solution).map(figure)
    }

    fn range(&self, figure: Figure) -> Option<pb::Range> {
        let ranges = self.figures(figure).map(|own| pb::Range { min: own, max: own });
        ranges.reduce(|a, b| pb::Range { min: a.min.min(b.min), max: a.max.max(b.max) })
    }

    /// With its standard error.
    fn mean(&self, figure: Figure) -> (f64, f64) {
        let count = self.schedules.len() as f64;
        let mean = self.figures(figure).sum::<f64>() / count;
        let squares = self.figures(figure).map(|own| ((own - mean) / count).powi(2));
        (mean, (squares.sum::<f64>() * count / (count - 1.0)).sqrt())
    }

    /// The confidence interval of what these runs gain on the control's, if all of it is a gain.
    fn gain(&self, control: &Self, figure: Figure) -> Option<pb::Range> {
        let ((before, first_error), (after, error)) = (control.mean(figure), self.mean(figure));
        let factor =
            STUDENT.get(self.schedules.len().checked_sub(*limits::TRIAL_SEEDS.start())?)?;
        let doubt = factor * first_error.hypot(error);
        let gain = pb::Range { min: before - after - doubt, max: before - after + doubt };
        (doubt.is_finite() && !at_most(gain.min, LEAST_GAIN * before.abs())).then_some(gain)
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
    let results = trials.iter().map(|trial| {
        let mut result = trial.result();
        if !(control.is_whole(seeds) && trial.is_whole(seeds)) {
            let why =
                if done { "some runs are missing, failed or cancelled" } else { "still running" };
            result.message = why.to_owned();
        } else if !trial.is_used {
            result.set_verdict(pb::Verdict::NotUsed);
            result.message = "no plan uses what was added".to_owned();
        } else {
            compare(control, trial, &mut result);
        }
        result
    });
    pb::Trials {
        done,
        control: Some(control.result()),
        trials: results.collect(),
        ..Default::default()
    }
}

/// By the first measure that shows a gain.
fn compare(control: &Runs, trial: &Runs, result: &mut pb::TrialResult) {
    let range = |runs: &Runs, figure| runs.range(figure).unwrap_or_default();
    let jobs = |runs: &Runs| runs.schedules.first().map(|own| own.job_count);
    let all: [(&str, Figure); 3] = [
        ("left-out jobs", left_out),
        ("lateness", lateness),
        ("objective", |own| own.objective_value),
    ];
    // Less work costs less, so the objective cannot speak for an order that is sent out.
    let measures = &all[..if jobs(trial) < jobs(control) { 2 } else { 3 }];
    let leaves_out_more = range(trial, left_out).max > range(control, left_out).max;
    let is_at_stake = |own: &&(&str, Figure)| range(control, own.1).max != 0.0;
    let (first, figure) = match leaves_out_more {
        true => all[0],
        false => *measures.iter().find(is_at_stake).unwrap_or(&all[1]),
    };
    let mut gains = measures.iter().filter_map(|own| Some((own, trial.gain(control, own.1)?)));
    let Some((&(measure, figure), gain)) = gains.next().filter(|_| !leaves_out_more) else {
        let [before, after] = [control, trial].map(|own| words(range(own, figure)));
        result.set_verdict(pb::Verdict::NoGainShown);
        result.message =
            format!("no gain can be shown: {first} {after} against {before} with no change");
        return;
    };
    let (less, before) = (words(gain), rounded(control.mean(figure).0));
    result.set_verdict(pb::Verdict::Helps);
    result.message = format!("helps: {measure} down by {less}, from {before} with no change");
    if measure != first {
        result.message += &format!("; no gain in {first} can be shown");
    }
    (result.gain, result.measure) = (Some(gain), measure.to_owned());
}

fn rounded(figure: f64) -> String {
    number(if figure.abs() < 1e2 { figure } else { figure.round() })
}

pub fn words(range: pb::Range) -> String {
    let [min, max] = [range.min, range.max].map(rounded);
    if min == max { min } else { format!("{min} to {max}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each run is its jobs left out, its weighted tardiness and its objective's value.
    fn runs(job_count: i32, figures: &[(i32, f64, f64)]) -> Runs {
        let tardiness =
            |own| Some(pb::Terms { weighted_tardiness: Some(own), ..Default::default() });
        let run = |&(unscheduled_count, late, objective_value): &(i32, f64, f64)| pb::Schedule {
            state: pb::ScheduleState::Succeeded.into(),
            job_count,
            solution: Some(pb::Solution {
                unscheduled_count,
                objective_value,
                objective: tardiness(1.0),
                terms: tardiness(late),
                ..Default::default()
            }),
            ..Default::default()
        };
        Runs { schedules: figures.iter().map(run).collect(), is_used: true }
    }

    #[test]
    fn only_a_gain_beyond_the_spread_of_the_seeds_is_one() {
        let late = |all: &[f64]| runs(9, &Vec::from_iter(all.iter().map(|&own| (0, own, own))));
        let all = [
            late(&[37.0, 40.0, 43.0]),
            late(&[16.0, 20.0, 24.0]),
            late(&[26.0, 30.0, 34.0]),
            Runs { is_used: false, ..late(&[16.0, 20.0, 24.0]) },
            late(&[16.0, 20.0]),
        ];
        let trials = judge(&all, 3, true).trials;
        use pb::Verdict::*;
        let verdicts: Vec<_> = trials.iter().map(pb::TrialResult::verdict).collect();
        assert_eq!(verdicts, [Helps, NoGainShown, NotUsed, Unspecified]);
        // The deviations are 3 and 4, so the difference has a standard error of 5 over root 3.
        let (gain, doubt) = (trials[0].gain.unwrap(), 4.6 * 5.0 / 3.0_f64.sqrt());
        assert!((gain.min - 20.0 + doubt).abs() + (gain.max - 20.0 - doubt).abs() < 1e-9);
        assert!(trials[1..].iter().all(|own| own.gain.is_none()));

        let steady = [1_000.0, 995.0, 980.0].map(|value| late(&[value; 3]));
        let verdicts: Vec<_> =
            judge(&steady, 3, true).trials.iter().map(|own| own.verdict()).collect();
        assert_eq!(verdicts, [NoGainShown, Helps]);
        assert_eq!(STUDENT.len(), limits::TRIAL_SEEDS.count());
    }

    #[test]
    fn a_trial_is_judged_by_the_first_measure_in_which_it_gains() {
        let all = [
            (9, (1, 50.0, 200.0)),
            (9, (0, 70.0, 250.0)),
            (9, (1, 40.0, 190.0)),
            (9, (1, 50.0, 180.0)),
            (8, (1, 50.0, 180.0)),
            (9, (2, 10.0, 100.0)),
        ];
        let trials = judge(&all.map(|(jobs, own)| runs(jobs, &[own; 3])), 3, true).trials;
        let messages: Vec<&str> = trials.iter().map(|own| &*own.message).collect();
        let rest = "with no change; no gain in left-out jobs can be shown";
        assert_eq!(
            messages,
            [
                "helps: left-out jobs down by 1, from 1 with no change",
                &format!("helps: lateness down by 10, from 50 {rest}"),
                &format!("helps: objective down by 20, from 200 {rest}"),
                "no gain can be shown: left-out jobs 1 against 1 with no change",
                "no gain can be shown: left-out jobs 2 against 1 with no change",
            ]
        );
    }
}
