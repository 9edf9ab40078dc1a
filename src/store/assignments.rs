//! Reading a plan job by job.

use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};

use super::summary::optional_time;
use super::{Store, StoreError, Summary};
use crate::formats::proto::pb;

const OF_JOB: &str = " AND position = (SELECT position FROM kilnplan.job
                                       WHERE job_id = $4 AND create_time = $6 AND schedule_id = $1)";
const OF_ORDER: &str = " AND position = ANY (ARRAY(SELECT position FROM kilnplan.job
                                                   WHERE order_id = $7 AND schedule_id = $1))";
/// A machine's batches have consecutive indexes.
const ON_MACHINE: &str = " AND (
    SELECT int4range(min(batch_index), max(batch_index), '[]') FROM kilnplan.batch
    WHERE schedule_id = $1 AND machine_id = $5 HAVING count(*) > 0
) @> ANY (coalesce(part_batches, ARRAY[batch_index]))";

/// Empty text matches everything.
pub struct AssignmentFilter<'a> {
    pub job_id: &'a str,
    pub machine_id: &'a str,
    pub order_id: &'a str,
    pub from_position: i32,
}

impl Store {
    /// Assignments with their jobs' positions, in that order.
    pub async fn assignments(
        &self,
        schedule: &Summary,
        filter: &AssignmentFilter<'_>,
        count: usize,
    ) -> Result<Vec<(i32, pb::Assignment)>, StoreError> {
        let conditions =
            [(filter.job_id, OF_JOB), (filter.order_id, OF_ORDER), (filter.machine_id, ON_MACHINE)];
        let conditions = conditions.map(|(id, sql)| if id.is_empty() { "" } else { sql }).concat();
        // A row for each part, or one for a job with none.
        let sql = format!(
            "SELECT a.position, a.lateness, a.reason, a.message, j.job_id, j.order_id, p.quantity, b.*
             FROM (SELECT * FROM kilnplan.assignment
                   WHERE schedule_id = $1 AND position >= $2{conditions}
                   ORDER BY position LIMIT $3) AS a
             CROSS JOIN LATERAL (
                 SELECT job_id, order_id, quantity FROM kilnplan.job
                 WHERE schedule_id = $1 AND position = a.position OFFSET 0
             ) AS j
             CROSS JOIN unnest(coalesce(a.part_batches, ARRAY[a.batch_index]),
                               coalesce(a.part_quantities, ARRAY[coalesce(j.quantity, 1)]))
                 WITH ORDINALITY AS p (batch_index, quantity, number)
             LEFT JOIN LATERAL (
                 SELECT batch_index, coalesce(batch_id, 'batch-' || batch_index) AS batch_id,
                        machine_id, start_at, end_at, start_time, end_time
                 FROM kilnplan.batch
                 WHERE schedule_id = $1 AND batch_index = p.batch_index OFFSET 0
             ) AS b ON true
             ORDER BY a.position, p.number"
        );
        let statement = sqlx::query(AssertSqlSafe(sql))
            .bind(schedule.id)
            .bind(filter.from_position)
            .bind(count as i64)
            .bind(filter.job_id)
            .bind(filter.machine_id)
            .bind(schedule.create_time)
            .bind(filter.order_id);
        let rows = self.calls.run(statement).await?;
        let position = |row: &PgRow| row.try_get::<i32, _>(0).ok();
        let jobs = rows.chunk_by(|a, b| position(a) == position(b));
        Ok(jobs.map(assignment).collect::<Result<_, _>>()?)
    }
}

/// From the rows of one job.
fn assignment(rows: &[PgRow]) -> sqlx::Result<(i32, pb::Assignment)> {
    let row = &rows[0];
    let text = |name| row.try_get::<Option<String>, _>(name).map(Option::unwrap_or_default);
    let has_parts = row.try_get::<Option<i32>, _>("batch_index")?.is_some();
    let parts = rows.iter().filter(|_| has_parts).map(part).collect::<Result<Vec<_>, _>>()?;
    let reason = text("reason")?;
    // A job that is left out may still have pinned parts.
    let last = parts.last().filter(|_| reason.is_empty());
    let reason = pb::UnscheduledReason::from_str_name(&format!("UNSCHEDULED_REASON_{reason}"));
    let assignment = pb::Assignment {
        job_id: row.try_get("job_id")?,
        order_id: text("order_id")?,
        machine_id: last.map(|last| last.machine_id.clone()).unwrap_or_default(),
        batch_id: last.map(|last| last.batch_id.clone()).unwrap_or_default(),
        batch_index: last.map(|last| last.batch_index),
        start: last.map(|last| last.start),
        end: last.map(|last| last.end),
        start_time: last.and_then(|last| last.start_time),
        end_time: last.and_then(|last| last.end_time),
        lateness: row.try_get("lateness")?,
        reason: reason.unwrap_or_default().into(),
        message: text("message")?,
        parts,
    };
    Ok((row.try_get("position")?, assignment))
}

pub(super) fn part(row: &PgRow) -> sqlx::Result<pb::Part> {
    Ok(pb::Part {
        machine_id: row.try_get("machine_id")?,
        batch_index: row.try_get("batch_index")?,
        batch_id: row.try_get("batch_id")?,
        quantity: row.try_get("quantity")?,
        start: row.try_get("start_at")?,
        end: row.try_get("end_at")?,
        start_time: optional_time(row, "start_time")?,
        end_time: optional_time(row, "end_time")?,
    })
}
