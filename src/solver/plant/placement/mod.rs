//! Why a job is left out of a plan.

mod crowding;
mod loads;
mod machines;
mod obstacle;
mod pins;
mod setups;
mod wording;

use super::model::larger;
use crate::model::{Problem, Unscheduled, UnscheduledReason, ValidJob};
use machines::{Machines, Request};
use obstacle::{Limit, Obstacle};
use pins::Pins;
use wording::Wording;

/// The jobs that no plan can place, in the order of their positions.
pub fn unplaceable(problem: &Problem) -> Vec<Unscheduled> {
    let pins = Pins::new(problem);
    let obstacles = obstacles(problem, &pins);
    if obstacles.is_empty() {
        return Vec::new();
    }
    let wording = Wording::new(problem);
    let mut all: Vec<_> = obstacles.iter().map(|(job, own)| wording.entry(*job, own)).collect();
    add_linked_jobs(problem, &pins, &wording, &mut all);
    all.sort_by_key(|entry| entry.job);
    all
}

/// The whole list for a plan that leaves out the jobs at these positions, with or without those
/// that no plan can place.
pub fn explain(problem: &Problem, left_out: &[usize], places_most: bool) -> Vec<Unscheduled> {
    let (mut all, wording) = (unplaceable(problem), Wording::new(problem));
    let mut is_left_out = vec![false; problem.jobs().len()];
    all.iter().for_each(|entry| is_left_out[entry.job] = true);
    let others = left_out.iter().copied();
    let others: Vec<usize> =
        others.filter(|&job| !std::mem::replace(&mut is_left_out[job], true)).collect();
    let crowding = crowding::Crowding::new(problem, &wording, places_most);
    for job in others {
        let mut before = problem.jobs()[job].after.iter().map(|lag| lag.job as usize);
        all.push(match before.find(|&before| is_left_out[before]) {
            Some(before) => wording.follows(job, before),
            None => {
                let message = crowding.message(job);
                Unscheduled { job, reason: UnscheduledReason::NoRoomFound, message }
            }
        });
    }
    all.sort_by_key(|entry| entry.job);
    all
}

/// Tries each job as if the free batches were all its own, after the steps before it.
fn obstacles(problem: &Problem, pins: &Pins) -> Vec<(usize, Obstacle)> {
    let looser: Vec<_> = problem.machines().iter().map(machines::looser).collect();
    let (jobs, order, machines) =
        (problem.jobs(), problem.route_order(), Machines::new(problem, pins, &looser));
    // For each job that a step follows: no plan ends its last part sooner.
    let mut ends: Vec<Option<f64>> = vec![None; order.len()];
    for lag in order.iter().flat_map(|&job| &jobs[job as usize].after) {
        ends[lag.job as usize] = Some(pins.last_end(lag.job as usize));
    }
    let is_after_pins = after_pins(problem, pins);
    let mut obstacles = Vec::new();
    for turn in 0..jobs.len() {
        let job = order.get(turn).map_or(turn, |&job| job as usize);
        let Some(quantity) = pins.free_quantity(job) else { continue };
        let wants_end = ends.get(job).is_some_and(Option::is_some);
        let holds = problem.holds_of(job);
        let holds = if holds.iter().any(|hold| is_after_pins[hold.until]) { &[] } else { holds };
        let request = Request { holds, ..request(&jobs[job], job, quantity, pins, &ends) };
        match machines.earliest_end(&request, wants_end) {
            Ok(end) if wants_end => ends[job] = ends[job].map(|pinned| larger(pinned, end)),
            Ok(_) => {}
            Err(obstacle) => obstacles.push((job, obstacle)),
        }
    }
    obstacles
}

/// By job, if any holds equipment: whether it or a step before it has a pin.
fn after_pins(problem: &Problem, pins: &Pins) -> Vec<bool> {
    let count = if problem.holds().is_empty() { 0 } else { problem.jobs().len() };
    let mut all: Vec<bool> = (0..count).map(|job| pins.last_end(job).is_finite()).collect();
    for job in problem.route_order().iter().take(count).map(|&job| job as usize) {
        all[job] |= problem.jobs()[job].after.iter().any(|lag| all[lag.job as usize]);
    }
    all
}

/// What a job's last free part needs.
fn request<'a>(
    own: &'a ValidJob,
    job: usize,
    quantity: f64,
    pins: &Pins,
    ends: &[Option<f64>],
) -> Request<'a> {
    let deadline = Limit { time: own.deadline, other: None };
    let mut last = Request {
        job: own,
        quantity,
        holds: &[],
        ready: Limit { time: own.release, other: None },
        end_by: pins.end_by(job).filter(|pin| pin.time < own.deadline).unwrap_or(deadline),
    };
    // A pin may be the last part, and its lags say nothing of the free ones.
    for lag in own.after.iter().filter(|_| quantity == own.quantity) {
        let time = ends[lag.job as usize].unwrap_or(f64::NEG_INFINITY) + lag.min;
        if time > last.ready.time {
            last.ready = Limit { time, other: Some(lag.job as usize) };
        }
    }
    last
}

/// Adds the later steps of the listed jobs, and the earlier ones that may not wait for ever or
/// that hold equipment until them.
fn add_linked_jobs(problem: &Problem, pins: &Pins, wording: &Wording, all: &mut Vec<Unscheduled>) {
    let jobs = problem.jobs();
    let later = problem.route_order().iter().map(|&job| job as usize);
    let mut pairs: Vec<(usize, usize)> = later
        .flat_map(|job| jobs[job].after.iter().map(move |lag| (lag.job as usize, job)))
        .collect();
    pairs.sort_unstable();
    let mut holds = problem.holds().to_vec();
    holds.sort_by_key(|hold| hold.until);
    let mut is_listed = vec![false; jobs.len()];
    all.iter().for_each(|entry| is_listed[entry.job] = true);
    let mut is_new =
        |job| pins.free_quantity(job).is_some() && !std::mem::replace(&mut is_listed[job], true);
    let mut next = 0;
    while let Some(cause) = all.get(next).map(|entry| entry.job) {
        let own = &pairs[pairs.partition_point(|pair| pair.0 < cause)..];
        let later = own.iter().take_while(|pair| pair.0 == cause).filter(|pair| is_new(pair.1));
        all.extend(later.map(|pair| wording.follows(pair.1, cause)));
        let tied =
            jobs[cause].after.iter().filter(|lag| lag.max.is_finite() && is_new(lag.job as usize));
        all.extend(tied.map(|lag| wording.precedes(lag.job as usize, cause, lag.max)));
        let own = holds[holds.partition_point(|hold| hold.until < cause)..].iter();
        let holders = own.take_while(|hold| hold.until == cause).filter(|hold| is_new(hold.job));
        all.extend(holders.map(|hold| wording.holds_until(hold)));
        next += 1;
    }
}
