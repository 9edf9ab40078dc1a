//! Pinned batches are the same in every plan: they take their machines' time and cost a constant.

use super::{EnergyPrices, RelaxedJob, RelaxedMachine};
use crate::model::{TOLERANCE, Terms, ValidBatch, ValidJob};
use crate::solver::plant::bound::numbers::NOISE;

pub struct PinnedWork<'a> {
    /// By machine, then in running order.
    batches: Vec<&'a ValidBatch>,
    /// By job, if there are pins.
    parts: Vec<Option<PinnedParts>>,
    pub whole_jobs: usize,
    /// At least 0.
    pub last_end: f64,
}

#[derive(Clone, Copy)]
pub struct PinnedParts {
    pub first_end: f64,
    pub last_end: f64,
    /// The quantity that is not pinned.
    pub rest: f64,
}

impl<'a> PinnedWork<'a> {
    pub fn new(pins: &'a [ValidBatch], jobs: &[ValidJob]) -> Self {
        let mut batches: Vec<&ValidBatch> = pins.iter().collect();
        batches.sort_by(|a, b| {
            a.machine
                .cmp(&b.machine)
                .then(a.start.total_cmp(&b.start))
                .then(a.end.total_cmp(&b.end))
        });
        let mut parts = vec![None; if pins.is_empty() { 0 } else { jobs.len() }];
        for &&ValidBatch { end, jobs: ref held, .. } in &batches {
            for &(job, quantity) in held {
                let whole = jobs[job].quantity;
                let own = parts[job].get_or_insert(PinnedParts {
                    first_end: end,
                    last_end: end,
                    rest: whole,
                });
                (own.first_end, own.last_end) = (own.first_end.min(end), own.last_end.max(end));
                own.rest =
                    if own.rest - quantity > TOLERANCE * whole { own.rest - quantity } else { 0.0 };
            }
        }
        Self {
            whole_jobs: parts.iter().flatten().filter(|own| own.rest == 0.0).count(),
            last_end: pins.iter().map(|pin| pin.end).fold(0.0, f64::max),
            batches,
            parts,
        }
    }

    pub fn on(&self, machine: usize) -> &[&'a ValidBatch] {
        let from = |machine| self.batches.partition_point(|pin| pin.machine < machine);
        &self.batches[from(machine)..from(machine + 1)]
    }

    /// Every free batch on the machine follows it.
    pub fn last_begun(&self, machine: usize) -> Option<&ValidBatch> {
        self.on(machine).iter().copied().rfind(|pin| pin.start < 0.0)
    }

    /// Whether a free batch may precede a pin.
    pub fn has_later(&self) -> bool {
        self.batches.iter().any(|pin| pin.start >= 0.0)
    }

    pub fn of_job(&self, job: usize) -> Option<PinnedParts> {
        self.parts.get(job).copied().flatten()
    }

    pub fn holds_all_of(&self, job: usize) -> bool {
        self.of_job(job).is_some_and(|own| own.rest == 0.0)
    }

    pub fn rest(&self, position: usize, job: &ValidJob) -> f64 {
        self.of_job(position).map_or(job.quantity, |own| own.rest)
    }

    /// Without their setups, which depend on the batches before them, and the makespan. `jobs` are
    /// in the problem's order.
    pub fn cost(
        &self,
        jobs: &[RelaxedJob],
        machines: &[RelaxedMachine],
        factors: &Terms,
        prices: &EnergyPrices,
    ) -> f64 {
        let of_batches = self.batches.iter().filter(|pin| pin.end > 0.0).flat_map(|pin| {
            let energy = machines[pin.machine].power * prices.between(pin.start, pin.end);
            [factors.run_time * (pin.end - pin.start), factors.energy_cost * energy]
        });
        let of_jobs = self.parts.iter().zip(jobs).filter_map(|(own, job)| {
            let own = own.filter(|own| own.rest == 0.0 && own.last_end > 0.0)?;
            Some(job.least_cost(factors, own.last_end))
        });
        let mut costs: Vec<f64> = of_batches.chain(of_jobs).collect();
        // The sum must not depend on the order of the jobs.
        costs.sort_by(f64::total_cmp);
        costs.iter().map(|cost| cost - NOISE * cost.abs()).sum()
    }
}
