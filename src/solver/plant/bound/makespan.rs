//! Each work centre, and each piece of shared equipment, must get through its work.

use super::numbers::SLACK;
use super::packing::Demand;
use super::relaxation::RelaxedJob;
use super::supply::Supply;
use super::{Relaxation, batches, fluid};
use crate::model::Phase;

/// A resource is passed over once so many pairs of a job and a machine have been looked at.
const MOST_PAIRS: usize = 5_000_000;

/// No job ends sooner than it could alone. Like all here, it is for plans that leave out up to
/// `spare` jobs.
pub fn by_earliest_ends(relaxation: &Relaxation, spare: usize) -> f64 {
    let mut ends: Vec<f64> = relaxation.jobs.iter().map(|job| job.earliest_end).collect();
    let last = ends.len().checked_sub(spare + 1);
    let end = last.map_or(0.0, |last| *ends.select_nth_unstable_by(last, f64::total_cmp).1);
    relaxation.plant.pins.iter().map(|pin| pin.end).fold(end, f64::max)
}

pub fn bound(relaxation: &Relaxation, demands: &[Demand], spare: usize) -> f64 {
    let mut bound = if spare == 0 { by_equipment(relaxation) } else { 0.0 };
    for centre in relaxation.centres.iter().filter(|centre| centre.jobs.len() > spare) {
        let speeds = centre.machines.iter().map(|&at| relaxation.machines[at as usize].speed);
        let setups = batches::setups(relaxation, centre, demands, spare, |setup| setup.time);
        let work = batches::work(relaxation, centre, demands, spare, |_| 1.0)
            + speeds.fold(f64::INFINITY, f64::min) * setups;
        let mut end = Supply::new(relaxation, &centre.machines).time_for(work);
        if spare == 0 {
            let tails = relaxation.jobs[centre.jobs.clone()].iter().map(|job| job.tail);
            end =
                fluid::makespan(relaxation, centre).max(end + tails.fold(f64::INFINITY, f64::min));
        }
        bound = bound.max(end);
    }
    bound
}

/// Shared equipment needs its work over its capacity, if every job is placed. A job holds its
/// share of what its batch holds, on the machine where that is least.
pub fn by_equipment(relaxation: &Relaxation) -> f64 {
    let (plant, mut bound) = (relaxation.plant, 0.0_f64);
    let pairs: usize = relaxation.jobs.iter().map(|job| relaxation.machines_of(job).len()).sum();
    let uses = plant.problem.machines().iter().flat_map(|machine| &machine.uses);
    for (resource, stated) in
        plant.problem.resources().iter().enumerate().take(MOST_PAIRS / pairs.max(1))
    {
        let work_on = |job: &RelaxedJob, at: usize| {
            let (duration, details) = (relaxation.duration(job, at)?, job.details);
            let uses =
                plant.problem.machines()[at].uses.iter().filter(|it| it.resource == resource);
            let held = uses.map(|it| {
                let size = it.dimension.map(|of| details.unit_size_in(of) * details.free_quantity);
                let amount = size.unwrap_or_else(|| it.amount * relaxation.share_on(job, at));
                amount * if it.phase == Phase::Run { duration } else { it.time }
            });
            Some(held.sum::<f64>())
        };
        let (mut work, mut first) = (0.0, f64::INFINITY);
        for job in &relaxation.jobs {
            let on_each =
                relaxation.machines_of(job).iter().filter_map(|&at| work_on(job, at as usize));
            if let Some(least) = on_each.reduce(f64::min).filter(|&least| least > 0.0) {
                (work, first) = (work + least, first.min(job.release));
            }
        }
        // What is held at a start or an end may be held past the makespan.
        let late = uses.clone().filter(|it| it.resource == resource && it.phase != Phase::Run);
        let end = (first + work / stated.capacity) * (1.0 - SLACK)
            - late.fold(0.0, |most, it| it.time.max(most));
        bound = if end.is_finite() { bound.max(end) } else { bound };
    }
    bound
}
