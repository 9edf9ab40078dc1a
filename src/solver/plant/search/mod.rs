//! The local search, for every plant. `docs/plant-solver.md` has the method.

mod chain;
mod construct;
mod cooling;
mod estimates;
mod moves;
mod neighbours;
mod pace;
mod random;
mod room;
mod round;
mod state;
mod tabu;
#[cfg(test)]
mod tests;
mod windows;
mod work;

pub use construct::first_plan;
pub use estimates::Estimates;

use super::model::Plant;
use super::plan::Plan;
use super::record::Record;
use super::session::Session;
use crate::model::StopReason;
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;
use construct::state_of;
use pace::Pace;
use random::Random;
use room::Room;
use round::Round;

/// Of a chain, for each job.
const BYTES: usize = 700;
/// The work of the first and of the longest round, for each job and thread.
const FIRST_ROUND: f64 = 50.0;
const LONGEST_ROUND: f64 = 400_000.0;

/// Closing the last gaps of a larger plan would overrun the time limit.
const MOST_COMPACTED: usize = 20_000;

pub fn bytes_per_chain(plant: &Plant) -> usize {
    BYTES * plant.jobs.len().max(1)
}

/// The prover has the rest of the budget.
pub fn memory_share(run: &Run) -> usize {
    run.memory_budget / 4
}

/// Returns when the session's record says to stop.
pub fn improve(session: &mut Session, estimates: &Estimates) {
    session.try_to_prove();
    construct::try_rules(session.record, estimates, session.threads);
    let plant = session.record.plant;
    let (mut random, mut room) = (Random::new(session.record.run.seed), None);
    let scale = (plant.jobs.len().max(1) * session.threads) as f64;
    let mut pace = Pace::new(session, FIRST_ROUND * scale, LONGEST_ROUND * scale);
    while session.record.stop().is_none() {
        pace.next_round(session);
        let mut length = pace.length;
        if !session.record.leaves_out_least() && !session.is_provable() {
            let (room, before) =
                (room.get_or_insert_with(|| Room::new(session.record)), session.record.work);
            room.search(session, estimates, length, &mut random);
            length -= (session.record.work - before) as f64;
        }
        if session.record.stop().is_some() {
            return;
        }
        let start = state_of(plant, estimates, &session.record.best);
        session.record.offer(&start.plan());
        session.record.work += start.work.units();
        Round { length, pace: Some(&pace) }.run(session, &start, &mut random, |session, plan| {
            if plan.beats(&session.record.best) {
                session.record.offer(&Plan::new(
                    plant,
                    plan.sequences.clone(),
                    plan.unscheduled.clone(),
                ));
            }
            true
        });
    }
}

/// The best plan without the waits that do not pay. If any can, also with the starts that it has
/// without them all.
pub fn outcome(mut record: Record, estimates: &Estimates, stop: StopReason) -> Outcome {
    let plant = record.plant;
    let may_have_gaps =
        (estimates.is_coupled || !record.best.unscheduled.is_empty()) && record.work > 0;
    let closes_gaps = may_have_gaps && plant.jobs.len() <= MOST_COMPACTED;
    if !closes_gaps && !plant.waiting_can_pay() {
        return record.outcome(stop);
    }
    let mut state = state_of(plant, estimates, &record.best);
    let (compact, noise) = (state.plan(), 1e-12 * record.best.value.abs());
    if (compact.rank, compact.value) > (record.best.rank, record.best.value + noise) {
        return record.outcome(stop);
    }
    record.best = compact;
    let mut outcome = record.outcome(stop);
    if plant.waiting_can_pay() {
        state.compact(f64::INFINITY);
        for (batch, &id) in outcome.batches.iter_mut().zip(state.sequences.iter().flatten()) {
            batch.earliest_start = Some(state.times(id).start);
        }
    }
    outcome
}
