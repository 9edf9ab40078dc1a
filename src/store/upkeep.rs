//! Statements about the store as a whole.

use std::time::Duration;

use sqlx::Row;

use super::schedules::delete_doomed;
use super::{Store, StoreError};

/// The first right that the role needs and lacks.
const MISSING_GRANT: &str = "
    SELECT privilege || ' on ' || name
    FROM (VALUES
        ('SELECT INSERT UPDATE DELETE', 'kilnplan.', 'schedule new_event actual'),
        ('SELECT UPDATE', 'kilnplan.', 'generation'),
        ('SELECT INSERT DELETE', 'kilnplan.', 'submission tag job solution batch assignment'),
        ('SELECT INSERT DELETE', 'kilnplan.', 'event lineage'),
        ('SELECT INSERT UPDATE', 'kilnplan.', 'plant plant_order report'),
        ('SELECT INSERT', 'kilnplan.', 'release plant_change report_job released_load'),
        ('SELECT', 'kilnplan_report.', 'audit')
    ) AS needed (privileges, prefix, tables),
    string_to_table(privileges, ' ') AS privilege, string_to_table(tables, ' ') AS own,
    concat(prefix, own) AS name
    WHERE NOT has_table_privilege(name, privilege)
    UNION ALL
    SELECT 'EXECUTE on kilnplan.' || proname FROM pg_proc
    WHERE pronamespace = 'kilnplan'::regnamespace AND prorettype <> 'trigger'::regtype
      AND NOT has_function_privilege(oid, 'EXECUTE')
    LIMIT 1";

#[derive(Clone, Copy, Debug, Default)]
pub struct QueueFigures {
    pub pending: u64,
    pub running: u64,
    pub oldest_pending_seconds: f64,
}

impl Store {
    pub async fn ping(&self) -> Result<(), StoreError> {
        self.workers.ping().await
    }

    /// Fails unless the database takes writes, and the role has every right that it needs.
    pub async fn check_ready(&self) -> Result<(), StoreError> {
        self.ping().await?;
        match self.workers.run(sqlx::query(MISSING_GRANT)).await?.first() {
            Some(row) => {
                let grant: &str = row.try_get(0)?;
                Err(StoreError::Unavailable(format!("the role needs the grant {grant}")))
            }
            None => Ok(()),
        }
    }

    pub async fn queue_figures(&self) -> Result<QueueFigures, StoreError> {
        const SQL: &str = "
            SELECT count(*), coalesce(extract(epoch FROM now() - min(create_time))::float8, 0),
                   (SELECT count(*) FROM kilnplan.schedule s WHERE kilnplan.has_state(s, 'running'))
            FROM kilnplan.schedule s WHERE kilnplan.has_state(s, 'pending')";
        let rows = self.calls.run(sqlx::query(SQL)).await?;
        let Some(row) = rows.first() else { return Ok(QueueFigures::default()) };
        Ok(QueueFigures {
            pending: row.try_get::<i64, _>(0)? as u64,
            oldest_pending_seconds: row.try_get::<f64, _>(1)?.max(0.0),
            running: row.try_get::<i64, _>(2)? as u64,
        })
    }

    /// Leaves the queue's dead index entries behind, if that is due.
    pub async fn advance_generation(&self) -> Result<(), StoreError> {
        self.calls.run(sqlx::query("SELECT kilnplan.advance_generation()")).await.map(drop)
    }

    /// Deletes some of the schedules that have been final for longer than `age`, and counts them.
    /// Released ones stay.
    pub async fn delete_older_than(&self, age: Duration) -> Result<usize, StoreError> {
        const SQL: &str = concat!(
            "WITH doomed AS (
                 SELECT id FROM kilnplan.schedule
                 WHERE create_time < now() - make_interval(secs => $1)
                   AND finish_time < now() - make_interval(secs => $1) AND NOT released
                 ORDER BY create_time LIMIT 50 FOR UPDATE SKIP LOCKED
             ), ",
            delete_doomed!(),
            " SELECT FROM gone"
        );
        let count = self.calls.run_bulk(sqlx::query(SQL).bind(age.as_secs_f64())).await?.len();
        self.calls.disk().filter(|_| count > 0).inspect(|disk| disk.note_deletion());
        Ok(count)
    }
}
