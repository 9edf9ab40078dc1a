//! Storing the end of an attempt.

use prost::Message;

use super::database::{Statement, column};
use super::summary::short_name;
use super::{Lease, StoredPlan, Timestamptz};
use crate::formats::proto::pb;

pub struct Finished {
    pub lease: Lease,
    pub result: Result<StoredPlan, pb::ScheduleError>,
}

impl Finished {
    pub fn bytes(&self) -> usize {
        self.plan()
            .map_or(0, |plan| plan.message.len() + plan.analysis.as_ref().map_or(0, String::len))
    }

    pub(super) fn job_count(&self) -> usize {
        self.plan().map_or(0, |plan| plan.assignments.len())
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
                 finish_time = now(), lease_end = NULL, progress = NULL, best_plan = NULL,
                 summary = r.summary, error_reason = r.reason, error_message = r.message,
                 warnings = s.warnings || coalesce(r.warnings::jsonb, '[]'), revision = s.revision + 1
             FROM unnest($6::uuid[], $7::bigint[], $8::bytea[], $9::text[], $10::text[], $37::text[])
                  WITH ORDINALITY AS r (id, claim, summary, reason, message, warnings, place)
             WHERE s.id = r.id AND s.claim = r.claim AND s.state = 'RUNNING'
             RETURNING r.place::int, s.state, s.running_limit
         ), solutions AS (
             INSERT INTO kilnplan.solution (schedule_id, figures, message, analysis)
             SELECT ($6)[place], ($11::text[])[place]::jsonb, ($12::bytea[])[place],
                    ($39::text[])[place]::jsonb
             FROM finished WHERE state <> 'FAILED'
         ), batches AS (
             INSERT INTO kilnplan.batch (schedule_id, batch_index, job_count, machine_id, family,
                 start_at, end_at, start_time, end_time, load, setup_time, setup_cost,
                 batch_id, pinned, energy, energy_cost, temperature)
             SELECT ($6)[place], a, b, c, d, e, f, g, h, i, j, k, nullif(l, ''), m, n, o, p
             FROM (SELECT unnest($13::int[]), unnest($14::int[]), unnest($15::int[]),
                          unnest($16::text[]), unnest($17::text[]),
                          unnest($18::float8[]), unnest($19::float8[]),
                          unnest($20::timestamptz[]), unnest($21::timestamptz[]),
                          unnest($22::float8[]), unnest($23::float8[]), unnest($24::float8[]),
                          unnest($25::text[]), unnest($26::boolean[]),
                          unnest($27::float8[]), unnest($28::float8[]), unnest($38::float8[])
                  ) AS batch (place, a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p)
             WHERE place = ANY (ARRAY(SELECT place FROM finished))
         ), assignments AS (
             INSERT INTO kilnplan.assignment (schedule_id, position, batch_index, lateness, reason,
                 message, part_batches, part_quantities, end_at, end_time)
             SELECT ($6)[place], a, b, c, d, e, f::int[], g::float8[], h, i
             FROM (SELECT unnest($29::int[]), unnest($30::int[]), unnest($31::int[]),
                          unnest($32::float8[]), unnest($33::text[]), unnest($34::text[]),
                          unnest($35::text[]), unnest($36::text[]),
                          unnest($40::float8[]), unnest($41::timestamptz[])
                  ) AS assignment (place, a, b, c, d, e, f, g, h, i)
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
        .bind(column(&batches, |batch| batch.1.start_time.map(Timestamptz::from)))
        .bind(column(&batches, |batch| batch.1.end_time.map(Timestamptz::from)))
        .bind(column(&batches, |batch| batch.1.load))
        .bind(column(&batches, |batch| batch.1.setup_time))
        .bind(column(&batches, |batch| batch.1.setup_cost))
        .bind(column(&batches, |batch| batch.1.id.as_str()))
        .bind(column(&batches, |batch| batch.1.pinned))
        .bind(column(&batches, |batch| batch.1.energy))
        .bind(column(&batches, |batch| batch.1.energy_cost))
        .bind(column(&jobs, |job| job.0))
        .bind(column(&jobs, |job| job.2))
        .bind(column(&jobs, |job| job.1.batch_index))
        .bind(column(&jobs, |job| job.1.lateness))
        .bind(column(&jobs, |job| job.1.left_out.as_ref().map(|why| why.0)))
        .bind(column(&jobs, |job| job.1.left_out.as_ref().map(|why| why.1.as_str())))
        .bind(column(&jobs, |job| job.1.parts.as_ref().map(|parts| parts[0].as_str())))
        .bind(column(&jobs, |job| job.1.parts.as_ref().map(|parts| parts[1].as_str())))
        .bind(column(results, |own| own.plan().map(|plan| plan.warnings.as_str())))
        .bind(column(&batches, |batch| batch.1.temperature))
        .bind(column(results, |own| own.plan()?.analysis.as_deref()))
        .bind(column(&jobs, |job| job.1.later_end.as_ref().map(|end| end.0)))
        .bind(column(&jobs, |job| job.1.later_end.as_ref()?.1.map(Timestamptz::from)))
}
