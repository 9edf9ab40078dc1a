//! One run of simulated annealing, on one thread.

use std::ops::Range;

use super::cooling::Cooling;
use super::moves::{Kind, Mix, Move, Mover, Scope, Setting, reward};
use super::state::State;
use super::tabu::Tabu;
use super::work::{Step, Work};
use crate::solver::plant::model::Penalties;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

/// One kind of move is repeated for at least this much work.
const BURST: u64 = 1_500;
/// The temperature stays the same for this much work, or more in a large plant.
const STRETCH: u64 = 200_000;
/// For each job: the least work of a stretch, and that between two sortings of the neighbours, two
/// passes over the slopes and two savings of the plan.
const WORK_PER_STRETCH: u64 = 600;
const WORK_PER_SORTING: u64 = 20_000;
const WORK_PER_SLOPES: u64 = 1_000;
const WORK_PER_SAVING: u64 = 500;
/// From here on, no job is left out for gain.
const PLACING_FROM: f64 = 0.85;
/// The soft makespan's width at the start and at the end, in typical durations.
const WIDTH: (f64, f64) = (0.35, 0.035);

pub struct Chain<'a> {
    pub best: Plan,
    /// The mean penalised cost of its last call to cool, which tells more than that of one moment.
    pub mean_cost: f64,
    mover: Mover<'a>,
    moves: Mix<Move>,
    settings: Mix<Setting>,
    tabu: Option<Tabu>,
    cooling: Cooling,
    /// Whether jobs compete for room.
    is_tight: bool,
    /// The work that it has been given so far, and at which each chore is next due.
    granted: u64,
    next_sorting: u64,
    next_slopes: u64,
    next_saving: u64,
}

impl<'a> Chain<'a> {
    /// The state must keep every rule. Its value is at most `gap` above the best there is.
    pub fn new(mut state: State<'a>, gap: f64, seed: u64) -> Self {
        let (plant, best) = (state.plant, state.plan());
        let cooling = Cooling::of(plant, state.estimates, &best, gap);
        let is_tight = best.rank.left_out != plant.ruled_out;
        if is_tight {
            let jobs = plant.open_jobs().map(|job| plant.left_out(job));
            state.weights.penalties = Penalties::by_weight(jobs);
        }
        state.work = Work::default();
        Self {
            best,
            mean_cost: f64::INFINITY,
            tabu: Tabu::new(&state),
            moves: Mix::new(Move::all(plant)),
            settings: Mix::new(Setting::all(plant, state.estimates)),
            mover: Mover::new(state, seed),
            cooling,
            is_tight,
            granted: 0,
            next_sorting: 0,
            next_slopes: 0,
            next_saving: 0,
        }
    }

    /// Cools through a range, where 0 is the hottest and 1 the coldest.
    pub fn cool(&mut self, range: Range<f64>, units: u64, run: &Run) {
        let work = units * Work::UNIT;
        let stretch = STRETCH.max(self.for_each_job(WORK_PER_STRETCH)).min(work / 4 + 1);

        let (mut sum, mut count) = (0.0, 0.0);
        self.granted += work;
        while self.work() < self.granted && run.interruption(0).is_none() {
            let left = (self.granted - self.work()) as f64 / work as f64;
            let (cooled, end) =
                (range.end - left.min(1.0) * (range.end - range.start), self.work() + stretch);
            match self.tabu.is_some() {
                true => self.search_by_tabu(cooled, end),
                false => self.anneal(cooled, end),
            }
            let state = &self.mover.state;
            let (weights, rank) = (&state.weights, state.totals.rank);
            sum += state.penalised_cost()
                + weights.left_out * weights.penalties.of(rank.left_out)
                + weights.overrun * rank.overrun;
            count += 1.0;
            self.mean_cost = sum / count;
        }
    }

