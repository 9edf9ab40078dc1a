//! Reading a plant's reports. No query here reads more of its history than it returns.

use foldhash::HashMap;
use sqlx::Row;

use super::messages;
use crate::formats::proto::pb;
use crate::plant::{Micros, StoredReport};
use crate::store::database::column;
use crate::store::{Store, StoreError, Timestamptz};

/// Each field finds more reports.
#[derive(Default)]
pub struct ReportSearch {
    pub order_ids: Vec<String>,
    /// The loads that touch these spans.
    pub spans: Vec<(Micros, Micros)>,
    pub batch_ids: Vec<String>,
    /// Each is a machine and a start.
    pub starts: Vec<(String, Micros)>,
    /// The last loads that these machines began by `now`.
    pub machine_ids: Vec<String>,
    pub now: Micros,
}

/// Empty ids match everything.
pub struct ReportFilter<'a> {
    pub order_id: &'a str,
    pub report_id: &'a str,
    pub all_versions: bool,
    pub before: Option<ReportKey>,
}

/// A version's generation, and its position in its call.
pub type ReportKey = (i64, i32);

/// The versions that hold, with all others of the same loads. A machine's very last report may be of
/// a load that turns out not to have run, so a few are taken.
const SEARCH: &str = "
    WITH RECURSIVE seed AS (
        SELECT own.* FROM unnest($2::text[]) AS id, LATERAL (
            SELECT generation, position FROM kilnplan.report_job
            WHERE job_key >= id || '/' AND job_key < id || '0' AND plant = $1 OFFSET 0
        ) AS own
        UNION
        SELECT own.* FROM unnest($3::timestamptz[], $4::timestamptz[]) AS span (first, last), LATERAL (
            SELECT generation, position, plant = $1 AS is_ours FROM kilnplan.report
            WHERE tstzrange(start_time, end_time, '[]') && tstzrange(first, last, '[]')
              AND holds AND kind IN ('LOAD', 'ASSUMED') OFFSET 0
        ) AS any_plant, LATERAL (SELECT generation, position WHERE is_ours) AS own
        UNION
        SELECT own.* FROM unnest($8::text[]) AS id, LATERAL (
            SELECT generation, position FROM kilnplan.report
            WHERE machine_id = id AND plant = $1 AND start_time <= $9 AND holds AND kind <> 'DOWNTIME'
            ORDER BY start_time DESC LIMIT 4
        ) AS own
    ), found AS (
        SELECT own.* FROM seed, LATERAL (
            SELECT generation, position, batch_id, machine_id, start_time FROM kilnplan.report
            WHERE (generation, position, plant) = (seed.generation, seed.position, $1) AND holds OFFSET 0
        ) AS own
        UNION
        SELECT NULL, NULL, unnest($5::text[]), unnest($6::text[]), unnest($7::timestamptz[])
        UNION
        SELECT own.* FROM found, LATERAL (
            SELECT generation, position, batch_id, machine_id, start_time FROM kilnplan.report
            WHERE batch_id = found.batch_id AND plant = $1 AND holds
            UNION ALL
            SELECT generation, position, batch_id, machine_id, start_time FROM kilnplan.report
            WHERE machine_id = found.machine_id AND plant = $1 AND start_time = found.start_time AND holds
        ) AS own
    )
    SELECT own.* FROM found, LATERAL (
        SELECT message FROM kilnplan.report
        WHERE (generation, position, plant) = (found.generation, found.position, $1) OFFSET 0
    ) AS own";

impl Store {
    pub async fn search_reports(
        &self,
        plant: &str,
        search: &ReportSearch,
    ) -> Result<Vec<StoredReport>, StoreError> {
        let ReportSearch { order_ids, spans, batch_ids, starts, machine_ids, now } = search;
        if order_ids.len() + spans.len() + batch_ids.len() + starts.len() + machine_ids.len() == 0 {
            return Ok(Vec::new());
        }
        let statement = sqlx::query(SEARCH)
            .bind(plant)
            .bind(order_ids)
            .bind(column(spans, |own| Timestamptz(own.0)))
            .bind(column(spans, |own| Timestamptz(own.1)))
            .bind(batch_ids)
            .bind(column(starts, |own| own.0.as_str()))
            .bind(column(starts, |own| Timestamptz(own.1)))
            .bind(machine_ids)
            .bind(Timestamptz(*now));
        messages(&self.calls.run_bulk(statement).await?)
    }

    pub async fn downtimes_since(
        &self,
        plant: &str,
        time: Micros,
    ) -> Result<Vec<StoredReport>, StoreError> {
        const SQL: &str = "
            SELECT message FROM kilnplan.report WHERE kind = 'DOWNTIME' AND plant = $1 AND end_time >= $2 AND holds";
        messages(&self.calls.run(sqlx::query(SQL).bind(plant).bind(Timestamptz(time))).await?)
    }

