//! Simulated annealing of a whole shop, on one thread.

use std::ops::Range;

use super::moves::{Kind, Mix, Mover, Tow};
use super::state::{Limit, State, Weights};
use crate::solver::plant::anneal::{Chain, Cooling, Typical};
use crate::solver::plant::model::Penalties;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

pub const STEPS_PER_WORK: u64 = 330;
/// The temperature stays the same for this many steps, or more in a large shop.
const STRETCH: u64 = 300_000;
/// For each job: the least steps of a stretch, and those between two refreshes and two savings.
const STEPS_PER_STRETCH: u64 = 300;
const STEPS_PER_REFRESH: u64 = 20_000;
const STEPS_PER_SAVING: u64 = 300;
/// From here on, no job is left out for gain.
const PLACING_FROM: f64 = 0.85;
/// Each band's hot and cold end, as shares of its term's step.
const FEE: (f64, f64) = (0.5, 0.05);
const DELAY: (f64, f64) = (0.8, 0.02);
const RUN: (f64, f64) = (0.3, 0.03);
const SETUP: (f64, f64) = (0.4, 0.05);
const MAKESPAN: (f64, f64) = (0.1, 0.005);
const CHANGE: (f64, f64) = (0.3, 0.1);
/// The soft makespan's width at the start and at the end, in typical durations.
const WIDTH: (f64, f64) = (0.5, 0.05);

pub struct ShopChain<'a> {
    mover: Mover<'a>,
    mix: Mix,
    cooling: Cooling,
    best: Plan,
    /// Whether jobs compete for room.
    is_tight: bool,
    standing: f64,
    next_refresh: u64,
    next_saving: u64,
}

impl<'a> ShopChain<'a> {
    /// The state must keep every rule.
    pub fn new(state: State<'a>, mix: Mix, seed: u64) -> Self {
        let (plant, steps) = (state.plant, &state.estimates.steps);
        let change = plant.factors.changed_batches;
        let cooling = Cooling::new([
            steps.fee.band(FEE),
            steps.delay.band(DELAY),
            steps.run.band(RUN),
            steps.setup.band(SETUP),
            steps.makespan.band(MAKESPAN),
            Typical::of((!state.keepers.is_empty()).then_some(change)).band(CHANGE),
        ]);
        let best = state.plan();
        let mut mover = Mover::new(state, seed);
        mover.list_faults();
        let is_tight = mover.has_left_out();
        if is_tight {
            let jobs = plant.open_jobs().map(|job| plant.left_out(job));
            mover.state.weights.penalties = Penalties::by_weight(jobs);
        }
        Self {
            mover,
            mix,
            cooling,
            best,
            is_tight,
            standing: f64::INFINITY,
            next_refresh: 0,
            next_saving: 0,
        }
    }

    fn hold(&mut self, cooled: f64, steps: u64) {
        let (temperature, end) = (self.cooling.temperature(cooled), self.mover.state.steps + steps);
        if self.mover.state.steps >= self.next_refresh {
            self.sort_parts();
            self.mover.refresh();
            self.next_refresh = self.after(STEPS_PER_REFRESH);
        }
        self.mover.list_faults();
        let width =
            WIDTH.0 * (WIDTH.1 / WIDTH.0).powf(cooled) * self.mover.state.estimates.duration;
        self.mover.state.resum(width.max(f64::MIN_POSITIVE));
        self.adapt_weights(cooled, temperature);
        self.mix.update();
        while self.mover.state.steps < end {
            let change = self.attempt(cooled, temperature);
            if change.is_some_and(|change| change != 0.0)
                && self.mover.state.steps >= self.next_saving
            {
                self.save_if_best();
            }
        }
        self.save_if_best();
    }

    fn attempt(&mut self, cooled: f64, temperature: f64) -> Option<f64> {
        let mover = &mut self.mover;
        let limit = temperature * mover.random.exponential();
        if mover.has_left_out() && mover.random.one_in(6) {
            return mover.attempt(Kind::Schedule, Tow::Conflicts, temperature, limit);
        }
        if self.is_tight && cooled < PLACING_FROM && mover.random.one_in(32) {
            return mover.attempt(Kind::Unschedule, Tow::Nothing, temperature, limit);
        }
        let (index, before) = (self.mix.draw(&mut mover.random), mover.state.steps);
        let entry = self.mix.entries[index];
        let change = mover.attempt(entry.kind, entry.tow, temperature, limit);
        self.mix.note(index, mover.state.steps - before, change.map(|change| change / temperature));
        change
    }

