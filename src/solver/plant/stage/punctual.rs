//! Places the last few jobs that deadlines keep out.
//!
//! While deadlines bind, a long job can come in only if several short ones leave together, which
//! annealing hardly ever finds. So the deadlines become due dates, every job is placed, and the
//! lateness is annealed away where it is. Jobs that are still late are then left out.

use fastrand::Rng;

use super::decompose::Pass;
use super::subproblem::{Aim, CostedPlan, Selection, select};
use super::top_up::top_up;
use crate::solver::plant::model::{Load, Plant, within};
use crate::solver::plant::plan::{Plan, Sequence};
use crate::solver::plant::session::Session;

/// With a larger share of the jobs left out, they are taken to be too many for the plant.
const FEW: f64 = 0.05;
/// The most of the limit that this takes, and the share by which it must have gained something.
const MOST_SHARE: f64 = 0.85;
const TRIAL_SHARE: f64 = 0.5;
/// The jobs of a subproblem, and the work for each of them in the first sweep.
const SIZE: f64 = 1_500.0;
const FIRST_SWEEP: f64 = 10.0;
const GROWTH: f64 = 1.5;
/// A subproblem with less work than this for each job starts cooler.
const WORK_TO_MELT: f64 = 3_000.0;

pub fn place_the_rest(session: &mut Session, rng: &mut Rng) {
    let (plant, best) = (session.record.plant, &session.record.best);
    let left_out = best.unscheduled.len();
    let has_deadlines = plant.jobs.iter().any(|job| job.deadline.is_finite());
    if !has_deadlines || left_out == 0 || left_out as f64 > FEW * plant.jobs.len() as f64 {
        return;
    }
    let soft = plant.with_soft_deadlines();
    let first = Plan::new(&soft, best.sequences.clone(), best.unscheduled.clone());
    let mut current = CostedPlan::new(&soft, first);
    let goes_on = |session: &Session| {
        let record = &session.record;
        let share = if record.best.unscheduled.len() < left_out { MOST_SHARE } else { TRIAL_SHARE };
        !record.leaves_out_least()
            && record.stop().is_none()
            && record.share_used(session.threads) < share
    };
    let mut work_per_job = FIRST_SWEEP;
    while goes_on(session) {
        let mut selections = select::cover(&soft, &current.plan, SIZE, rng);
        selections.retain(|own| has_late_job(&soft, &current.plan, own));
        if selections.is_empty() {
            return;
        }
        while !selections.is_empty() && goes_on(session) {
            let taken = selections.split_off(selections.len().saturating_sub(session.searchers()));
            let cooled = (0.15 * (WORK_TO_MELT / work_per_job).ln()).clamp(0.0, 0.9);
            let work = work_per_job * SIZE.min(plant.jobs.len() as f64);
            let work = session.record.grant(work as u64, session.threads);
            let pass = Pass { aim: Aim::Value, cooling: cooled..1.0, work, wanders: false };
            pass.run(session, &soft, &mut current, taken, rng);
        }
        let plan = without_late_jobs(plant, &current.plan);
        let plan = top_up(plant, &plan).unwrap_or(plan);
        session.record.offer(&plan);
        work_per_job = (GROWTH * work_per_job).min(WORK_TO_MELT);
    }
}

fn has_late_job(soft: &Plant, plan: &Plan, selection: &Selection) -> bool {
    let is_late = |machine: usize, index: usize| {
        let sequence = &plan.sequences[machine];
        let end = sequence.cursor_before(soft, machine, index + 1).free;
        sequence.batch(index).1.iter().any(|&job| !within(end, soft.jobs[job as usize].due))
    };
    let mut spans = selection.spans.iter();
    !selection.unscheduled.is_empty()
        || spans.any(|(machine, span)| span.clone().any(|index| is_late(*machine, index)))
}

fn without_late_jobs(plant: &Plant, plan: &Plan) -> Plan {
    let (mut sequences, mut unscheduled) = (Vec::new(), plan.unscheduled.clone());
    let deadline = |job: u32| plant.jobs[job as usize].deadline;
    for (machine, old) in plant.machines.iter().zip(&plan.sequences) {
        let (mut cursor, mut sequence) = (machine.initial, Sequence::default());
        for (_, jobs) in old.batches() {
            let mut jobs = jobs.to_vec();
            jobs.sort_by(|&a, &b| deadline(b).total_cmp(&deadline(a)));
            while !jobs.is_empty() {
                let load = Load::of_all(&plant.jobs, &jobs);
                let setup = plant.setups.between(cursor.family, load.family);
                if let Some(timing) = machine.run(&cursor, setup.time, &load) {
                    sequence.push(timing.start, jobs);
                    cursor = timing.after;
                    break;
                }
                unscheduled.extend(jobs.pop());
            }
        }
        sequences.push(sequence);
    }
    Plan::new(plant, sequences, unscheduled)
}
