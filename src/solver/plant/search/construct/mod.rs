//! Plans from nothing, or from what is left of a baseline.

mod adopt;
mod dispatch;
mod insertion;
mod queues;
mod rule;
mod top_up;

use std::time::Duration;

pub use adopt::adopt;
pub use insertion::Effort;

use super::estimates::Estimates;
use super::random::Random;
use super::state::State;
use super::work::Work;
use crate::solver::plant::model::{PlannedBatch, Plant};
use crate::solver::plant::plan::Plan;
use crate::solver::plant::record::Record;
use crate::solver::plant::threads::{self, Task};
use crate::solver::run::Run;
use rule::Rule;

/// The most of the limit that goes into constructions. They get the larger share if the limit has
/// so little work for each job that annealing cannot rebuild the plan.
const SHARES: (f64, f64) = (0.04, 0.25);
const LITTLE_WORK: f64 = 1_000.0;
/// How often each setting is varied at most.
const PASSES: usize = 12;
/// The first plan gets full care for this long, whatever the time limit.
const LEAST_CARE: Duration = Duration::from_millis(500);

/// The baseline as far as it still holds, with the other jobs inserted: in haste, once time is up.
pub fn first_plan(plant: &Plant, estimates: &Estimates, run: &Run) -> Plan {
    let is_overdue = || run.started.elapsed() > LEAST_CARE && run.interruption(0).is_some();
    first_plan_with(plant, estimates, &|| if is_overdue() { Effort::Hasty } else { Effort::Full })
}

pub fn first_plan_with(plant: &Plant, estimates: &Estimates, effort: &dyn Fn() -> Effort) -> Plan {
    let rule = Rule::first(plant, estimates);
    let from = |given: &[PlannedBatch]| {
        let built = match given.is_empty() {
            true => from_nothing(plant, estimates, &rule, effort),
            false => completed(plant, estimates, given, &rule, effort),
        };
        built.map_or_else(|| Plan::of_pins(plant), |built| built.0)
    };
    let first = from(&plant.baseline.batches);
    if first.rank.left_out == plant.ruled_out {
        return first;
    }
    let second = adopt::on_other_machines(plant).map(|given| from(&given));
    second.filter(|second| second.beats(&first)).unwrap_or(first)
}

/// Varies the first rule one setting at a time, and keeps each gain.
pub fn try_rules(record: &mut Record, estimates: &Estimates, threads: usize) {
    let (plant, run) = (record.plant, record.run);
    let (mut random, mut rule) = (Random::new(run.seed), Rule::first(plant, estimates));
    let mut least = (record.best.rank, record.best.value);
    let budget = record.budget(threads);
    let is_large = budget < LITTLE_WORK * plant.jobs.len() as f64;
    let last_work = record.work as f64 + budget * if is_large { SHARES.1 } else { SHARES.0 };
    for setting in 0..PASSES * rule::SETTINGS {
        let variants = rule.variants(plant, estimates, setting, &mut random);
        for variants in variants.chunks(threads) {
            if record.stop().is_some() || record.work as f64 > last_work {
                return;
            }
            let mut results = vec![None; variants.len()];
            let tasks = variants.iter().zip(&mut results).map(|(rule, result)| {
                let effort = || until_stopped(run);
                Box::new(move || *result = from_nothing(plant, estimates, rule, &effort)) as Task
            });
            threads::run(threads, tasks.collect());
            for (&tried, (plan, work)) in
                variants.iter().zip(results).filter_map(|(tried, result)| Some((tried, result?)))
            {
                record.work += work.units() + 1;
                record.offer(&plan);
                if (plan.rank, plan.value) < least {
                    (rule, least) = (tried, (plan.rank, plan.value));
                }
            }
        }
    }
}

/// The state of a plan that keeps every rule.
pub fn state_of<'a>(plant: &'a Plant, estimates: &'a Estimates, plan: &Plan) -> State<'a> {
    let mut state = adopt(plant, estimates, &plan.batches, &|| Effort::Full);
    insertion::drop_short_batches(&mut state);
    top_up::top_up(&mut state);
    state
}

/// What holds of these batches, with the other jobs inserted where they fit.
pub fn repaired(
    plant: &Plant,
    estimates: &Estimates,
    given: &[PlannedBatch],
    run: &Run,
) -> Option<(Plan, Work)> {
    let effort = || run.interruption(0).map_or(Effort::Full, |_| Effort::Hasty);
    completed(plant, estimates, given, &Rule::first(plant, estimates), &effort)
}

/// Some steps of each route keep these batches, and the others are inserted around them: first in
/// the `tightened` plant, and what that rules out in the whole one.
pub fn around(
    (plant, estimates): (&Plant, &Estimates),
    tightened: (&Plant, &Estimates),
    given: &[PlannedBatch],
    seed: u64,
    run: &Run,
) -> Option<(Plan, Work)> {
    let effort = || until_stopped(run);
    let rule = Rule { follows_plan: true, noise: (0.0, seed), ..Rule::first(plant, estimates) };
    let mut state = adopt::adopt_steps(tightened.0, tightened.1, given)?;
    state.weights.lead = estimates.duration;
    let state = insertion::complete(state, &rule, &effort)?;
    let given = state.plan().batches;
    let (plan, work) = completed(plant, estimates, &given, &rule, &effort)?;
    Some((plan, Work(work.0 + state.work.0)))
}

/// For a plan that the search can do without.
fn until_stopped(run: &Run) -> Effort {
    run.interruption(0).map_or(Effort::Full, |_| Effort::None)
}

/// The jobs that dispatching leaves out are inserted.
fn from_nothing(
    plant: &Plant,
    estimates: &Estimates,
    rule: &Rule,
    effort: &dyn Fn() -> Effort,
) -> Option<(Plan, Work)> {
    if rule.inserts {
        return completed(plant, estimates, &[], rule, effort);
    }
    let first = dispatch::dispatch(plant, estimates, rule, &|| effort() != Effort::None)?;
    if first.is_legal && first.plan.rank.left_out == plant.ruled_out {
        return Some((first.plan, first.work));
    }
    let (plan, work) = completed(plant, estimates, &first.plan.batches, rule, effort)?;
    Some((plan, Work(work.0 + first.work.0)))
}

fn completed(
    plant: &Plant,
    estimates: &Estimates,
    given: &[PlannedBatch],
    rule: &Rule,
    effort: &dyn Fn() -> Effort,
) -> Option<(Plan, Work)> {
    let state = adopt(plant, estimates, given, effort);
    let mut state = insertion::complete(state, rule, effort)?;
    top_up::top_up(&mut state);
    Some((state.plan(), state.work))
}
