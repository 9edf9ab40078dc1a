//! The jobs that wait to be dispatched.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use crate::solver::plant::model::Plant;

/// A job as it waits. They sort by family, then from the longest class of durations to the
/// shortest, then by urgency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub family: u32,
    pub class: u16,
    pub urgency: i64,
    pub job: u32,
}

impl Entry {
    pub fn first_of(family: u32, class: u16) -> Self {
        Self { family, class, urgency: i64::MIN, job: 0 }
    }
}

/// Each machine has a queue, and one more is for the jobs that may run anywhere.
pub struct Queues<'a> {
    plant: &'a Plant<'a>,
    /// By job: its urgency, while it waits.
    waiting: Vec<Option<i64>>,
    /// These keep a job that has left until it comes to the front.
    by_urgency: Vec<BinaryHeap<Reverse<(i64, u32)>>>,
    /// Empty for a machine that takes one job at a time and has no setups.
    by_family: Vec<BTreeSet<Entry>>,
    anywhere: [u32; 1],
}

impl<'a> Queues<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let count = plant.machines.len() + 1;
        Self {
            plant,
            waiting: vec![None; plant.jobs.len()],
            by_urgency: vec![BinaryHeap::new(); count],
            by_family: vec![BTreeSet::new(); count],
            anywhere: [count as u32 - 1],
        }
    }

    pub fn add(&mut self, entry: Entry) {
        let (plant, anywhere) = (self.plant, self.anywhere);
        self.waiting[entry.job as usize] = Some(entry.urgency);
        for &queue in if plant.jobs[entry.job as usize].restricted {
            plant.eligible(entry.job)
        } else {
            &anywhere
        } {
            self.by_urgency[queue as usize].push(Reverse((entry.urgency, entry.job)));
            let batches =
                plant.machines.get(queue as usize).is_none_or(|machine| machine.max_jobs > 1);
            if batches || plant.setups.exist() {
                self.by_family[queue as usize].insert(entry);
            }
        }
    }

    pub fn remove(&mut self, job: u32) {
        self.waiting[job as usize] = None;
    }

    /// The queues that a machine takes its jobs from.
    pub fn of(&self, machine: usize) -> [usize; 2] {
        [machine, self.anywhere[0] as usize]
    }

    pub fn most_urgent(&mut self, machine: usize) -> Option<u32> {
        let firsts = self.of(machine).map(|queue| {
            let heap = &mut self.by_urgency[queue];
            while heap
                .peek()
                .is_some_and(|&Reverse((urgency, job))| self.waiting[job as usize] != Some(urgency))
            {
                heap.pop();
            }
            heap.peek().map(|first| first.0)
        });
        firsts.into_iter().flatten().min().map(|first| first.1)
    }

    /// The first of the same family from this entry on, which then moves past it.
    pub fn next(&mut self, queue: usize, from: &mut Entry) -> Option<Entry> {
        loop {
            let entry = *self.by_family[queue]
                .range(*from..)
                .next()
                .filter(|it| it.family == from.family)?;
            *from = Entry { job: entry.job + 1, ..entry };
            if self.waiting[entry.job as usize] == Some(entry.urgency) {
                return Some(entry);
            }
            self.by_family[queue].remove(&entry);
        }
    }
}
