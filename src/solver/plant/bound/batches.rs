//! What the batches that the groups need must cost, in running and in forced setups. Each bound is
//! for the plans that leave out up to `spare` jobs.

use super::numbers::{NOISE, sum_of_smallest};
use super::packing::{self, Demand};
use super::relaxation::{Group, RelaxedJob, WorkCentre};
use super::{Relaxation, Tours};
use crate::model::Changeover;

/// By group.
pub fn demands(relaxation: &Relaxation) -> Vec<Demand> {
    let demand = |group: &Group| packing::demand(&relaxation.jobs[group.jobs.clone()]);
    relaxation.groups.iter().map(demand).collect()
}

/// A bound on the terms that sum over batches.
pub fn cost(relaxation: &Relaxation, demands: &[Demand], spare: usize) -> f64 {
    let of_centre = |(at, centre): (usize, &WorkCentre)| {
        let mut setups = setups(relaxation, centre, demands, spare, |setup| setup.cost);
        if let Some(tours) = Tours::new(relaxation, at).filter(|_| spare == 0) {
            let each = |at: usize| demands[at].batches * relaxation.groups[at].setup.cost;
            let cheapest: f64 = centre.groups.clone().map(each).sum();
            let classes = centre.jobs.clone().map(|job| relaxation.group_of(job).class);
            setups = setups.max(cheapest * (1.0 - NOISE) + tours.extra_cost(0, None, classes));
        }
        let price = |job: &RelaxedJob| relaxation.groups[job.group].run_price / job.speed;
        work(relaxation, centre, demands, spare, price) + setups
    };
    relaxation.centres.iter().enumerate().map(of_centre).sum()
}

/// A bound on the sum of the batches' longest processing times, where `price` is the least for a
/// unit of that time if the job is in the batch.
pub fn work(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    demands: &[Demand],
    spare: usize,
    price: impl Fn(&RelaxedJob) -> f64,
) -> f64 {
    let packed = centre.groups.clone().filter(|_| spare == 0).map(|group| {
        let jobs = &relaxation.jobs[relaxation.groups[group].jobs.clone()];
        demands[group].work * jobs.iter().map(&price).reduce(f64::min).unwrap_or(0.0)
    });
    let jobs = relaxation.jobs[centre.jobs.clone()].iter();
    let mut shares: Vec<f64> = jobs.map(|job| job.work() * price(job)).collect();
    sum_of_smallest(&mut shares, centre.jobs.len().saturating_sub(spare)).max(packed.sum())
}

/// A bound on the sum of the setups, in some measure. Every batch pays the cheapest way into its
/// group, and each group is entered at least once. A machine with no initial family saves one setup.
pub fn setups(
    relaxation: &Relaxation,
    centre: &WorkCentre,
    demands: &[Demand],
    spare: usize,
    measure: fn(Changeover) -> f64,
) -> f64 {
    let machines = centre.machines.iter().map(|&machine| &relaxation.machines[machine as usize]);
    let blank = machines.filter(|machine| machine.initial_family.is_none()).count();
    let mut charges = Vec::new();
    for at in centre.groups.clone() {
        let group = &relaxation.groups[at];
        let each = [group.entry].into_iter().chain(std::iter::repeat(group.setup));
        charges.extend(each.take(demands[at].batches as usize).map(measure));
    }
    // A job that is left out saves no more than batches of its own would cost.
    let jobs = relaxation.jobs[centre.jobs.clone()].iter();
    let saved = spare * jobs.fold(1.0, |most, job| job.share.ceil().max(most)) as usize;
    let paid = charges.len().saturating_sub(blank + saved);
    sum_of_smallest(&mut charges, paid)
}
