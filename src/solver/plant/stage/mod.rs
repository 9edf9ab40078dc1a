//! The search for a single stage, where each machine is timed alone. It anneals all of a plan at
//! once, or a large one in subproblems.

mod chain;
mod construct;
mod decompose;
mod moves;
mod punctual;
mod scales;
mod state;
mod subproblem;
#[cfg(test)]
mod tests;
mod top_up;

use fastrand::Rng;

use super::anneal::Pace;
use super::anneal::population::{Needs, Round};
use super::record::Record;
use super::session::Session;
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use chain::StageChain;
use construct::{Parameters, construct};
use subproblem::{Aim, MOST_MACHINES, Selection, Subproblem};
use top_up::top_up;

/// The most jobs that are annealed together.
const MOST_JOBS: usize = 6_000;
/// From so many jobs on, threads gain more by sharing one plan than by annealing one each, unless
/// there is work enough for so many chains.
const LEAST_JOBS_TO_DIVIDE: usize = 800;
const CHAINS_TO_GO_APART: f64 = 4.0;
const NEEDS: Needs = Needs { work_to_melt: 300.0, work_per_chain: 4_000.0, bytes: 1_000 };
const BYTES_TO_CONSTRUCT: usize = 64;
/// The work of the first and of the longest round, for each job and thread.
const FIRST_ROUND: f64 = 40.0;
const LONGEST_ROUND: f64 = 60_000.0;
/// The share of a round that goes into making room, while jobs are unscheduled.
const ROOM_SHARE: f64 = 0.3;

pub fn first_plan(plant: &Plant) -> Plan {
    let plan = construct(plant, &Parameters::first(plant), &|| true).unwrap_or_default();
    top_up(plant, &plan).unwrap_or(plan)
}

pub fn bytes_per_thread(plant: &Plant) -> usize {
    let jobs = plant.jobs.len().max(1);
    BYTES_TO_CONSTRUCT * jobs + NEEDS.bytes * jobs.min(MOST_JOBS)
}

/// Returns when the session's record says to stop.
pub fn improve(session: &mut Session) {
    construct::try_parameter_sets(session.record, session.threads);
    let plant = session.record.plant;
    let mut rng = Rng::with_seed(session.record.run.seed);
    if !session.is_provable() {
        punctual::place_the_rest(session, &mut rng);
    }
    if plant.jobs.len() <= MOST_JOBS && plant.machines.len() <= MOST_MACHINES {
        improve_whole(session, &mut rng);
    } else {
        decompose::improve(session, &mut rng);
    }
    if let Some(plan) = top_up(plant, &session.record.best) {
        session.record.offer(&plan);
    }
}

fn improve_whole(session: &mut Session, rng: &mut Rng) {
    let scale = (session.record.plant.jobs.len() * session.threads) as f64;
    let mut pace = Pace::new(session, FIRST_ROUND * scale, LONGEST_ROUND * scale);
    while session.record.stop().is_none() {
        pace.next_round(session);
        let mut round =
            Round { needs: &NEEDS, length: pace.length, pace: Some(&pace), ends_early: |_| false };
        if !session.record.leaves_out_least() {
            let (length, ends_early) =
                (ROOM_SHARE * round.length, |own: &Record| own.leaves_out_least());
            anneal(session, rng, Aim::Room, &Round { length, pace: None, ends_early, ..round });
            round.length -= length;
        }
        let is_large = session.record.plant.jobs.len() >= LEAST_JOBS_TO_DIVIDE;
        if is_large
            && session.threads > 1
            && round.work_per_job(session) < CHAINS_TO_GO_APART * NEEDS.work_per_chain
        {
            decompose::anneal_together(session, rng, &round);
        } else if anneal(session, rng, Aim::Value, &round).is_none() {
            return;
        }
    }
}

fn anneal(session: &mut Session, rng: &mut Rng, aim: Aim, round: &Round) -> Option<()> {
    let (plant, best) = (session.record.plant, &session.record.best);
    let whole = Subproblem::cut(plant, best, Selection::whole(best), aim);
    round.run(session, || StageChain::new(&whole, rng.u64(..)), |plan| whole.as_whole(plan))
}
