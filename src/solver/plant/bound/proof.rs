//! Raises the bound for one criterion, by one method after another.

use super::capacity::CapacityRelaxation;
use super::criterion::Criterion;
use super::destructive::DestructiveBound;
use super::dual::LagrangianDual;
use super::numbers::NOISE;
use super::{Relaxation, batches, makespan, parts, uncapacitated};
use crate::model::Terms;
use crate::solver::outcome::PlannedBatch;
use crate::solver::plant::exact::{self, AStar};
use crate::solver::run::Run;

/// A step is about a nanosecond.
pub const STEPS_PER_WORK: u64 = 1_000;
/// Tiny instances are proven sooner than multipliers are found.
const GLANCE: u64 = 3_000 * STEPS_PER_WORK;
const STEPS_PER_JOB: u64 = 300;

pub struct Proof<'a> {
    relaxation: &'a Relaxation<'a>,
    criterion: Criterion,
    bytes: usize,
    stage: Stage<'a>,
    exact: Option<AStar<'a>>,
    /// Batches that end later hardly get in each other's way, or lose nothing by it.
    horizon: f64,
    /// By job: what the last stage takes it to add to the terms that sum over jobs.
    costs: Vec<f64>,
    /// Once it is finished, with the upper bound for which the exact search has its assignment.
    destructive: Option<(Box<DestructiveBound<'a>>, f64)>,
    /// Bounds on the makespan's part of the value, and on the other terms'.
    of_makespan: f64,
    but_makespan: f64,
    steps: u64,
    pub bound: f64,
    /// The best plan, once the exact search has found it.
    pub plan: Option<Vec<PlannedBatch>>,
}

