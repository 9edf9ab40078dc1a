//! Starts each method where it applies, and otherwise passes on to the next.

use super::{Method, Proof, STEPS_PER_JOB, STEPS_PER_WORK, Subobjective};
use crate::model::Terms;
use crate::solver::plant::bound::dual::LagrangianDual;
use crate::solver::plant::bound::{
    CapacityRelaxation, Criterion, DestructiveBound, LateJobRelaxation, Relaxation,
    RouteRelaxation, batches, makespan, parts, uncapacitated, under,
};
use crate::solver::run::Run;

/// With more jobs, routes are what holds a shop back, and the assignment relaxation ignores them.
const MOST_ROUTED_JOBS: usize = 64;

impl<'a> Proof<'a> {
    pub(super) fn begin_destructive(&mut self, upper_bound: f64, run: &Run) -> Method<'a> {
        let (relaxation, placed) = (self.relaxation, self.placed());
        let (factor, spare) = (self.criterion.factors.makespan, self.criterion.spare);
        self.but_makespan = under(relaxation, &self.whole().criterion.factors, placed, run);
        let least = under(relaxation, &Terms { makespan: 1.0, ..Terms::default() }, placed, run);
        let most = ((upper_bound - self.but_makespan) / factor).min(2.0 * least);
        self.steps += 3 * STEPS_PER_JOB * relaxation.jobs.len() as u64;
        self.of_makespan = factor * least;
        Method::Destructive(Box::new(DestructiveBound::new(
            relaxation,
            spare,
            least,
            most,
            self.bytes / 8,
        )))
    }

    pub(super) fn begin_capacity(&mut self, upper_bound: f64, run: &Run) -> Method<'a> {
        let (relaxation, placed) = (self.relaxation, self.placed());
        let (of_jobs, others) = parts(&Terms { makespan: 0.0, ..self.criterion.factors });
        let criterion = match self.criterion.counts_jobs() {
            true => self.criterion.clone(),
            false => Criterion::least_value(relaxation, of_jobs, placed),
        };
        let part = Subobjective {
            rest: self.of_makespan + under(relaxation, &others, placed, run),
            criterion,
        };
        let (bound, work) = uncapacitated::job_terms(relaxation, &part.criterion, run);
        self.raise(part.total(bound));
        self.steps += work * STEPS_PER_WORK + 3 * STEPS_PER_JOB * relaxation.jobs.len() as u64;
        self.costs = relaxation.jobs.iter().map(|job| self.criterion.floor(job)).collect();
        self.horizon = horizon(relaxation, &self.criterion);
        match CapacityRelaxation::new(
            relaxation,
            &part.criterion,
            self.horizon,
            upper_bound - part.rest,
        ) {
            Some(capacity) => Method::Capacity(Box::new(capacity), part),
            None => self.begin_routes(part, upper_bound, run),
        }
    }

    /// The rest of `of_jobs` has the energy at its lowest price, and routes pay what is above that.
    pub(super) fn begin_routes(
        &self,
        of_jobs: Subobjective,
        upper_bound: f64,
        run: &Run,
    ) -> Method<'a> {
        let (relaxation, energy_cost) = (self.relaxation, self.criterion.factors.energy_cost);
        let factors = Terms { energy_cost, ..of_jobs.criterion.factors };
        let criterion = Criterion::least_value(relaxation, factors, self.placed());
        let applies = energy_cost > 0.0 || (criterion.prices_jobs() && !relaxation.is_exact);
        let routes =
            applies.then(|| RouteRelaxation::new(relaxation, &criterion, self.horizon, self.bytes));
        match routes.flatten() {
            Some(routes) => Method::Routes(Box::new(routes), of_jobs),
            None => self.begin_late_jobs(of_jobs, upper_bound, run),
        }
    }

    pub(super) fn begin_late_jobs(
        &self,
        of_jobs: Subobjective,
        upper_bound: f64,
        run: &Run,
    ) -> Method<'a> {
        match LateJobRelaxation::new(self.relaxation, &self.whole().criterion, self.bytes, run) {
            Some(late) => Method::LateJobs(Box::new(late), of_jobs),
            None => self.begin_assignment(of_jobs, upper_bound),
        }
    }

    /// Multipliers for the terms of jobs alone are found much sooner, and are a start for the others.
    pub(super) fn begin_assignment(&self, of_jobs: Subobjective, upper_bound: f64) -> Method<'a> {
        let Relaxation { jobs, precedences, .. } = self.relaxation;
        let is_routed = jobs.len() > MOST_ROUTED_JOBS && 2 * precedences.len() >= jobs.len();
        match (of_jobs.criterion.prices_jobs(), self.criterion.prices_batches()) {
            _ if is_routed && !self.criterion.counts_jobs() => Method::Finished,
            (false, false) => Method::Finished,
            (true, _) => self.begin_dual(of_jobs, upper_bound),
            (false, true) => self.begin_dual(self.whole(), upper_bound),
        }
    }

    pub(super) fn begin_dual(&self, part: Subobjective, upper_bound: f64) -> Method<'a> {
        let (relaxation, criterion) = (self.relaxation, &part.criterion);
        let (most, bytes) = (upper_bound - part.rest, self.bytes / 4);
        match LagrangianDual::new(relaxation, criterion, self.horizon, &self.costs, most, bytes) {
            Some(dual) => Method::Assignment(Box::new(dual), part),
            None => Method::Finished,
        }
    }

    /// All terms but the makespan.
    pub(super) fn whole(&self) -> Subobjective {
        let factors = Terms { makespan: 0.0, ..self.criterion.factors };
        let criterion = Criterion::least_value(self.relaxation, factors, self.placed());
        Subobjective { criterion, rest: self.of_makespan }
    }

    fn placed(&self) -> usize {
        self.relaxation.jobs.len() - self.criterion.spare
    }
}

/// Any horizon gives a valid bound. This one is a little past the likely end of a good plan, or
/// the last due date or deadline if nothing later matters.
pub fn horizon(relaxation: &Relaxation, criterion: &Criterion) -> f64 {
    let (jobs, origin) = (&relaxation.jobs, relaxation.first_start());
    let soonest = makespan::bound(relaxation, &batches::demands(relaxation), 0);
    let alone = jobs.iter().map(|job| job.earliest_end).fold(soonest, f64::max);
    let longest = jobs.iter().map(|job| job.time / job.speed).fold(0.0, f64::max);
    let likely = origin + 1.3 * (alone - origin) + longest;
    if criterion.factors.energy_cost > 0.0 {
        let dates = jobs.iter().map(|job| job.due.min(job.deadline));
        let last = dates.fold(likely, f64::max).min(relaxation.energy_prices.last_change());
        return likely.max(last + (likely - origin) / 4.0).min(origin + 16.0 * (likely - origin));
    }
    if criterion.prices_delay() || criterion.spare > 0 {
        return likely;
    }
    let counts_late = criterion.factors.weighted_late_jobs > 0.0;
    let dates = jobs.iter().flat_map(|job| [job.deadline, if counts_late { job.due } else { 0.0 }]);
    dates.filter(|date| date.is_finite()).fold(origin, f64::max).min(likely + (likely - origin))
}
