//! The best plan and bound so far, and whether they or a limit end the solve.

use std::cell::OnceCell;

use super::bound::Incumbent;
use super::model::Plant;
use super::plan::Plan;
use super::{placement, value};
use crate::model::{LeftOut, Problem, Rank, StopReason, Unscheduled};
use crate::solver::outcome::Outcome;
use crate::solver::run::Run;

pub struct Record<'a> {
    pub plant: &'a Plant<'a>,
    /// Before the presolve. Shared plans and the reasons for leaving jobs out speak of this.
    stated: &'a Problem,
    pub run: &'a Run,
    pub best: Plan,
    /// For every plan whose rank is no worse than the best plan's.
    pub bound: f64,
    /// Done so far, on all threads together.
    pub work: u64,
    /// No plan has a better rank.
    least: Rank,
    /// By number of jobs, beyond those that are ruled out: the least that so many count for.
    lightest: OnceCell<Vec<LeftOut>>,
}

impl<'a> Record<'a> {
    pub fn new(plant: &'a Plant<'a>, stated: &'a Problem, run: &'a Run, first: Plan) -> Self {
        let record = Self {
            plant,
            stated,
            run,
            best: first,
            bound: least_value(plant),
            work: 0,
            least: Rank { left_out: plant.ruled_out, overrun: least_overrun(plant) },
            lightest: OnceCell::new(),
        };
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

    pub fn raise(&mut self, bound: f64) {
        if bound > self.bound {
            self.bound = bound;
            self.report();
        }
    }

    /// Notes a proof that no plan has a better rank than this.
    pub fn raise_rank(&mut self, least: Rank) {
        if least > self.least {
            self.least = least;
        }
    }

    /// Notes a proof that no plan places more jobs.
    pub fn limit_placed(&mut self, most: usize) {
        let ruled_out = self.plant.ruled_out.count as usize;
        if let more @ 1.. = self.plant.jobs.len().saturating_sub(most + ruled_out) {
            self.raise_rank(Rank { left_out: self.lightest()[more], overrun: 0.0 });
        }
    }

    /// A plan of a better rank may leave out more jobs, if they are lighter.
    pub fn incumbent(&self) -> Incumbent {
        let mut most = self.best.rank.left_out;
        if !self.leaves_out_least() {
            most = self.lightest()[self.lightest().partition_point(|&own| own <= most) - 1];
        }
        Incumbent { placed: self.plant.jobs.len() - most.count as usize, value: self.best.value }
    }

    fn lightest(&self) -> &[LeftOut] {
        self.lightest.get_or_init(|| {
            let open = self.plant.open_jobs().map(|job| self.plant.left_out(job));
            let mut sums: Vec<LeftOut> = [self.plant.ruled_out].into_iter().chain(open).collect();
            sums[1..].sort_unstable();
            (1..sums.len()).for_each(|next| sums[next] = sums[next] + sums[next - 1]);
            sums
        })
    }

    /// Whether that is proven of the best plan.
    pub fn leaves_out_least(&self) -> bool {
        self.best.rank.left_out == self.least.left_out
    }

    /// A small gap is not enough while another plan may have a better rank.
    pub fn stop(&self) -> Option<StopReason> {
        let satisfaction = self.run.satisfaction(self.best.value, self.bound);
        let satisfaction = satisfaction.filter(|_| self.best.rank <= self.least);
        satisfaction.or_else(|| self.run.interruption(self.work))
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

    /// Hands the best plan to whoever has asked for it.
    pub fn share(&self) {
        if self.bound.is_finite() {
            self.run.share_plan(self.stated, || self.outcome(StopReason::Cancelled));
        }
    }

    pub fn outcome(&self, stop: StopReason) -> Outcome {
        Outcome {
            batches: self.best.stated_batches(self.plant),
            earliest_starts: Vec::new(),
            unscheduled: self.unscheduled(),
            overruns: value::overruns(self.plant, &self.best.batches),
            lower_bound: self.bound,
            has_best_rank: self.best.rank <= self.least,
            stop,
        }
    }

    fn unscheduled(&self) -> Vec<Unscheduled> {
        if self.best.unscheduled.is_empty() {
            return Vec::new();
        }
        let mut left_out: Vec<usize> = self.best.left_out(self.plant).collect();
        left_out.sort_unstable();
        placement::explain(self.stated, &left_out, self.leaves_out_least())
    }

    fn report(&self) {
        if self.bound.is_finite() {
            self.run.report(self.best.value, self.bound, self.best.rank);
        }
    }
}

/// For the plans that place all that is not ruled out: no step starts before its release, or
/// before a machine can take it.
fn least_overrun(plant: &Plant) -> f64 {
    let of_lag = |(job, lag): (u32, _)| {
        let (details, release) = (&plant.details[job as usize], plant.jobs[job as usize].release);
        let rest = (details.units > 0 && !details.is_ruled_out).then(|| {
            let machines = plant.machines.iter().enumerate();
            let starts =
                machines.filter(|own| plant.may_run(job, own.0)).map(|own| own.1.initial.free);
            let start = starts.fold(f64::INFINITY, f64::min).max(release);
            plant.free_span(job, details.free_quantity, start, start)
        });
        plant.matching((job, lag), None, rest).overrun
    };
    plant.soft_lags().map(of_lag).sum()
}

/// What is known without any bound. Only energy can have a negative cost.
fn least_value(plant: &Plant) -> f64 {
    let is_priced = plant.problem.objective().energy_cost > 0.0;
    match is_priced && plant.prices.prices.iter().any(|&price| price < 0.0) {
        true => f64::NEG_INFINITY,
        false => 0.0,
    }
}
