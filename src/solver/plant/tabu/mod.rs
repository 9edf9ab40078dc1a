//! Tabu search for the makespan of a flexible job shop: machines that take one job at a time and
//! never close. There each move can be priced from heads and tails without making it, which finds
//! far better plans than annealing does in the same time.

mod graph;
mod moves;

use std::ops::Range;

use foldhash::HashMap;

use super::anneal::{Chain, Random};
use super::model::Plant;
use super::plan::Plan;
use crate::model::Terms;
use crate::solver::run::Run;
use graph::Graph;
use moves::Move;

/// Each iteration passes over all jobs.
const MOST_JOBS: usize = 5_000;
const STEPS_PER_WORK: u64 = 1_000;
/// After so many iterations without a gain, the search is shaken.
const PATIENCE: u64 = 4_000;
const LONGEST_SHAKE: usize = 20;
/// A move may not be undone for at least so many iterations, and a change of machine for more.
const LEAST_TENURE: usize = 4;
const MACHINE_TENURE: u64 = 5;
/// At first, a search goes on from a plan that is this much worse than the last.
const TOLERANCE: f64 = 0.01;

/// Whether the plan's makespan is all that is left to improve, and only orders on machines bind.
pub fn covers(plant: &Plant, plan: &Plan) -> bool {
    let factors = plant.factors;
    factors == Terms { makespan: factors.makespan, ..Terms::default() }
        && plant.is_job_shop()
        && plant.jobs.len() <= MOST_JOBS
        && plan.unscheduled.is_empty()
}

#[derive(Clone)]
pub struct TabuSearch<'a> {
    graph: Graph<'a>,
    random: Random,
    /// The iteration until which a job may not come before another, or go to a machine.
    tabu: HashMap<Attribute, u64>,
    iteration: u64,
    /// The best since the last shake, with the iteration that found it.
    local: (Orders, u64),
    /// What the next shake starts from.
    base: Orders,
    best: Plan,
    candidates: Vec<Move>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Attribute {
    Before(u32, u32),
    On(u32, u32),
}

/// Each machine's jobs, and their makespan.
#[derive(Clone)]
struct Orders {
    sequences: Vec<Vec<u32>>,
    makespan: f64,
}

impl<'a> TabuSearch<'a> {
    pub fn new(plant: &'a Plant<'a>, plan: &Plan, seed: u64) -> Option<Self> {
        let graph = Graph::new(plant, plan)?;
        let orders = Orders { sequences: graph.sequences.clone(), makespan: graph.makespan };
        Some(Self {
            graph,
            random: Random::new(seed),
            tabu: HashMap::default(),
            iteration: 0,
            local: (orders.clone(), 0),
            base: orders,
            best: plan.clone(),
            candidates: Vec::new(),
        })
    }

    fn iterate(&mut self) {
        self.iteration += 1;
        self.graph.list_moves(&mut self.random, &mut self.candidates);
        let (mut chosen, mut least, mut ties) = (None, f64::INFINITY, 0);
        for candidate in &self.candidates {
            if candidate.estimate <= least
                && (candidate.estimate < self.local.0.makespan
                    && candidate.estimate < self.base.makespan
                    || !self.is_tabu(candidate))
            {
                ties = if candidate.estimate < least { 1 } else { ties + 1 };
                least = candidate.estimate;
                chosen = if self.random.one_in(ties) { Some(*candidate) } else { chosen };
            }
        }
        if let Some(chosen) = chosen.or_else(|| self.random.pick(&self.candidates)) {
            self.make(chosen);
        }
        if self.graph.makespan < self.local.0.makespan {
            self.note_local_best();
        }
    }

    fn is_tabu(&self, candidate: &Move) -> bool {
        let is_forbidden = |own| self.tabu.get(&own).is_some_and(|&until| until > self.iteration);
        let Move { job, machine, .. } = *candidate;
        match self.graph.passed(candidate) {
            None => is_forbidden(Attribute::On(job, machine as u32)),
            Some((others, true)) => others.iter().any(|&x| is_forbidden(Attribute::Before(x, job))),
            Some((others, false)) => {
                others.iter().any(|&x| is_forbidden(Attribute::Before(job, x)))
            }
        }
    }

    fn make(&mut self, chosen: Move) {
        let (job, graph) = (chosen.job, &self.graph);
        let tenure = LEAST_TENURE + graph.plant.jobs.len() / graph.sequences.len() / 5;
        let until = self.iteration + (tenure + self.random.below(tenure)) as u64;
        match graph.passed(&chosen) {
            None => {
                let old = Attribute::On(job, graph.machine_of(job) as u32);
                self.tabu.insert(old, until + MACHINE_TENURE);
            }
            Some((others, goes_later)) => self.tabu.extend(others.iter().map(|&other| {
                let (first, second) = if goes_later { (job, other) } else { (other, job) };
                (Attribute::Before(first, second), until)
            })),
        }
        self.graph.make(chosen);
    }

    fn note_local_best(&mut self) {
        self.local.0.sequences.clone_from(&self.graph.sequences);
        (self.local.0.makespan, self.local.1) = (self.graph.makespan, self.iteration);
        if self.graph.plant.factors.makespan * self.graph.makespan < self.best.value {
            self.best = self.graph.plan();
        }
    }

    fn shake(&mut self, tolerance: f64) {
        if self.local.0.makespan <= self.base.makespan * (1.0 + tolerance * self.random.fraction())
        {
            self.base.clone_from(&self.local.0);
        }
        self.graph.load(&self.base.sequences);
        self.tabu.clear();
        for _ in 0..2 + self.random.below(LONGEST_SHAKE) {
            self.graph.list_moves(&mut self.random, &mut self.candidates);
            if let Some(any) = self.random.pick(&self.candidates) {
                self.make(any);
            }
        }
        self.note_local_best();
    }
}

impl Chain for TabuSearch<'_> {
    fn cool(&mut self, range: Range<f64>, work: u64, run: &Run) {
        let end = self.graph.steps + work * STEPS_PER_WORK;
        while self.graph.steps < end {
            if self.iteration.is_multiple_of(64) && run.interruption(0).is_some() {
                return;
            }
            self.iterate();
            if self.iteration > self.local.1 + PATIENCE {
                self.shake(TOLERANCE * (1.0 - range.start));
            }
        }
    }

    fn standing(&self) -> f64 {
        self.base.makespan.min(self.local.0.makespan)
    }

    /// Tabu searches gain more by staying apart.
    fn follow(&mut self, _other: &Self) {}

    fn best(&self) -> &Plan {
        &self.best
    }
}
