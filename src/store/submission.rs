//! Writing new schedules.

use prost::Message;
use sha2::{Digest, Sha256};
use sqlx::Row;
use uuid::Uuid;

use super::database::{Statement, column};
use super::summary::summary_columns;
use super::{FORMAT_VERSION, Store, StoreError, Summary, tag};
use crate::blocking;
use crate::formats::proto::pb;
use crate::model::Problem;

/// Quick schedules are claimed many at a time, and the reply must fit a socket's buffer.
const QUICK_BYTES: usize = 1 << 10;

/// A validated request, ready to be stored.
pub struct Submission {
    pub request_id: String,
    pub submitted_by: String,
    /// The instance as protobuf, encoded here so that equal instances have equal bytes.
    pub instance: Vec<u8>,
    pub options: Option<pb::Options>,
    /// It takes less time to solve than to claim.
    pub is_quick: bool,
    pub problem: Problem,
}

#[derive(Clone, Debug)]
pub enum Admission {
    Stored(Summary),
    /// The request id is known, with the same content.
    Repeated(Summary),
    /// The request id is known, with other content.
    Conflict(Uuid),
    QueueFull,
}

impl Submission {
    fn request_id(&self) -> Option<&str> {
        Some(self.request_id.as_str()).filter(|id| !id.is_empty())
    }

    fn digest(&self) -> Option<Vec<u8>> {
        self.request_id()?;
        let options = self.options.unwrap_or_default().encode_length_delimited_to_vec();
        Some(Sha256::new().chain_update(options).chain_update(&self.instance).finalize().to_vec())
    }

    fn tags(&self) -> impl Iterator<Item = String> {
        let problem = &self.problem;
        let name = Some(problem.name()).filter(|name| !name.is_empty()).map(tag::name);
        let labels = problem.labels().iter().map(|(key, value)| tag::label(key, value));
        let machines = problem.machines().iter().map(|machine| tag::machine(&machine.id));
        name.into_iter().chain(labels).chain(machines)
    }

    fn warnings(&self) -> String {
        let pairs = self.problem.warnings().iter().map(|fault| [&*fault.field, &*fault.message]);
        serde_json::Value::from_iter(pairs).to_string()
    }
}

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
                                        warnings, submitted_by, is_quick, format_version, create_time)
         SELECT id, priority, jobs, machines, name, labels::jsonb, warnings::jsonb, sender, quick,
                $13, now()
         FROM (SELECT unnest($1) AS id, unnest($6::int[]) AS priority, unnest($7::int[]) AS jobs,
                      unnest($8::int[]) AS machines, unnest($9::text[]) AS name,
                      unnest($10::text[]) AS labels, unnest($11::text[]) AS warnings,
                      unnest($12::text[]) AS sender, unnest($19::boolean[]) AS quick) AS head
         WHERE id = ANY (ARRAY(SELECT * FROM new))
         RETURNING *
     ), tags AS (
         INSERT INTO kilnplan.tag (schedule_id, tag, create_time)
         SELECT *, now() FROM (SELECT unnest($14::uuid[]) AS id, unnest($15::text[])) AS tag
         WHERE id = ANY (ARRAY(SELECT * FROM new))
     ), jobs AS (
         INSERT INTO kilnplan.job (schedule_id, position, job_id, create_time)
         SELECT *, now()
         FROM (SELECT unnest($16::uuid[]) AS id, unnest($17::int[]), unnest($18::text[])) AS job
         WHERE id = ANY (ARRAY(SELECT * FROM new))
     )
     SELECT ", summary_columns!(), " FROM s"
);

fn insert_statement(ids: &[Uuid], group: &[Submission]) -> Statement {
    let (mut tags, mut jobs) = (Vec::new(), Vec::new());
    for (id, own) in ids.iter().zip(group) {
        tags.extend(own.tags().map(|tag| (id, tag)));
        jobs.extend(own.problem.jobs().iter().zip(0_i32..).map(|(job, at)| (id, at, &*job.id)));
    }
    sqlx::query(INSERT)
        .bind(ids)
        .bind(column(group, Submission::request_id))
        .bind(column(group, Submission::digest))
        .bind(column(group, |own| own.instance.as_slice()))
        .bind(column(group, |own| own.options.map(|options| options.encode_to_vec())))
        .bind(column(group, |own| own.options.map_or(0, |options| options.priority)))
        .bind(column(group, |own| own.problem.jobs().len() as i32))
        .bind(column(group, |own| own.problem.machines().len() as i32))
        .bind(column(group, |own| own.problem.name()))
        .bind(column(group, |own| serde_json::json!(own.problem.labels()).to_string()))
        .bind(column(group, Submission::warnings))
        .bind(column(group, |own| own.submitted_by.as_str()))
        .bind(FORMAT_VERSION)
        .bind(column(&tags, |tag| *tag.0))
        .bind(column(&tags, |tag| tag.1.as_str()))
        .bind(column(&jobs, |job| *job.0))
        .bind(column(&jobs, |job| job.1))
        .bind(column(&jobs, |job| job.2))
        .bind(column(group, |own| own.is_quick && own.instance.len() <= QUICK_BYTES))
}

impl Store {
    /// Stores a group in one commit. `None` is a submission whose request id was taken.
    pub(super) async fn insert(
        &self,
        group: &[Submission],
    ) -> Result<Vec<Option<Summary>>, StoreError> {
        // These ids rise, so within a group they keep the order of arrival.
        let ids: Vec<Uuid> = group.iter().map(|_| Uuid::now_v7()).collect();
        let bytes = group.iter().map(|own| own.instance.len()).sum();
        let statement = blocking::sized(bytes, || insert_statement(&ids, group));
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

    /// The schedule that already has this submission's request id, if one does.
    pub(super) async fn earlier(
        &self,
        submission: &Submission,
    ) -> Result<Option<Admission>, StoreError> {
        const SQL: &str = concat!(
            "SELECT digest = $2 AS same, ",
            summary_columns!(),
            "
             FROM kilnplan.submission JOIN kilnplan.schedule s ON s.id = schedule_id
             WHERE request_id = $1"
        );
        let Some(request_id) = submission.request_id() else { return Ok(None) };
        let digest = blocking::sized(submission.instance.len(), || submission.digest());
        let rows = self.calls.run(sqlx::query(SQL).bind(request_id).bind(digest)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let summary = Summary::from_row(row)?;
        let same: bool = row.try_get("same")?;
        Ok(Some(if same { Admission::Repeated(summary) } else { Admission::Conflict(summary.id) }))
    }
}
