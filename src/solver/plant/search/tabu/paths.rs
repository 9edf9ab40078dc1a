//! The shifts of the batches on one critical path, each with the longest path through the batches
//! that it moves. Within a machine they are those of Balas and Vazacopoulos, and between machines
//! those of Mastrolilli and Gambardella.

use crate::solver::plant::model::{Fill, larger};
use crate::solver::plant::search::random::Random;
use crate::solver::plant::search::state::{NONE, State};
use crate::solver::plant::search::work::Step;

/// A batch passes at most so many others.
const MOST_PASSED: usize = 24;

/// The position counts after the batch has left its old one.
#[derive(Clone, Copy, Debug)]
pub struct Shift {
    pub batch: u32,
    pub machine: usize,
    pub position: usize,
    pub start: f64,
    pub estimate: f64,
}

impl Shift {
    /// The batches that a shift within a machine passes, and whether it goes after them.
    pub fn passed<'a>(&self, state: &'a State) -> Option<(&'a [u32], bool)> {
        let (batch, sequence) = (state.batch(self.batch), &state.sequences[self.machine]);
        let (from, to) = (batch.position as usize, self.position);
        (self.machine == batch.machine()).then(|| {
            if to > from { (&sequence[from + 1..=to], true) } else { (&sequence[to..from], false) }
        })
    }
}

/// By batch. Each has one job, and keeps it.
pub struct Paths {
    nodes: Vec<Node>,
    /// The machines that can take it, with its duration on each.
    options: Vec<Vec<(usize, f64)>>,
    /// By start.
    order: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    job: u32,
    family: u32,
    duration: f64,
    /// Its start, and the longest path from there to the end of the plan.
    head: f64,
    tail: f64,
    /// Its earliest start by its route alone, and the longest path from its end along its route.
    ready: f64,
    rest: f64,
}

impl Node {
    #[inline]
    fn end(&self) -> f64 {
        self.head + self.duration
    }
}

impl Paths {
    pub fn new(state: &State) -> Self {
        let (plant, order) = (state.plant, state.batches_in_order());
        let mut paths = Self {
            nodes: vec![Node::default(); state.batches.len()],
            options: vec![Vec::new(); state.batches.len()],
            order,
        };
        for &id in &paths.order {
            let ((job, quantity), family) = (state.jobs_in(id)[0], state.batch(id).family());
            let option = |machine: usize| {
                let mut fill = Fill::new(plant, machine, family);
                fill.add(plant, job, quantity);
                (fill.fits(plant) && fill.shortfall(plant) == 0.0)
                    .then_some((machine, fill.duration))
            };
            paths.options[id as usize] = (0..plant.machines.len()).filter_map(option).collect();
            paths.nodes[id as usize] = Node { job, family, ..Node::default() };
        }
        paths
    }

    pub fn list_shifts(&mut self, state: &mut State, random: &mut Random, shifts: &mut Vec<Shift>) {
        self.update(state);
        let view = View { state, nodes: &self.nodes };
        let path = view.critical_path(random);
        shifts.clear();
        for block in path.chunk_by(|&later, &earlier| state.times(later).previous == earlier) {
            let (machine, last) =
                (state.batch(block[0]).machine(), state.batch(block[0]).position as usize);
            let first = last + 1 - block.len();
            for at in first..=last {
                // With setups, the order inside a block matters too.
                let pairs = [(at, last), (at, first), (first, at), (last, at), (at, at + 1)];
                let count = if at == first || at == last { 2 } else { 4 };
                let inner = pairs.last().filter(|_| state.plant.setups.exist() && at < last);
                let pairs = pairs[..count].iter().chain(inner).filter(|pair| pair.0 != pair.1);
                shifts
                    .extend(pairs.filter_map(|&(from, to)| view.within_machine(machine, from, to)));
            }
        }
        for &id in &path {
            let others = self.options[id as usize]
                .iter()
                .filter(|option| option.0 != state.batch(id).machine());
            shifts.extend(
                others.filter_map(|&(machine, duration)| view.to_machine(id, machine, duration)),
            );
        }
        state.work.add(Step::Edit, 1 + shifts.len());
        state.work.add(Step::Look, 4 * self.order.len());
    }

    fn update(&mut self, state: &State) {
        let (routes, nodes) = (&state.plant.routes, &mut self.nodes);
        for at in 0..self.order.len() {
            let (id, mut to) = (self.order[at], at);
            let (node, batch) = (&mut nodes[id as usize], state.batch(id));
            (node.head, node.duration) = (batch.times.start, batch.duration());
            node.ready = batch.contents.fill.load.release;
            // Few starts pass each other in one move.
            while to > 0 && nodes[self.order[to - 1] as usize].head > batch.times.start {
                (self.order[to], to) = (self.order[to - 1], to - 1);
            }
            self.order[to] = id;
        }
        for &id in self.order.iter().rev() {
            let (mut node, batch) = (nodes[id as usize], state.batch(id));
            node.rest = 0.0;
            for lag in routes.successors(node.job) {
                let later = &mut nodes[state.batch_of[lag.job as usize] as usize];
                later.ready = larger(later.ready, node.end() + lag.min);
                node.rest = larger(node.rest, lag.min + later.tail);
            }
            let by_machine =
                View { state, nodes }.tail_before(batch.machine(), id, batch.times.next);
            nodes[id as usize] =
                Node { tail: node.duration + larger(node.rest, by_machine), ..node };
        }
    }
}

struct View<'a, 'b> {
    state: &'a State<'b>,
    nodes: &'a [Node],
}

impl View<'_, '_> {
    #[inline]
    fn node(&self, id: u32) -> &Node {
        &self.nodes[id as usize]
    }

