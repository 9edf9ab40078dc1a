//! Chooses the subproblems of a plan: some machines over some span of time.

use fastrand::Rng;

use super::{MOST_MACHINES, Selection};
use crate::solver::plant::model::Plant;
use crate::solver::plant::plan::Plan;

/// A selection has this many batches of each machine, if its size allows.
const BATCHES_PER_MACHINE: f64 = 12.0;

/// Selections of about `size` jobs that cover the plan. Those of the same machines are in order of time.
pub fn cover(plant: &Plant, plan: &Plan, size: f64, rng: &mut Rng) -> Vec<Selection> {
    let placed = plant.jobs.len() - plan.unscheduled.len();
    let per_batch = placed.max(1) as f64 / plan.batch_count().max(1) as f64;
    let per_machine =
        (BATCHES_PER_MACHINE * per_batch).min(placed as f64 / plant.machines.len() as f64);
    let width = ((size / per_machine) as usize).clamp(2, MOST_MACHINES);
    let mut machines: Vec<usize> = (0..plant.machines.len()).collect();
    rng.shuffle(&mut machines);
    let groups = machines.len().div_ceil(width);
    let mut selections = Vec::new();
    for group in machines.chunks(machines.len().div_ceil(groups)) {
        cut_in_time(plan, group, size, rng, &mut selections);
    }
    offer_unscheduled(plant, plan, &mut selections, size, rng);
    selections
}

fn cut_in_time(
    plan: &Plan,
    group: &[usize],
    size: f64,
    rng: &mut Rng,
    selections: &mut Vec<Selection>,
) {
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
    let mut room = size * (0.5 + rng.f64());
    let mut taken = 0;
    for (_, index, jobs) in batches {
        if room <= 0.0 && taken >= 4 {
            selections.push(selection.clone());
            selection.spans.iter_mut().for_each(|(_, span)| span.start = span.end);
            (room, taken) = (size, 0);
        }
        selection.spans[index].1.end += 1;
        (room, taken) = (room - jobs as f64, taken + 1);
    }
    selections.push(selection);
}

/// Offers each unscheduled job to a selection that lies between its release and deadline.
fn offer_unscheduled(
    plant: &Plant,
    plan: &Plan,
    selections: &mut [Selection],
    size: f64,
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
    let last_end = spans.iter().fold(0.0, |last, span| span.0.max(last));
    let mut unscheduled = plan.unscheduled.clone();
    rng.shuffle(&mut unscheduled);
    for &job in unscheduled.iter().take(20_000) {
        let own = &plant.jobs[job as usize];
        let first = rng.usize(..selections.len());
        // Where it can, a selection holds a moment at which the job could be half done.
        let latest = own.deadline.min(own.due).min(last_end) - own.time;
        let middle = own.release + rng.f64() * (latest - own.release).max(0.0) + own.time / 2.0;
        let turns = [(middle, middle), (own.deadline, own.release)].into_iter();
        let mut turns = turns
            .flat_map(|at| (first..selections.len()).chain(0..first).map(move |index| (index, at)));
        let host = turns.find(|&(index, (before, after))| {
            let ((start, end), selection) = (spans[index], &selections[index]);
            start <= before
                && after <= end
                && (selection.unscheduled.len() as f64) < size / 2.0
                && selection.spans.iter().any(|span| plant.may_run(job, span.0))
        });
        if let Some((index, _)) = host {
            selections[index].unscheduled.push(job);
        }
    }
}

/// So many selections that cover the plan, each with some of the machines and all of their time.
pub fn by_machines(plant: &Plant, plan: &Plan, count: usize, rng: &mut Rng) -> Vec<Selection> {
    let mut machines: Vec<usize> = (0..plant.machines.len()).collect();
    rng.shuffle(&mut machines);
    let whole = |&machine: &usize| (machine, 0..plan.sequences[machine].len());
    let mut selections: Vec<Selection> = (0..count)
        .map(|first| machines.iter().skip(first).step_by(count).map(whole).collect())
        .map(|spans| Selection { spans, unscheduled: Vec::new() })
        .collect();
    offer_unscheduled(plant, plan, &mut selections, f64::INFINITY, rng);
    selections
}

/// About so many selections that cover the plan, each with all of the machines.
pub fn by_time(plant: &Plant, plan: &Plan, count: usize, rng: &mut Rng) -> Vec<Selection> {
    let machines: Vec<usize> = (0..plant.machines.len()).collect();
    let (mut selections, size) = (Vec::new(), plant.jobs.len() as f64 / count as f64);
    cut_in_time(plan, &machines, size, rng, &mut selections);
    // The first one's size varies, so there may be a rest.
    if selections.len() > count
        && let Some((rest, last)) = selections.pop().zip(selections.last_mut())
    {
        last.spans.iter_mut().zip(rest.spans).for_each(|(span, rest)| span.1.end = rest.1.end);
    }
    offer_unscheduled(plant, plan, &mut selections, f64::INFINITY, rng);
    selections
}
