//! The end of an attempt, as the rows that record it.

use chrono::{DateTime, Utc};
use prost::Message;

use super::Lease;
use super::database::{Statement, column};
use super::summary::short_name;
use crate::formats::proto::{self, pb};
use crate::model::{Problem, Solution};

pub struct Finished {
    pub lease: Lease,
    pub result: Result<StoredPlan, pb::ScheduleError>,
}

pub struct StoredPlan {
    /// The solution without its lists.
    pub summary: pb::Solution,
    message: Vec<u8>,
    /// Each with its number of jobs, and without their ids.
    batches: Vec<(pb::Batch, i32)>,
    /// In the order of the instance's jobs.
    assignments: Vec<AssignmentRow>,
}

#[derive(Clone, Default)]
struct AssignmentRow {
    batch_index: Option<i32>,
    lateness: Option<f64>,
    left_out: Option<Box<(&'static str, String)>>,
}

impl StoredPlan {
    pub fn new(problem: &Problem, solution: &Solution) -> Self {
        let mut assignments = vec![AssignmentRow::default(); problem.jobs().len()];
        for (batch, index) in solution.batches.iter().zip(0..) {
            for &job in &batch.jobs {
                let due = Some(problem.jobs()[job].due).filter(|due| due.is_finite());
                assignments[job].batch_index = Some(index);
                assignments[job].lateness = due.map(|due| batch.end.0 - due);
            }
        }
        for entry in &solution.unscheduled {
            let reason = proto::unscheduled_reason(entry.reason).as_str_name();
            let reason = short_name(reason, "UNSCHEDULED_REASON_");
            assignments[entry.job].left_out = Some(Box::new((reason, entry.message.clone())));
        }

        let mut summary = proto::solution(problem, solution);
        let message = summary.encode_to_vec();
        (summary.unscheduled, summary.machines) = Default::default();
        let batches = std::mem::take(&mut summary.batches).into_iter().map(|mut batch| {
            let job_count = std::mem::take(&mut batch.job_ids).len() as i32;
            (batch, job_count)
        });
        Self { batches: batches.collect(), summary, message, assignments }
    }

    /// The columns of the view of schedules.
    fn figures(&self) -> String {
        let (own, terms) = (&self.summary, self.summary.terms.unwrap_or_default());
        let figures = serde_json::json!({
            "objective_value": own.objective_value,
            "lower_bound": own.lower_bound,
            "gap": own.gap,
            "optimal": own.optimal,
            "stop_reason": short_name(own.stop_reason().as_str_name(), "STOP_REASON_"),
            "batch_count": own.batch_count,
            "unscheduled_count": own.unscheduled_count,
            "weighted_completion": terms.weighted_completion,
            "weighted_tardiness": terms.weighted_tardiness,
            "weighted_late_jobs": terms.weighted_late_jobs,
            "makespan": terms.makespan,
            "run_time": terms.run_time,
            "setup_cost": terms.setup_cost,
            "setup_time": terms.setup_time,
        });
        figures.to_string()
    }
}

impl Finished {
    pub fn bytes(&self) -> usize {
        self.plan().map_or(0, |plan| plan.message.len())
    }

    fn plan(&self) -> Option<&StoredPlan> {
        self.result.as_ref().ok()
    }

