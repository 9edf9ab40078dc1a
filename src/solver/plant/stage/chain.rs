//! Simulated annealing of one subproblem, on one thread.

use std::ops::Range;

use super::moves::Mover;
use super::scales::Scales;
use super::state::State;
use super::subproblem::{Aim, Subproblem};
use crate::solver::plant::anneal::Chain;
use crate::solver::plant::plan::Plan;
use crate::solver::run::Run;

pub const STEPS_PER_WORK: u64 = 330;
/// The temperature stays the same for this many steps, and the run's limits are then polled.
const STRETCH: u64 = 50_000;
/// For each job, the steps between two sortings of the neighbours, and two savings of the plan.
const STEPS_PER_SORTING: u64 = 10_000;
const STEPS_PER_SAVING: u64 = 100;
/// From here on, no job is left out for gain.
const PLACING_FROM: f64 = 0.85;

pub struct StageChain<'a> {
    /// Of the subproblem.
    pub best: Plan,
    mover: Mover<'a>,
    scales: Scales,
    /// Whether jobs compete for room.
    is_tight: bool,
    standing: f64,
    next_sorting: u64,
    next_saving: u64,
}

impl<'a> StageChain<'a> {
    pub fn new(subproblem: &'a Subproblem<'a>, seed: u64) -> Option<Self> {
        let mut state =
            State::new(subproblem, &subproblem.start).filter(|_| !subproblem.jobs.is_empty())?;
        let (mut best, scales) = (subproblem.start.clone(), Scales::new(subproblem));
        state.save(&mut best);
        state.penalty = scales.cooling.temperature(0.0);
        let closes = subproblem.segments.iter().any(|segment| !segment.machine.never_closes());
        let is_tight = subproblem.aim == Aim::Room
            || (closes && !best.unscheduled.is_empty())
            || subproblem.jobs.iter().any(|job| job.deadline.is_finite());
        let mover = Mover::new(state, seed);
        Some(Self {
            best,
            mover,
            scales,
            is_tight,
            standing: f64::INFINITY,
            next_sorting: 0,
            next_saving: 0,
        })
    }

    /// Where it is now, unless that leaves out more than its best plan.
    pub fn into_current(mut self) -> Plan {
        if self.mover.state.left_out <= self.best.rank.left_out {
            self.mover.state.save(&mut self.best);
        }
        self.best
    }

    fn hold(&mut self, cooled: f64, steps: u64) {
        let (temperature, end) =
            (self.scales.cooling.temperature(cooled), self.mover.state.steps + steps);
        if self.mover.state.steps >= self.next_sorting {
            self.mover.refresh();
            self.next_sorting = self.after(STEPS_PER_SORTING);
        }
        self.mover.state.soften_makespan(self.scales.makespan_width(cooled));
        self.set_penalty(cooled, temperature);
        loop {
            let limit = temperature * self.mover.random.exponential();
            if self.mover.attempt(limit).is_some_and(|price| price < 0.0)
                && self.mover.state.steps >= self.next_saving
            {
                self.save_if_best();
            }
            if self.mover.state.steps >= end {
                return self.save_if_best();
            }
        }
    }

    /// Keeps the penalty where the search is now and then a job short of its best plan.
    fn set_penalty(&mut self, cooled: f64, temperature: f64) {
        let state = &mut self.mover.state;
        let is_short = state.left_out > self.best.rank.left_out || !self.is_tight;
        let is_placing = cooled >= PLACING_FROM || state.subproblem.aim == Aim::Room;
        let factor = match (is_short, is_placing) {
            (true, _) => 1.3,
            (false, true) => 1.0,
            (false, false) if state.unscheduled.is_empty() => 0.9,
            (false, false) => 0.97,
        };
        // The ceiling lets any job in, and keeps sums finite.
        let ceiling =
            1e3 * (self.best.value.abs() + self.scales.cooling.temperature(0.0)).min(1e302);
        state.penalty = (state.penalty * factor).max(4.0 * temperature).min(ceiling);
        self.mover.unschedules = self.is_tight && cooled < PLACING_FROM;
    }

    fn save_if_best(&mut self) {
        let state = &self.mover.state;
        if (state.left_out, state.value()) < (self.best.rank.left_out, self.best.value) {
            state.save(&mut self.best);
            self.mover.state.steps += 5 * state.batch_of.len() as u64;
            self.next_saving = self.after(STEPS_PER_SAVING);
        }
    }

    fn after(&self, steps_per_job: u64) -> u64 {
        self.mover.state.steps + steps_per_job * self.mover.state.batch_of.len() as u64
    }
}

impl Chain for StageChain<'_> {
    fn cool(&mut self, range: Range<f64>, work: u64, run: &Run) {
        let (first, steps) = (self.mover.state.steps, work * STEPS_PER_WORK);
        let stretch = STRETCH.min(steps / 16 + 1);
        let (mut sum, mut count) = (0.0, 0.0);
        while self.mover.state.steps - first < steps && run.interruption(0).is_none() {
            let share = (self.mover.state.steps - first) as f64 / steps as f64;
            self.hold(range.start + share * (range.end - range.start), stretch);
            let state = &self.mover.state;
            sum += state.value() + state.penalty * state.subproblem.penalties.of(state.left_out);
            count += 1.0;
            self.standing = sum / count;
        }
    }

    fn standing(&self) -> f64 {
        self.standing
    }

    fn follow(&mut self, other: &Self) {
        let mut plan = other.best.clone();
        other.mover.state.save(&mut plan);
        self.mover.state.load(&plan);
        self.mover.state.penalty = other.mover.state.penalty;
        (self.standing, self.next_sorting) = (other.standing, 0);
    }

    fn best(&self) -> &Plan {
        &self.best
    }
}
