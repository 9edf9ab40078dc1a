//! One solve, from the stored request to the rows of its plan. It runs off the async runtime.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use super::Pool;
use super::held::Hold;
use crate::SolveError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, Options, Problem};
use crate::solver::cores;
use crate::store::{StoredPlan, StoredRequest};

/// Gives `None` if the solve was cut short and nobody wants its plan.
pub fn solve(
    pool: &Pool,
    hold: &Hold,
    request: StoredRequest,
) -> Option<Result<StoredPlan, pb::ScheduleError>> {
    let attempt = AssertUnwindSafe(|| plan(pool, hold, request).transpose());
    catch_unwind(attempt).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Some(Err(failure(pb::ErrorReason::SolverFailed, format!("the solver panicked: {text}"))))
    })
}

pub fn failure(reason: pb::ErrorReason, message: impl ToString) -> pb::ScheduleError {
    pb::ScheduleError { reason: reason.into(), message: message.to_string() }
}

fn plan(
    pool: &Pool,
    hold: &Hold,
    request: StoredRequest,
) -> Result<Option<StoredPlan>, pb::ScheduleError> {
    let invalid = |faults| failure(pb::ErrorReason::InvalidInstance, faults);
    let (problem, mut options) = read(request).map_err(invalid)?;
    share_cores(&mut options, pool.held.long_count());

    let started = Instant::now();
    let solution = match (pool.settings.solver)(&problem, &options, &hold.control) {
        Ok(solution) => solution,
        Err(SolveError::Refused(faults)) => return Err(invalid(faults)),
        Err(error) => return Err(failure(pb::ErrorReason::SolverFailed, error)),
    };
    if hold.is_abandoned() && !solution.optimal {
        return Ok(None);
    }
    pool.metrics.solved(started.elapsed(), solution.gap);
    Ok(Some(StoredPlan::new(&problem, &solution)))
}

fn read(request: StoredRequest) -> Result<(Problem, Options), Faults> {
    let options = proto::options(&proto::decode(&request.options.unwrap_or_default())?)?;
    Ok((proto::problem(proto::decode(&request.instance)?)?, options))
}

fn share_cores(options: &mut Options, solves: usize) {
    // With a work limit the plan must repeat on any machine, so the threads stay as asked.
    if options.work_limit.is_none() {
        let share = (cores() / solves.max(1)).max(1);
        options.threads = Some(options.threads.map_or(share, |asked| asked.min(cores())));
    }
}
