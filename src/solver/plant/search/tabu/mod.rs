//! How a chain goes on where only the makespan of a job shop is left to improve. Every move on a
//! critical path can then be priced from heads and tails, so it takes the best that is not tabu in
//! place of one at random. That finds far better plans in the same time.

mod paths;

use foldhash::HashMap;

use super::random::Random;
use super::state::{Limit, State};
use crate::model::Terms;
use paths::{Paths, Shift};

/// Each iteration passes over all batches.
const MOST_JOBS: usize = 5_000;
/// After so many iterations without a gain, the search is shaken.
const PATIENCE: u64 = 4_000;
const LONGEST_SHAKE: usize = 20;
/// A move may not be undone for at least so many iterations, and a change of machine for more.
const LEAST_TENURE: usize = 4;
const MACHINE_TENURE: u64 = 5;
/// At first, a search goes on from a plan that is this much worse than the last.
const TOLERANCE: f64 = 0.01;

pub struct Tabu {
    paths: Paths,
    /// The iteration until which a batch may not come before another, or go to a machine.
    forbidden: HashMap<Attribute, u64>,
    iteration: u64,
    /// The best since the last shake, with the iteration that found it.
    local: (Orders, u64),
    /// What the next shake starts from.
    base: Orders,
    candidates: Vec<Shift>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Attribute {
    Before(u32, u32),
    On(u32, u32),
}

/// Each machine's batches with their starts, and the makespan.
#[derive(Clone)]
struct Orders {
    batches: Vec<(u32, usize, f64)>,
    makespan: f64,
}

impl Orders {
    fn of(state: &State) -> Self {
        let place = |id: u32| (id, state.batch(id).machine(), state.times(id).start);
        Self { batches: state.free_batches().map(place).collect(), makespan: state.last_end() }
    }

    fn restore(&self, state: &mut State) {
        state.begin(usize::MAX);
        self.batches.iter().for_each(|batch| state.lift(batch.0));
        for &(id, machine, start) in &self.batches {
            state.set_down(id, machine, state.sequences[machine].len(), start);
        }
        state.finish(Limit::NONE);
    }
}

impl Tabu {
    /// `None` unless only the orders on the machines bind, and the makespan is all that counts.
    pub fn new(state: &State) -> Option<Self> {
        let (plant, factors) = (state.plant, state.plant.factors);
        let covers = factors == Terms { makespan: factors.makespan, ..Terms::default() }
            && plant.is_job_shop()
            && plant.jobs.len() <= MOST_JOBS
            && state.totals.rank.left_out.count == 0;
        covers.then(|| Self {
            paths: Paths::new(state),
            forbidden: HashMap::default(),
            iteration: 0,
            local: (Orders::of(state), 0),
            base: Orders::of(state),
            candidates: Vec::new(),
        })
    }

    /// Returns whether the plan is the best since the last shake.
    pub fn iterate(&mut self, state: &mut State, random: &mut Random, cooled: f64) -> bool {
        self.iteration += 1;
        if self.iteration > self.local.1 + PATIENCE {
            self.shake(state, random, TOLERANCE * (1.0 - cooled));
        }
        self.paths.list_shifts(state, random, &mut self.candidates);
        let (mut chosen, mut least, mut ties) = (None, f64::INFINITY, 0);
        let aspiration = self.local.0.makespan.min(self.base.makespan);
        for candidate in &self.candidates {
            if candidate.estimate <= least
                && (candidate.estimate < aspiration || !self.is_tabu(state, candidate))
            {
                ties = if candidate.estimate < least { 1 } else { ties + 1 };
                least = candidate.estimate;
                chosen = if random.one_in(ties) { Some(*candidate) } else { chosen };
            }
        }
        if let Some(chosen) = chosen.or_else(|| random.pick(&self.candidates)) {
            self.make(state, random, chosen);
        }
        let is_best = state.last_end() < self.local.0.makespan;
        if is_best {
            self.local = (Orders::of(state), self.iteration);
        }
        is_best
    }

    fn is_tabu(&self, state: &State, shift: &Shift) -> bool {
        let is_forbidden =
            |it| self.forbidden.get(&it).is_some_and(|&until| until > self.iteration);
        match shift.passed(state) {
            None => is_forbidden(Attribute::On(shift.batch, shift.machine as u32)),
            Some((others, true)) => {
                others.iter().any(|&other| is_forbidden(Attribute::Before(other, shift.batch)))
            }
            Some((others, false)) => {
                others.iter().any(|&other| is_forbidden(Attribute::Before(shift.batch, other)))
            }
        }
    }

    /// A shift that would close a cycle is taken back.
    fn make(&mut self, state: &mut State, random: &mut Random, shift: Shift) {
        let (id, tenure) =
            (shift.batch, LEAST_TENURE + state.plant.jobs.len() / state.sequences.len() / 5);
        let until = self.iteration + (tenure + random.below(tenure)) as u64;
        match shift.passed(state) {
            None => {
                _ = self.forbidden.insert(
                    Attribute::On(id, state.batch(id).machine() as u32),
                    until + MACHINE_TENURE,
                )
            }
            Some((others, goes_later)) => self.forbidden.extend(others.iter().map(|&other| {
                let (first, second) = if goes_later { (id, other) } else { (other, id) };
                (Attribute::Before(first, second), until)
            })),
        }
        state.begin(usize::MAX);
        state.lift(id);
        state.set_down(id, shift.machine, shift.position, shift.start);
        state.finish(Limit { visits: 30, ..Limit::NONE });
    }

    fn shake(&mut self, state: &mut State, random: &mut Random, tolerance: f64) {
        if self.local.0.makespan <= self.base.makespan * (1.0 + tolerance * random.fraction()) {
            self.base.clone_from(&self.local.0);
        }
        self.base.restore(state);
        self.forbidden.clear();
        for _ in 0..2 + random.below(LONGEST_SHAKE) {
            self.paths.list_shifts(state, random, &mut self.candidates);
            if let Some(any) = random.pick(&self.candidates) {
                self.make(state, random, any);
            }
        }
        self.local = (Orders::of(state), self.iteration);
    }
}
