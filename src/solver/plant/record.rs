//! The best plan and bound so far, and whether they or a limit end the solve.

use super::bound::Incumbent;
use super::plan::Plan;
use super::shop::Shop;
use crate::model::StopReason;
use crate::solver::run::Run;

pub struct Record<'a> {
    pub shop: &'a Shop<'a>,
    pub run: &'a Run,
    pub best: Plan,
    /// For every plan that places as many jobs as the best.
    pub bound: f64,
    /// Done so far, on all threads together.
    pub work: u64,
    no_plan_places_more: bool,
}

impl<'a> Record<'a> {
    pub fn new(shop: &'a Shop<'a>, run: &'a Run, first: Plan) -> Self {
        let record =
            Self { shop, run, best: first, bound: 0.0, work: 0, no_plan_places_more: false };
        record.report();
        record
    }

    /// Returns whether the plan is the new best.
    pub fn offer(&mut self, plan: &Plan) -> bool {
        let is_better = plan.beats(&self.best);
        if is_better {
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
        Incumbent {
            placed: self.shop.tasks.len() - self.best.unplaced.len(),
            value: self.best.value,
        }
    }

    pub fn places_most(&self) -> bool {
        self.no_plan_places_more || self.best.unplaced.is_empty()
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

    /// The wanted work for each of so many threads, or their share of what the limit leaves.
    pub fn grant(&self, wanted: u64, threads: usize) -> u64 {
        let left = self.run.work_limit.unwrap_or(u64::MAX).saturating_sub(self.work);
        wanted.min(left.div_ceil(threads as u64)).max(1)
    }

    fn report(&self) {
        let left_out = self.shop.problem.jobs().len() - self.incumbent().placed;
        self.run.report(self.best.value, self.bound, left_out);
    }
}
