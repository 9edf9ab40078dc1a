//! A whole plan, as it passes between the constructions, the searches and the result.

use std::cmp::Ordering;
use std::ops::Range;

use super::model::{Fill, Plant};
use crate::model::Rank;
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

/// One machine's batches in running order. A single stage needs only their starts and jobs.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    jobs: Vec<u32>,
    /// Each batch's start, and where its jobs end.
    batches: Vec<(f64, usize)>,
    /// Beside `jobs`.
    quantities: Vec<f64>,
    /// Beside `batches`: the family, and the position among the plant's pins.
    kinds: Vec<(u32, Option<u32>)>,
}

/// A batch under all rules.
#[derive(Clone, Copy, Debug)]
pub struct ShopBatch<'a> {
    pub start: f64,
    pub family: u32,
    pub pin: Option<u32>,
    pub jobs: &'a [u32],
    pub quantities: &'a [f64],
}

impl ShopBatch<'_> {
    pub fn parts(&self) -> impl Iterator<Item = (u32, f64)> + Clone {
        self.jobs.iter().copied().zip(self.quantities.iter().copied())
    }

    pub fn fill(&self, plant: &Plant, machine: usize) -> Fill {
        let mut fill = Fill::new(plant, machine, self.family);
        self.parts().for_each(|(job, quantity)| fill.add(plant, job, quantity));
        fill
    }
}

impl Sequence {
    /// Adds a batch of a single stage.
    pub fn push(&mut self, start: f64, jobs: impl IntoIterator<Item = u32>) {
        self.jobs.extend(jobs);
        self.batches.push((start, self.jobs.len()));
    }

    /// Adds a batch of any other plant. Each job comes once, with its quantity.
    pub fn push_parts(&mut self, start: f64, family: u32, parts: &[(u32, f64)]) {
        self.quantities.extend(parts.iter().map(|part| part.1));
        self.kinds.push((family, None));
        self.push(start, parts.iter().map(|part| part.0));
    }

    pub fn push_pin(&mut self, plant: &Plant, index: u32) {
        let pin = &plant.pins[index as usize];
        self.push_parts(pin.start, pin.family, &pin.parts);
        self.kinds[self.batches.len() - 1].1 = Some(index);
    }

    pub fn clear(&mut self) {
        self.jobs.clear();
        self.batches.clear();
        self.quantities.clear();
        self.kinds.clear();
    }

    pub fn len(&self) -> usize {
        self.batches.len()
    }

    pub fn is_empty(&self) -> bool {
        self.batches.is_empty()
    }

    /// A batch's start and jobs.
    pub fn batch(&self, index: usize) -> (f64, &[u32]) {
        (self.batches[index].0, &self.jobs[self.span(index)])
    }

    pub fn batches(&self) -> impl Iterator<Item = (f64, &[u32])> {
        (0..self.len()).map(|index| self.batch(index))
    }

    pub fn jobs_of(&self, batches: Range<usize>) -> impl Iterator<Item = &[u32]> + Clone {
        batches.map(|index| self.batch(index).1)
    }

    /// Empty in a single stage.
    pub fn shop_batches(&self) -> impl Iterator<Item = ShopBatch<'_>> {
        self.kinds.iter().enumerate().map(|(index, &(family, pin))| {
            let (start, jobs) = self.batch(index);
            ShopBatch { start, family, pin, jobs, quantities: &self.quantities[self.span(index)] }
        })
    }

    fn span(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |before| self.batches[before].1)..self.batches[index].1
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
        self.sequences.iter().map(Sequence::len).sum()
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
        let mut is_placed: Vec<bool> = (0..plant.jobs.len())
            .map(|job| plant.details.get(job).is_some_and(|own| own.units == 0))
            .collect();
        for batch in batches {
            let (sequence, jobs) = (&mut sequences[batch.machine], batch.jobs.iter());
            let jobs = jobs.map(|&job| numbers[job]);
            if batch.pinned_end.is_some() {
                sequence.push_pin(plant, next_pins[batch.machine] as u32);
                next_pins[batch.machine] += 1;
                continue;
            }
            jobs.clone().for_each(|job| is_placed[job as usize] = true);
            if plant.is_single_stage {
                sequence.push(batch.start, jobs);
            } else {
                let family = plant.setups.number_of(batch.family(plant.problem));
                let quantities = batch.parts(plant.problem).map(|part| part.1);
                sequence.push_parts(batch.start, family, &jobs.zip(quantities).collect::<Vec<_>>());
            }
        }
        let unscheduled = (0..is_placed.len() as u32).filter(|&job| !is_placed[job as usize]);
        Self::new(plant, sequences, unscheduled.collect())
    }

    pub fn planned_batches(&self, plant: &Plant) -> Vec<PlannedBatch> {
        let mut batches = Vec::with_capacity(self.batch_count());
        for (machine, sequence) in self.sequences.iter().enumerate() {
            if plant.is_single_stage {
                let own =
                    sequence.batches().map(|(start, jobs)| planned(plant, machine, start, jobs));
                batches.extend(own);
            }
            batches.extend(sequence.shop_batches().map(|batch| PlannedBatch {
                quantities: batch.quantities.to_vec(),
                family: Some(plant.setups.family(batch.family)),
                pinned_end: batch.pin.map(|pin| plant.pins[pin as usize].end),
                ..planned(plant, machine, batch.start, batch.jobs)
            }));
        }
        batches
    }
}

fn planned(plant: &Plant, machine: usize, start: f64, jobs: &[u32]) -> PlannedBatch {
    let jobs = jobs.iter().map(|&job| plant.positions[job as usize] as usize).collect();
    PlannedBatch { machine, start, jobs, ..PlannedBatch::default() }
}

fn pinned_batches(plant: &Plant) -> Vec<PlannedBatch> {
    let pins = plant.pins.iter();
    pins.map(|pin| PlannedBatch {
        pinned_end: Some(pin.end),
        ..planned(plant, pin.machine, 0.0, &[])
    })
    .collect()
}
