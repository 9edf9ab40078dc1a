//! Reading, cancelling and deleting one schedule.

use prost::Message;
use sqlx::Row;
use uuid::Uuid;

use super::database::column;
use super::summary::summary_columns;
use super::{Store, StoreError, Summary};
use crate::blocking::{self, SMALL_BYTES};
use crate::formats::proto::pb;

/// Deletes the schedules that a query called `doomed` names, with all their rows.
macro_rules! delete_doomed {
    () => {
        "gone AS (DELETE FROM kilnplan.schedule s USING doomed WHERE s.id = doomed.id RETURNING s.id),
         a AS (DELETE FROM kilnplan.submission USING gone WHERE schedule_id = gone.id),
         b AS (DELETE FROM kilnplan.tag USING gone WHERE schedule_id = gone.id),
         c AS (DELETE FROM kilnplan.job USING gone WHERE schedule_id = gone.id),
         d AS (DELETE FROM kilnplan.solution USING gone WHERE schedule_id = gone.id),
         e AS (DELETE FROM kilnplan.batch USING gone WHERE schedule_id = gone.id),
         f AS (DELETE FROM kilnplan.assignment USING gone WHERE schedule_id = gone.id)"
    };
}
pub(super) use delete_doomed;

/// An instance and its options, as protobuf.
pub struct StoredRequest {
    pub instance: Vec<u8>,
    pub options: Option<Vec<u8>>,
}

pub enum Deletion {
    Done,
    NotFinal,
    NotFound,
}

impl Store {
    pub async fn summary(&self, id: Uuid) -> Result<Option<Summary>, StoreError> {
        const SQL: &str =
            concat!("SELECT ", summary_columns!(), " FROM kilnplan.schedule s WHERE id = $1");
        let rows = self.calls.run(sqlx::query(SQL).bind(id)).await?;
        rows.first().map(Summary::from_row).transpose()
    }

    /// A schedule with its whole solution.
    pub async fn full(&self, id: Uuid) -> Result<Option<Summary>, StoreError> {
        const SQL: &str = concat!(
            "SELECT ",
            summary_columns!(),
            ",
                    (SELECT message FROM kilnplan.solution
                     WHERE schedule_id = $1 AND octet_length(message) <= $2) AS message
             FROM kilnplan.schedule s WHERE id = $1"
        );
        let rows = self.calls.run(sqlx::query(SQL).bind(id).bind(SMALL_BYTES as i32)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let mut found = Summary::from_row(row)?;
        if found.schedule.solution.is_some() {
            found.schedule.solution = match row.try_get::<Option<&[u8]>, _>("message")? {
                Some(message) => Some(pb::Solution::decode(message)?),
                None => self.large_solution(id).await?,
            };
            if found.schedule.solution.is_none() {
                return Ok(None);
            }
        }
        Ok(Some(found))
    }

    async fn large_solution(&self, id: Uuid) -> Result<Option<pb::Solution>, StoreError> {
        const SQL: &str = "SELECT message FROM kilnplan.solution WHERE schedule_id = $1";
        let _turn = self.bulk_turns.acquire().await;
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let message: &[u8] = row.try_get(0)?;
        Ok(Some(blocking::sized(message.len(), || pb::Solution::decode(message))?))
    }

    pub async fn request(&self, id: Uuid) -> Result<Option<StoredRequest>, StoreError> {
        let _turn = self.bulk_turns.acquire().await;
        read_request(&self.calls, id).await
    }

    /// Of schedules last seen at some revision, those that have changed. `None` is one that is gone.
    pub async fn changes(
        &self,
        seen: &[(Uuid, i64)],
    ) -> Result<Vec<(Uuid, Option<Summary>)>, StoreError> {
        const SQL: &str = concat!(
            "SELECT seen.id AS seen, ",
            summary_columns!(),
            ", (SELECT message FROM kilnplan.solution
                WHERE s.summary IS NOT NULL AND schedule_id = s.id AND octet_length(message) <= 4096)
             FROM unnest($1::uuid[], $2::bigint[]) AS seen (id, revision)
             LEFT JOIN kilnplan.schedule s ON s.id = seen.id
             WHERE s.revision IS DISTINCT FROM seen.revision"
        );
        let statement = sqlx::query(SQL).bind(column(seen, |s| s.0)).bind(column(seen, |s| s.1));
        let mut changes = Vec::new();
        for row in self.calls.run(statement).await? {
            let summary = || {
                let message = row.try_get::<Option<&[u8]>, _>("message")?;
                let small_solution = message.map(pb::Solution::decode).transpose()?.map(Box::new);
                Ok::<_, StoreError>(Summary { small_solution, ..Summary::from_row(&row)? })
            };
            let exists = row.try_get::<Option<Uuid>, _>("id")?.is_some();
            changes.push((row.try_get("seen")?, exists.then(summary).transpose()?));
        }
        Ok(changes)
    }

    /// Returns the schedule, and whether this call changed it.
    pub async fn cancel(&self, id: Uuid) -> Result<Option<(Summary, bool)>, StoreError> {
        const SQL: &str = concat!(
            "UPDATE kilnplan.schedule s
             SET cancel_requested = true, revision = revision + 1,
                 state = CASE state WHEN 'PENDING' THEN 'CANCELLED' ELSE state END,
                 finish_time = CASE state WHEN 'PENDING' THEN clock_timestamp() END
             WHERE id = $1 AND finish_time IS NULL AND NOT cancel_requested
             RETURNING ",
            summary_columns!()
        );
        // It may wait for a worker that is storing a large plan.
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else {
            return Ok(self.summary(id).await?.map(|unchanged| (unchanged, false)));
        };
        self.signals.announce_change(id);
        Ok(Some((Summary::from_row(row)?, true)))
    }

    pub async fn delete(&self, id: Uuid) -> Result<Deletion, StoreError> {
        const SQL: &str = concat!(
            "WITH doomed AS (SELECT id FROM kilnplan.schedule WHERE id = $1 AND finish_time IS NOT NULL), ",
            delete_doomed!(),
            " SELECT finish_time IS NULL, EXISTS (SELECT FROM gone) FROM kilnplan.schedule WHERE id = $1"
        );
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        Ok(match rows.first() {
            Some(row) if row.try_get(0)? => Deletion::NotFinal,
            Some(row) if row.try_get(1)? => Deletion::Done,
            _ => Deletion::NotFound,
        })
    }
}

pub(super) async fn read_request(
    database: &super::database::Database,
    id: Uuid,
) -> Result<Option<StoredRequest>, StoreError> {
    const SQL: &str = "SELECT instance, options FROM kilnplan.submission WHERE schedule_id = $1";
    let rows = database.run_bulk(sqlx::query(SQL).bind(id)).await?;
    let Some(row) = rows.first() else { return Ok(None) };
    Ok(Some(StoredRequest { instance: row.try_get(0)?, options: row.try_get(1)? }))
}
