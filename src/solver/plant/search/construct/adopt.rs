//! Brings batches from elsewhere into the search's state: a plan's, or what is left of a baseline.

use super::insertion::{Effort, LEAST_TIMING, has_begun};
use crate::solver::plant::model::{Fill, PlannedBatch, Plant, within};
use crate::solver::plant::search::estimates::Estimates;
use crate::solver::plant::search::state::{Limit, NONE, State};

/// A batch with the parts that can be adopted.
struct Adopted {
    machine: usize,
    start: f64,
    end: f64,
    family: u32,
    temperature: Option<f64>,
    /// Each job with its units, and whether the job's rest is among them.
    parts: Vec<(u32, u32, bool)>,
}

/// The baseline, with each batch that its machine can no longer run in time moved whole to the
/// machine that ends it first. Its packing is then not lost. `None` if no batch moves.
pub fn on_other_machines(plant: &Plant) -> Option<Vec<PlannedBatch>> {
    let mut all = plant.baseline.batches.clone();
    all.sort_by(|a, b| a.start.total_cmp(&b.start));
    let (mut free, mut has_moved) = (vec![0.0_f64; plant.machines.len()], false);
    for batch in &mut all {
        let on = |machine: usize| {
            let mut fill = Fill::new(plant, machine, batch.family);
            batch.parts.iter().for_each(|&(job, quantity)| fill.add(plant, job, quantity));
            let ready = batch.start.max(free[machine]);
            let start = plant.machines[machine].earliest_start(ready, 0.0, fill.duration)?;
            let end = plant.machines[machine].end(start, fill.duration);
            (fill.fits(plant) && within(end, fill.load.deadline)).then_some((machine, start, end))
        };
        let soonest = || (0..free.len()).filter_map(on).min_by(|a, b| a.2.total_cmp(&b.2));
        if let Some((machine, start, end)) = on(batch.machine).or_else(soonest) {
            if machine != batch.machine {
                (batch.machine, batch.start, batch.end, has_moved) = (machine, start, end, true);
            }
            free[machine] = end;
        }
    }
    has_moved.then_some(all)
}

/// The state with as many whole jobs as the rules allow, at the given times or later. Some of its
/// batches may be below their least load.
pub fn adopt<'a>(
    plant: &'a Plant,
    estimates: &'a Estimates,
    given: &[PlannedBatch],
    effort: &dyn Fn() -> Effort,
) -> State<'a> {
    let mut state = State::new(plant, estimates);
    let (mut batches, missing) = adoptable(plant, given);
    drop_broken_routes(plant, &mut batches, &missing);
    let mut ids = vec![NONE; batches.len()];
    let all = all_parts(&batches);
    if !try_parts(&mut state, &batches, &mut ids, all.clone(), u64::MAX) {
        let mut by_route: Vec<_> = all.collect();
        let route = |entry: &(usize, (u32, u32, bool))| plant.routes.route_of[entry.1.0 as usize];
        by_route.sort_by_key(route);
        let mut routes: Vec<_> = by_route.chunk_by(|a, b| route(a) == route(b)).collect();
        routes.sort_by_key(|parts| (!has_begun(&state, route(&parts[0])), parts[0].0));
        for parts in routes {
            let work =
                if effort() == Effort::Full { u64::MAX } else { LEAST_TIMING * parts.len() as u64 };
            try_parts(&mut state, &batches, &mut ids, parts.iter().copied(), work);
        }
    }
    state.compact(0.0);
    state
}

/// The same for some steps of each route. Until the others are in, it is no plan.
pub fn adopt_steps<'a>(
    plant: &'a Plant,
    estimates: &'a Estimates,
    given: &[PlannedBatch],
) -> Option<State<'a>> {
    let (mut state, (mut batches, missing)) =
        (State::new(plant, estimates), adoptable(plant, given));
    batches.iter_mut().for_each(|batch| batch.parts.retain(|part| missing[part.0 as usize].0 == 0));
    let mut ids = vec![NONE; batches.len()];
    try_parts(&mut state, &batches, &mut ids, all_parts(&batches), u64::MAX).then_some(state)
}

/// Each with the position of its batch.
fn all_parts(batches: &[Adopted]) -> impl Iterator<Item = (usize, (u32, u32, bool))> + Clone {
    let each = batches.iter().enumerate();
    each.flat_map(|(at, batch)| batch.parts.iter().map(move |&part| (at, part)))
}

