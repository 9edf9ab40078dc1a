//! The local search, for every plant. `docs/plant-solver.md` has the method.

mod bottlenecks;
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
use super::record::Record;
use super::session::Session;
use crate::model::StopReason;
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;
use bottlenecks::Bottlenecks;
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

/// In a shorter round, for each job, inserting the light steps would take most of the time.
const ROUND_FOR_BOTTLENECKS: f64 = 100.0;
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
    // Left out until a round is long enough to look for them.
    let mut bottlenecks: Option<Option<Bottlenecks>> = None;
    let mut had_gained = true;

    while session.record.stop().is_none() {
        pace.next_round(session);
        let mut round = Round { pace: Some(&pace), ..Round::of_length(pace.length) };
        let (is_small, before) = (session.is_provable(), session.record.best.clone());
        let mut fresh = None;
        if !is_small && !session.record.leaves_out_least() {
            let (room, work) =
                (room.get_or_insert_with(|| Room::new(session.record)), session.record.work);
            room.search(session, estimates, round.length, &mut random);
            round.length -= (session.record.work - work) as f64;
        } else if !is_small
            && round.length >= ROUND_FOR_BOTTLENECKS * plant.jobs.len() as f64
            && let Some(own) =
                bottlenecks.get_or_insert_with(|| Bottlenecks::of(plant, estimates, &before))
        {
            fresh = own.search(session, estimates, &mut round, &mut random);
            round.cooling = bottlenecks::LAST_COOLING;
        }
        if let Some(plan) = &fresh {
            session.record.offer(plan);
        }
        if session.record.stop().is_some() {
            return;
        }
        let start = state_of(plant, estimates, fresh.as_ref().unwrap_or(&session.record.best));
        session.record.offer(&start.plan());
        session.record.work += start.work.units();
        round.run(session, &start, &mut random, |session, plan| {
            session.record.offer(plan);
            true
        });
        // If the light steps matter more than they seemed to, later rounds keep them. One round does
        // not show that, since a short one seldom beats a good baseline.
        let has_gained = bottlenecks.is_none() || session.record.best.beats(&before);
        if !has_gained && !had_gained {
            bottlenecks = Some(None);
        }
        had_gained = has_gained;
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
        let batches = state.sequences.iter().flatten();
        outcome.earliest_starts = batches.map(|&id| state.times(id).start).collect();
    }
    outcome
}