    pub fn state(&self) -> &State<'a> {
        &self.mover.state
    }

    /// Tabu searches gain more by staying apart.
    pub fn may_follow(&self) -> bool {
        self.tabu.is_none()
    }

    pub fn go_on_from(&mut self, mut state: State<'a>) {
        (state.work, state.weights) = (self.mover.state.work, self.mover.state.weights);
        state.work.add(Step::Edit, 3 * state.parts.len());
        (self.mover.state, self.next_sorting) = (state, 0);
        self.save_if_best();
    }

    fn search_by_tabu(&mut self, cooled: f64, end: u64) {
        let Mover { state, random, .. } = &mut self.mover;
        while let Some(tabu) = self.tabu.as_mut().filter(|_| state.work.0 < end) {
            if tabu.iterate(state, random, cooled)
                && state.value() < self.best.value - 1e-12 * self.best.value
            {
                self.best = state.plan();
            }
        }
    }

    fn anneal(&mut self, cooled: f64, end: u64) {
        let temperature = self.cooling.temperature(cooled);
        self.do_chores(cooled, temperature);
        while self.work() < end {
            if self.work() >= self.next_slopes {
                self.mover.state.refresh_slopes();
                self.next_slopes = self.work() + self.for_each_job(WORK_PER_SLOPES);
            }
            let (setting, setting_number) = self.settings.draw(&mut self.mover.random);
            self.mover.setting = setting;
            if self.mover.has_left_out() && self.mover.random.one_in(5) {
                self.repeat(Move { kind: Kind::Schedule, scope: Scope::Conflicts }, temperature);
            } else if self.is_tight && cooled < PLACING_FROM && self.mover.random.one_in(32) {
                self.repeat(Move { kind: Kind::Unschedule, scope: Scope::Conflicts }, temperature);
            } else if self.mover.state.plant.holds.exist() && self.mover.random.one_in(32) {
                self.repeat(Move { kind: Kind::Postpone, scope: Scope::Nothing }, temperature);
            } else {
                let ((chosen, move_number), first) =
                    (self.moves.draw(&mut self.mover.random), self.work());
                let earned = self.repeat(chosen, temperature);
                self.moves.note(move_number, self.work() - first, earned);
                self.settings.note(setting_number, self.work() - first, earned);
            }
        }
        self.save_if_best();
    }

    /// Returns what the moves have earned.
    fn repeat(&mut self, chosen: Move, temperature: f64) -> f64 {
        let (end, mut earned) = (self.work() + BURST, 0.0);
        while self.work() < end {
            let limit = temperature * self.mover.random.exponential();
            if let Some(change) = self.mover.attempt(chosen, temperature, limit) {
                earned += reward(change / temperature);
                if change < 0.0 && self.work() >= self.next_saving {
                    self.save_if_best();
                }
            }
        }
        earned
    }

    fn do_chores(&mut self, cooled: f64, temperature: f64) {
        let width =
            WIDTH.0 * (WIDTH.1 / WIDTH.0).powf(cooled) * self.mover.state.estimates.duration;
        self.mover.state.resum(width.max(f64::MIN_POSITIVE));
        if self.work() >= self.next_sorting {
            self.mover.state.sort_parts();
            if self.mover.state.estimates.is_coupled {
                self.mover.state.compact(0.0);
            }
            self.mover.sort_neighbours();
            self.next_sorting = self.work() + self.for_each_job(WORK_PER_SORTING);
            self.next_slopes = 0;
        }
        self.mover.list_targets();
        self.adapt_weights(cooled, temperature);
        self.moves.update();
        self.settings.update();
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

    fn save_if_best(&mut self) {
        let state = &mut self.mover.state;
        let clearly_less = self.best.value - 1e-12 * self.best.value.abs();
        if state.totals.short_batches == 0
            && (state.totals.rank, state.value()) < (self.best.rank, clearly_less)
        {
            self.best = state.plan();
            state.work.add(Step::Price, state.parts.len());
            self.next_saving = self.work() + self.for_each_job(WORK_PER_SAVING);
        }
    }

    #[inline]
    fn work(&self) -> u64 {
        self.mover.state.work.0
    }

    fn for_each_job(&self, work: u64) -> u64 {
        work * self.mover.state.parts.len() as u64
    }
}
