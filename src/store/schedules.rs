//! Reading, cancelling and deleting one schedule.

use sqlx::Row;
use uuid::Uuid;

use super::database::column;
use super::summary::summary_columns;
use super::whole::decode_solution;
use super::{Lease, Store, StoreError, Summary};

/// Deletes the schedules that a query called `doomed` names, with all their rows. Actuals stay
/// if a plan of their chain was released, since the audit shows them. A chain's lineage goes with its
/// last schedule.
macro_rules! delete_doomed {
    () => {
        "gone AS (DELETE FROM kilnplan.schedule s USING doomed WHERE s.id = doomed.id
                  RETURNING s.id, coalesce(s.chain_id, s.id) AS chain_id),
         a AS (DELETE FROM kilnplan.submission USING gone WHERE schedule_id = gone.id),
         b AS (DELETE FROM kilnplan.tag USING gone WHERE schedule_id = gone.id),
         c AS (DELETE FROM kilnplan.job USING gone WHERE schedule_id = gone.id),
         d AS (DELETE FROM kilnplan.solution USING gone WHERE schedule_id = gone.id),
         e AS (DELETE FROM kilnplan.batch USING gone WHERE schedule_id = gone.id),
         f AS (DELETE FROM kilnplan.assignment USING gone WHERE schedule_id = gone.id),
         g AS (DELETE FROM kilnplan.actual USING gone WHERE schedule_id = gone.id
               AND NOT EXISTS (SELECT FROM kilnplan.release WHERE chain_id = actual.chain_id)),
         h AS (DELETE FROM kilnplan.lineage l USING gone WHERE l.chain_id = gone.chain_id
               AND NOT EXISTS (
                   SELECT FROM (SELECT id FROM kilnplan.schedule WHERE id = gone.chain_id
                                UNION ALL
                                SELECT id FROM kilnplan.schedule WHERE chain_id = gone.chain_id) AS own
                   WHERE own.id <> ALL (ARRAY(SELECT id FROM gone))))"
    };
}
pub(super) use delete_doomed;

pub enum Deletion {
    Done,
    NotFinal,
    Released,
    NotFound,
}

impl Store {
    pub async fn summary(&self, id: Uuid) -> Result<Option<Summary>, StoreError> {
        const SQL: &str =
            concat!("SELECT ", summary_columns!(), " FROM kilnplan.schedule s WHERE id = $1");
        let rows = self.calls.run(sqlx::query(SQL).bind(id)).await?;
        rows.first().map(Summary::from_row).transpose()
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
                let small_solution = message.map(decode_solution).transpose()?.map(Box::new);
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
            "WITH target AS (
                 SELECT id, state = 'PENDING' AND best_plan IS NULL AS ends,
                        state = 'PENDING' AND best_plan IS NOT NULL AS has_plan
                 FROM kilnplan.schedule
                 WHERE id = $1 AND finish_time IS NULL AND NOT cancel_requested FOR NO KEY UPDATE
             )
             UPDATE kilnplan.schedule s
             SET cancel_requested = true, revision = revision + 1, claim = claim + has_plan::int,
                 state = CASE WHEN ends THEN 'CANCELLED' ELSE 'RUNNING' END,
                 finish_time = CASE WHEN ends THEN clock_timestamp() END,
                 lease_end = CASE WHEN has_plan THEN now() + interval '15 seconds' ELSE lease_end END
             FROM target WHERE s.id = target.id
             RETURNING has_plan, claim, ",
            summary_columns!()
        );
        // It may wait for a worker that is storing a large plan.
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else {
            return Ok(self.summary(id).await?.map(|unchanged| (unchanged, false)));
        };
        self.signals.announce_change(id);
        if row.try_get("has_plan")? {
            self.cancel_with_best_plan(Lease { id, claim: row.try_get("claim")? }).await?;
            return Ok(self.summary(id).await?.map(|ended| (ended, true)));
        }
        Ok(Some((Summary::from_row(row)?, true)))
    }

    pub async fn delete(&self, id: Uuid) -> Result<Deletion, StoreError> {
        const SQL: &str = concat!(
            "WITH target AS (
                 SELECT id, finish_time IS NULL AS unfinished, released FROM kilnplan.schedule
                 WHERE id = $1 FOR UPDATE
             ), doomed AS (SELECT id FROM target WHERE NOT unfinished AND NOT released), ",
            delete_doomed!(),
            " SELECT unfinished, released FROM target"
        );
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        self.calls.disk().inspect(|disk| disk.note_deletion());
        Ok(match rows.first() {
            Some(row) if row.try_get("unfinished")? => Deletion::NotFinal,
            Some(row) if row.try_get("released")? => Deletion::Released,
            Some(_) => Deletion::Done,
            None => Deletion::NotFound,
        })
    }
}
