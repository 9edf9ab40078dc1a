//! Writing new schedules.

use prost::Message;
use sqlx::Row;
use uuid::Uuid;

use super::database::{Statement, column};
use super::summary::summary_columns;
use super::{Admission, FORMAT, Lineage, RetryKey, Store, StoreError, Submission, Summary};
use crate::{blocking, replan};

/// Request ids go in in order, so that two statements with the same ones cannot deadlock.
const INSERT: &str = concat!(
    "WITH sent AS (
         SELECT unnest($1::uuid[]) AS id, unnest($2::text[]) AS request_id,
                unnest($3::bytea[]) AS digest, unnest($4::bytea[]) AS instance,
                unnest($5::bytea[]) AS options
     ), new AS (
         INSERT INTO kilnplan.submission (schedule_id, request_id, digest, instance, options)
         SELECT * FROM sent ORDER BY request_id, id
         ON CONFLICT (request_id) WHERE request_id IS NOT NULL DO NOTHING
         RETURNING schedule_id
     ), s AS (
         INSERT INTO kilnplan.schedule (id, priority, job_count, machine_count, name, labels,
             warnings, submitted_by, format_version, running_limit, parent_id, chain_id,
             time_offset, plant, plant_revision, create_time)
         SELECT *, now()
         FROM (SELECT unnest($1) AS id, unnest($6::int[]), unnest($7::int[]), unnest($8::int[]),
                      unnest($9::text[]), unnest($10::text[])::jsonb, unnest($11::text[])::jsonb,
                      unnest($12::text[]), $13::int, unnest($14::int[]), unnest($15::uuid[]),
                      unnest($16::uuid[]), unnest($17::float8[]), unnest($35::text[]),
                      unnest($36::bigint[])) AS head
         WHERE id = ANY (ARRAY(SELECT * FROM new))
         RETURNING *
     ), tags AS (
         INSERT INTO kilnplan.tag (schedule_id, tag, create_time)
         SELECT *, now() FROM (SELECT unnest($18::uuid[]) AS id, unnest($19::text[])) AS tag
         WHERE id = ANY (ARRAY(SELECT * FROM new))
     ), jobs AS (
         INSERT INTO kilnplan.job (schedule_id, position, job_id, order_id, quantity, create_time)
         SELECT *, now()
         FROM (SELECT unnest($20::uuid[]) AS id, unnest($21::int[]), unnest($22::text[]),
                      unnest($23::text[]), unnest($24::float8[])) AS job
         WHERE id = ANY (ARRAY(SELECT * FROM new))
     ), actuals AS (
         INSERT INTO kilnplan.actual (schedule_id, chain_id, position, batch_id, start_at, end_at,
             start_time, end_time, aborted, is_trial, job_ids, report_time)
         SELECT *, now()
         FROM (SELECT unnest($25::uuid[]) AS id, unnest($26::uuid[]), unnest($27::int[]),
                      unnest($28::text[]), unnest($29::float8[]), unnest($30::float8[]),
                      unnest($31::timestamptz[]), unnest($32::timestamptz[]),
                      unnest($33::boolean[]), unnest($33), unnest($34::text[])::jsonb) AS actual
         WHERE id = ANY (ARRAY(SELECT * FROM new))
     ), lineages AS (
         INSERT INTO kilnplan.lineage (schedule_id, parent_id, origin, job_ids, batch_ids, dropped, chain_id)
         SELECT id, parent_id, origin, job_ids::jsonb, batch_ids::jsonb, dropped, coalesce(chain_id, id)
         FROM unnest($1, $15, $16, $37::float8[], $38::text[], $39::text[], $40::bytea[])
              AS own (id, parent_id, chain_id, origin, job_ids, batch_ids, dropped)
         WHERE parent_id IS NOT NULL AND id = ANY (ARRAY(SELECT * FROM new))
     )
     SELECT ",
    summary_columns!(),
    " FROM s"
);

