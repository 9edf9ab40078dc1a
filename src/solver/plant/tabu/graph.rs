//! The disjunctive graph of a job shop, with each job's head and tail.

use super::moves::Move;
use crate::solver::plant::model::{Fill, Plant, larger};
use crate::solver::plant::plan::{Plan, Sequence};

pub const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Graph<'a> {
    pub plant: &'a Plant<'a>,
    pub sequences: Vec<Vec<u32>>,
    pub nodes: Vec<Node>,
    /// By job: the machines that can take it, with its duration on each.
    pub options: Vec<Vec<(usize, f64)>>,
    pub makespan: f64,
    /// The work done, in about nanoseconds.
    pub steps: u64,
    /// Each job comes after all that lead to it.
    order: Vec<u32>,
    waiting: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub duration: f64,
    /// Its start, and the longest way from there to the end of the plan.
    pub head: f64,
    pub tail: f64,
    /// Its earliest start by its route alone, and the longest way from its end along its route.
    pub ready: f64,
    pub rest: f64,
    pub machine: u32,
    pub position: u32,
    pub previous: u32,
    pub next: u32,
}

impl Node {
    #[inline]
    pub fn end(&self) -> f64 {
        self.head + self.duration
    }
}

impl<'a> Graph<'a> {
    /// `None` if batches of no length make the plan's orders a cycle.
    pub fn new(plant: &'a Plant<'a>, plan: &Plan) -> Option<Self> {
        let options = |job: u32| {
            let option = |machine: usize| {
                let mut fill = Fill::new(plant, machine, plant.jobs[job as usize].family);
                fill.add(plant, job, plant.details[job as usize].free_quantity);
                (fill.fits(plant) && fill.shortfall(plant) == 0.0)
                    .then_some((machine, fill.duration))
            };
            (0..plant.machines.len()).filter_map(option).collect()
        };
        let mut graph = Self {
            plant,
            sequences: Vec::new(),
            nodes: vec![Node::default(); plant.jobs.len()],
            options: (0..plant.jobs.len() as u32).map(options).collect(),
            makespan: 0.0,
            steps: 0,
            order: Vec::new(),
            waiting: Vec::new(),
        };
        let jobs = |sequence: &Sequence| sequence.batches().map(|batch| batch.1[0]).collect();
        graph.load(&plan.sequences.iter().map(jobs).collect::<Vec<_>>()).then_some(graph)
    }

    /// Returns whether the orders have no cycle.
    pub fn load(&mut self, sequences: &[Vec<u32>]) -> bool {
        self.sequences = sequences.to_vec();
        (0..sequences.len()).for_each(|machine| self.link(machine, 0));
        self.time()
    }

    pub fn plan(&self) -> Plan {
        let mut sequences = vec![Sequence::default(); self.sequences.len()];
        for (jobs, sequence) in self.sequences.iter().zip(&mut sequences) {
            for &job in jobs {
                let (family, details) = (self.family(job), &self.plant.details[job as usize]);
                sequence.push_parts(self.node(job).head, family, &[(job, details.free_quantity)]);
            }
        }
        Plan::new(self.plant, sequences, Vec::new())
    }

    #[inline]
    pub fn node(&self, job: u32) -> &Node {
        &self.nodes[job as usize]
    }

    pub fn machine_of(&self, job: u32) -> usize {
        self.node(job).machine as usize
    }

    /// The time from one job's end to the next one's start. With no job before, it counts from 0.
    #[inline]
    pub fn gap(&self, machine: usize, previous: u32, next: u32) -> f64 {
        let (plant, initial) = (self.plant, self.plant.machines[machine].initial);
        match previous {
            NONE => initial.free + plant.setups.on(machine, initial.family, self.family(next)).time,
            _ if !plant.setups.exist() => 0.0,
            _ => plant.setups.on(machine, self.family(previous), self.family(next)).time,
        }
    }

    /// When a job could start after another on a machine.
    #[inline]
    pub fn free_after(&self, machine: usize, previous: u32, job: u32) -> f64 {
        self.nodes.get(previous as usize).map_or(0.0, Node::end) + self.gap(machine, previous, job)
    }

    /// The longest way from a job's end through the next one on a machine.
    #[inline]
    pub fn tail_before(&self, machine: usize, job: u32, next: u32) -> f64 {
        self.nodes.get(next as usize).map_or(0.0, |node| self.gap(machine, job, next) + node.tail)
    }

    /// A move that would close a cycle, as jobs of no length can, is taken back.
    pub fn make(&mut self, chosen: Move) {
        let Node { machine, position, .. } = *self.node(chosen.job);
        self.shift(chosen.job, chosen.machine, chosen.position);
        if !self.time() {
            self.shift(chosen.job, machine as usize, position as usize);
            self.time();
        }
    }

    fn shift(&mut self, job: u32, machine: usize, position: usize) {
        let (old_machine, old_position) = (self.machine_of(job), self.node(job).position as usize);
        self.sequences[old_machine].remove(old_position);
        self.sequences[machine].insert(position, job);
        self.link(old_machine, old_position.saturating_sub(1));
        self.link(machine, position.saturating_sub(1));
    }

    fn link(&mut self, machine: usize, first: usize) {
        let sequence = &self.sequences[machine];
        for (position, &job) in sequence.iter().enumerate().skip(first) {
            let node = &mut self.nodes[job as usize];
            node.duration = self.plant.duration(job, machine).unwrap_or(0.0);
            (node.machine, node.position) = (machine as u32, position as u32);
            node.previous = position.checked_sub(1).map_or(NONE, |before| sequence[before]);
            node.next = sequence.get(position + 1).copied().unwrap_or(NONE);
        }
    }

    fn time(&mut self) -> bool {
        let (plant, routes) = (self.plant, &self.plant.routes);
        self.steps += 45 * self.nodes.len() as u64;
        self.order.clear();
        self.waiting.clear();
        for (node, job) in self.nodes.iter_mut().zip(0..) {
            let count = routes.predecessors(job).len() as u32 + u32::from(node.previous != NONE);
            node.ready = plant.jobs[job as usize].release;
            self.waiting.push(count);
            self.order.extend((count == 0).then_some(job));
        }
        let (mut done, mut makespan) = (0, 0.0);
        while let Some(&job) = self.order.get(done) {
            let Node { machine, previous, next, ready, duration, .. } = *self.node(job);
            let head = larger(ready, self.free_after(machine as usize, previous, job));
            self.nodes[job as usize].head = head;
            makespan = larger(makespan, head + duration);
            for lag in routes.successors(job) {
                let later = &mut self.nodes[lag.job as usize];
                later.ready = larger(later.ready, head + duration + lag.min);
                self.release(lag.job);
            }
            if next != NONE {
                self.release(next);
            }
            done += 1;
        }
        for index in (0..done).rev() {
            let job = self.order[index];
            let later = routes.successors(job).iter();
            let rest = later.fold(0.0, |rest, lag| larger(rest, lag.min + self.node(lag.job).tail));
            let by_machine = self.tail_before(self.machine_of(job), job, self.node(job).next);
            let node = &mut self.nodes[job as usize];
            (node.rest, node.tail) = (rest, node.duration + larger(rest, by_machine));
        }
        self.makespan = makespan;
        done == self.nodes.len()
    }

    #[inline]
    fn release(&mut self, job: u32) {
        self.waiting[job as usize] -= 1;
        if self.waiting[job as usize] == 0 {
            self.order.push(job);
        }
    }

    #[inline]
    fn family(&self, job: u32) -> u32 {
        self.plant.jobs[job as usize].family
    }
}
