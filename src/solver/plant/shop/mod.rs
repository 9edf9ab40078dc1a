//! The search for a whole shop, where lags, shared equipment, split jobs, pins or prices tie the
//! machines together.

mod adopt;
mod chain;
mod construct;
mod estimates;
mod moves;
mod state;
#[cfg(test)]
mod tests;

use std::time::Duration;

use fastrand::Rng;

pub use estimates::Estimates;

use super::anneal::population::{Needs, Round};
use super::anneal::{Pace, Random};
use super::model::{GivenBatch, Plant};
use super::plan::Plan;
use super::record::Record;
use super::session::Session;
use super::tabu::{self, TabuSearch};
use super::threads::{self, Task};
use crate::model::StopReason;
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;
use chain::{STEPS_PER_WORK, ShopChain};
use construct::{Effort, Parameters};
use moves::Mix;
use state::{Limit, State};

const NEEDS: Needs = Needs { work_to_melt: 2_000.0, work_per_chain: 30_000.0, bytes: 1_200 };
/// The work of the first and of the longest round, for each job and thread.
const FIRST_ROUND: f64 = 100.0;
const LONGEST_ROUND: f64 = 400_000.0;
/// The most of the limit that goes into constructions, and the most of them.
const CONSTRUCTION_SHARE: f64 = 0.05;
const MOST_CONSTRUCTIONS: usize = 24;
/// The first plan gets full care for this long, whatever the time limit.
const LEAST_CARE: Duration = Duration::from_millis(500);

/// The baseline as far as it still holds, with the other jobs inserted: in haste, once time is up.
pub fn first_plan(plant: &Plant, estimates: &Estimates, run: &Run) -> Plan {
    let is_overdue = || run.started.elapsed() > LEAST_CARE && run.interruption(0).is_some();
    first_plan_with(plant, estimates, &|| if is_overdue() { Effort::Hasty } else { Effort::Full })
}

fn first_plan_with(plant: &Plant, estimates: &Estimates, effort: &dyn Fn() -> Effort) -> Plan {
    let from = |given: &[GivenBatch]| {
        let mut state = State::new(plant, estimates);
        adopt::adopt(&mut state, given, effort);
        let state = construct::complete(state, &Parameters::FIRST, effort);
        state.map_or_else(|| Plan::of_pins(plant), |state| state.plan())
    };
    let first = from(&plant.baseline.batches);
    if first.rank.left_out == plant.ruled_out {
        return first;
    }
    let second = adopt::on_other_machines(plant).map(|given| from(&given));
    second.filter(|second| second.beats(&first)).unwrap_or(first)
}

pub fn bytes_per_thread(plant: &Plant) -> usize {
    NEEDS.bytes * plant.jobs.len().max(1)
}

/// Constructs plans from nothing, with random parameters.
fn try_parameter_sets(record: &mut Record, estimates: &Estimates, threads: usize) {
    let (plant, run) = (record.plant, record.run);
    let mut random = Random::new(run.seed);
    for _ in 0..MOST_CONSTRUCTIONS.div_ceil(threads) {
        if record.stop().is_some()
            || record.work as f64 > CONSTRUCTION_SHARE * record.budget(threads)
        {
            return;
        }
        let mut results = vec![None; threads];
        let tasks = results.iter_mut().map(|result| {
            let parameters = Parameters::draw(&mut random);
            Box::new(move || {
                let effort = || run.interruption(0).map_or(Effort::Full, |_| Effort::None);
                let state = construct::complete(State::new(plant, estimates), &parameters, &effort);
                *result = state.map(|state| (state.plan(), state.steps / STEPS_PER_WORK + 1));
            }) as Task
        });
        threads::run(threads, tasks.collect());
        for (plan, work) in results.into_iter().flatten() {
            record.work += work;
            record.offer(&plan);
        }
    }
}

/// Returns when the session's record says to stop.
pub fn improve(session: &mut Session, estimates: &Estimates) {
    session.try_to_prove();
    try_parameter_sets(session.record, estimates, session.threads);
    let plant = session.record.plant;
    let mut rng = Rng::with_seed(session.record.run.seed);
    let scale = (plant.jobs.len().max(1) * session.threads) as f64;
    let mut pace = Pace::new(session, FIRST_ROUND * scale, LONGEST_ROUND * scale);
    let mix = Mix::new(plant);
    while session.record.stop().is_none() {
        pace.next_round(session);
        let round =
            Round { needs: &NEEDS, length: pace.length, pace: Some(&pace), ends_early: |_| false };
        let best = session.record.best.clone();
        let search = || TabuSearch::new(plant, &best, rng.u64(..));
        if tabu::covers(plant, &best) && round.run(session, search, Plan::clone).is_some() {
            continue;
        }
        let start = state_of(plant, estimates, &best);
        let chain = || Some(ShopChain::new(start.clone(), mix.clone(), rng.u64(..)));
        round.run(session, chain, |own| {
            Plan::new(plant, own.sequences.clone(), own.unscheduled.clone())
        });
    }
}

/// The best plan without the waits that do not pay, and with the starts that it has without any.
pub fn outcome(mut record: Record, estimates: &Estimates, stop: StopReason) -> Outcome {
    let mut state = state_of(record.plant, estimates, &record.best);
    let noise = 1e-13 * record.best.value.abs();
    for id in state.free_batches().collect::<Vec<_>>() {
        let value = state.value();
        state.begin();
        state.set_not_before(id, 0.0);
        match state.retime(Limit::NONE) && state.value() <= value + noise {
            true => state.commit(),
            false => state.roll_back(),
        }
    }
    let paying = state.plan();
    if paying.rank > record.best.rank || paying.value > record.best.value + 10.0 * noise {
        return record.outcome(stop);
    }
    record.best = paying;
    let mut outcome = record.outcome(stop);
    adopt::stop_waiting(&mut state, f64::INFINITY);
    for (batch, &id) in outcome.batches.iter_mut().zip(state.sequences.iter().flatten()) {
        batch.earliest_start = Some(state.times(id).start);
    }
    outcome
}

fn state_of<'a>(plant: &'a Plant, estimates: &'a Estimates, plan: &Plan) -> State<'a> {
    let mut state = State::new(plant, estimates);
    adopt::adopt(&mut state, &adopt::free_batches(plant, plan), &|| Effort::Full);
    construct::drop_short_batches(&mut state);
    state
}
