//! Reading a plan job by job.

use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};

use super::summary::timestamp;
use super::{Store, StoreError, Summary};
use crate::formats::proto::pb;

const OF_JOB: &str = " AND position = (SELECT position FROM kilnplan.job
                                       WHERE job_id = $4 AND create_time = $6 AND schedule_id = $1)";
/// A machine's batches have consecutive indexes.
const ON_MACHINE: &str = " AND batch_index <@ (
    SELECT int4range(min(batch_index), max(batch_index), '[]') FROM kilnplan.batch
    WHERE schedule_id = $1 AND machine_id = $5 HAVING count(*) > 0)";

/// Empty text matches everything.
pub struct AssignmentFilter<'a> {
    pub job_id: &'a str,
    pub machine_id: &'a str,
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
        let of_job = if filter.job_id.is_empty() { "" } else { OF_JOB };
        let on_machine = if filter.machine_id.is_empty() { "" } else { ON_MACHINE };
        let sql = format!(
            "SELECT a.position, a.batch_index, a.lateness, a.reason, a.message, b.*,
                    (SELECT job_id FROM kilnplan.job WHERE schedule_id = $1 AND position = a.position)
             FROM (SELECT * FROM kilnplan.assignment
                   WHERE schedule_id = $1 AND position >= $2{of_job}{on_machine}
                   ORDER BY position LIMIT $3) AS a
             LEFT JOIN LATERAL (
                 SELECT machine_id, start_at, end_at, start_time, end_time FROM kilnplan.batch
                 WHERE schedule_id = $1 AND batch_index = a.batch_index OFFSET 0
             ) AS b ON true
             ORDER BY a.position"
        );
        let statement = sqlx::query(AssertSqlSafe(sql))
            .bind(schedule.id)
            .bind(filter.from_position)
            .bind(count as i64)
            .bind(filter.job_id)
            .bind(filter.machine_id)
            .bind(schedule.create_time);
        let rows = self.calls.run(statement).await?;
        Ok(rows.iter().map(assignment).collect::<Result<_, _>>()?)
    }
}

fn assignment(row: &PgRow) -> sqlx::Result<(i32, pb::Assignment)> {
    let text = |name| row.try_get::<Option<String>, _>(name).map(Option::unwrap_or_default);
    let time = |name| row.try_get::<Option<_>, _>(name).map(|time| time.map(timestamp));
    let reason = format!("UNSCHEDULED_REASON_{}", text("reason")?);
    let assignment = pb::Assignment {
        job_id: row.try_get("job_id")?,
        machine_id: text("machine_id")?,
        batch_index: row.try_get("batch_index")?,
        start: row.try_get("start_at")?,
        end: row.try_get("end_at")?,
        start_time: time("start_time")?,
        end_time: time("end_time")?,
        lateness: row.try_get("lateness")?,
        reason: pb::UnscheduledReason::from_str_name(&reason).unwrap_or_default().into(),
        message: text("message")?,
        ..Default::default()
    };
    Ok((row.try_get("position")?, assignment))
}
