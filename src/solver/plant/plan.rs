//! A whole plan, as it passes between the parts of the search.

use super::shop::Shop;
use crate::solver::outcome::PlannedBatch;

#[derive(Clone, Debug)]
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
}

impl Plan {
    pub fn new(shop: &Shop, sequences: Vec<Sequence>, unplaced: Vec<u32>) -> Self {
        let factors = shop.problem.objective();
        let (mut value, mut makespan) = (0.0, 0.0_f64);
        for (oven, sequence) in shop.ovens.iter().zip(&sequences) {
            let mut family = oven.initial.family;
            for (start, batch) in sequence.batches() {
                let tasks = || batch.iter().map(|&task| &shop.tasks[task as usize]);
                let duration = tasks().map(|task| task.time).fold(0.0, f64::max) / oven.speed;
                let own_family = shop.tasks[batch[0] as usize].family;
                value += shop.setups.between(family, own_family).cost;
                value += factors.run_time * duration;
                value += tasks().map(|task| task.cost(start + duration)).sum::<f64>();
                makespan = makespan.max(start + duration);
                family = own_family;
            }
        }
        Self { sequences, unplaced, value: value + factors.makespan * makespan }
    }

    /// Plans rank by the jobs placed, then by value.
    pub fn beats(&self, other: &Self) -> bool {
        (self.unplaced.len(), self.value) < (other.unplaced.len(), other.value)
    }

    pub fn planned_batches(&self, shop: &Shop) -> Vec<PlannedBatch> {
        let position = |&task: &u32| shop.positions[task as usize] as usize;
        let mut batches = Vec::with_capacity(self.sequences.iter().map(Sequence::len).sum());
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