    /// Keeps each weight where its rule is broken only now and then.
    fn adapt_weights(&mut self, cooled: f64, temperature: f64) {
        let state = &mut self.mover.state;
        // The ceiling lets any job in, and keeps sums finite.
        let ceiling = 1e3 * (self.best.value.abs() + state.estimates.cost_step).min(1e298);
        let is_short = state.totals.rank.left_out > self.best.rank.left_out;
        let factor = match (is_short, cooled >= PLACING_FROM || !self.is_tight) {
            (true, _) => 1.3,
            (false, true) => 1.1,
            (false, false) => 0.95,
        };
        let weights = &mut state.weights;
        weights.left_out = (weights.left_out * factor).max(4.0 * temperature).min(ceiling);
        let factor =
            if state.totals.short_batches > 0 { 1.0 + 0.3 * cooled.max(0.1) } else { 0.97 };
        weights.shortfall = (weights.shortfall * factor).max(4.0 * temperature).min(ceiling);
    }

    fn sort_parts(&mut self) {
        let state = &mut self.mover.state;
        let routes = &state.plant.routes;
        for route in 0..routes.count() as u32 {
            let is_scattered = |state: &State, job: u32| {
                state.parts[job as usize].len() > 1 && !state.standings[job as usize].is_left_out
            };
            if routes.jobs(route).iter().any(|&job| is_scattered(state, job)) {
                state.begin();
                for &job in routes.jobs(route) {
                    if is_scattered(state, job) {
                        state.sort_parts(job);
                    }
                }
                state.finish(Limit {
                    energy: 1e-9 * state.estimates.cost_step,
                    hope: f64::INFINITY,
                    visits: 8,
                    ..Limit::NONE
                });
            }
        }
    }

    fn save_if_best(&mut self) {
        let state = &self.mover.state;
        let clearly_less = self.best.value - 1e-12 * self.best.value.abs();
        if state.totals.short_batches == 0
            && (state.totals.rank, state.value()) < (self.best.rank, clearly_less)
        {
            state.save(&mut self.best);
            self.mover.state.steps += 20 * self.mover.state.parts.len() as u64;
            self.next_saving = self.after(STEPS_PER_SAVING);
        }
    }

    fn after(&self, steps_per_job: u64) -> u64 {
        self.mover.state.steps + steps_per_job * self.mover.state.parts.len() as u64
    }
}

impl Chain for ShopChain<'_> {
    fn cool(&mut self, range: Range<f64>, work: u64, run: &Run) {
        let (first, steps) = (self.mover.state.steps, work * STEPS_PER_WORK);
        let stretch = STRETCH.max(STEPS_PER_STRETCH * self.mover.state.parts.len() as u64);
        let stretch = stretch.min(steps / 4 + 1);
        let (mut sum, mut count) = (0.0, 0.0);
        while self.mover.state.steps - first < steps && run.interruption(0).is_none() {
            let share = (self.mover.state.steps - first) as f64 / steps as f64;
            self.hold(range.start + share * (range.end - range.start), stretch);
            let state = &self.mover.state;
            let Weights { left_out, penalties, overrun, .. } = state.weights;
            let rank = state.totals.rank;
            sum += state.energy() + left_out * penalties.of(rank.left_out) + overrun * rank.overrun;
            count += 1.0;
            self.standing = sum / count;
        }
    }

    fn standing(&self) -> f64 {
        self.standing
    }

    fn follow(&mut self, other: &Self) {
        let steps = self.mover.state.steps;
        self.mover.state.clone_from(&other.mover.state);
        (self.mover.state.steps, self.standing, self.next_refresh) = (steps, other.standing, 0);
    }

    fn best(&self) -> &Plan {
        &self.best
    }
}
