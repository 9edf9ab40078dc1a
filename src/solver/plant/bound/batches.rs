//! What the batches that the groups need must cost, in running and in forced setups.

use super::numbers::{NOISE, sum_of_largest, sum_of_smallest};
use super::packing::{self, Demand};
use super::relaxation::{CheapestSetups, Group, RelaxedJob, WorkCentre};
use super::{Criterion, Relaxation};

/// By group.
pub fn demands(relaxation: &Relaxation) -> Vec<Demand> {
    let demand = |group: &Group| packing::demand(relaxation.jobs[group.jobs.clone()].iter());
    relaxation.groups.iter().map(demand).collect()
}

/// A bound on the terms that sum over batches.
pub fn cost(relaxation: &Relaxation, demands: &[Demand], criterion: &Criterion) -> f64 {
    let (prices, spare) = (&criterion.setup_prices, criterion.spare);
    let given = given_families(relaxation);
    let of_centre = |centre| {
        run_cost(relaxation, centre, demands, criterion)
            + setups(relaxation, centre, demands, prices, &given, spare)
    };
    relaxation.work_centres.iter().map(of_centre).sum()
}

/// A bound on the sum of the batches' longest processing times.
pub fn work(relaxation: &Relaxation, centre: &WorkCentre, demands: &[Demand], spare: usize) -> f64 {
    priced_work(relaxation, centre, demands, spare, |_| 1.0)
}

fn run_cost(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    demands: &[Demand],
    criterion: &Criterion,
) -> f64 {
    let price = |job: &RelaxedJob| criterion.run_price(&relaxation.groups[job.group as usize]);
    let packed =
        priced_work(relaxation, centre, demands, criterion.spare, |job| price(job) / job.speed);
    // The fastest machine need not be the largest.
    let rates = centre.machines.iter().map(|&machine| relaxation.machines[machine as usize].rate);
    let rate = rates.fold(0.0, f64::max);
    let jobs = &relaxation.jobs[centre.jobs.clone()];
    let mut costs: Vec<f64> =
        jobs.iter().map(|job| price(job) * (relaxation.area(job) / rate)).collect();
    let placed = jobs.len().saturating_sub(criterion.spare);
    if rate.is_normal() { packed.max(sum_of_smallest(&mut costs, placed)) } else { packed }
}

/// `price` is the least for a unit of a batch's processing time, if the job is in it.
fn priced_work(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    demands: &[Demand],
    spare: usize,
    price: impl Fn(&RelaxedJob) -> f64,
) -> f64 {
    let (mut all, mut alone, mut shares) = (0.0, Vec::new(), Vec::new());
    for group in centre.groups.clone() {
        let jobs = &relaxation.jobs[relaxation.groups[group].jobs.clone()];
        let cheapest = jobs.iter().map(&price).fold(f64::INFINITY, f64::min);
        all += demands[group].work * cheapest;
        alone.extend(jobs.iter().map(|job| own_batches(job) * job.time * cheapest));
        shares.extend(jobs.iter().map(|job| job.share * job.time * price(job)));
    }
    // Leaving a job out saves no more than batches of its own would cost.
    let packed =
        if spare == 0 { all } else { all * (1.0 - NOISE) - sum_of_largest(&mut alone, spare) };
    packed.max(sum_of_smallest(&mut shares, centre.jobs.len().saturating_sub(spare)))
}

/// By family: whether a machine can be in it without a free batch.
pub fn given_families(relaxation: &Relaxation) -> Vec<bool> {
    let mut given = vec![false; relaxation.setup_times.own.len()];
    relaxation.setups.given_families().for_each(|family| given[family as usize] = true);
    given
}

/// A bound on the sum of the setups, in the measure of `least`.
///
/// Every batch pays the cheapest way into its family, and a family that is not given is entered
/// from another at least once. A machine with no initial family saves one setup.
pub fn setups(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    demands: &[Demand],
    least: &CheapestSetups,
    given: &[bool],
    spare: usize,
) -> f64 {
    let machines = centre.machines.iter().map(|&machine| &relaxation.machines[machine as usize]);
    let blank = machines.filter(|machine| machine.initial_family.is_none()).count();
    let mut charges = Vec::new();
    for group in centre.groups.clone() {
        let family = relaxation.groups[group].family;
        let (any, foreign) = (least.any(family), least.foreign[family as usize]);
        charges.push(if given[family as usize] || foreign.is_infinite() { any } else { foreign });
        charges.extend(std::iter::repeat_n(any, demands[group].batches as usize - 1));
    }
    let mut own: Vec<f64> = relaxation.jobs[centre.jobs.clone()].iter().map(own_batches).collect();
    let paid = charges.len().saturating_sub(blank + sum_of_largest(&mut own, spare) as usize);
    sum_of_smallest(&mut charges, paid)
}

fn own_batches(job: &RelaxedJob) -> f64 {
    job.share.ceil().max(1.0)
}