fn try_parts(
    state: &mut State,
    batches: &[Adopted],
    ids: &mut [u32],
    parts: impl Iterator<Item = (usize, (u32, u32, bool))>,
    work: u64,
) -> bool {
    state.begin(0);
    let mut opened = Vec::new();
    for shared in parts.collect::<Vec<_>>().chunk_by(|a, b| a.0 == b.0) {
        let (at, batch) = (shared[0].0, &batches[shared[0].0]);
        if ids[at] == NONE {
            let is_before = |&id: &u32| {
                let times = state.times(id);
                (times.start, times.end) <= (batch.start, batch.end)
            };
            let position = state.sequences[batch.machine].partition_point(is_before);
            ids[at] = state.open(batch.machine, position, batch.family, batch.start);
            state.set_not_before(ids[at], batch.start);
            opened.push(at);
        }
        state.put_all(ids[at], shared.iter().map(|part| part.1));
        state.aim_at(ids[at], batch.temperature);
    }
    let is_kept = state.finish(Limit { work, ..Limit::NONE });
    if !is_kept {
        opened.into_iter().for_each(|at| ids[at] = NONE);
    }
    is_kept
}

/// In order of time. Also by job: the units that they lack, and whether its rest is among those.
fn adoptable(plant: &Plant, given: &[PlannedBatch]) -> (Vec<Adopted>, Vec<(u32, bool)>) {
    let is_free =
        |own: &&PlannedBatch| !own.is_pin && plant.pins_at(own).all(|pin| pin.parts != own.parts);
    let mut sorted: Vec<&PlannedBatch> = given.iter().filter(is_free).collect();
    sorted.sort_by(|a, b| a.start.total_cmp(&b.start).then(a.end.total_cmp(&b.end)));
    let mut missing: Vec<(u32, bool)> =
        plant.details.iter().map(|job| (job.units, job.rest > 0.0)).collect();
    let mut batches = Vec::with_capacity(sorted.len());
    let mut free = vec![0.0; plant.machines.len()];
    for &PlannedBatch { machine, start, end, family, temperature, ref parts, .. } in sorted {
        let mut batch =
            Adopted { machine, start: start.max(0.0), end, family, temperature, parts: Vec::new() };
        let mut fill = Fill::new(plant, machine, family);
        for &(job, quantity) in parts {
            let Some((units, has_rest)) = plant.details[job as usize].units_of(quantity) else {
                continue;
            };
            let (units_left, rest_left) = missing[job as usize];
            let most = units_left - u32::from(rest_left && !has_rest);
            let mut fuller = fill.clone();
            fuller.add(plant, job, quantity);
            if units <= most && (rest_left || !has_rest) && fuller.fits(plant) {
                missing[job as usize] = (units_left - units, rest_left && !has_rest);
                batch.parts.push((job, units, has_rest));
                fill = fuller;
            }
        }
        // A batch that is put behind the one before it here need not push all later ones in turn.
        let later = plant.machines[machine].earliest_start(
            batch.start.max(free[machine]),
            0.0,
            fill.duration,
        );
        let end_from = |start: f64| plant.machines[machine].end(start, fill.duration);
        if let Some(later) =
            later.filter(|&later| fill.job_count > 0 && within(end_from(later), fill.load.deadline))
        {
            if !within(free[machine], batch.start) {
                (batch.start, batch.end) = (later, end_from(later));
            }
            free[machine] = end_from(batch.start);
        }
        batches.push(batch);
    }
    (batches, missing)
}

/// Takes out the jobs that are not there in full, and those that need such a job.
fn drop_broken_routes(plant: &Plant, batches: &mut [Adopted], missing: &[(u32, bool)]) {
    let mut is_dropped = vec![false; missing.len()];
    let mut stack: Vec<u32> =
        (0..missing.len() as u32).filter(|&job| missing[job as usize].0 > 0).collect();
    while let Some(job) = stack.pop() {
        if plant.details[job as usize].units > 0
            && !std::mem::replace(&mut is_dropped[job as usize], true)
        {
            stack.extend(plant.dependants(job));
        }
    }
    batches.iter_mut().for_each(|batch| batch.parts.retain(|part| !is_dropped[part.0 as usize]));
}
