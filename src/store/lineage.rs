//! What a chain of re-plans has dropped.

use sqlx::Row;
use uuid::Uuid;

use super::{Store, StoreError};
use crate::replan::Wanted;

impl Store {
    /// The wanted among the protobuf instances that a schedule and its ancestors dropped, newest first.
    pub async fn dropped(&self, id: Uuid, wanted: &Wanted) -> Result<Vec<Vec<u8>>, StoreError> {
        const SQL: &str = "
            WITH RECURSIVE line AS (
                SELECT *, 0 AS depth FROM kilnplan.lineage WHERE schedule_id = $1
                UNION ALL
                SELECT l.*, depth + 1 FROM line JOIN kilnplan.lineage l ON l.schedule_id = line.parent_id
                WHERE line.schedule_id <> line.chain_id
            )
            SELECT dropped FROM line
            WHERE dropped IS NOT NULL
              AND (origin > $4 OR job_ids ?| $2::text[] OR batch_ids ?| $3::text[])
            ORDER BY depth";
        if wanted.job_ids.is_empty() && wanted.batch_ids.is_empty() && wanted.since.is_none() {
            return Ok(Vec::new());
        }
        let statement = sqlx::query(SQL).bind(id).bind(&wanted.job_ids).bind(&wanted.batch_ids);
        let rows = self.calls.run_bulk(statement.bind(wanted.since)).await?;
        rows.iter().map(|row| Ok(row.try_get(0)?)).collect()
    }
}
