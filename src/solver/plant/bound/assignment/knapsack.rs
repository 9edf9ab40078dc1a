//! The most profitable jobs that fit one batch.

use crate::solver::plant::bound::relaxation::RelaxedJob;

/// A branch is not followed for a gain of less than this part.
pub const PRECISION: f64 = 1e-10;
/// After so many branches, jobs may be split instead.
const MOST_BRANCHES: u64 = 300;

/// A job that gains by joining a batch.
#[derive(Clone, Copy)]
pub struct KnapsackItem {
    pub job: usize,
    pub group: usize,
    pub size: f64,
    pub profit: f64,
    density: f64,
}

impl KnapsackItem {
    pub fn new(at: usize, job: &RelaxedJob, profit: f64) -> Self {
        Self { job: at, group: job.group, size: job.size(), profit, density: profit / job.size() }
    }

    pub fn sort(items: &mut [Self]) {
        items.sort_unstable_by_key(|item| !item.density.to_bits());
    }
}

#[derive(Default)]
pub struct Knapsack {
    /// The last answer: each job with the part of it that is in the batch.
    pub chosen: Vec<(usize, f64)>,
    pub steps: u64,
    items: Vec<KnapsackItem>,
    taken: Vec<(usize, f64)>,
    best: f64,
    branches: u64,
}

impl Knapsack {
    /// At least the best profit from the sorted items that `admits` lets in, if that is above
    /// `to_beat`.
    pub fn fill(
        &mut self,
        items: &[KnapsackItem],
        admits: impl Fn(usize) -> bool,
        room: f64,
        to_beat: f64,
    ) -> Option<f64> {
        let admitted = || items.iter().filter(|item| item.size <= room && admits(item.job));
        let (split, whole) = self.split(admitted(), room);
        self.steps += 20 + 2 * items.len().min(30).max(self.chosen.len()) as u64;
        if split <= to_beat {
            return None;
        }
        if split <= whole * (1.0 + PRECISION) {
            return Some(split);
        }
        self.items.clear();
        self.items.extend(admitted());
        (self.best, self.branches) = (to_beat.max(0.0), 0);
        self.branch(0, room, 0.0);
        self.steps += 3 * items.len() as u64 + 25 * self.branches;
        match self.branches {
            ..MOST_BRANCHES => (self.best > to_beat).then_some(self.best),
            _ => Some(self.split(admitted(), room).0),
        }
    }

    /// Dantzig's bound, and the profit without the job that it splits.
    fn split<'a>(
        &mut self,
        items: impl Iterator<Item = &'a KnapsackItem>,
        mut room: f64,
    ) -> (f64, f64) {
        self.chosen.clear();
        let mut profit = 0.0;
        for item in items {
            if item.size > room {
                self.chosen.push((item.job, room / item.size));
                return (profit + room * item.density, profit);
            }
            self.chosen.push((item.job, 1.0));
            room -= item.size;
            profit += item.profit;
        }
        (profit, profit)
    }

    fn branch(&mut self, from: usize, room: f64, profit: f64) {
        if profit > self.best {
            self.best = profit;
            self.chosen.clone_from(&self.taken);
        }
        for at in from..self.items.len() {
            let item = self.items[at];
            if item.size > room {
                continue;
            }
            self.branches += 1;
            let dantzig_bound = profit + dantzig_bound(&self.items[at..], room);
            if self.branches >= MOST_BRANCHES || dantzig_bound <= self.best * (1.0 + PRECISION) {
                return;
            }
            self.taken.push((item.job, 1.0));
            self.branch(at + 1, room - item.size, profit + item.profit);
            self.taken.pop();
        }
    }
}

fn dantzig_bound(items: &[KnapsackItem], room: f64) -> f64 {
    let (mut left, mut profit) = (room, 0.0);
    for item in items.iter().filter(|item| item.size <= room) {
        if item.size > left {
            return profit + left * item.density;
        }
        left -= item.size;
        profit += item.profit;
    }
    profit
}
