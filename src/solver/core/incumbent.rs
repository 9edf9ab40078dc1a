//! The best plan and bound so far, shared by all threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::budget::Halt;
use super::classes::TimeClasses;
use super::covers::Objective;
use super::plan::{self, Cut};
use super::provable;
use crate::model::Rank;
use crate::model::StopReason;
use crate::solver::run::Run;

pub struct Incumbent<'a> {
    best: Mutex<Best>,
    classes: &'a TimeClasses,
    speeds: &'a [f64],
    objective: Objective,
    run: &'a Run,
    /// Called whenever a plan or a bound is offered.
    pub on_offer: Option<&'a (dyn Fn(&Incumbent) + Sync)>,
}

/// Cost and bound are weighted completion times.
struct Best {
    plan: Vec<Cut>,
    cost: f64,
    bound: f64,
}

impl<'a> Incumbent<'a> {
    pub fn new(
        classes: &'a TimeClasses,
        speeds: &'a [f64],
        objective: Objective,
        run: &'a Run,
    ) -> Self {
        let bound = classes.cost_without_waiting(speeds[0]);
        let best = Mutex::new(Best { plan: Vec::new(), cost: f64::INFINITY, bound });
        Self { best, classes, speeds, objective, run, on_offer: None }
    }

    /// Keeps a better plan. Halts if that is good enough.
    pub fn offer(&self, plan: Vec<Cut>) -> Halt {
        self.on_offer.inspect(|call| call(self));
        let cost = plan::cost(&plan, self.classes, self.speeds);
        let mut best = self.best();
        if cost < best.cost {
            *best = Best { plan, cost, bound: best.bound.min(cost) };
            return self.announce(&best);
        }
        Ok(())
    }

    /// Keeps a better bound, which need only hold if the plan is not optimal. Halts if that is
    /// good enough.
    pub fn raise(&self, bound: f64) -> Halt {
        self.on_offer.inspect(|call| call(self));
        let mut best = self.best();
        if bound > best.bound {
            best.bound = bound.min(best.cost);
            return self.announce(&best);
        }
        Ok(())
    }

    pub fn plan(&self) -> Vec<Cut> {
        self.best().plan.clone()
    }

    pub fn cost(&self) -> f64 {
        self.best().cost
    }

    pub fn bound(&self) -> f64 {
        self.best().bound
    }

    /// In the objective's units.
    pub fn lower_bound(&self) -> f64 {
        self.objective.value(provable(self.bound()))
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn announce(&self, best: &Best) -> Halt {
        let value = self.objective.value(best.cost);
        let bound = self.objective.value(provable(best.bound));
        self.run.report(value, bound, Rank::default());
        let nothing_to_gain = best.bound >= best.cost || !best.cost.is_normal();
        let fallback = nothing_to_gain.then_some(StopReason::FinishedUnproven);
        self.run.satisfaction(value, bound).or(fallback).map_or(Ok(()), Err)
    }
}
