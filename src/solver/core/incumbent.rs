//! The best plan and bound so far.

use super::covers::Objective;
use super::ladder::Ladder;
use super::meter::Halt;
use super::plan::{self, Cut};
use super::provable;
use crate::model::StopReason;
use crate::solver::run::Run;

pub struct Incumbent<'a> {
    pub plan: Vec<Cut>,
    /// Both are weighted completion times.
    pub cost: f64,
    pub bound: f64,
    ladder: &'a Ladder,
    speeds: &'a [f64],
    objective: Objective,
    run: &'a Run,
}

impl<'a> Incumbent<'a> {
    pub fn new(ladder: &'a Ladder, speeds: &'a [f64], objective: Objective, run: &'a Run) -> Self {
        let bound = ladder.cost_without_waiting(speeds[0]);
        Self { plan: Vec::new(), cost: f64::INFINITY, bound, ladder, speeds, objective, run }
    }

    /// Keeps a better plan. Halts if that is good enough.
    pub fn offer(&mut self, plan: Vec<Cut>) -> Halt {
        let cost = plan::cost(&plan, self.ladder, self.speeds);
        if cost < self.cost {
            (self.plan, self.cost) = (plan, cost);
            self.bound = self.bound.min(cost);
            return self.announce();
        }
        Ok(())
    }

    /// Keeps a better bound, which need only hold if the plan is not optimal. Halts if that is
    /// good enough.
    pub fn raise(&mut self, bound: f64) -> Halt {
        if bound > self.bound {
            self.bound = bound.min(self.cost);
            return self.announce();
        }
        Ok(())
    }

    /// In the objective's units.
    pub fn lower_bound(&self) -> f64 {
        self.objective.value(provable(self.bound))
    }

    fn announce(&self) -> Halt {
        let (value, bound) = (self.objective.value(self.cost), self.lower_bound());
        self.run.report(value, bound, 0);
        let nothing_to_gain = self.bound >= self.cost || !self.cost.is_normal();
        let fallback = nothing_to_gain.then_some(StopReason::FinishedUnproven);
        self.run.satisfaction(value, bound).or(fallback).map_or(Ok(()), Err)
    }
}
