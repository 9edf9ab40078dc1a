//! The moves of the jobs on one critical path, each with the longest way through the jobs that it
//! shifts. Within a machine they are those of Balas and Vazacopoulos, and between machines those of
//! Mastrolilli and Gambardella.

use super::graph::{Graph, NONE};
use crate::solver::plant::anneal::Random;
use crate::solver::plant::model::larger;

/// A job passes at most so many others.
const MOST_PASSED: usize = 24;

/// The position counts after the job has left its old one.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub job: u32,
    pub machine: usize,
    pub position: usize,
    pub estimate: f64,
}

impl Graph<'_> {
    pub fn list_moves(&mut self, random: &mut Random, moves: &mut Vec<Move>) {
        moves.clear();
        let path = self.critical_path(random);
        for block in path.chunk_by(|&later, &earlier| self.node(later).previous == earlier) {
            let machine = self.machine_of(block[0]);
            let last = self.node(block[0]).position as usize;
            let first = last + 1 - block.len();
            for position in first..=last {
                // With setups, the order inside a block matters too.
                let pairs = [
                    (position, last),
                    (position, first),
                    (first, position),
                    (last, position),
                    (position, position + 1),
                ];
                let count = if position == first || position == last { 2 } else { 4 };
                let inner = pairs.last().filter(|_| self.plant.setups.exist() && position < last);
                let pairs = pairs[..count].iter().chain(inner).filter(|pair| pair.0 != pair.1);
                moves
                    .extend(pairs.filter_map(|&(from, to)| self.within_machine(machine, from, to)));
            }
        }
        for &job in &path {
            let others =
                self.options[job as usize].iter().filter(|own| own.0 != self.machine_of(job));
            others.for_each(|&(machine, duration)| self.to_machine(job, machine, duration, moves));
        }
        self.steps += 100 + 40 * moves.len() as u64;
    }

    /// The jobs that a move within a machine passes, and whether it goes after them.
    pub fn passed(&self, chosen: &Move) -> Option<(&[u32], bool)> {
        let (from, to) = (self.node(chosen.job).position as usize, chosen.position);
        let sequence = &self.sequences[chosen.machine];
        (chosen.machine == self.machine_of(chosen.job)).then(|| {
            if to > from { (&sequence[from + 1..=to], true) } else { (&sequence[to..from], false) }
        })
    }

    /// From its end back to its start.
    fn critical_path(&self, random: &mut Random) -> Vec<u32> {
        let last = self.sequences.iter().filter_map(|sequence| sequence.last().copied());
        let last: Vec<u32> = last.filter(|&job| self.node(job).end() == self.makespan).collect();
        let mut path = Vec::with_capacity(64);
        let mut next = random.pick(&last);
        while let Some(job) = next {
            path.push(job);
            let node = self.node(job);
            let by_machine = Some(node.previous).filter(|&previous| {
                previous != NONE
                    && self.free_after(node.machine as usize, previous, job) == node.head
            });
            let mut lags = self.plant.routes.predecessors(job).iter();
            let by_route =
                lags.find(|lag| self.node(lag.job).end() + lag.min == node.head).map(|lag| lag.job);
            next = match by_machine.zip(by_route) {
                Some(both) => Some(if random.one_in(2) { both.0 } else { both.1 }),
                None => by_machine.or(by_route),
            };
        }
        path
    }

    fn within_machine(&self, machine: usize, from: usize, to: usize) -> Option<Move> {
        let (sequence, routes) = (&self.sequences[machine], &self.plant.routes);
        let (job, target) = (sequence[from], self.node(sequence[to]));
        let keeps_routes = match to > from {
            true => routes.successors(job).iter().all(|lag| {
                let later = self.node(lag.job);
                lag.job != sequence[to]
                    && (later.tail - later.duration < target.tail || later.end() > target.head)
            }),
            false => routes.predecessors(job).iter().all(|lag| {
                let earlier = self.node(lag.job);
                lag.job != sequence[to]
                    && (earlier.head < target.end() || earlier.tail > target.tail - target.duration)
            }),
        };
        let (low, count) = (from.min(to), from.abs_diff(to) + 1);
        (keeps_routes && count <= MOST_PASSED).then_some(())?;
        let at = |index: usize| match to > from {
            true => sequence[low + (index + 1) % count],
            false => sequence[low + (index + count - 1) % count],
        };
        let (mut heads, mut previous) = ([0.0; MOST_PASSED], self.node(sequence[low]).previous);
        let mut free = self.nodes.get(previous as usize).map_or(0.0, |node| node.end());
        for (index, head) in heads[..count].iter_mut().enumerate() {
            let own = at(index);
            *head = larger(self.node(own).ready, free + self.gap(machine, previous, own));
            (previous, free) = (own, *head + self.node(own).duration);
        }
        let mut after =
            self.tail_before(machine, previous, self.node(sequence[low + count - 1]).next);
        let mut estimate = 0.0;
        for index in (0..count).rev() {
            let own = at(index);
            let tail = self.node(own).duration + larger(self.node(own).rest, after);
            estimate = larger(estimate, heads[index] + tail);
            after = tail
                + index.checked_sub(1).map_or(0.0, |before| self.gap(machine, at(before), own));
        }
        Some(Move { job, machine, position: to, estimate })
    }

    /// The best place on another machine. No job that ends by the time the route is ready can follow
    /// from this one, and none whose tail is within the route's rest can lead to it.
    fn to_machine(&self, job: u32, machine: usize, duration: f64, moves: &mut Vec<Move>) {
        let (node, sequence) = (self.node(job), &self.sequences[machine]);
        let done = sequence.partition_point(|&other| self.node(other).end() <= node.ready);
        let long = sequence.partition_point(|&other| self.node(other).tail > node.rest);
        let at = |position: usize| {
            let previous = position.checked_sub(1).map_or(NONE, |before| sequence[before]);
            let next = sequence.get(position).copied().unwrap_or(NONE);
            let estimate = larger(node.ready, self.free_after(machine, previous, job))
                + duration
                + larger(node.rest, self.tail_before(machine, job, next));
            Move { job, machine, position, estimate }
        };
        let places = (done.min(long)..=done.max(long)).map(at);
        moves.extend(places.min_by(|a, b| a.estimate.total_cmp(&b.estimate)));
    }
}
