//! A batch with its place and its times, as pins, baselines and plans have it.

use super::{Fill, Plant};
use crate::model::{Batch, Time};

#[derive(Clone, Debug)]
pub struct PlannedBatch {
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: u32,
    pub temperature: Option<f64>,
    pub is_pin: bool,
    /// Each job once, with its quantity.
    pub parts: Vec<(u32, f64)>,
}

impl PlannedBatch {
    /// A free batch of these parts, whose machine was at the `last` temperature.
    pub fn new(plant: &Plant, fill: &Fill, start: f64, last: f64, parts: &[(u32, f64)]) -> Self {
        let (machine, family, temperature) =
            (fill.machine, fill.load.family, fill.temperature(last));
        let end = plant.machines[machine].end(start, fill.duration);
        Self { machine, start, end, family, temperature, is_pin: false, parts: parts.to_vec() }
    }

    /// From a solution's. `numbers` gives each job's number by its position in the problem.
    pub fn of(plant: &Plant, numbers: &[u32], batch: &Batch) -> Self {
        let parts = plant.problem.contents(batch).map(|(job, quantity)| (numbers[job], quantity));
        Self {
            machine: batch.machine,
            start: batch.start.0,
            end: batch.end.0,
            family: plant.setups.number_of(batch.family),
            temperature: batch.temperature,
            is_pin: batch.pinned,
            parts: parts.collect(),
        }
    }

    /// The reverse.
    pub fn stated(&self, plant: &Plant) -> Batch {
        Batch {
            machine: self.machine,
            start: Time(self.start),
            end: Time(self.end),
            jobs: self.jobs().map(|job| plant.positions[job as usize] as usize).collect(),
            quantities: self.parts.iter().map(|part| part.1).collect(),
            family: plant.setups.family(self.family),
            temperature: self.temperature,
            pinned: self.is_pin,
            ..Batch::default()
        }
    }

    pub fn jobs(&self) -> impl Iterator<Item = u32> + Clone {
        self.parts.iter().map(|part| part.0)
    }

    /// How long it works.
    pub fn run_time(&self, plant: &Plant) -> f64 {
        if self.is_pin {
            return plant.machines[self.machine].source.working_time(self.start, self.end);
        }
        let duration = |part: &(u32, f64)| plant.part_duration(part.0, self.machine, part.1);
        self.parts.iter().filter_map(duration).fold(0.0, f64::max)
    }
}
