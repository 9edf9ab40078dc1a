//! The best plan and bound so far, and whether they or a limit end the solve.

use super::bound::Incumbent;
use super::model::Plant;
use super::placement;
use super::plan::Plan;
use crate::model::{StopReason, Unscheduled};
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;

pub struct Record<'a> {
    pub plant: &'a Plant<'a>,
    pub run: &'a Run,
    pub best: Plan,
    /// For every plan that places as many jobs as the best.
    pub bound: f64,
    /// Done so far, on all threads together.
    pub work: u64,
    /// How many of the plant's jobs no plan can place.
    ruled_out: usize,
    no_plan_places_more: bool,
}

impl<'a> Record<'a> {
    pub fn new(plant: &'a Plant<'a>, run: &'a Run, first: Plan) -> Self {
        let record = Self {
            plant,
            run,
            best: first,
            bound: least_value(plant),
            work: 0,
            ruled_out: plant.details.iter().filter(|details| details.is_ruled_out).count(),
            no_plan_places_more: false,
        };
        record.report();
        record
    }

    /// Returns whether the plan is the new best.
    pub fn offer(&mut self, plan: &Plan) -> bool {
        let is_better = plan.beats(&self.best);
        if is_better {
            // Keeping a promise may cost several other jobs, and what was proven does not cover that.
            if plan.unscheduled.len() > self.best.unscheduled.len() {
                (self.bound, self.no_plan_places_more) = (least_value(self.plant), false);
            }
            self.best.clone_from(plan);
            self.report();
        }
        is_better
    }

    pub fn raise(&mut self, bound: f64, places_most: bool) {
        self.no_plan_places_more |= places_most;
        if bound > self.bound {
            self.bound = bound;
            self.report();
        }
    }

    pub fn incumbent(&self) -> Incumbent {
        let placed = self.plant.jobs.len() - self.best.unscheduled.len();
        Incumbent { placed, value: self.best.value }
    }

    pub fn places_most(&self) -> bool {
        self.no_plan_places_more || self.best.unscheduled.len() == self.ruled_out
    }

    /// A small gap is not enough while another plan may place more jobs.
    pub fn stop(&self) -> Option<StopReason> {
        let satisfaction = self.run.satisfaction(self.best.value, self.bound);
        satisfaction.filter(|_| self.places_most()).or_else(|| self.run.interruption(self.work))
    }

    /// The work that the limits are expected to allow.
    pub fn budget(&self, threads: usize) -> f64 {
        let time = self.run.deadline - self.run.started;
        self.run.work_limit.map_or(time.as_micros() as f64 * threads as f64, |limit| limit as f64)
    }

    /// How much of the limit is used. Without a work limit the clock tells.
    pub fn share_used(&self, threads: usize) -> f64 {
        match self.run.work_limit {
            Some(_) => self.work as f64 / self.budget(threads),
            None => {
                self.run.started.elapsed().div_duration_f64(self.run.deadline - self.run.started)
            }
        }
    }

    /// The wanted work for each of so many threads, or their share of what the limit leaves.
    pub fn grant(&self, wanted: u64, threads: usize) -> u64 {
        let left = self.run.work_limit.unwrap_or(u64::MAX).saturating_sub(self.work);
        wanted.min(left.div_ceil(threads as u64)).max(1)
    }

    /// Hands the best plan to whoever has asked for it.
    pub fn share(&self) {
        if self.bound.is_finite() {
            self.run.share_plan(self.plant.problem, || self.outcome(StopReason::Cancelled));
        }
    }

    pub fn outcome(&self, stop: StopReason) -> Outcome {
        Outcome {
            batches: self.best.planned_batches(self.plant),
            unscheduled: self.unscheduled(),
            lower_bound: self.bound,
            places_most: self.places_most(),
            stop,
        }
    }

    fn unscheduled(&self) -> Vec<Unscheduled> {
        let problem = self.plant.problem;
        if self.incumbent().placed == problem.jobs().len() {
            return Vec::new();
        }
        let (mut is_placed, plant) = (vec![false; problem.jobs().len()], self.plant);
        plant.positions.iter().for_each(|&position| is_placed[position as usize] = true);
        for &job in &self.best.unscheduled {
            is_placed[plant.positions[job as usize] as usize] = false;
        }
        let left_out: Vec<usize> = (0..is_placed.len()).filter(|&job| !is_placed[job]).collect();
        placement::explain(problem, &left_out, self.places_most())
    }

    fn report(&self) {
        let left_out = self.plant.problem.jobs().len() - self.incumbent().placed;
        if self.bound.is_finite() {
            self.run.report(self.best.value, self.bound, left_out);
        }
    }
}

/// What is known without any bound. Only energy can have a negative cost.
fn least_value(plant: &Plant) -> f64 {
    let is_priced = plant.problem.objective().energy_cost > 0.0;
    match is_priced && plant.prices.prices.iter().any(|&price| price < 0.0) {
        true => f64::NEG_INFINITY,
        false => 0.0,
    }
}
