//! Statements about the store as a whole.

use std::time::Duration;

use sqlx::Row;

use super::schedules::delete_doomed;
use super::{Store, StoreError};

const PING_TIMEOUT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Default)]
pub struct QueueFigures {
    pub pending: u64,
    pub running: u64,
    pub oldest_pending_seconds: f64,
}

impl Store {
    pub async fn ping(&self) -> Result<(), StoreError> {
        self.workers.run_within(PING_TIMEOUT, sqlx::query("SELECT 1")).await.map(drop)
    }

    pub async fn queue_figures(&self) -> Result<QueueFigures, StoreError> {
        const SQL: &str = "
            SELECT count(*), coalesce(extract(epoch FROM now() - min(create_time))::float8, 0),
                   (SELECT count(*) FROM kilnplan.schedule WHERE lower(state) = 'running')
            FROM kilnplan.schedule WHERE state = 'PENDING'";
        let rows = self.calls.run(sqlx::query(SQL)).await?;
        let Some(row) = rows.first() else { return Ok(QueueFigures::default()) };
        Ok(QueueFigures {
            pending: row.try_get::<i64, _>(0)? as u64,
            oldest_pending_seconds: row.try_get::<f64, _>(1)?.max(0.0),
            running: row.try_get::<i64, _>(2)? as u64,
        })
    }

    /// Deletes some of the schedules that have been final for longer than `age`, and counts them.
    pub async fn delete_older_than(&self, age: Duration) -> Result<usize, StoreError> {
        const SQL: &str = concat!(
            "WITH doomed AS (
                 SELECT id FROM kilnplan.schedule
                 WHERE create_time < now() - make_interval(secs => $1)
                   AND finish_time < now() - make_interval(secs => $1)
                 ORDER BY create_time LIMIT 50 FOR UPDATE SKIP LOCKED
             ), ",
            delete_doomed!(),
            " SELECT FROM gone"
        );
        Ok(self.calls.run_bulk(sqlx::query(SQL).bind(age.as_secs_f64())).await?.len())
    }
}
