//! Finds a task that could share a batch with another: one of its family that is near it in some
//! order.

use fastrand::Rng;

use crate::solver::plant::search::board::{Board, UNPLACED};
use crate::solver::plant::search::part::Part;

pub struct Kin {
    /// By family, then by the end of the task's batch.
    by_end: Order,
    /// By family, then by processing time, then by that end.
    by_time: Order,
    /// For each task, where its family begins and ends in both orders.
    families: Vec<(u32, u32)>,
    ends: Vec<f64>,
}

struct Order {
    tasks: Vec<u32>,
    ranks: Vec<u32>,
}

impl Kin {
    pub fn new(part: &Part) -> Self {
        let family = |&task: &u32| part.tasks[task as usize].family;
        let mut tasks: Vec<u32> = (0..part.tasks.len() as u32).collect();
        tasks.sort_by_key(family);
        let (mut families, mut first) = (vec![(0, 0); tasks.len()], 0);
        for members in tasks.chunk_by(|a, b| family(a) == family(b)) {
            let end = first + members.len() as u32;
            members.iter().for_each(|&task| families[task as usize] = (first, end));
            first = end;
        }
        let order = || Order { tasks: tasks.clone(), ranks: vec![0; tasks.len()] };
        Self { by_end: order(), by_time: order(), families, ends: vec![0.0; tasks.len()] }
    }

    /// Sorts by the plan as it is now.
    pub fn refresh(&mut self, board: &mut Board) {
        let tasks = &board.part.tasks;
        for ((end, &home), task) in self.ends.iter_mut().zip(&board.homes).zip(tasks) {
            *end = match home {
                UNPLACED => task.release + task.time,
                _ => board.slot(board.batch(home)).after.free,
            };
        }
        // Numbers that are not negative sort as their bits do.
        let end = |task: usize| self.ends[task].to_bits();
        self.by_end.sort(|task| (tasks[task].family, end(task)));
        self.by_time.sort(|task| (tasks[task].family, tasks[task].time.to_bits(), end(task)));
        board.steps += 15 * (tasks.len() as u64) * u64::from(tasks.len().max(2).ilog2());
    }

    /// Every scale of distance from `least_reach` up is equally likely.
    #[inline]
    pub fn pick(&self, task: u32, least_reach: u32, rng: &mut Rng) -> u32 {
        let (first, end) = self.families[task as usize];
        let bits = rng.u64(..);
        let order = if bits & 3 == 0 { &self.by_time } else { &self.by_end };
        let scales = (end - first).ilog2().saturating_sub(least_reach.ilog2()).max(1);
        let reach = (2 * least_reach) << ((u32::from((bits >> 8) as u8) * scales) >> 8);
        let rank = order.ranks[task as usize];
        let (first, end) = (rank.saturating_sub(reach).max(first), (rank + reach + 1).min(end));
        order.tasks[first as usize + (((bits >> 32) * u64::from(end - first)) >> 32) as usize]
    }
}

impl Order {
    fn sort<K: Ord>(&mut self, key: impl Fn(usize) -> K) {
        self.tasks.sort_unstable_by_key(|&task| key(task as usize));
        for (&task, rank) in self.tasks.iter().zip(0..) {
            self.ranks[task as usize] = rank;
        }
    }
}
