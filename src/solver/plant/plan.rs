//! A whole plan, as it passes between the parts of the search.

use std::cmp::Ordering;
use std::ops::Range;

use super::shop::{Cursor, Load, Shop};
use crate::solver::outcome::PlannedBatch;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// One for each machine.
    pub sequences: Vec<Sequence>,
    pub unplaced: Vec<u32>,
    pub value: f64,
}

/// One machine's batches in running order.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    tasks: Vec<u32>,
    /// Each batch's start, and where its tasks end.
    batches: Vec<(f64, usize)>,
}

impl Sequence {
    pub fn push(&mut self, start: f64, tasks: impl IntoIterator<Item = u32>) {
        self.tasks.extend(tasks);
        self.batches.push((start, self.tasks.len()));
    }

    pub fn clear(&mut self) {
        self.tasks.clear();
        self.batches.clear();
    }

    pub fn len(&self) -> usize {
        self.batches.len()
    }

    /// A batch's start and tasks.
    pub fn batch(&self, index: usize) -> (f64, &[u32]) {
        let first = index.checked_sub(1).map_or(0, |before| self.batches[before].1);
        let (start, end) = self.batches[index];
        (start, &self.tasks[first..end])
    }

    pub fn batches(&self) -> impl Iterator<Item = (f64, &[u32])> {
        (0..self.len()).map(|index| self.batch(index))
    }

    pub fn tasks_of(&self, batches: Range<usize>) -> impl Iterator<Item = &[u32]> + Clone {
        batches.map(|index| self.batch(index).1)
    }

    /// A machine's state before the batch at `index`, or after the last.
    pub fn cursor_before(&self, shop: &Shop, machine: usize, index: usize) -> Cursor {
        let oven = &shop.ovens[machine];
        let Some(last) = index.checked_sub(1) else { return oven.initial };
        let (start, tasks) = self.batch(last);
        let load = Load::of_all(&shop.tasks, tasks);
        Cursor { free: start + load.time / oven.speed, family: load.family, ..oven.initial }
    }

    /// Its part of the objective but for the makespan.
    pub fn tally(&self, shop: &Shop, machine: usize) -> Tally {
        let oven = &shop.ovens[machine];
        let (mut tally, mut family) = (Tally::default(), oven.initial.family);
        for (start, batch) in self.batches() {
            let load = Load::of_all(&shop.tasks, batch);
            tally.add(shop, family, batch, &load, start, oven.speed);
            family = load.family;
        }
        tally
    }
}

/// What some batches of one machine cost, and when they end.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub cost: f64,
    pub end: f64,
}

impl Tally {
    /// Runs batches as early as they can after `cursor`, if they can, and shows each to `visit`.
    pub fn of_run<'a>(
        shop: &Shop,
        machine: usize,
        mut cursor: Cursor,
        batches: impl Iterator<Item = &'a [u32]>,
        mut visit: impl FnMut(f64, &[u32]),
    ) -> Option<Self> {
        let (oven, mut tally) = (&shop.ovens[machine], Self::default());
        for batch in batches {
            let load = Load::of_all(&shop.tasks, batch);
            let setup = shop.setups.between(cursor.family, load.family);
            let timing = oven.run(&cursor, setup.time, &load)?;
            tally.add(shop, cursor.family, batch, &load, timing.start, oven.speed);
            visit(timing.start, batch);
            cursor = timing.after;
        }
        Some(tally)
    }

    fn add(&mut self, shop: &Shop, from: u32, batch: &[u32], load: &Load, start: f64, speed: f64) {
        let duration = load.time / speed;
        self.end = start + duration;
        self.cost += shop.setups.between(from, load.family).cost
            + shop.problem.objective().run_time * duration
            + batch.iter().map(|&task| shop.tasks[task as usize].cost(self.end)).sum::<f64>();
    }

    /// The value of some machines' work, at a price for each unit of its makespan.
    pub fn value(tallies: impl Iterator<Item = Self>, makespan_price: f64) -> f64 {
        let (cost, end) =
            tallies.fold((0.0, 0.0_f64), |sum, own| (sum.0 + own.cost, sum.1.max(own.end)));
        cost + makespan_price * end
    }
}

impl Plan {
    pub fn new(shop: &Shop, sequences: Vec<Sequence>, unplaced: Vec<u32>) -> Self {
        let tallies = sequences.iter().enumerate().map(|(machine, own)| own.tally(shop, machine));
        let value = Tally::value(tallies, shop.problem.objective().makespan);
        Self { sequences, unplaced, value }
    }

    pub fn batch_count(&self) -> usize {
        self.sequences.iter().map(Sequence::len).sum()
    }

    /// Plans rank by the jobs placed, then by value.
    pub fn rank(&self, other: &Self) -> Ordering {
        self.unplaced.len().cmp(&other.unplaced.len()).then(self.value.total_cmp(&other.value))
    }

    /// By more than the order of a sum can explain.
    pub fn beats(&self, other: &Self) -> bool {
        (self.unplaced.len(), self.value) < (other.unplaced.len(), other.value * (1.0 - 1e-13))
    }

    /// Each machine's batches must be in running order.
    pub fn of_batches(shop: &Shop, batches: &[PlannedBatch]) -> Self {
        let mut tasks = vec![None; shop.problem.jobs().len()];
        for (&position, task) in shop.positions.iter().zip(0..) {
            tasks[position as usize] = Some(task);
        }
        let mut sequences = vec![Sequence::default(); shop.ovens.len()];
        for batch in batches {
            let own = batch.jobs.iter().filter_map(|&job| tasks[job].take());
            sequences[batch.machine].push(batch.start, own);
        }
        let unplaced = shop.positions.iter().filter_map(|&job| tasks[job as usize]).collect();
        Self::new(shop, sequences, unplaced)
    }

    pub fn planned_batches(&self, shop: &Shop) -> Vec<PlannedBatch> {
        let position = |&task: &u32| shop.positions[task as usize] as usize;
        let mut batches = Vec::with_capacity(self.batch_count());
        for (machine, sequence) in self.sequences.iter().enumerate() {
            batches.extend(sequence.batches().map(|(start, tasks)| PlannedBatch {
                machine,
                start,
                jobs: tasks.iter().map(position).collect(),
            }));
        }
        batches
    }
}
