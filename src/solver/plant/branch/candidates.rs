//! Every batch that a machine could run, before it has a start.

use super::jobs::{Amounts, FreeJob};
use super::{energy, equipment};
use crate::solver::plant::model::{Fill, Plant, ResourceHold};

/// The most loads that are tried, over all machines.
pub const MOST_TRIALS: usize = 100_000;

pub struct Candidate {
    pub amounts: Amounts,
    /// Each job's number in the plant, with its quantity.
    pub parts: Vec<(u32, f64)>,
    pub fill: Fill,
    /// Of its run, at the cheapest start.
    pub cost: f64,
    /// If it starts at 0.
    pub holds: Vec<ResourceHold>,
    /// The bits of the baseline's batches that it leaves unchanged.
    pub keeps: u64,
}

/// `None` once the trials run out.
pub fn on_machine(
    plant: &Plant,
    jobs: &[FreeJob],
    machine: usize,
    trials: &mut usize,
) -> Option<Vec<Candidate>> {
    let mut families: Vec<u32> = Vec::new();
    for number in jobs.iter().map(|job| job.number as usize) {
        families.push(plant.jobs[number].family);
        families.extend(&plant.details[number].other_families);
    }
    families.sort_unstable();
    families.dedup();

    let mut all = Vec::new();
    for family in families {
        let fill = Fill::new(plant, machine, family);
        let (amounts, parts, holds) = Default::default();
        let mut loads = vec![Candidate { amounts, parts, fill, cost: 0.0, holds, keeps: 0 }];
        for (job, own) in jobs.iter().enumerate().filter(|it| plant.may_ride(it.1.number, family)) {
            *trials = trials.checked_sub(loads.len() * own.parts.len())?;
            let pairs = loads.iter().flat_map(|load| own.parts.iter().map(move |it| (load, it)));
            let fuller = pairs.filter_map(|(load, part)| load.with(plant, job, own.number, part));
            loads.extend(fuller.collect::<Vec<_>>());
        }
        all.extend(loads.into_iter().skip(1).filter(|load| load.fill.shortfall(plant) == 0.0));
    }
    // Without setups, it does not matter as which family a load runs.
    if !plant.setups.exist() {
        all.sort_by_key(|candidate| candidate.amounts.number);
        all.dedup_by_key(|candidate| candidate.amounts.number);
    }
    all.sort_by(|a, b| a.fill.duration.total_cmp(&b.fill.duration));
    for alike in all.chunk_by_mut(|a, b| a.fill.duration == b.fill.duration) {
        let cost = energy::least_run_cost(plant, machine, alike[0].fill.duration);
        for Candidate { fill, cost: own, holds, .. } in alike {
            (*own, *holds) = (cost, equipment::holds_from_0(plant, fill));
        }
    }
    all.retain(|candidate| equipment::has_room_alone(plant, &candidate.holds));
    Some(all)
}

impl Candidate {
    /// With a part of one more job, if that fits.
    fn with(&self, plant: &Plant, job: usize, number: u32, part: &Amounts) -> Option<Self> {
        let quantity = plant.details[number as usize].quantity(part.units(job), part.has_rest(job));
        let mut fill = self.fill.clone();
        fill.add(plant, number, quantity);
        fill.fits(plant).then(|| {
            let parts = [&self.parts[..], &[(number, quantity)]].concat();
            Self { amounts: self.amounts.plus(part), parts, fill, holds: Vec::new(), ..*self }
        })
    }
}
