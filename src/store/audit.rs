//! Which released plans held a job or an order. It reads the view that report writers read.

use sqlx::postgres::PgRow;
use sqlx::{AssertSqlSafe, Row};
use uuid::Uuid;

use super::assignments::part;
use super::releases::release;
use super::summary::optional_time;
use super::{Store, StoreError, Timestamptz};
use crate::formats::proto::pb;

/// Empty ids match everything.
pub struct AuditFilter<'a> {
    pub job_id: &'a str,
    pub order_id: &'a str,
    pub plant: Option<&'a str>,
    pub after: Option<AuditKey>,
}

/// Where an entry stands in the listing.
#[derive(Clone, Copy, Default)]
pub struct AuditKey {
    pub release_time: Timestamptz,
    pub schedule_id: Uuid,
    pub job_index: i32,
    pub part_index: i32,
}

impl Store {
    /// The newest release first.
    pub async fn audit(
        &self,
        filter: &AuditFilter<'_>,
        count: usize,
    ) -> Result<Vec<(AuditKey, pb::AuditEntry)>, StoreError> {
        let of_job = if filter.job_id.is_empty() { "" } else { " AND job_id = $1" };
        let of_order = if filter.order_id.is_empty() { "" } else { " AND order_id = $2" };
        let sql = format!(
            "SELECT * FROM kilnplan_report.audit
             WHERE ($3::text IS NULL OR plant = $3){of_job}{of_order}
               AND ($4::timestamptz IS NULL OR release_time < $4
                    OR release_time = $4 AND (schedule_id, job_index, part_index) > ($5, $6, $7))
             ORDER BY release_time DESC, schedule_id, job_index, part_index LIMIT $8"
        );
        let key = filter.after.unwrap_or_default();
        let statement = sqlx::query(AssertSqlSafe(sql))
            .bind(filter.job_id)
            .bind(filter.order_id)
            .bind(filter.plant)
            .bind(filter.after.map(|key| key.release_time))
            .bind(key.schedule_id)
            .bind(key.job_index)
            .bind(key.part_index)
            .bind(count as i64);
        Ok(self.calls.run(statement).await?.iter().map(entry).collect::<Result<_, _>>()?)
    }
}

fn entry(row: &PgRow) -> sqlx::Result<(AuditKey, pb::AuditEntry)> {
    let key = AuditKey {
        release_time: row.try_get("release_time")?,
        schedule_id: row.try_get("schedule_id")?,
        job_index: row.try_get("job_index")?,
        part_index: row.try_get("part_index")?,
    };
    let actual = |aborted| {
        Ok::<_, sqlx::Error>(pb::Actual {
            batch_id: row.try_get("batch_id")?,
            start_time: optional_time(row, "actual_start_time")?,
            end_time: optional_time(row, "actual_end_time")?,
            start: row.try_get("actual_start_at")?,
            end: row.try_get("actual_end_at")?,
            aborted,
            not_started: false,
        })
    };
    let entry = pb::AuditEntry {
        release: Some(release(row)?),
        replace_time: optional_time(row, "replace_time")?,
        job_id: row.try_get("job_id")?,
        order_id: row.try_get::<Option<_>, _>("order_id")?.unwrap_or_default(),
        part: Some(part(row)?),
        actual: row.try_get::<Option<bool>, _>("aborted")?.map(actual).transpose()?,
    };
    Ok((key, entry))
}