enum Stage<'a> {
    Start,
    Glance,
    DestructiveBound(Box<DestructiveBound<'a>>),
    CapacityRelaxation(Box<CapacityRelaxation<'a>>, Part),
    LagrangianDual(Box<LagrangianDual<'a>>, Part),
    Search,
    Finished,
}

/// Some of the terms, and a bound on the others.
#[derive(Clone)]
struct Part {
    criterion: Criterion,
    rest: f64,
}

impl<'a> Proof<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>, criterion: Criterion, bytes: usize) -> Self {
        let (stage, costs) = (Stage::Start, Vec::new());
        Self {
            relaxation,
            criterion,
            bytes,
            stage,
            exact: None,
            destructive: None,
            of_makespan: 0.0,
            but_makespan: 0.0,
            horizon: 0.0,
            costs,
            steps: 0,
            bound: 0.0,
            plan: None,
        }
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.stage, Stage::Finished)
    }

    /// Takes about so many steps, and returns how many. Some plan has the value `upper_bound`.
    pub fn advance(&mut self, upper_bound: f64, steps: u64, run: &Run) -> u64 {
        let before = self.steps;
        while self.steps - before < steps && !self.is_finished() && run.interruption(0).is_none() {
            let stage = std::mem::replace(&mut self.stage, Stage::Finished);
            self.stage = self.continued(stage, upper_bound, run);
            self.steps += 100;
            if self.plan.is_some() || self.bound >= self.criterion.to_beat(upper_bound) {
                (self.stage, self.exact) = (Stage::Finished, None);
            }
        }
        self.steps - before
    }

    fn continued(&mut self, stage: Stage<'a>, upper_bound: f64, run: &Run) -> Stage<'a> {
        match stage {
            Stage::Start => {
                self.exact = AStar::new(self.relaxation, &self.criterion, self.bytes / 4 * 3);
                Stage::Glance
            }
            Stage::Glance if self.steps < GLANCE && self.search(upper_bound) => Stage::Glance,
            Stage::Glance if self.criterion.factors.makespan > 0.0 => {
                self.begin_destructive(upper_bound, run)
            }
            Stage::Glance => self.begin_prices(upper_bound, run),
            Stage::DestructiveBound(mut destructive) if !destructive.finished => {
                self.steps += destructive.climb();
                self.of_makespan =
                    self.criterion.factors.makespan * destructive.bound * (1.0 - NOISE);
                self.bound =
                    self.bound.max(self.criterion.round_up(self.of_makespan + self.but_makespan));
                Stage::DestructiveBound(destructive)
            }
            Stage::DestructiveBound(destructive) => {
                self.destructive = Some((destructive, f64::INFINITY));
                self.begin_prices(upper_bound, run)
            }
            Stage::CapacityRelaxation(mut prices, part) if !prices.ascent.stalled => {
                self.steps += prices.climb(upper_bound - part.rest);
                Stage::CapacityRelaxation(prices, part)
            }
            Stage::CapacityRelaxation(prices, part) => {
                let (bound, costs) = prices.settle();
                self.raise(&part, bound);
                self.steps += STEPS_PER_JOB * costs.len() as u64;
                self.costs = costs;
                self.begin_multipliers(part, upper_bound)
            }
            Stage::LagrangianDual(mut dual, part) if !dual.finished => {
                self.steps += dual.climb(upper_bound - part.rest);
                self.raise(&part, dual.bound);
                Stage::LagrangianDual(dual, part)
            }
            Stage::LagrangianDual(dual, part)
                if part.criterion.prices_batches() != self.criterion.prices_batches() =>
            {
                self.costs = dual.multipliers().to_vec();
                drop(dual);
                self.begin_dual(self.whole(), upper_bound)
            }
            Stage::LagrangianDual(dual, _) => {
                if let Some((exact, assignment)) = self.exact.as_mut().zip(dual.close()) {
                    exact.restart_with(assignment);
                }
                Stage::Search
            }
            Stage::Search if self.search(upper_bound) => Stage::Search,
            Stage::Search | Stage::Finished => Stage::Finished,
        }
    }

    /// Whether the exact search can go on.
    fn search(&mut self, upper_bound: f64) -> bool {
        let Some(exact) = &mut self.exact else {
            return false;
        };
        if let Some((destructive, last)) =
            self.destructive.as_mut().filter(|(_, last)| upper_bound < *last)
        {
            let latest = (self.criterion.to_beat(upper_bound) - self.but_makespan)
                / self.criterion.factors.makespan;
            destructive
                .assignment_until(latest)
                .into_iter()
                .for_each(|assignment| exact.cut_off_with(assignment));
            *last = upper_bound;
        }
        let (steps, verdict) = exact.advance(upper_bound);
        self.steps += steps;
        self.bound = self.bound.max(exact.proven);
        match verdict {
            exact::Verdict::Open => {}
            exact::Verdict::Better(plan) => self.plan = Some(plan),
            exact::Verdict::NoneBetter | exact::Verdict::OutOfMemory => self.exact = None,
        }
        self.exact.is_some()
    }

    fn begin_destructive(&mut self, upper_bound: f64, run: &Run) -> Stage<'a> {
        let (relaxation, placed) = (self.relaxation, self.placed());
        self.but_makespan = super::under(relaxation, &self.whole().criterion.factors, placed, run);
        let least =
            super::under(relaxation, &Terms { makespan: 1.0, ..Terms::default() }, placed, run);
        let most =
            ((upper_bound - self.but_makespan) / self.criterion.factors.makespan).min(2.0 * least);
        self.steps += 3 * STEPS_PER_JOB * relaxation.jobs.len() as u64;
        self.of_makespan = self.criterion.factors.makespan * least;
        Stage::DestructiveBound(Box::new(DestructiveBound::new(
            relaxation,
            self.criterion.spare,
            least,
            most,
            self.bytes / 8,
        )))
    }

    fn begin_prices(&mut self, upper_bound: f64, run: &Run) -> Stage<'a> {
        let (relaxation, placed) = (self.relaxation, self.placed());
        let (of_jobs, others) = parts(&Terms { makespan: 0.0, ..self.criterion.factors });
        let criterion = match self.criterion.unscheduled_price {
            0.0 => Criterion::least_value(relaxation, of_jobs, placed),
            _ => self.criterion.clone(),
        };
        let part = Part {
            rest: self.of_makespan + super::under(relaxation, &others, placed, run),
            criterion,
        };
        let (bound, work) = uncapacitated::job_terms(relaxation, &part.criterion, run);
        self.raise(&part, bound);
        self.steps += work * STEPS_PER_WORK + 3 * STEPS_PER_JOB * relaxation.jobs.len() as u64;
        self.costs = relaxation.jobs.iter().map(|job| self.criterion.floor(job)).collect();
        self.horizon = horizon(relaxation, &self.criterion);
        match CapacityRelaxation::new(
            relaxation,
            &part.criterion,
            self.horizon,
            upper_bound - part.rest,
        ) {
            Some(prices) => Stage::CapacityRelaxation(Box::new(prices), part),
            None => self.begin_multipliers(part, upper_bound),
        }
    }

    /// Multipliers for the terms of jobs alone are found much sooner, and are a start for the others.
    fn begin_multipliers(&self, of_jobs: Part, upper_bound: f64) -> Stage<'a> {
        match (of_jobs.criterion.prices_jobs(), self.criterion.prices_batches()) {
            (false, false) => Stage::Search,
            (true, true) if self.exact.is_some() => self.begin_dual(self.whole(), upper_bound),
            (true, _) => self.begin_dual(of_jobs, upper_bound),
            (false, true) => self.begin_dual(self.whole(), upper_bound),
        }
    }

    fn begin_dual(&self, part: Part, upper_bound: f64) -> Stage<'a> {
        let (upper_bound, bytes) = (upper_bound - part.rest, self.bytes / 4);
        match LagrangianDual::new(
            self.relaxation,
            &part.criterion,
            self.horizon,
            &self.costs,
            upper_bound,
            bytes,
        ) {
            Some(dual) => Stage::LagrangianDual(Box::new(dual), part),
            None => Stage::Search,
        }
    }

    /// All terms but the makespan.
    fn whole(&self) -> Part {
        let factors = Terms { makespan: 0.0, ..self.criterion.factors };
        Part {
            criterion: Criterion::least_value(self.relaxation, factors, self.placed()),
            rest: self.of_makespan,
        }
    }

    fn placed(&self) -> usize {
        self.relaxation.jobs.len() - self.criterion.spare
    }

    fn raise(&mut self, part: &Part, bound: f64) {
        self.bound =
            self.bound.max(self.criterion.round_up(part.criterion.round_up(bound) + part.rest));
    }
}

/// Any horizon gives a valid bound. This one is a little past the likely end of a good plan, or
/// the last due date or deadline if nothing later matters.
fn horizon(relaxation: &Relaxation, criterion: &Criterion) -> f64 {
    let (jobs, origin) = (&relaxation.jobs, relaxation.first_start());
    let soonest = makespan::bound(relaxation, &batches::demands(relaxation), 0);
    let alone = jobs.iter().map(|job| job.earliest_end).fold(soonest, f64::max);
    let longest = jobs.iter().map(|job| job.time / job.speed).fold(0.0, f64::max);
    let likely = origin + 1.3 * (alone - origin) + longest;
    if criterion.prices_delay() || criterion.spare > 0 {
        return likely;
    }
    let counts_late = criterion.factors.weighted_late_jobs > 0.0;
    let dates = jobs.iter().flat_map(|job| [job.deadline, if counts_late { job.due } else { 0.0 }]);
    dates.filter(|date| date.is_finite()).fold(origin, f64::max).min(likely + (likely - origin))
}
