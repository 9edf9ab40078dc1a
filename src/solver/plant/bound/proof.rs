//! Raises the bound on the value, by one method after another.

use super::{AssignmentRelaxation, DestructiveBound, Goal, Parts, Relaxation, RouteRelaxation};
use super::{Scope, uncapacitated};
use crate::solver::run::Run;

/// For the quick bounds, and for the start of a method.
const STEPS_PER_JOB: u64 = 1_000;
/// With more jobs, routes are what holds a shop back, and the assignment relaxation ignores them.
const MOST_ROUTED_JOBS: usize = 64;
/// Up to so many jobs in one stage, the assignment relaxation has its bound within a second or two.
const MOST_SINGLE_JOBS: usize = 400;

/// Values are without the relaxation's constant.
pub struct Proof {
    scope: Scope,
    pub(super) parts: Parts,
    /// The methods that are still to be tried, with the next one last.
    stages: Vec<Stage>,
    method: Option<Method>,
    /// The last one, under its best multipliers.
    pub assignment: Option<AssignmentRelaxation>,
}

enum Stage {
    Destructive,
    Routes,
    Assignment(Goal),
}

enum Method {
    Destructive(DestructiveBound),
    Routes(RouteRelaxation),
    Assignment(AssignmentRelaxation),
}

impl Proof {
    /// For the plans that leave out up to `spare` jobs.
    pub fn new(relaxation: &Relaxation, spare: usize, run: &Run, steps: &mut u64) -> Self {
        let (jobs, factors) = (relaxation.jobs.len(), &relaxation.plant.factors);
        *steps += 2 * STEPS_PER_JOB * jobs as u64;
        let mut parts = Parts::quick(relaxation, spare, run);
        if spare == 0 {
            let completion = uncapacitated::weighted_completion(relaxation, run, steps);
            parts.raise_completion(relaxation, completion);
        }
        let has_fees = relaxation.jobs.iter().any(|job| job.terms.late_fee > 0.0);
        let (of_delay, of_batches) = (relaxation.prices_delay(), relaxation.prices_batches());
        let links = relaxation.jobs.iter().filter(|job| job.follows).count();
        let routes = of_delay || factors.energy_cost > 0.0 || (has_fees && links > 0);
        let assigns = jobs <= MOST_ROUTED_JOBS || 2 * links < jobs;
        // Routes add little there, and would keep the stronger bound waiting.
        let assigns_first = links == 0 && jobs <= MOST_SINGLE_JOBS && factors.energy_cost == 0.0;
        let stages = [
            (spare == 0 && factors.makespan > 0.0).then_some(Stage::Destructive),
            (routes && !assigns_first).then_some(Stage::Routes),
            (assigns && has_fees).then_some(Stage::Assignment(Goal::LateJobs)),
            (assigns && of_delay).then_some(Stage::Assignment(Goal::JobTerms)),
            (assigns && of_batches).then_some(Stage::Assignment(Goal::Sums)),
            (routes && assigns_first).then_some(Stage::Routes),
        ];
        let stages = stages.into_iter().flatten().rev().collect();
        Self {
            scope: Scope::new(relaxation, spare, run),
            parts,
            stages,
            method: None,
            assignment: None,
        }
    }

    /// Does one piece of work, if any is left. Some plan has the value `upper_bound`.
    pub fn advance(&mut self, relaxation: &Relaxation, upper_bound: f64, steps: &mut u64) -> bool {
        let (parts, factor) = (&mut self.parts, relaxation.plant.factors.makespan);
        let for_sums = upper_bound - factor * parts.makespan;
        let for_jobs = for_sums - parts.batches;
        match &mut self.method {
            Some(Method::Destructive(trial)) if !trial.finished => {
                trial.climb(relaxation, steps);
                parts.makespan = parts.makespan.max(trial.bound);
            }
            Some(Method::Routes(routes)) if !routes.finished => {
                routes.climb(relaxation, for_jobs, steps);
                parts.jobs = parts.jobs.max(routes.bound);
            }
            Some(Method::Assignment(assignment)) if !assignment.finished => {
                let (part, most) = match assignment.goal {
                    Goal::JobTerms => (&mut parts.jobs, for_jobs),
                    _ => (&mut parts.sums, for_sums),
                };
                assignment.climb(relaxation, most, steps);
                *part = part.max(assignment.bound);
            }
            _ => {
                if let Some(Method::Assignment(done)) = self.method.take() {
                    self.assignment =
                        Some(done).filter(|it| it.noise.is_finite()).or(self.assignment.take());
                }
                let Some(stage) = self.stages.pop() else { return false };
                *steps += STEPS_PER_JOB * relaxation.jobs.len() as u64;
                let (scope, last) = (self.scope, self.assignment.as_ref());
                self.method = match stage {
                    Stage::Destructive => {
                        let gap = ((for_jobs - parts.jobs) / factor).min(parts.makespan);
                        DestructiveBound::new(relaxation, scope, parts.makespan, gap)
                            .map(Method::Destructive)
                    }
                    Stage::Routes => RouteRelaxation::new(relaxation, scope).map(Method::Routes),
                    Stage::Assignment(goal) => {
                        AssignmentRelaxation::new(relaxation, scope, goal, for_sums, last)
                            .map(Method::Assignment)
                    }
                };
            }
        }
        true
    }
}
