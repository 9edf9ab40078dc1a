//! Simulated annealing of one part, on one thread.

use std::ops::Range;

use super::board::Board;
use super::heat::Heat;
use super::moves::Mover;
use super::part::{Goal, Part};
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

pub const STEPS_PER_WORK: u64 = 330;
/// The temperature stays the same for this many steps, and the run's limits are then polled.
const STRETCH: u64 = 50_000;
/// For each task, the steps between two sortings of the relatives, and two savings of the plan.
const STEPS_PER_SORTING: u64 = 10_000;
const STEPS_PER_SAVING: u64 = 100;
/// From here on, no job is left out for gain.
const PLACING_FROM: f64 = 0.85;

pub struct Annealer<'a> {
    /// Of the part.
    pub best: Plan,
    mover: Mover<'a>,
    heat: Heat,
    /// Whether jobs compete for room.
    is_tight: bool,
    standing: f64,
    next_sorting: u64,
    next_saving: u64,
}

impl<'a> Annealer<'a> {
    pub fn new(part: &'a Part<'a>, seed: u64) -> Option<Self> {
        let mut board = Board::new(part, &part.start).filter(|_| !part.tasks.is_empty())?;
        let (mut best, heat) = (part.start.clone(), Heat::new(part));
        board.save(&mut best);
        board.penalty = heat.temperature(0.0);
        let is_tight = part.goal == Goal::Room
            || !best.unplaced.is_empty()
            || part.tasks.iter().any(|task| task.deadline.is_finite());
        let mover = Mover::new(board, seed);
        Some(Self {
            best,
            mover,
            heat,
            is_tight,
            standing: f64::INFINITY,
            next_sorting: 0,
            next_saving: 0,
        })
    }

    /// Cools through a range, where 0 is the hottest and 1 the coldest.
    pub fn cool(&mut self, range: Range<f64>, work: u64, run: &Run) {
        let (first, steps) = (self.mover.board.steps, work * STEPS_PER_WORK);
        let stretch = STRETCH.min(steps / 16 + 1);
        let (mut sum, mut count) = (0.0, 0.0);
        while self.mover.board.steps - first < steps && run.interruption(0).is_none() {
            let share = (self.mover.board.steps - first) as f64 / steps as f64;
            self.hold(range.start + share * (range.end - range.start), stretch);
            let board = &self.mover.board;
            sum += board.value() + board.penalty * board.unplaced.len() as f64;
            count += 1.0;
            self.standing = sum / count;
        }
    }

    /// The mean energy of its last stretches, which tells more than that of one moment.
    pub fn standing(&self) -> f64 {
        self.standing
    }

    /// Goes on from where another annealer of the same part is.
    pub fn follow(&mut self, other: &Self) {
        let mut plan = other.best.clone();
        other.mover.board.save(&mut plan);
        self.mover.board.load(&plan);
        self.mover.board.penalty = other.mover.board.penalty;
        (self.standing, self.next_sorting) = (other.standing, 0);
    }

    fn hold(&mut self, cooled: f64, steps: u64) {
        let (temperature, end) = (self.heat.temperature(cooled), self.mover.board.steps + steps);
        if self.mover.board.steps >= self.next_sorting {
            self.mover.refresh();
            self.next_sorting = self.after(STEPS_PER_SORTING);
        }
        self.mover.board.soften_makespan(self.heat.makespan_width(cooled));
        self.set_penalty(cooled, temperature);
        loop {
            let limit = temperature * exponential(self.mover.rng.u32(..));
            if self.mover.attempt(limit).is_some_and(|price| price < 0.0)
                && self.mover.board.steps >= self.next_saving
            {
                self.save_if_best();
            }
            if self.mover.board.steps >= end {
                return self.save_if_best();
            }
        }
    }

    /// Keeps the penalty where the search is now and then a job short of its best plan.
    fn set_penalty(&mut self, cooled: f64, temperature: f64) {
        let board = &mut self.mover.board;
        let is_short = board.unplaced.len() > self.best.unplaced.len();
        let is_placing = cooled >= PLACING_FROM || board.part.goal == Goal::Room;
        let factor = match (is_short, is_placing) {
            (true, _) => 1.3,
            (false, true) => 1.0,
            (false, false) if board.unplaced.is_empty() => 0.9,
            (false, false) => 0.97,
        };
        // The ceiling lets any job in, and keeps sums finite.
        let ceiling = 1e3 * (self.best.value + self.heat.temperature(0.0)).min(1e302);
        board.penalty = (board.penalty * factor).max(4.0 * temperature).min(ceiling);
        self.mover.unplaces = self.is_tight && cooled < PLACING_FROM;
    }

    fn save_if_best(&mut self) {
        let board = &self.mover.board;
        if (board.unplaced.len(), board.value()) < (self.best.unplaced.len(), self.best.value) {
            board.save(&mut self.best);
            self.mover.board.steps += 5 * board.homes.len() as u64;
            self.next_saving = self.after(STEPS_PER_SAVING);
        }
    }

    fn after(&self, steps_per_task: u64) -> u64 {
        self.mover.board.steps + steps_per_task * self.mover.board.homes.len() as u64
    }
}

/// Nearly `-ln(u)` for a uniform `u`: the bits of a float are nearly its logarithm.
#[inline]
fn exponential(random: u32) -> f64 {
    let top = (u32::MAX as f32).to_bits();
    let below_top = top - ((random | 1) as f32).to_bits();
    f64::from(below_top) * (std::f64::consts::LN_2 / f64::from(1 << 23))
}
