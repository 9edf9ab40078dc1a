//! Makes room for the jobs that are left out, by a search for the least busy time.
//!
//! While deadlines bind, a long job can come in only if several short ones leave together, which
//! annealing hardly ever finds. So if they keep out only a few, the deadlines become due dates,
//! every job is placed, and the lateness is annealed away. What is still late is then left out.

use super::construct::{repaired, state_of};
use super::cooling::Typical;
use super::estimates::Estimates;
use super::random::Random;
use super::round::Round;
use crate::solver::plant::model::{Plant, within};
use crate::solver::plant::plan::Plan;
use crate::solver::plant::record::Record;
use crate::solver::plant::session::Session;

/// With a larger share of the jobs left out, they are taken to be too many for the plant.
const FEW: f64 = 0.05;
/// The share of a round that it gets while it pays, and once it has not.
const SHARES: (f64, f64) = (0.8, 0.3);
/// The stages of a cooling: the share of its work, where it ends, and the factor on the price of
/// lateness. A low price lets long jobs pass each other, and a high one removes the last of it.
const STAGES: [(f64, f64, f64); 3] = [(0.5, 0.6, 1.0), (0.25, 0.8, 4.0), (0.25, 1.0, 16.0)];

pub struct Room<'a> {
    relaxed: Plant<'a>,
    estimates: Estimates,
    /// Of the relaxed plant.
    plan: Option<Plan>,
    share: f64,
}

impl<'a> Room<'a> {
    pub fn new(record: &Record<'a>) -> Self {
        let plant = record.plant;
        let left_out = record.best.unscheduled.len() - plant.ruled_out.count as usize;
        let is_few = left_out as f64 <= FEW * plant.jobs.len() as f64;
        let relaxed = plant.for_busy_time(is_few);
        // Lateness is to go entirely, so its price must not set the temperature.
        let mut estimates = Estimates::new(&relaxed);
        estimates.steps.delay = Typical::of([]);
        estimates.has_few_late_jobs = is_few;
        Self { estimates, relaxed, plan: None, share: if is_few { SHARES.0 } else { SHARES.1 } }
    }

    /// Takes its share of a round of that length. `estimates` are those of the true plant.
    pub fn search(
        &mut self,
        session: &mut Session,
        estimates: &Estimates,
        length: f64,
        random: &mut Random,
    ) -> Option<()> {
        let (plant, run, before) =
            (session.record.plant, session.record.run, session.record.best.rank);
        let known = self.plan.take().filter(|plan| plan.rank <= before);
        let given = &known.as_ref().unwrap_or(&session.record.best).batches;
        let (mut plan, work) = repaired(&self.relaxed, &self.estimates, given, run)?;
        let is_in_time = |job: u32, end: f64| within(end, plant.jobs[job as usize].deadline);
        let is_done = |plan: &Plan| {
            let mut batches = plan.batches.iter().filter(|batch| !batch.is_pin);
            plan.rank.left_out == plant.ruled_out
                && batches.all(|batch| batch.jobs().all(|job| is_in_time(job, batch.end)))
        };
        let goes_on = |session: &mut Session, plan: &Plan| {
            !session.record.leaves_out_least() && !is_done(plan)
        };
        let mut from = 0.0;
        for (share, until, factor) in STAGES {
            let mut relaxed = self.relaxed.clone();
            relaxed.jobs.iter_mut().for_each(|job| job.tardy_rate *= factor);
            let start = state_of(&relaxed, &self.estimates, &plan);
            let round =
                Round { cooling: from..until, ..Round::of_length(share * self.share * length) };
            (plan, from) = (round.run(session, &start, random, goes_on)?, until);
            if !goes_on(session, &plan) || session.record.stop().is_some() {
                break;
            }
        }
        let mut given = plan.batches.clone();
        for batch in &mut given {
            batch.parts.retain(|part| is_in_time(part.0, batch.end));
        }
        let (punctual, more_work) = repaired(plant, estimates, &given, run)?;
        session.record.work += work.units() + more_work.units();
        session.record.offer(&punctual);
        self.share = if session.record.best.rank < before { self.share } else { SHARES.1 };
        self.plan = Some(plan);
        Some(())
    }
}
