//! A whole plan, as it passes between the constructions, the searches and the result.

use std::cmp::Ordering;

use super::model::{PlannedBatch, Plant};
use super::value;
use crate::model::{Batch, Rank, check};
use crate::solver::run::Run;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// By machine, then in running order. The pins are among them.
    pub batches: Vec<PlannedBatch>,
    pub unscheduled: Vec<u32>,
    /// Plans are ordered by this, and then by value.
    pub rank: Rank,
    pub value: f64,
}

impl Plan {
    /// Works out the ends, the rank and the value. Each machine's batches must be in running order.
    pub fn new(plant: &Plant, mut batches: Vec<PlannedBatch>) -> Self {
        batches.sort_by_key(|batch| batch.machine);
        let mut is_placed: Vec<bool> = plant.details.iter().map(|job| job.units == 0).collect();
        for batch in batches.iter_mut().filter(|batch| !batch.is_pin) {
            batch.end = plant.machines[batch.machine].end(batch.start, batch.run_time(plant));
            batch.jobs().for_each(|job| is_placed[job as usize] = true);
        }
        let unscheduled: Vec<u32> =
            (0..).zip(is_placed).filter(|own| !own.1).map(|own| own.0).collect();
        let rank = Rank {
            left_out: unscheduled.iter().map(|&job| plant.left_out(job)).sum(),
            overrun: value::overruns(plant, &batches).iter().map(|own| own.time.0).sum(),
        };
        Self { value: value::of(plant, &batches, &unscheduled), batches, unscheduled, rank }
    }

    /// The pins, and nothing else.
    pub fn of_pins(plant: &Plant) -> Self {
        Self::new(plant, plant.pins.clone())
    }

    /// Those that exist before the search: a baseline that is still valid, and an earlier attempt's.
    pub fn earlier(plant: &Plant, run: &Run) -> impl Iterator<Item = Self> {
        let start = run.start_plan().filter(|own| check::solution(plant.problem, own).is_ok());
        let attempt = start.map(|solution| {
            let numbers = plant.numbers();
            solution.batches.iter().map(|batch| PlannedBatch::of(plant, &numbers, batch)).collect()
        });
        let baseline = (!plant.baseline.batches.is_empty()).then(|| {
            let is_free = |own: &&PlannedBatch| plant.pins_at(own).all(|pin| pin.end != own.end);
            let free = plant.baseline.batches.iter().filter(is_free);
            let mut all: Vec<PlannedBatch> = plant.pins.iter().chain(free).cloned().collect();
            all.sort_by(|a, b| a.start.total_cmp(&b.start).then(a.end.total_cmp(&b.end)));
            all
        });
        let plans = [baseline, attempt].into_iter().flatten().map(|all| Self::new(plant, all));
        plans.filter(|plan| plan.keeps_rules(plant))
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.rank.compare(&other.rank).then(self.value.total_cmp(&other.value))
    }

    /// By more than the order of a sum can explain.
    pub fn beats(&self, other: &Self) -> bool {
        let clearly_less = other.value * (1.0 - 1e-13 * other.value.signum());
        (self.rank, self.value) < (other.rank, clearly_less)
    }

    /// Asks the checker.
    pub fn keeps_rules(&self, plant: &Plant) -> bool {
        check::plan(plant.problem, &self.stated_batches(plant), self.left_out(plant)).is_ok()
    }

    pub fn stated_batches(&self, plant: &Plant) -> Vec<Batch> {
        self.batches.iter().map(|batch| batch.stated(plant)).collect()
    }

    /// As positions in the problem.
    pub fn left_out(&self, plant: &Plant) -> impl Iterator<Item = usize> {
        self.unscheduled.iter().map(|&job| plant.positions[job as usize] as usize)
    }
}