    /// All that reach beyond a time, and those of the others that reach furthest.
    pub async fn confirmations(
        &self,
        plant: &str,
        time: Micros,
        count: usize,
    ) -> Result<Vec<StoredReport>, StoreError> {
        const SQL: &str = "
            SELECT message FROM kilnplan.report WHERE kind = 'CONFIRM' AND plant = $1 AND end_time > $2 AND holds
            UNION ALL
            (SELECT message FROM kilnplan.report WHERE kind = 'CONFIRM' AND plant = $1 AND end_time <= $2 AND holds
             ORDER BY end_time DESC LIMIT $3)";
        let statement = sqlx::query(SQL).bind(plant).bind(Timestamptz(time)).bind(count as i64);
        messages(&self.calls.run(statement).await?)
    }

    /// The version that holds of each of a sender's ids.
    pub async fn reports_of(
        &self,
        plant: &str,
        sender: &str,
        ids: &[&str],
    ) -> Result<Vec<StoredReport>, StoreError> {
        const SQL: &str = "
            SELECT own.* FROM unnest($3::text[]) AS id, LATERAL (
                SELECT message FROM kilnplan.report
                WHERE report_id = id AND plant = $1 AND reported_by = $2 AND holds LIMIT 1
            ) AS own";
        messages(&self.calls.run(sqlx::query(SQL).bind(plant).bind(sender).bind(ids)).await?)
    }

    /// For each of the ids that was ever released, its loads with the starts of their plans.
    pub async fn released_loads(
        &self,
        plant: &str,
        ids: &[&str],
    ) -> Result<HashMap<String, Vec<(Micros, pb::GivenBatch)>>, StoreError> {
        const SQL: &str = "
            SELECT own.* FROM (SELECT DISTINCT unnest($2::text[]) AS id) AS wanted, LATERAL (
                SELECT generation, plan_start_time, message FROM kilnplan.released_load
                WHERE batch_id = id AND plant = $1 OFFSET 0
            ) AS own ORDER BY generation";
        let rows = self.calls.run(sqlx::query(SQL).bind(plant).bind(ids)).await?;
        let mut versions = HashMap::<String, Vec<_>>::default();
        for (row, load) in rows.iter().zip(messages::<pb::GivenBatch>(&rows)?) {
            let start: Timestamptz = row.try_get("plan_start_time")?;
            versions.entry(load.id.clone()).or_default().push((start.0, load));
        }
        Ok(versions)
    }

    /// Newest first.
    pub async fn list_reports(
        &self,
        plant: &str,
        filter: &ReportFilter<'_>,
        count: usize,
    ) -> Result<Vec<(ReportKey, pb::Report)>, StoreError> {
        macro_rules! listing {
            ($keys:literal) => {
                concat!(
                    "SELECT own.* FROM (", $keys, ") AS key, LATERAL (
                         SELECT generation, position, holds, message FROM kilnplan.report
                         WHERE generation = key.generation AND position BETWEEN key.first AND key.last
                           AND plant = $1 AND (generation, position) < ($5, $6) AND reported_by IS NOT NULL
                           AND ($4 OR holds) AND $3 IN ('', report_id)
                         ORDER BY position DESC LIMIT $7
                     ) AS own ORDER BY key.generation DESC, own.position DESC LIMIT $7"
                )
            };
        }
        let sql = match (filter.order_id, filter.report_id) {
            ("", "") => listing!(
                "SELECT generation, 0 AS first, 2147483647 AS last FROM kilnplan.plant_change
                 WHERE plant = $1 AND generation <= $5 AND $2 = '' ORDER BY generation DESC"
            ),
            ("", _) => listing!(
                "SELECT generation, position AS first, position AS last FROM kilnplan.report
                 WHERE report_id = $3 AND plant = $1 AND $2 = ''"
            ),
            _ => listing!(
                "SELECT DISTINCT generation, position AS first, position AS last FROM kilnplan.report_job
                 WHERE job_key >= $2 || '/' AND job_key < $2 || '0' AND plant = $1"
            ),
        };
        let (generation, position) = filter.before.unwrap_or((i64::MAX, 0));
        let statement = sqlx::query(sql).bind(plant).bind(filter.order_id).bind(filter.report_id);
        let statement =
            statement.bind(filter.all_versions).bind(generation).bind(position).bind(count as i64);
        let rows = self.calls.run(statement).await?;
        let reports = rows.iter().zip(messages::<StoredReport>(&rows)?).map(|(row, stored)| {
            let report = pb::Report {
                superseded: !row.try_get::<bool, _>("holds")?,
                ..stored.report.unwrap_or_default()
            };
            Ok(((row.try_get("generation")?, row.try_get("position")?), report))
        });
        reports.collect()
    }
}
