//! Anneals a large plan in selections: some machines over some span of time, with the rest held fixed.
//! Each sweep cuts the plan anew, and the threads take one selection each.

use fastrand::Rng;

use super::chain::StageChain;
use super::subproblem::{CostedPlan, Criterion, MOST_MACHINES, Selection, Subproblem};
use crate::solver::plant::anneal::{Chain, Pace};
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;
use crate::solver::plant::session::Session;
use crate::solver::plant::threads::Task;

/// A selection has about this many jobs, and if it can this many batches of each machine.
const SELECTION_JOBS: f64 = 3000.0;
const BATCHES_PER_MACHINE: f64 = 12.0;
/// The work of the first and of the longest sweep, for each job.
const FIRST_SWEEP: f64 = 4.0;
const LONGEST_SWEEP: f64 = 1000.0;
/// The start of the cooling moves by this much after a selection that gains, and one that does not.
const WARMER: f64 = 0.02;
const COOLER: f64 = 0.1;
const FIRST_COOLED: f64 = 0.7;

pub fn improve(session: &mut Session, rng: &mut Rng) {
    let plant = session.record.plant;
    let jobs = plant.jobs.len() as f64;
    let mut pace = Pace::new(session, FIRST_SWEEP * jobs, LONGEST_SWEEP * jobs);
    let mut current = CostedPlan::new(plant, session.record.best.clone());
    let mut cooled = FIRST_COOLED;
    while session.record.stop().is_none() {
        pace.next_round(session);
        let (mut selections, mut left) = (cut(plant, &current.plan, rng), pace.length);
        while !selections.is_empty() && session.record.stop().is_none() {
            left = pace.fit(session, left);
            let turns = selections.len().div_ceil(session.threads);
            let wanted = left / (turns * session.threads) as f64;
            let work = session.record.grant(wanted as u64, session.threads);
            let taken = selections.split_off(selections.len().saturating_sub(session.searchers()));
            left -= (work * taken.len() as u64) as f64;
            for gained in turn(session, &mut current, taken, cooled, work, rng) {
                cooled = (cooled + if gained { -WARMER } else { COOLER }).clamp(0.0, 1.0);
            }
            session.record.offer(&current.plan);
        }
        if session.record.best.unscheduled.len() < current.plan.unscheduled.len() {
            current = CostedPlan::new(plant, session.record.best.clone());
        }
    }
}

/// Returns for each selection whether annealing gained anything.
fn turn(
    session: &mut Session,
    current: &mut CostedPlan,
    selections: Vec<Selection>,
    cooled: f64,
    work: u64,
    rng: &mut Rng,
) -> Vec<bool> {
    let (plant, run, plan) = (session.record.plant, session.record.run, &current.plan);
    let mut results: Vec<Option<(Subproblem, Plan)>> = selections.iter().map(|_| None).collect();
    let tasks = selections.into_iter().zip(&mut results).map(|(selection, result)| {
        let seed = rng.u64(..);
        let criterion = if !selection.unscheduled.is_empty() && rng.bool() {
            Criterion::Room
        } else {
            Criterion::Value
        };
        Box::new(move || {
            let subproblem = Subproblem::cut(plant, plan, selection, criterion);
            let best = StageChain::new(&subproblem, seed).and_then(|mut chain| {
                let start = chain.best.clone();
                chain.cool(cooled..1.0, work, run);
                chain.best.beats(&start).then_some(chain.best)
            });
            *result = best.map(|best| (subproblem, best));
        }) as Task
    });
    session.turn(work, tasks.collect());
    // Later selections first, so that the positions of the earlier ones stay true.
    let results = results.iter().rev().take_while(|_| run.interruption(0).is_none());
    let mut paste = |(subproblem, best): &(Subproblem, Plan)| subproblem.paste(best, current);
    results.map(|result| result.as_ref().is_some_and(&mut paste)).collect()
}

/// Selections that cover the plan. Those of the same machines are in order of time.
fn cut(plant: &Plant, plan: &Plan, rng: &mut Rng) -> Vec<Selection> {
    let placed = plant.jobs.len() - plan.unscheduled.len();
    let per_batch = placed.max(1) as f64 / plan.batch_count().max(1) as f64;
    let per_machine =
        (BATCHES_PER_MACHINE * per_batch).min(placed as f64 / plant.machines.len() as f64);
    let width = ((SELECTION_JOBS / per_machine) as usize).clamp(2, MOST_MACHINES);
    let mut machines: Vec<usize> = (0..plant.machines.len()).collect();
    rng.shuffle(&mut machines);
    let groups = machines.len().div_ceil(width);
    let mut selections = Vec::new();
    for group in machines.chunks(machines.len().div_ceil(groups)) {
        cut_in_time(plan, group, rng, &mut selections);
    }
    repartition_unscheduled(plant, plan, &mut selections, rng);
    selections
}

fn cut_in_time(plan: &Plan, group: &[usize], rng: &mut Rng, selections: &mut Vec<Selection>) {
    let mut batches: Vec<(f64, usize, usize)> = Vec::new();
    for (index, &machine) in group.iter().enumerate() {
        let own = plan.sequences[machine].batches();
        batches.extend(own.map(|(start, jobs)| (start, index, jobs.len())));
    }
    batches.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut selection = Selection {
        spans: group.iter().map(|&machine| (machine, 0..0)).collect(),
        unscheduled: Vec::new(),
    };
    // The first selection's size varies, so that the next sweep's borders lie elsewhere.
    let mut room = SELECTION_JOBS * (0.5 + rng.f64());
    let mut taken = 0;
    for (_, index, jobs) in batches {
        if room <= 0.0 && taken >= 4 {
            selections.push(selection.clone());
            selection.spans.iter_mut().for_each(|(_, span)| span.start = span.end);
            (room, taken) = (SELECTION_JOBS, 0);
        }
        selection.spans[index].1.end += 1;
        (room, taken) = (room - jobs as f64, taken + 1);
    }
    selections.push(selection);
}

/// Offers each unscheduled job to a selection that lies between its release and deadline.
fn repartition_unscheduled(
    plant: &Plant,
    plan: &Plan,
    selections: &mut [Selection],
    rng: &mut Rng,
) {
    let time_of = |selection: &Selection, edge: fn(&std::ops::Range<usize>) -> usize| {
        let times = selection.spans.iter().map(|(machine, span)| {
            plan.sequences[*machine].cursor_before(plant, *machine, edge(span)).free
        });
        times
            .fold((f64::INFINITY, 0.0_f64), |(least, most), time| (least.min(time), most.max(time)))
    };
    let spans: Vec<(f64, f64)> = (selections.iter())
        .map(|selection| {
            let is_last =
                selection.spans.iter().any(|(m, span)| span.end == plan.sequences[*m].len());
            let end = if is_last { f64::INFINITY } else { time_of(selection, |span| span.end).1 };
            (time_of(selection, |span| span.start).0, end)
        })
        .collect();
    let mut unscheduled = plan.unscheduled.clone();
    rng.shuffle(&mut unscheduled);
    for &job in unscheduled.iter().take(20_000) {
        let own = &plant.jobs[job as usize];
        let first = rng.usize(..selections.len());
        let host = (first..selections.len()).chain(0..first).find(|&index| {
            let ((start, end), selection) = (spans[index], &selections[index]);
            start <= own.deadline
                && own.release <= end
                && (selection.unscheduled.len() as f64) < SELECTION_JOBS / 2.0
                && selection.spans.iter().any(|span| plant.may_run(job, span.0))
        });
        if let Some(index) = host {
            selections[index].unscheduled.push(job);
        }
    }
}
