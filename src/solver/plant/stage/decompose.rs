//! Anneals a plan in subproblems, with the rest held fixed. The threads take one each.

use std::ops::Range;

use fastrand::Rng;

use super::chain::StageChain;
use super::subproblem::{Aim, CostedPlan, Selection, Subproblem, select};
use crate::solver::plant::anneal::population::Round;
use crate::solver::plant::anneal::{Chain, Pace};
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::session::Session;
use crate::solver::plant::threads::Task;

/// The jobs of a subproblem.
const SIZE: f64 = 3_000.0;
/// The work of the first and of the longest sweep, for each job.
const FIRST_SWEEP: f64 = 4.0;
const LONGEST_SWEEP: f64 = 1_000.0;
/// The start of the cooling moves by this much after a subproblem that gains, and one that does not.
const WARMER: f64 = 0.02;
const COOLER: f64 = 0.1;
const FIRST_COOLED: f64 = 0.7;
/// With fewer machines for each thread, a plan is divided by time alone.
const MACHINES_PER_THREAD: usize = 2;

/// What each subproblem of a turn does.
pub struct Pass {
    pub aim: Aim,
    pub cooling: Range<f64>,
    pub work: u64,
    /// The subproblem's last plan is pasted, whatever its value, and not its best.
    pub wanders: bool,
}

/// Sweeps over a plan that is too large to be annealed at once. Each sweep cuts it anew.
pub fn improve(session: &mut Session, rng: &mut Rng) {
    let plant = session.record.plant;
    let jobs = plant.jobs.len() as f64;
    let mut pace = Pace::new(session, FIRST_SWEEP * jobs, LONGEST_SWEEP * jobs);
    let mut current = CostedPlan::new(plant, session.record.best.clone());
    let mut cooled = FIRST_COOLED;
    while session.record.stop().is_none() {
        pace.next_round(session);
        let mut selections = select::cover(plant, &current.plan, SIZE, rng);
        let mut left = pace.length;
        while !selections.is_empty() && session.record.stop().is_none() {
            left = pace.fit(session, left);
            let turns = selections.len().div_ceil(session.threads);
            let wanted = left / (turns * session.threads) as f64;
            let work = session.record.grant(wanted as u64, session.threads);
            let taken = selections.split_off(selections.len().saturating_sub(session.searchers()));
            left -= (work * taken.len() as u64) as f64;
            let makes_room = taken.iter().any(|own| !own.unscheduled.is_empty()) && rng.bool();
            let aim = if makes_room { Aim::Room } else { Aim::Value };
            let pass = Pass { aim, cooling: cooled..1.0, work, wanders: false };
            for gained in pass.run(session, plant, &mut current, taken, rng) {
                cooled = (cooled + if gained { -WARMER } else { COOLER }).clamp(0.0, 1.0);
            }
            session.record.offer(&current.plan);
        }
        if session.record.best.rank < current.plan.rank {
            current = CostedPlan::new(plant, session.record.best.clone());
        }
    }
}

/// One cooling of one plan. Each turn divides it anew among the threads.
pub fn anneal_together(session: &mut Session, rng: &mut Rng, round: &Round) {
    let plant = session.record.plant;
    let mut current = CostedPlan::new(plant, session.record.best.clone());
    round.cool(session, |session, cooling, work| {
        let count = session.searchers();
        let selections = match plant.machines.len() >= MACHINES_PER_THREAD * count {
            true => select::by_machines(plant, &current.plan, count, rng),
            false => select::by_time(plant, &current.plan, count, rng),
        };
        let pass = Pass { aim: Aim::Value, wanders: cooling.end < 0.98, cooling, work };
        pass.run(session, plant, &mut current, selections, rng);
        session.record.offer(&current.plan);
    });
}

impl Pass {
    /// Returns for each selection whether its result was pasted.
    pub fn run(
        &self,
        session: &mut Session,
        plant: &Plant,
        current: &mut CostedPlan,
        selections: Vec<Selection>,
        rng: &mut Rng,
    ) -> Vec<bool> {
        let (run, plan) = (session.record.run, &current.plan);
        let mut results: Vec<Option<(Subproblem, Plan)>> =
            selections.iter().map(|_| None).collect();
        let tasks = selections.into_iter().zip(&mut results).map(|(selection, result)| {
            let seed = rng.u64(..);
            Box::new(move || {
                let subproblem = Subproblem::cut(plant, plan, selection, self.aim);
                let found = StageChain::new(&subproblem, seed).and_then(|mut chain| {
                    let start = chain.best.clone();
                    chain.cool(self.cooling.clone(), self.work, run);
                    match self.wanders {
                        true => Some(chain.into_current()),
                        false => chain.best.beats(&start).then_some(chain.best),
                    }
                });
                *result = found.map(|found| (subproblem, found));
            }) as Task
        });
        session.turn(self.work, tasks.collect());
        let allowance = if self.wanders { f64::INFINITY } else { 0.0 };
        let mut paste = |(own, found): &(Subproblem, Plan)| own.paste(found, current, allowance);
        // Later selections first, so that the positions of the earlier ones stay true.
        let results = results.iter().rev().take_while(|_| run.interruption(0).is_none());
        results.map(|result| result.as_ref().is_some_and(&mut paste)).collect()
    }
}
