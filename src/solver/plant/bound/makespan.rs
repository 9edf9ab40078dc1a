//! Each set of machines must get through the jobs that are confined to it, between their heads
//! and their tails.

use super::numbers::sum_of_smallest;
use super::packing::{self, Demand};
use super::relaxation::{RelaxedJob, WorkCentre};
use super::supply::Supply;
use super::{Relaxation, batches, fluid};

/// Up to this many jobs, the later ones are packed on their own as well.
const SMALL: usize = 5_000;
const RELEASES: usize = 12;
/// The jobs, and their eligible machines, that are looked at for the subsets of all work centres.
const LOOKS: usize = 2_000_000;

/// For plans that leave out up to `spare` jobs.
pub fn bound(relaxation: &Relaxation, demands: &[Demand], spare: usize) -> f64 {
    let given = batches::given_families(relaxation);
    let looks = relaxation.jobs.iter().map(|job| 20 + job.eligible.len()).sum::<usize>();
    let mut bound = 0.0_f64;
    for centre in relaxation.work_centres.iter().filter(|centre| centre.jobs.len() > spare) {
        let jobs: Vec<&RelaxedJob> = relaxation.jobs[centre.jobs.clone()].iter().collect();
        let speeds = centre.machines.iter().map(|&at| relaxation.machines[at as usize].speed);
        let setups =
            batches::setups(relaxation, centre, demands, &relaxation.setup_times, &given, spare);
        let work = batches::work(relaxation, centre, demands, spare)
            + speeds.fold(f64::INFINITY, f64::min) * setups;
        let end = Supply::of_work(relaxation, &centre.machines).time_for(0.0, work);
        if spare > 0 {
            bound = bound.max(end).max(by_least_areas(relaxation, centre, spare));
            continue;
        }
        bound = bound.max(end + least_tail(&jobs)).max(on_machines(
            relaxation,
            &centre.machines,
            &jobs,
        ));
        for set in subsets(&jobs, centre).into_iter().take(LOOKS / looks) {
            let within = |machine: &u32| set.binary_search(machine).is_ok();
            let is_confined = |job: &&RelaxedJob| relaxation.machines_of(job).iter().all(within);
            let confined: Vec<&RelaxedJob> = jobs.iter().copied().filter(is_confined).collect();
            bound = bound.max(on_machines(relaxation, set, &confined));
        }
    }
    bound
}

/// The sets that jobs are eligible for, smallest first.
fn subsets<'a>(jobs: &[&'a RelaxedJob], centre: &WorkCentre) -> Vec<&'a [u32]> {
    let mut sets: Vec<&[u32]> = jobs.iter().map(|job| &*job.eligible).collect();
    sets.retain(|set| (1..centre.machines.len()).contains(&set.len()));
    sets.sort_unstable_by_key(|set| (set.len(), *set));
    sets.dedup();
    sets
}

/// As a fluid, and in whole batches from a few releases on.
fn on_machines(relaxation: &Relaxation, machines: &[u32], jobs: &[&RelaxedJob]) -> f64 {
    let as_fluid = fluid::makespan(relaxation, machines, jobs);
    if relaxation.jobs.len() > SMALL {
        return as_fluid;
    }
    let supply = Supply::of_work(relaxation, machines);
    let mut releases: Vec<f64> = jobs.iter().map(|job| job.release).collect();
    releases.sort_by(f64::total_cmp);
    releases.dedup();
    let end = |&from: &f64| {
        let later: Vec<_> = jobs.iter().copied().filter(|job| job.release >= from).collect();
        let groups = later.chunk_by(|a, b| a.group == b.group);
        let work = groups.map(|own| packing::demand(own.iter().copied()).work).sum();
        supply.time_for(from, work) + least_tail(&later)
    };
    releases.iter().step_by(releases.len() / RELEASES + 1).map(end).fold(as_fluid, f64::max)
}

fn by_least_areas(relaxation: &Relaxation, centre: &WorkCentre, spare: usize) -> f64 {
    let jobs = &relaxation.jobs[centre.jobs.clone()];
    let mut areas: Vec<f64> = jobs.iter().map(|job| relaxation.area(job)).collect();
    let area = sum_of_smallest(&mut areas, jobs.len() - spare);
    Supply::of_area(relaxation, &centre.machines, area).map_or(0.0, |own| own.time_for(0.0, area))
}

fn least_tail(jobs: &[&RelaxedJob]) -> f64 {
    jobs.iter().map(|job| job.tail).reduce(f64::min).unwrap_or(0.0)
}
