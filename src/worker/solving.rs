//! One solve, from the stored request to the rows of its plan.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use super::Pool;
use super::held::HeldLease;
use super::saving::Snapshot;
use crate::SolveError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, Options, Problem};
use crate::solver::cores;
use crate::store::{BestPlan, StoredPlan, StoredRequest};

pub struct Task {
    pub hold: Arc<HeldLease>,
    pub request: StoredRequest,
    /// What earlier attempts left.
    pub start: Option<BestPlan>,
    /// How many solves share the cores.
    pub solves: usize,
    /// Takes the plans that are asked for during the solve.
    pub snapshots: mpsc::Sender<Snapshot>,
}

pub enum SolveEnding {
    Solved(Box<StoredPlan>),
    Failed(pb::ScheduleError),
    /// The lease is lost or the process is stopping. Another attempt may go on from this plan.
    Interrupted(Snapshot),
}

pub fn solve(pool: &Pool, task: Task) -> SolveEnding {
    let outcome = catch_unwind(AssertUnwindSafe(|| plan(pool, task))).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(failure(pb::ErrorReason::SolverFailed, format!("the solver panicked: {text}")))
    });
    outcome.unwrap_or_else(SolveEnding::Failed)
}

pub fn failure(reason: pb::ErrorReason, message: impl ToString) -> pb::ScheduleError {
    pb::ScheduleError { reason: reason.into(), message: message.to_string() }
}

fn plan(pool: &Pool, task: Task) -> Result<SolveEnding, pb::ScheduleError> {
    let Task { hold, request, start, solves, snapshots } = task;
    let invalid = |faults| failure(pb::ErrorReason::InvalidInstance, faults);
    let (problem, mut options) = read(request).map_err(invalid)?;
    share_cores(&mut options, solves);

    let problem = Arc::new(problem);
    let shared = Arc::clone(&problem);
    let observer = move |plan| drop(snapshots.try_send(Snapshot::of(&shared, &plan)));
    let (mut control, mut time_used) = (hold.control.clone().on_plan(observer), Duration::ZERO);
    if let Some(start) = start
        && let Some(solution) = start.solution(&problem)
    {
        control = control.starting_from(solution);
        // With a work limit the search starts afresh, and so needs all its time again.
        if options.work_limit.is_none() {
            time_used = start.time_used;
            options.time_limit = options.time_limit.saturating_sub(time_used);
        }
    }

    let started = Instant::now();
    hold.start_clock(time_used);
    let solution = match (pool.settings.solver)(&problem, &options, &control) {
        Ok(solution) => solution,
        Err(SolveError::Refused(faults)) => return Err(invalid(faults)),
        Err(error) => return Err(failure(pb::ErrorReason::SolverFailed, error)),
    };
    if hold.is_abandoned() && !solution.optimal {
        return Ok(SolveEnding::Interrupted(Snapshot::of(&problem, &solution)));
    }
    pool.metrics.solved(started.elapsed(), solution.gap);
    Ok(SolveEnding::Solved(Box::new(StoredPlan::new(&problem, &solution))))
}

fn read(request: StoredRequest) -> Result<(Problem, Options), Faults> {
    let options = proto::options(&proto::decode(&request.options.unwrap_or_default())?)?;
    Ok((proto::problem_from_wire(&request.instance)?, options))
}

fn share_cores(options: &mut Options, solves: usize) {
    // With a work limit the plan must repeat on any machine, so the threads stay as asked.
    if options.work_limit.is_none() {
        let share = (cores() / solves.max(1)).max(1);
        options.threads = Some(options.threads.map_or(share, |asked| asked.min(cores())));
    }
}
