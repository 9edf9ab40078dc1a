//! A row of `schedule` as the API's summary.

use prost::Message;
use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::{StoreError, Timestamptz};
use crate::formats::proto::pb;

/// What [`Summary::from_row`] reads, from a `schedule` called `s`.
macro_rules! summary_columns {
    () => {
        "s.id, s.revision, s.create_time, s.solve_start_time, s.finish_time, s.attempts,
         s.job_count, s.machine_count, s.cancel_requested, s.state, s.name,
         s.labels::text AS labels, s.warnings::text AS warnings, s.submitted_by,
         s.progress, s.summary, s.error_reason, s.error_message, s.parent_id, s.released,
         s.plant"
    };
}
pub(super) use summary_columns;

#[derive(Clone, Debug)]
pub struct Summary {
    pub id: Uuid,
    pub create_time: Timestamptz,
    /// Rises with every change.
    pub revision: i64,
    pub schedule: pb::Schedule,
    /// The whole solution, if it came with news of a change. It saves a waiting call a query.
    pub small_solution: Option<Box<pb::Solution>>,
}

impl Summary {
    pub(super) fn from_row(row: &PgRow) -> Result<Self, StoreError> {
        let time = |name| optional_time(row, name);
        let bytes = |name| row.try_get::<Option<&[u8]>, _>(name);
        let state = format!("SCHEDULE_STATE_{}", row.try_get::<&str, _>("state")?);
        let warnings: Vec<(String, String)> = from_json(row.try_get("warnings")?)?;
        let error = match row.try_get::<Option<&str>, _>("error_reason")? {
            Some(reason) => Some(pb::ScheduleError {
                reason: pb::ErrorReason::from_str_name(&format!("ERROR_REASON_{reason}"))
                    .unwrap_or_default()
                    .into(),
                message: row.try_get("error_message")?,
            }),
            None => None,
        };
        let (id, parent_id): (Uuid, Option<Uuid>) = (row.try_get("id")?, row.try_get("parent_id")?);
        let schedule = pb::Schedule {
            id: id.to_string(),
            name: row.try_get("name")?,
            labels: from_json(row.try_get("labels")?)?,
            state: pb::ScheduleState::from_str_name(&state).unwrap_or_default().into(),
            create_time: time("create_time")?,
            solve_start_time: time("solve_start_time")?,
            finish_time: time("finish_time")?,
            attempts: row.try_get("attempts")?,
            cancel_requested: row.try_get("cancel_requested")?,
            warnings: (warnings.into_iter())
                .map(|(field, message)| pb::Warning { field, message })
                .collect(),
            solution: bytes("summary")?.map(Message::decode).transpose()?,
            error,
            progress: bytes("progress")?.map(Message::decode).transpose()?,
            submitted_by: row.try_get("submitted_by")?,
            job_count: row.try_get("job_count")?,
            machine_count: row.try_get("machine_count")?,
            parent_id: parent_id.map(|id| id.to_string()).unwrap_or_default(),
            released: row.try_get("released")?,
            plant: row.try_get("plant")?,
        };
        let (create_time, revision) = (row.try_get("create_time")?, row.try_get("revision")?);
        Ok(Self { id, create_time, revision, schedule, small_solution: None })
    }

    pub fn is_final(&self) -> bool {
        self.schedule.finish_time.is_some()
    }
}

fn from_json<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, StoreError> {
    serde_json::from_str(text).map_err(|error| StoreError::Refused(error.to_string()))
}

pub(super) fn optional_time(
    row: &PgRow,
    name: &str,
) -> sqlx::Result<Option<prost_types::Timestamp>> {
    Ok(row.try_get::<Option<Timestamptz>, _>(name)?.map(Into::into))
}

/// An enum value's name without its prefix, as it is stored.
pub(super) fn short_name(name: &'static str, prefix: &str) -> &'static str {
    name.strip_prefix(prefix).unwrap_or(name)
}
