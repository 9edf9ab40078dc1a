//! The machines must get through the work that the batches need.

use super::batches;
use super::numbers::sum_of_smallest;
use super::packing::{self, Need};
use super::relaxed::{Item, Relaxed};
use super::supply::{Supply, area};

/// Up to this many jobs, parts of the instance are packed on their own as well.
const SMALL: usize = 5_000;
const PARTS: usize = 12;

pub fn bound(relaxed: &Relaxed, needs: &[Need], placed: usize) -> f64 {
    let machines = relaxed.problem.machines();
    let supply = Supply::new(relaxed, |machine| machines[machine].speed);
    let slowest = machines.iter().map(|machine| machine.speed).fold(f64::INFINITY, f64::min);
    let setups = batches::setups(relaxed, needs, &relaxed.reach.setup_times, placed);
    let work = batches::work(relaxed, needs, placed);
    let mut bound = supply.time_for(0.0, work + slowest * setups).max(by_room(relaxed, placed));
    if relaxed.spare(placed) == 0 && relaxed.items.len() <= SMALL {
        bound = bound.max(late_releases(relaxed, &supply)).max(bottlenecks(relaxed));
    }
    bound
}

/// What is released from some moment on needs its room after that moment.
fn by_room(relaxed: &Relaxed, placed: usize) -> f64 {
    let Some(supply) = Supply::of_room(relaxed) else {
        return 0.0;
    };
    if relaxed.spare(placed) > 0 {
        let mut areas: Vec<f64> = relaxed.items.iter().map(area).collect();
        return supply.time_for(0.0, sum_of_smallest(&mut areas, placed));
    }
    let mut arrivals: Vec<(f64, f64)> =
        relaxed.items.iter().map(|item| (item.job.release, area(item))).collect();
    arrivals.sort_by(|a, b| b.0.total_cmp(&a.0));
    let ends = arrivals.iter().scan(0.0, |later, &(release, area)| {
        *later += area;
        Some(supply.time_for(release, *later))
    });
    ends.fold(0.0, f64::max)
}

/// The same with whole batches, from a few moments.
fn late_releases(relaxed: &Relaxed, supply: &Supply) -> f64 {
    let mut releases: Vec<f64> = relaxed.items.iter().map(|item| item.job.release).collect();
    releases.sort_by(f64::total_cmp);
    releases.dedup();
    let end =
        |&from: &f64| supply.time_for(from, work_of(relaxed, |item| item.job.release >= from));
    releases.iter().step_by(releases.len() / PARTS + 1).map(end).fold(0.0, f64::max)
}

/// Jobs that are confined to a few machines need their time on those.
fn bottlenecks(relaxed: &Relaxed) -> f64 {
    let mut sets: Vec<&[u32]> = relaxed.items.iter().map(|item| &*item.job.eligible).collect();
    sets.retain(|set| !set.is_empty());
    sets.sort_unstable_by_key(|set| (set.len(), *set));
    sets.dedup();
    let end = |set: &&[u32]| {
        let within = |machine: &u32| set.binary_search(machine).is_ok();
        let confined =
            |item: &Item| !item.job.eligible.is_empty() && item.job.eligible.iter().all(within);
        let speed = |machine: usize| match within(&(machine as u32)) {
            true => relaxed.problem.machines()[machine].speed,
            false => 0.0,
        };
        Supply::new(relaxed, speed).time_for(0.0, work_of(relaxed, confined))
    };
    sets.iter().take(PARTS).map(end).fold(0.0, f64::max)
}

fn work_of(relaxed: &Relaxed, counts: impl Fn(&Item) -> bool) -> f64 {
    let groups = relaxed.groups.iter().map(|group| &relaxed.items[group.items.clone()]);
    groups.map(|items| packing::need(items.iter().filter(|item| counts(item))).work).sum()
}