    fn error(&self) -> Option<&pb::ScheduleError> {
        self.result.as_ref().err()
    }
}

/// Stores results, with parameters from `$6` on. `place` is a result's position in the group, and
/// `finished` has a row for each result whose lease still holds.
macro_rules! finish_results {
    () => {
        "finished AS (
             UPDATE kilnplan.schedule s
             SET state = CASE WHEN r.reason IS NOT NULL THEN 'FAILED'
                              WHEN s.cancel_requested THEN 'CANCELLED' ELSE 'SUCCEEDED' END,
                 finish_time = now(), lease_end = NULL, progress = NULL, summary = r.summary,
                 error_reason = r.reason, error_message = r.message, revision = s.revision + 1
             FROM unnest($6::uuid[], $7::bigint[], $8::bytea[], $9::text[], $10::text[])
                  WITH ORDINALITY AS r (id, claim, summary, reason, message, place)
             WHERE s.id = r.id AND s.claim = r.claim AND s.state = 'RUNNING'
             RETURNING r.place::int, s.state
         ), solutions AS (
             INSERT INTO kilnplan.solution (schedule_id, figures, message)
             SELECT ($6)[place], ($11::text[])[place]::jsonb, ($12::bytea[])[place]
             FROM finished WHERE state <> 'FAILED'
         ), batches AS (
             INSERT INTO kilnplan.batch (schedule_id, batch_index, job_count, machine_id, family,
                 start_at, end_at, start_time, end_time, load, setup_time, setup_cost)
             SELECT ($6)[place], a, b, c, d, e, f, g, h, i, j, k
             FROM (SELECT unnest($13::int[]), unnest($14::int[]), unnest($15::int[]),
                          unnest($16::text[]), unnest($17::text[]),
                          unnest($18::float8[]), unnest($19::float8[]),
                          unnest($20::timestamptz[]), unnest($21::timestamptz[]),
                          unnest($22::float8[]), unnest($23::float8[]), unnest($24::float8[])
                  ) AS batch (place, a, b, c, d, e, f, g, h, i, j, k)
             WHERE place = ANY (ARRAY(SELECT place FROM finished))
         ), assignments AS (
             INSERT INTO kilnplan.assignment (schedule_id, position, batch_index, lateness, reason, message)
             SELECT ($6)[place], a, b, c, d, e
             FROM (SELECT unnest($25::int[]), unnest($26::int[]), unnest($27::int[]),
                          unnest($28::float8[]), unnest($29::text[]), unnest($30::text[])
                  ) AS assignment (place, a, b, c, d, e)
             WHERE place = ANY (ARRAY(SELECT place FROM finished))
         )"
    };
}
pub(super) use finish_results;

pub(super) fn bind_results(statement: Statement, results: &[Finished]) -> Statement {
    let (mut batches, mut jobs) = (Vec::new(), Vec::new());
    for (result, place) in results.iter().zip(1_i32..) {
        if let Some(plan) = result.plan() {
            batches.extend(plan.batches.iter().map(|(batch, jobs)| (place, batch, *jobs)));
            jobs.extend(plan.assignments.iter().zip(0_i32..).map(|(row, at)| (place, row, at)));
        }
    }
    let reason =
        |error: &pb::ScheduleError| short_name(error.reason().as_str_name(), "ERROR_REASON_");
    statement
        .bind(column(results, |own| own.lease.id))
        .bind(column(results, |own| own.lease.claim))
        .bind(column(results, |own| own.plan().map(|plan| plan.summary.encode_to_vec())))
        .bind(column(results, |own| own.error().map(reason)))
        .bind(column(results, |own| own.error().map(|error| error.message.replace('\0', "\\0"))))
        .bind(column(results, |own| own.plan().map(StoredPlan::figures)))
        .bind(column(results, |own| own.plan().map(|plan| plan.message.as_slice())))
        .bind(column(&batches, |batch| batch.0))
        .bind(column(&batches, |batch| batch.1.index))
        .bind(column(&batches, |batch| batch.2))
        .bind(column(&batches, |batch| batch.1.machine_id.as_str()))
        .bind(column(&batches, |batch| batch.1.family.as_str()))
        .bind(column(&batches, |batch| batch.1.start))
        .bind(column(&batches, |batch| batch.1.end))
        .bind(column(&batches, |batch| batch.1.start_time.and_then(date_time)))
        .bind(column(&batches, |batch| batch.1.end_time.and_then(date_time)))
        .bind(column(&batches, |batch| batch.1.load))
        .bind(column(&batches, |batch| batch.1.setup_time))
        .bind(column(&batches, |batch| batch.1.setup_cost))
        .bind(column(&jobs, |job| job.0))
        .bind(column(&jobs, |job| job.2))
        .bind(column(&jobs, |job| job.1.batch_index))
        .bind(column(&jobs, |job| job.1.lateness))
        .bind(column(&jobs, |job| job.1.left_out.as_ref().map(|why| why.0)))
        .bind(column(&jobs, |job| job.1.left_out.as_ref().map(|why| why.1.as_str())))
}

fn date_time(time: prost_types::Timestamp) -> Option<DateTime<Utc>> {
    DateTime::from_timestamp(time.seconds, time.nanos as u32)
}
