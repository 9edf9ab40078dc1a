//! A whole plan, as it passes between the constructions, the searches and the result.

use std::cmp::Ordering;

use super::model::{GivenBatch, Plant};
use crate::model::{self, Rank, Time, check};
use crate::solver::outcome::PlannedBatch;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// One for each machine. They hold the pins too.
    pub sequences: Vec<Sequence>,
    pub unscheduled: Vec<u32>,
    /// Plans are ordered by this, and then by value.
    pub rank: Rank,
    pub value: f64,
}

/// One machine's batches in running order.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    /// Each job with its quantity.
    parts: Vec<(u32, f64)>,
    batches: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    start: f64,
    family: u32,
    temperature: Option<f64>,
    pin: Option<u32>,
    /// Where its parts end.
    end: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    pub start: f64,
    pub family: u32,
    pub temperature: Option<f64>,
    /// Its position among the plant's pins.
    pub pin: Option<u32>,
    pub parts: &'a [(u32, f64)],
}

impl Batch<'_> {
    pub fn jobs(&self) -> impl Iterator<Item = u32> + Clone {
        self.parts.iter().map(|part| part.0)
    }

    pub fn duration(&self, plant: &Plant, machine: usize) -> f64 {
        if let Some(pin) = self.pin {
            return plant.run_time(&plant.pins[pin as usize]);
        }
        let durations =
            self.parts.iter().filter_map(|part| plant.part_duration(part.0, machine, part.1));
        durations.fold(0.0, f64::max)
    }

    pub fn end(&self, plant: &Plant, machine: usize) -> f64 {
        match self.pin {
            Some(pin) => plant.pins[pin as usize].end,
            None => plant.machines[machine].end(self.start, self.duration(plant, machine)),
        }
    }
}

impl Sequence {
    /// Adds a batch. Each job comes once, with its quantity.
    pub fn push_parts(
        &mut self,
        start: f64,
        family: u32,
        temperature: Option<f64>,
        parts: &[(u32, f64)],
    ) {
        self.parts.extend_from_slice(parts);
        self.batches.push(Entry { start, family, temperature, pin: None, end: self.parts.len() });
    }

    pub fn push_pin(&mut self, plant: &Plant, index: u32) {
        let GivenBatch { start, family, temperature, ref parts, .. } = plant.pins[index as usize];
        self.parts.extend_from_slice(parts);
        self.batches.push(Entry {
            start,
            family,
            temperature,
            pin: Some(index),
            end: self.parts.len(),
        });
    }

    pub fn set_temperature(&mut self, position: usize, temperature: f64) {
        self.batches[position].temperature = Some(temperature);
    }

    pub fn clear(&mut self) {
        self.parts.clear();
        self.batches.clear();
    }

    pub fn batches(&self) -> impl Iterator<Item = Batch<'_>> {
        self.batches.iter().scan(0, |first, &Entry { start, family, temperature, pin, end }| {
            Some(Batch {
                start,
                family,
                temperature,
                pin,
                parts: &self.parts[std::mem::replace(first, end)..end],
            })
        })
    }
}

impl Plan {
    /// Works out the rank and the value. The plan must keep the rules.
    pub fn new(plant: &Plant, sequences: Vec<Sequence>, unscheduled: Vec<u32>) -> Self {
        let rank = Rank {
            left_out: unscheduled.iter().map(|&job| plant.left_out(job)).sum(),
            overrun: super::value::overruns(plant, &sequences).iter().map(|own| own.time.0).sum(),
        };
        let value = super::value::of(plant, &sequences, &unscheduled);
        Self { sequences, unscheduled, rank, value }
    }

    /// The pins, and nothing else.
    pub fn of_pins(plant: &Plant) -> Self {
        Self::of_batches(plant, &pinned_batches(plant))
    }

    pub fn batch_count(&self) -> usize {
        self.sequences.iter().map(|sequence| sequence.batches.len()).sum()
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        self.rank.compare(&other.rank).then(self.value.total_cmp(&other.value))
    }

    /// By more than the order of a sum can explain.
    pub fn beats(&self, other: &Self) -> bool {
        let clearly_less = other.value * (1.0 - 1e-13 * other.value.signum());
        (self.rank, self.value) < (other.rank, clearly_less)
    }

    /// Each machine's batches must be in running order, with all pins among them.
    pub fn of_batches(plant: &Plant, batches: &[PlannedBatch]) -> Self {
        let numbers = plant.numbers();
        let mut sequences = vec![Sequence::default(); plant.machines.len()];
        let mut next_pins: Vec<usize> = (0..sequences.len())
            .map(|machine| plant.pins.partition_point(|pin| pin.machine < machine))
            .collect();
        let mut is_placed: Vec<bool> = plant.details.iter().map(|job| job.units == 0).collect();
        for batch in batches {
            let (sequence, jobs) = (&mut sequences[batch.machine], batch.jobs.iter());
            let jobs = jobs.map(|&job| numbers[job]);
            if batch.pinned_end.is_some() {
                sequence.push_pin(plant, next_pins[batch.machine] as u32);
                next_pins[batch.machine] += 1;
                continue;
            }
            jobs.clone().for_each(|job| is_placed[job as usize] = true);
            let family = plant.setups.number_of(batch.family(plant.problem));
            let quantities = batch.parts(plant.problem).map(|part| part.1);
            let parts: Vec<_> = jobs.zip(quantities).collect();
            sequence.push_parts(batch.start, family, batch.temperature, &parts);
        }
        let unscheduled = (0..is_placed.len() as u32).filter(|&job| !is_placed[job as usize]);
        Self::new(plant, sequences, unscheduled.collect())
    }

    /// Asks the checker.
    pub fn keeps_rules(&self, plant: &Plant) -> bool {
        let ends = self.sequences.iter().enumerate().flat_map(|(machine, sequence)| {
            sequence.batches().map(move |batch| batch.end(plant, machine))
        });
        let batches =
            self.planned_batches(plant).into_iter().zip(ends).map(|(own, end)| model::Batch {
                machine: own.machine,
                start: Time(own.start),
                end: Time(end),
                family: own.family(plant.problem),
                temperature: own.temperature,
                pinned: own.pinned_end.is_some(),
                jobs: own.jobs,
                quantities: own.quantities,
                ..model::Batch::default()
            });
        let left_out = self.unscheduled.iter().map(|&job| plant.positions[job as usize] as usize);
        check::plan(plant.problem, &batches.collect::<Vec<_>>(), left_out).is_ok()
    }

    pub fn planned_batches(&self, plant: &Plant) -> Vec<PlannedBatch> {
        let mut batches = Vec::with_capacity(self.batch_count());
        for (machine, sequence) in self.sequences.iter().enumerate() {
            batches.extend(sequence.batches().map(|batch| PlannedBatch {
                machine,
                start: batch.start,
                jobs: batch.jobs().map(|job| plant.positions[job as usize] as usize).collect(),
                quantities: batch.parts.iter().map(|part| part.1).collect(),
                family: Some(plant.setups.family(batch.family)),
                pinned_end: batch.pin.map(|pin| plant.pins[pin as usize].end),
                temperature: batch.temperature,
                earliest_start: None,
            }));
        }
        batches
    }
}

fn pinned_batches(plant: &Plant) -> Vec<PlannedBatch> {
    let pins = plant.pins.iter();
    pins.map(|pin| PlannedBatch {
        pinned_end: Some(pin.end),
        machine: pin.machine,
        ..PlannedBatch::default()
    })
    .collect()
}