    #[inline]
    fn node_of(&self, job: u32) -> (u32, &Node) {
        let id = self.state.batch_of[job as usize];
        (id, self.node(id))
    }

    /// The time from one batch's end to the next one's start. With none before, it counts from 0.
    #[inline]
    fn gap(&self, machine: usize, previous: u32, next: u32) -> f64 {
        let plant = self.state.plant;
        let setup = |from: u32| plant.setups.on(machine, from, self.node(next).family).time;
        match previous {
            NONE => {
                plant.machines[machine].initial.free
                    + setup(plant.machines[machine].initial.condition.family)
            }
            _ if !plant.setups.exist() => 0.0,
            _ => setup(self.node(previous).family),
        }
    }

    /// When a batch could start after another on a machine.
    #[inline]
    fn free_after(&self, machine: usize, previous: u32, id: u32) -> f64 {
        self.nodes.get(previous as usize).map_or(0.0, Node::end) + self.gap(machine, previous, id)
    }

    /// The longest path from a batch's end through the next one on a machine.
    #[inline]
    fn tail_before(&self, machine: usize, id: u32, next: u32) -> f64 {
        self.nodes.get(next as usize).map_or(0.0, |node| self.gap(machine, id, next) + node.tail)
    }

    /// From its end back to its start.
    fn critical_path(&self, random: &mut Random) -> Vec<u32> {
        let (state, makespan) = (self.state, self.state.last_end());
        let last = state.sequences.iter().filter_map(|sequence| sequence.last().copied());
        let last: Vec<u32> = last.filter(|&id| self.node(id).end() == makespan).collect();
        let (mut path, mut next) = (Vec::with_capacity(64), random.pick(&last));
        // Batches of no length can form a cycle.
        while let Some(id) = next.filter(|_| path.len() < self.nodes.len()) {
            path.push(id);
            let (node, batch) = (self.node(id), state.batch(id));
            let by_machine = Some(batch.times.previous).filter(|&previous| {
                previous != NONE && self.free_after(batch.machine(), previous, id) == node.head
            });
            let mut lags = state.plant.routes.predecessors(node.job).iter();
            let by_route = lags.find(|lag| self.node_of(lag.job).1.end() + lag.min == node.head);
            let by_route = by_route.map(|lag| self.node_of(lag.job).0);
            next = if random.one_in(2) { by_machine.or(by_route) } else { by_route.or(by_machine) };
        }
        path
    }

    fn within_machine(&self, machine: usize, from: usize, to: usize) -> Option<Shift> {
        let (sequence, routes) = (&self.state.sequences[machine], &self.state.plant.routes);
        let (batch, target) = (sequence[from], self.node(sequence[to]));
        let keeps_routes = match to > from {
            true => routes.successors(self.node(batch).job).iter().all(|lag| {
                let later = self.node_of(lag.job).1;
                lag.job != target.job
                    && (later.tail - later.duration < target.tail || later.end() > target.head)
            }),
            false => routes.predecessors(self.node(batch).job).iter().all(|lag| {
                let earlier = self.node_of(lag.job).1;
                lag.job != target.job
                    && (earlier.head < target.end() || earlier.tail > target.tail - target.duration)
            }),
        };
        let (low, count) = (from.min(to), from.abs_diff(to) + 1);
        (keeps_routes && count <= MOST_PASSED).then_some(())?;
        let at = |index: usize| match to > from {
            true => {
                if index + 1 == count {
                    batch
                } else {
                    sequence[low + index + 1]
                }
            }
            false => {
                if index == 0 {
                    batch
                } else {
                    sequence[low + index - 1]
                }
            }
        };
        let (mut heads, mut previous) = ([0.0; MOST_PASSED], self.state.before(machine, low));
        let mut free = self.nodes.get(previous as usize).map_or(0.0, Node::end);
        for (index, head) in heads[..count].iter_mut().enumerate() {
            let id = at(index);
            *head = larger(self.node(id).ready, free + self.gap(machine, previous, id));
            (previous, free) = (id, *head + self.node(id).duration);
        }
        let next = sequence.get(low + count).copied().unwrap_or(NONE);
        let (mut after, mut estimate) = (self.tail_before(machine, previous, next), 0.0);
        for index in (0..count).rev() {
            let id = at(index);
            let tail = self.node(id).duration + larger(self.node(id).rest, after);
            estimate = larger(estimate, heads[index] + tail);
            after =
                tail + index.checked_sub(1).map_or(0.0, |before| self.gap(machine, at(before), id));
        }
        // It is timed next to the last batch that it passes.
        let start = if to > from { target.head.next_up() } else { target.head.next_down() };
        Some(Shift { batch, machine, position: to, start, estimate })
    }

    /// The best place on another machine. No batch that ends by the time the route is ready can
    /// follow from this one, and none whose tail is within the route's rest can lead to it.
    fn to_machine(&self, batch: u32, machine: usize, duration: f64) -> Option<Shift> {
        let (node, sequence) = (self.node(batch), &self.state.sequences[machine]);
        let done = sequence.partition_point(|&other| self.node(other).end() <= node.ready);
        let long = sequence.partition_point(|&other| self.node(other).tail > node.rest);
        let at = |position: usize| {
            let next = sequence.get(position).copied().unwrap_or(NONE);
            let start = larger(
                node.ready,
                self.free_after(machine, self.state.before(machine, position), batch),
            );
            let estimate =
                start + duration + larger(node.rest, self.tail_before(machine, batch, next));
            Shift { batch, machine, position, start, estimate }
        };
        (done.min(long)..=done.max(long)).map(at).min_by(|a, b| a.estimate.total_cmp(&b.estimate))
    }
}
