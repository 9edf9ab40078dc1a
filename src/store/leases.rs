//! Keeping, handing back and rescuing leases. All times are the database's.

use std::time::Duration;

use prost::Message;
use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::database::column;
use super::{Lease, Store, StoreError};
use crate::formats::proto::pb;

impl Store {
    /// Renews the leases that are a third used, and stores new progress. Returns the leases that
    /// still hold, each with whether a cancel is requested.
    pub async fn heartbeat(
        &self,
        running: &[(Lease, Option<pb::Progress>)],
        length: Duration,
    ) -> Result<Vec<(Lease, bool)>, StoreError> {
        // A locked row is being finished or cancelled, and must not hold up the others.
        const SQL: &str = "
            WITH own AS (
                SELECT * FROM unnest($1::uuid[], $2::bigint[], $3::bytea[]) AS own (id, claim, progress)
            ), due AS (
                SELECT s.id, own.progress FROM own JOIN kilnplan.schedule s USING (id, claim)
                WHERE s.state = 'RUNNING' AND (own.progress IS DISTINCT FROM s.progress
                    OR s.lease_end < clock_timestamp() + make_interval(secs => $4 * 2 / 3))
                FOR UPDATE OF s SKIP LOCKED
            ), renewed AS (
                UPDATE kilnplan.schedule s
                SET lease_end = clock_timestamp() + make_interval(secs => $4), progress = due.progress,
                    revision = revision + (due.progress IS DISTINCT FROM s.progress)::int
                FROM due WHERE s.id = due.id
            )
            SELECT id, claim, cancel_requested FROM own JOIN kilnplan.schedule s USING (id, claim)
            WHERE s.state = 'RUNNING'";
        let statement = sqlx::query(SQL)
            .bind(column(running, |own| own.0.id))
            .bind(column(running, |own| own.0.claim))
            .bind(column(running, |own| own.1.map(|progress| progress.encode_to_vec())))
            .bind(length.as_secs_f64());
        let mut held = Vec::new();
        for row in self.workers.run(statement).await? {
            held.push((Lease { id: row.try_get(0)?, claim: row.try_get(1)? }, row.try_get(2)?));
        }
        Ok(held)
    }

    /// Returns unfinished work to the queue, at no cost in attempts.
    pub async fn hand_back(&self, leases: &[Lease]) -> Result<(), StoreError> {
        const SQL: &str = "
            UPDATE kilnplan.schedule s
            SET state = CASE WHEN NOT cancel_requested THEN 'PENDING'
                             WHEN best_plan IS NULL THEN 'CANCELLED' ELSE 'RUNNING' END,
                finish_time = CASE WHEN cancel_requested AND best_plan IS NULL THEN clock_timestamp() END,
                attempts = attempts - 1, lease_end = now(), progress = NULL, revision = revision + 1
            FROM unnest($1::uuid[], $2::bigint[]) AS own (id, claim)
            WHERE s.id = own.id AND s.claim = own.claim AND s.state = 'RUNNING'
            RETURNING s.id, s.claim, s.state";
        let statement = sqlx::query(SQL)
            .bind(column(leases, |lease| lease.id))
            .bind(column(leases, |lease| lease.claim));
        self.settle(self.workers.run(statement).await?).await.map(drop)
    }

    /// Takes back the schedules whose lease has ended, but for `own`. Returns their new states.
    pub async fn rescue(
        &self,
        own: &[Uuid],
        max_attempts: i32,
    ) -> Result<Vec<(Uuid, String)>, StoreError> {
        const SQL: &str = "
            WITH lost AS (
                SELECT id, CASE WHEN cancel_requested AND best_plan IS NOT NULL THEN 'RUNNING'
                                WHEN cancel_requested THEN 'CANCELLED'
                                WHEN attempts >= $2 THEN 'FAILED' ELSE 'PENDING' END AS state
                FROM kilnplan.schedule s
                WHERE kilnplan.has_state(s, 'running') AND lease_end < now() AND id <> ALL ($1)
                FOR UPDATE SKIP LOCKED
            )
            UPDATE kilnplan.schedule s
            SET state = lost.state, progress = NULL, revision = revision + 1,
                lease_end = CASE lost.state WHEN 'RUNNING' THEN now() + interval '15 seconds'
                                            ELSE lease_end END,
                best_plan = CASE WHEN lost.state <> 'FAILED' THEN best_plan END,
                finish_time = CASE WHEN lost.state IN ('CANCELLED', 'FAILED') THEN clock_timestamp() END,
                error_reason = CASE lost.state WHEN 'FAILED' THEN 'ATTEMPTS_EXHAUSTED' END,
                error_message = CASE lost.state WHEN 'FAILED' THEN format(
                    'its worker died or lost the database on each of %s attempts', attempts) END
            FROM lost WHERE s.id = lost.id
            RETURNING s.id, s.claim, s.state";
        self.settle(self.workers.run(sqlx::query(SQL).bind(own).bind(max_attempts)).await?).await
    }

    /// Tells of schedules that have lost their worker. Those left RUNNING are cancelled ones that
    /// have a plan to keep.
    async fn settle(&self, rows: Vec<PgRow>) -> Result<Vec<(Uuid, String)>, StoreError> {
        let mut settled = Vec::new();
        for row in rows {
            let lease = Lease { id: row.try_get("id")?, claim: row.try_get("claim")? };
            let state: String = row.try_get("state")?;
            self.signals.announce_change(lease.id);
            self.signals.announce_work();
            if state != "RUNNING" {
                settled.push((lease.id, state));
            } else if self.cancel_with_best_plan(lease).await? {
                settled.push((lease.id, "CANCELLED".to_owned()));
            }
        }
        Ok(settled)
    }
}
