//! Raises the bound for one goal, by one method after another.

use super::auction::Auction;
use super::goal::Goal;
use super::numbers::NOISE;
use super::squeeze::Squeeze;
use super::tolls::Tolls;
use super::{Relaxed, batches, makespan, parts, unbounded};
use crate::model::Terms;
use crate::solver::outcome::PlannedBatch;
use crate::solver::plant::exact::{self, Exact};
use crate::solver::run::Run;

/// A step is about a nanosecond.
pub const STEPS_PER_WORK: u64 = 1_000;
/// Tiny instances are proven sooner than prizes are found.
const GLANCE: u64 = 3_000 * STEPS_PER_WORK;
const STEPS_PER_ITEM: u64 = 300;

pub struct Proof<'a> {
    relaxed: &'a Relaxed<'a>,
    goal: Goal,
    bytes: usize,
    stage: Stage<'a>,
    exact: Option<Exact<'a>>,
    /// Batches that end later hardly get in each other's way, or lose nothing by it.
    horizon: f64,
    /// By item: what the last stage takes it to add to the terms that sum over jobs.
    costs: Vec<f64>,
    /// Once it is finished, with the ceiling for which the exact search has its paths.
    squeeze: Option<(Box<Squeeze<'a>>, f64)>,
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
    Squeeze(Box<Squeeze<'a>>),
    Tolls(Box<Tolls<'a>>, Part),
    Auction(Box<Auction<'a>>, Part),
    Search,
    Finished,
}

/// Some of the terms, and a bound on the others.
#[derive(Clone)]
struct Part {
    goal: Goal,
    rest: f64,
}

impl<'a> Proof<'a> {
    pub fn new(relaxed: &'a Relaxed<'a>, goal: Goal, bytes: usize) -> Self {
        let (stage, costs) = (Stage::Start, Vec::new());
        Self {
            relaxed,
            goal,
            bytes,
            stage,
            exact: None,
            squeeze: None,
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

    /// Takes about so many steps, and returns how many. Some plan has the value `ceiling`.
    pub fn advance(&mut self, ceiling: f64, steps: u64, run: &Run) -> u64 {
        let before = self.steps;
        while self.steps - before < steps && !self.is_finished() && run.interruption(0).is_none() {
            let stage = std::mem::replace(&mut self.stage, Stage::Finished);
            self.stage = self.continued(stage, ceiling, run);
            self.steps += 100;
            if self.plan.is_some() || self.bound >= self.goal.to_beat(ceiling) {
                (self.stage, self.exact) = (Stage::Finished, None);
            }
        }
        self.steps - before
    }

    fn continued(&mut self, stage: Stage<'a>, ceiling: f64, run: &Run) -> Stage<'a> {
        match stage {
            Stage::Start => {
                self.exact = Exact::new(self.relaxed, &self.goal, self.bytes / 4 * 3);
                Stage::Glance
            }
            Stage::Glance if self.steps < GLANCE && self.search(ceiling) => Stage::Glance,
            Stage::Glance if self.goal.factors.makespan > 0.0 => self.begin_squeeze(ceiling, run),
            Stage::Glance => self.begin_tolls(ceiling, run),
            Stage::Squeeze(mut squeeze) if !squeeze.finished => {
                self.steps += squeeze.climb();
                self.of_makespan = self.goal.factors.makespan * squeeze.bound * (1.0 - NOISE);
                self.bound =
                    self.bound.max(self.goal.round_up(self.of_makespan + self.but_makespan));
                Stage::Squeeze(squeeze)
            }
            Stage::Squeeze(squeeze) => {
                self.squeeze = Some((squeeze, f64::INFINITY));
                self.begin_tolls(ceiling, run)
            }
            Stage::Tolls(mut tolls, part) if !tolls.ascent.stalled => {
                self.steps += tolls.climb(ceiling - part.rest);
                Stage::Tolls(tolls, part)
            }
            Stage::Tolls(tolls, part) => {
                let (bound, costs) = tolls.settle();
                self.raise(&part, bound);
                self.steps += STEPS_PER_ITEM * costs.len() as u64;
                self.costs = costs;
                self.begin_prizes(part, ceiling)
            }
            Stage::Auction(mut auction, part) if !auction.finished => {
                self.steps += auction.climb(ceiling - part.rest);
                self.raise(&part, auction.bound);
                Stage::Auction(auction, part)
            }
            Stage::Auction(auction, part)
                if part.goal.prices_batches() != self.goal.prices_batches() =>
            {
                self.costs = auction.prizes().to_vec();
                drop(auction);
                self.begin_auction(self.whole(), ceiling)
            }
            Stage::Auction(auction, _) => {
                if let Some((exact, paths)) = self.exact.as_mut().zip(auction.close()) {
                    exact.restart_with(paths);
                }
                Stage::Search
            }
            Stage::Search if self.search(ceiling) => Stage::Search,
            Stage::Search | Stage::Finished => Stage::Finished,
        }
    }

    /// Whether the exact search can go on.
    fn search(&mut self, ceiling: f64) -> bool {
        let Some(exact) = &mut self.exact else {
            return false;
        };
        if let Some((squeeze, last)) = self.squeeze.as_mut().filter(|(_, last)| ceiling < *last) {
            let latest =
                (self.goal.to_beat(ceiling) - self.but_makespan) / self.goal.factors.makespan;
            squeeze.paths_until(latest).into_iter().for_each(|paths| exact.cut_off_with(paths));
            *last = ceiling;
        }
        let (steps, verdict) = exact.advance(ceiling);
        self.steps += steps;
        self.bound = self.bound.max(exact.proven.min(ceiling));
        match verdict {
            exact::Verdict::Open => {}
            exact::Verdict::Better(plan) => self.plan = Some(plan),
            exact::Verdict::NoneBetter | exact::Verdict::OutOfMemory => self.exact = None,
        }
        self.exact.is_some()
    }

    fn begin_squeeze(&mut self, ceiling: f64, run: &Run) -> Stage<'a> {
        let (relaxed, placed) = (self.relaxed, self.placed());
        self.but_makespan = super::under(relaxed, &self.whole().goal.factors, placed, run);
        let least =
            super::under(relaxed, &Terms { makespan: 1.0, ..Terms::default() }, placed, run);
        let most = ((ceiling - self.but_makespan) / self.goal.factors.makespan).min(2.0 * least);
        self.steps += 3 * STEPS_PER_ITEM * relaxed.items.len() as u64;
        self.of_makespan = self.goal.factors.makespan * least;
        Stage::Squeeze(Box::new(Squeeze::new(
            relaxed,
            self.goal.spare,
            least,
            most,
            self.bytes / 8,
        )))
    }

    fn begin_tolls(&mut self, ceiling: f64, run: &Run) -> Stage<'a> {
        let (relaxed, placed) = (self.relaxed, self.placed());
        let (of_jobs, others) = parts(&Terms { makespan: 0.0, ..self.goal.factors });
        let goal = match self.goal.loss_price {
            0.0 => Goal::least_value(relaxed, of_jobs, placed),
            _ => self.goal.clone(),
        };
        let part =
            Part { rest: self.of_makespan + super::under(relaxed, &others, placed, run), goal };
        let (bound, work) = unbounded::job_terms(relaxed, &part.goal, run);
        self.raise(&part, bound);
        self.steps += work * STEPS_PER_WORK + 3 * STEPS_PER_ITEM * relaxed.items.len() as u64;
        self.costs = relaxed.items.iter().map(|item| self.goal.floor(item)).collect();
        self.horizon = horizon(relaxed, &self.goal);
        match Tolls::new(relaxed, &part.goal, self.horizon, ceiling - part.rest) {
            Some(tolls) => Stage::Tolls(Box::new(tolls), part),
            None => self.begin_prizes(part, ceiling),
        }
    }

    /// Prizes for the terms of jobs alone are found much sooner, and are a start for the others.
    fn begin_prizes(&self, of_jobs: Part, ceiling: f64) -> Stage<'a> {
        match (of_jobs.goal.prices_jobs(), self.goal.prices_batches()) {
            (false, false) => Stage::Search,
            (true, true) if self.exact.is_some() => self.begin_auction(self.whole(), ceiling),
            (true, _) => self.begin_auction(of_jobs, ceiling),
            (false, true) => self.begin_auction(self.whole(), ceiling),
        }
    }

    fn begin_auction(&self, part: Part, ceiling: f64) -> Stage<'a> {
        let (ceiling, bytes) = (ceiling - part.rest, self.bytes / 4);
        match Auction::new(self.relaxed, &part.goal, self.horizon, &self.costs, ceiling, bytes) {
            Some(auction) => Stage::Auction(Box::new(auction), part),
            None => Stage::Search,
        }
    }

    /// All terms but the makespan.
    fn whole(&self) -> Part {
        let factors = Terms { makespan: 0.0, ..self.goal.factors };
        Part {
            goal: Goal::least_value(self.relaxed, factors, self.placed()),
            rest: self.of_makespan,
        }
    }

    fn placed(&self) -> usize {
        self.relaxed.items.len() - self.goal.spare
    }

    fn raise(&mut self, part: &Part, bound: f64) {
        self.bound = self.bound.max(self.goal.round_up(part.goal.round_up(bound) + part.rest));
    }
}

/// Any horizon gives a valid bound. This one is a little past the likely end of a good plan, or
/// the last due date or deadline if nothing later matters.
fn horizon(relaxed: &Relaxed, goal: &Goal) -> f64 {
    let (items, origin) = (&relaxed.items, relaxed.first_start());
    let soonest = makespan::bound(relaxed, &batches::needs(relaxed), items.len());
    let alone = items.iter().map(|item| item.earliest_end).fold(soonest, f64::max);
    let longest = items.iter().map(|item| item.job.time / item.speed).fold(0.0, f64::max);
    let likely = origin + 1.3 * (alone - origin) + longest;
    if goal.prices_delay() || goal.spare > 0 {
        return likely;
    }
    let counts_late = goal.factors.weighted_late_jobs > 0.0;
    let dates = items
        .iter()
        .flat_map(|item| [item.job.deadline, if counts_late { item.job.due } else { 0.0 }]);
    dates.filter(|date| date.is_finite()).fold(origin, f64::max).min(likely + (likely - origin))
}
