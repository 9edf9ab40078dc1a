//! The limits of one solve, as the algorithms see them.

use std::num::NonZero;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::outcome::Outcome;
use super::{Control, Progress, assemble};
use crate::model::{Options, Problem, Rank, Solution, StopReason, TOLERANCE, check, relative_gap};

/// Kept back from the time limit for writing out and checking the plan.
const FINISHING_TIME_PER_JOB: Duration = Duration::from_nanos(100);

pub fn cores() -> usize {
    // Asking reads the cgroup's files, which takes longer than a small solve.
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, NonZero::get));
    *CORES
}

#[derive(Clone, Debug)]
pub struct Run {
    pub started: Instant,
    pub deadline: Instant,
    pub gap_limit: f64,
    /// A unit is roughly a microsecond of one core. Work is counted, never timed.
    pub work_limit: Option<u64>,
    pub threads: usize,
    pub seed: u64,
    pub memory_budget: usize,
    pub control: Control,
}

impl Run {
    pub fn start(problem: &Problem, options: &Options, control: &Control) -> Self {
        let started = Instant::now();
        let finishing = FINISHING_TIME_PER_JOB * problem.jobs().len() as u32;
        let default_threads = if options.work_limit.is_some() { 1 } else { cores() };
        Self {
            started,
            deadline: started + options.time_limit.saturating_sub(finishing),
            gap_limit: options.gap_limit,
            work_limit: options.work_limit,
            threads: options.threads.unwrap_or(default_threads),
            seed: options.seed,
            memory_budget: control.memory_budget,
            control: control.clone(),
        }
    }

    /// Why the solve must stop now, if it must, after `work` units.
    pub fn interruption(&self, work: u64) -> Option<StopReason> {
        if self.control.is_cancelled() {
            Some(StopReason::Cancelled)
        } else if self.work_limit.is_some_and(|limit| work >= limit) {
            Some(StopReason::WorkLimit)
        } else if Instant::now() >= self.deadline {
            Some(StopReason::TimeLimit)
        } else {
            None
        }
    }

    /// Why a plan of this value is good enough, if it is.
    pub fn satisfaction(&self, value: f64, bound: f64) -> Option<StopReason> {
        let gap = relative_gap(value, bound);
        // Half, so that summing the value in another order cannot take the proof away.
        if gap <= TOLERANCE / 2.0 {
            Some(StopReason::Optimal)
        } else {
            (gap <= self.gap_limit).then_some(StopReason::GapLimit)
        }
    }

    /// Hands over the best plan so far, if someone has asked for it.
    pub fn share_plan(&self, problem: &Problem, best: impl FnOnce() -> Outcome) {
        if let Some(observer) = self.control.take_plan_request() {
            let solution = assemble::solution(problem, best());
            if check::solution(problem, &solution).is_ok() {
                observer(self.no_worse_than_start(problem, solution));
            }
        }
    }

    /// The earlier plan that the search may go on from. With a work limit it starts afresh, so that
    /// the result repeats.
    pub fn start_plan(&self) -> Option<&Solution> {
        self.control.start.as_deref().filter(|_| self.work_limit.is_none())
    }

    /// The earlier plan in place of a worse one, unless the result must repeat.
    pub fn no_worse_than_start(&self, problem: &Problem, solution: Solution) -> Solution {
        let stop_reason = solution.stop_reason;
        let is_cut_short = matches!(stop_reason, StopReason::Cancelled | StopReason::TimeLimit);
        let start = if is_cut_short { self.control.start.as_deref() } else { self.start_plan() };
        let rank = |plan: &Solution| (Rank::of(problem, plan), plan.objective_value);
        match start.filter(|start| !solution.optimal && check::solution(problem, start).is_ok()) {
            Some(start) if rank(start) < rank(&solution) => {
                Solution { stop_reason, ..start.clone() }
            }
            _ => solution,
        }
    }

    pub fn report(&self, value: f64, bound: f64, rank: Rank) {
        if let Some(observer) = &self.control.observer {
            observer(Progress {
                objective_value: value,
                lower_bound: bound.min(value),
                gap: relative_gap(value, bound),
                unscheduled_count: rank.left_out.count as usize,
                rank,
            });
        }
    }
}
