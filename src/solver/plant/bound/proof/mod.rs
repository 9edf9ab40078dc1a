//! Raises the bound for one criterion, by one method after another.

mod begin;

use super::dual::LagrangianDual;
use super::numbers::NOISE;
use super::{
    CapacityRelaxation, Criterion, DestructiveBound, LateJobRelaxation, Relaxation, RouteRelaxation,
};
use crate::solver::run::Run;
pub(super) use begin::horizon;

/// A step is about a nanosecond.
pub const STEPS_PER_WORK: u64 = 1_000;
const STEPS_PER_JOB: u64 = 300;

pub struct Proof<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    bytes: usize,
    method: Method<'a>,
    /// Batches that end later hardly get in each other's way, or lose nothing by it.
    horizon: f64,
    /// By job: what the last method takes it to add to the terms that sum over jobs.
    costs: Vec<f64>,
    /// Bounds on the makespan's part of the value, and on the other terms'.
    of_makespan: f64,
    but_makespan: f64,
    steps: u64,
    pub bound: f64,
}

/// In the order in which they are tried.
enum Method<'a> {
    Start,
    Destructive(Box<DestructiveBound<'a>>),
    Capacity(Box<CapacityRelaxation<'a>>, Subobjective),
    Routes(Box<RouteRelaxation<'a>>, Subobjective),
    LateJobs(Box<LateJobRelaxation<'a>>, Subobjective),
    Assignment(Box<LagrangianDual<'a>>, Subobjective),
    Finished,
}

/// Some of the terms, and a bound on the others.
struct Subobjective {
    criterion: Criterion,
    rest: f64,
}

impl Subobjective {
    fn total(&self, bound: f64) -> f64 {
        self.criterion.round_up(bound) + self.rest
    }
}

impl<'a> Proof<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>, criterion: Criterion, bytes: usize) -> Self {
        Self {
            relaxation,
            criterion,
            bytes,
            method: Method::Start,
            horizon: 0.0,
            costs: Vec::new(),
            of_makespan: 0.0,
            but_makespan: 0.0,
            steps: 0,
            bound: 0.0,
        }
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.method, Method::Finished)
    }

    /// Takes about so many steps, and returns how many. Some plan has the value `upper_bound`.
    pub fn advance(&mut self, upper_bound: f64, steps: u64, run: &Run) -> u64 {
        let before = self.steps;
        while self.steps - before < steps && !self.is_finished() && run.interruption(0).is_none() {
            let method = std::mem::replace(&mut self.method, Method::Finished);
            self.method = self.continued(method, upper_bound, run);
            self.steps += 100;
            if self.bound >= self.criterion.to_beat(upper_bound) {
                self.method = Method::Finished;
            }
        }
        self.steps - before
    }

    fn continued(&mut self, method: Method<'a>, upper_bound: f64, run: &Run) -> Method<'a> {
        let makespan_factor = self.criterion.factors.makespan;
        match method {
            Method::Start if makespan_factor > 0.0 => self.begin_destructive(upper_bound, run),
            Method::Start => self.begin_capacity(upper_bound, run),
            Method::Destructive(mut destructive) if !destructive.finished => {
                self.steps += destructive.climb();
                self.of_makespan = makespan_factor * destructive.bound * (1.0 - NOISE);
                self.raise(self.of_makespan + self.but_makespan);
                Method::Destructive(destructive)
            }
            Method::Destructive(_) => self.begin_capacity(upper_bound, run),
            Method::Capacity(mut capacity, part) if !capacity.ascent.stalled => {
                self.steps += capacity.climb(upper_bound - part.rest);
                Method::Capacity(capacity, part)
            }
            Method::Capacity(capacity, part) => {
                let (bound, costs) = capacity.settle();
                self.raise(part.total(bound));
                self.steps += STEPS_PER_JOB * costs.len() as u64;
                self.costs = costs;
                self.begin_routes(part, upper_bound, run)
            }
            Method::Routes(mut routes, part) if !routes.finished => {
                self.steps += routes.climb(upper_bound - part.rest);
                self.raise(part.total(routes.bound));
                Method::Routes(routes, part)
            }
            Method::Routes(_, part) => self.begin_late_jobs(part, upper_bound, run),
            Method::LateJobs(mut late, part) if !late.ascent.is_over() => {
                self.steps += late.climb();
                self.raise(self.of_makespan + late.ascent.best);
                Method::LateJobs(late, part)
            }
            Method::LateJobs(_, part) => self.begin_assignment(part, upper_bound),
            Method::Assignment(mut dual, part) if !dual.finished => {
                self.steps += dual.climb(upper_bound - part.rest);
                self.raise(part.total(dual.bound));
                Method::Assignment(dual, part)
            }
            Method::Assignment(dual, part)
                if part.criterion.prices_batches() != self.criterion.prices_batches() =>
            {
                self.costs = dual.multipliers().to_vec();
                drop(dual);
                self.begin_dual(self.whole(), upper_bound)
            }
            Method::Assignment(..) | Method::Finished => Method::Finished,
        }
    }

    fn raise(&mut self, bound: f64) {
        self.bound = self.bound.max(self.criterion.round_up(bound));
    }
}