fn statement(ids: &[Uuid], group: &[Submission]) -> Statement {
    let (mut tags, mut jobs, mut actuals) = (Vec::new(), Vec::new(), Vec::new());
    for (&id, own) in ids.iter().zip(group) {
        tags.extend(own.tags().map(|tag| (id, tag)));
        let rows = own.problem.jobs().iter().zip(&own.jobs).zip(0_i32..);
        jobs.extend(rows.map(|((job, row), at)| (id, at, &*job.id, row)));
        if let Some(Lineage { chain: Some(chain), actuals: rows, .. }) = own.lineage.as_deref() {
            actuals.extend(rows.iter().zip(0_i32..).map(|(row, at)| (id, chain.id, at, row)));
        }
    }
    let options = |own: &Submission| own.options.map(|options| options.encode_to_vec());
    let chain = |own: &Submission| own.lineage.as_ref()?.chain;
    let dropped = column(group, |own| own.lineage.as_ref()?.dropped.as_ref());
    sqlx::query(INSERT)
        .bind(ids)
        .bind(column(group, |own| own.retry.as_ref().map(|key| key.request_id.as_str())))
        .bind(column(group, |own| own.retry.as_ref().map(|key| key.digest.as_slice())))
        .bind(column(group, |own| own.instance.as_slice()))
        .bind(column(group, options))
        .bind(column(group, |own| own.options.map_or(0, |options| options.priority)))
        .bind(column(group, |own| own.problem.jobs().len() as i32))
        .bind(column(group, |own| own.problem.machines().len() as i32))
        .bind(column(group, |own| own.problem.name()))
        .bind(column(group, |own| serde_json::json!(own.problem.labels()).to_string()))
        .bind(column(group, |own| serde_json::json!(own.warnings).to_string()))
        .bind(column(group, |own| own.submitted_by.as_str()))
        .bind(FORMAT)
        .bind(column(group, |own| own.running_limit))
        .bind(column(group, |own| own.lineage.as_ref().map(|lineage| lineage.parent_id)))
        .bind(column(group, |own| chain(own).map(|chain| chain.id)))
        .bind(column(group, |own| chain(own).map_or(0.0, |chain| chain.time_offset)))
        .bind(column(&tags, |tag| tag.0))
        .bind(column(&tags, |tag| tag.1.as_str()))
        .bind(column(&jobs, |job| job.0))
        .bind(column(&jobs, |job| job.1))
        .bind(column(&jobs, |job| job.2))
        .bind(column(&jobs, |job| job.3.order_id.as_deref()))
        .bind(column(&jobs, |job| job.3.quantity))
        .bind(column(&actuals, |actual| actual.0))
        .bind(column(&actuals, |actual| actual.1))
        .bind(column(&actuals, |actual| actual.2))
        .bind(column(&actuals, |actual| actual.3.batch_id.as_str()))
        .bind(column(&actuals, |actual| actual.3.numbers[0]))
        .bind(column(&actuals, |actual| actual.3.numbers[1]))
        .bind(column(&actuals, |actual| actual.3.times[0]))
        .bind(column(&actuals, |actual| actual.3.times[1]))
        .bind(column(&actuals, |actual| actual.3.aborted))
        .bind(column(&actuals, |actual| serde_json::json!(actual.3.job_ids).to_string()))
        .bind(column(group, |own| own.plant.as_ref().map(|origin| origin.plant.as_str())))
        .bind(column(group, |own| own.plant.as_ref()?.revision))
        .bind(column(&dropped, |own| own.map(replan::origin)))
        .bind(column(&dropped, |own| own.map(|own| keys(own.jobs.iter().map(|job| &job.id)))))
        .bind(column(&dropped, |own| {
            own.map(|own| {
                keys(own.pinned_batches.iter().chain(&own.baseline).map(|batch| &batch.id))
            })
        }))
        .bind(column(&dropped, |own| own.map(Message::encode_to_vec)))
}

fn keys<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    serde_json::Value::from_iter(ids.map(|id| (id.clone(), true))).to_string()
}

impl Store {
    /// Stores a group in one commit. `None` is a submission whose request id was taken.
    pub(super) async fn insert(
        &self,
        group: &[Submission],
    ) -> Result<Vec<Option<Summary>>, StoreError> {
        let bytes = group.iter().map(|own| own.instance.len()).sum();
        self.check_room_for_submissions(group.iter().map(|own| own.jobs.len()).sum(), bytes)
            .await?;
        // These ids rise, so within a group they keep the order of arrival.
        let ids: Vec<Uuid> = group.iter().map(|_| Uuid::now_v7()).collect();
        let statement = blocking::sized(bytes, || statement(&ids, group));
        let mut stored = vec![None; group.len()];
        for row in self.calls.run_sized(bytes, statement).await? {
            let summary = Summary::from_row(&row)?;
            if let Some(place) = ids.iter().position(|id| *id == summary.id) {
                stored[place] = Some(summary);
            }
        }
        self.signals.announce_work();
        Ok(stored)
    }

    /// The schedule that already has this request id, if one does.
    pub async fn earlier(&self, key: Option<&RetryKey>) -> Result<Option<Admission>, StoreError> {
        const SQL: &str = concat!(
            "SELECT digest = $2 AS same, ",
            summary_columns!(),
            "
             FROM kilnplan.submission JOIN kilnplan.schedule s ON s.id = schedule_id
             WHERE request_id = $1"
        );
        let Some(RetryKey { request_id, digest }) = key else { return Ok(None) };
        let rows = self.calls.run(sqlx::query(SQL).bind(request_id).bind(digest)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let summary = Summary::from_row(row)?;
        let same: bool = row.try_get("same")?;
        Ok(Some(if same { Admission::Repeated(summary) } else { Admission::Conflict(summary.id) }))
    }
}
