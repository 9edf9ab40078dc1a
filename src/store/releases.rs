//! Which plan is in force for a plant, and which was.

use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::summary::optional_time;
use super::{Store, StoreError, Timestamptz};
use crate::formats::proto::pb;

pub enum Releasing {
    Done(pb::Release),
    /// The schedule was in force already, by this release.
    Unchanged(pb::Release),
    /// The schedule to be replaced is not in force. This one is, if any.
    NotReplaced(Option<Uuid>),
    NoPlan,
    NotFound,
}

/// The lock on the schedule keeps it from being deleted meanwhile. A plant's release times rise,
/// even if the clock is set back.
const RELEASE: &str = "
    WITH target AS (
        SELECT id, coalesce(chain_id, id) AS chain_id, summary IS NOT NULL AS has_plan
        FROM kilnplan.schedule WHERE id = $1 FOR NO KEY UPDATE
    ), last AS (
        SELECT * FROM kilnplan.release WHERE plant = $2 ORDER BY number DESC LIMIT 1
    ), new AS (
        INSERT INTO kilnplan.release (plant, number, schedule_id, chain_id, release_time, released_by)
        SELECT $2, coalesce(last.number, 0) + 1, target.id, target.chain_id,
               greatest(clock_timestamp(), last.release_time + interval '1 microsecond'), $4
        FROM target LEFT JOIN last ON true
        WHERE has_plan AND last.schedule_id IS DISTINCT FROM $1
          AND ($3::uuid IS NULL OR last.schedule_id = $3)
        ON CONFLICT (plant, number) DO NOTHING
        RETURNING *
    ), marked AS (
        UPDATE kilnplan.schedule SET released = true, revision = revision + 1
        WHERE id = (SELECT schedule_id FROM new)
    )
    SELECT has_plan, EXISTS (SELECT FROM new) AS is_new, latest.*
    FROM target LEFT JOIN (
        SELECT * FROM new UNION ALL SELECT * FROM last ORDER BY number DESC LIMIT 1
    ) AS latest ON true";

impl Store {
    pub async fn release(
        &self,
        id: Uuid,
        plant: &str,
        replaces: Option<Uuid>,
        by: &str,
    ) -> Result<Releasing, StoreError> {
        loop {
            let statement = sqlx::query(RELEASE).bind(id).bind(plant).bind(replaces).bind(by);
            let rows = self.calls.run(statement).await?;
            let Some(row) = rows.first() else { return Ok(Releasing::NotFound) };
            let in_force: Option<Uuid> = row.try_get("schedule_id")?;
            if !row.try_get("has_plan")? {
                return Ok(Releasing::NoPlan);
            } else if row.try_get("is_new")? {
                return Ok(Releasing::Done(release(row)?));
            } else if replaces.is_some() && replaces != in_force {
                return Ok(Releasing::NotReplaced(in_force));
            } else if in_force == Some(id) {
                return Ok(Releasing::Unchanged(release(row)?));
            }
            // Another release took the number first. The next round sees it.
        }
    }

    /// With no time, the latest.
    pub async fn release_in_force(
        &self,
        plant: &str,
        time: Option<Timestamptz>,
    ) -> Result<Option<pb::Release>, StoreError> {
        const SQL: &str = "
            SELECT plant, schedule_id, release_time, released_by FROM kilnplan.release
            WHERE plant = $1 AND release_time <= coalesce($2, 'infinity'::timestamptz)
            ORDER BY release_time DESC LIMIT 1";
        let rows = self.calls.run(sqlx::query(SQL).bind(plant).bind(time)).await?;
        Ok(rows.first().map(release).transpose()?)
    }

    /// The latest release of each plant, newest first.
    pub async fn releases_in_force(&self, count: usize) -> Result<Vec<pb::Release>, StoreError> {
        // It jumps from plant to plant along the key, and reads no earlier release.
        const SQL: &str = "
            WITH RECURSIVE latest AS (
                (SELECT * FROM kilnplan.release ORDER BY plant DESC, number DESC LIMIT 1)
                UNION ALL
                SELECT next.* FROM latest, LATERAL (
                    SELECT * FROM kilnplan.release WHERE plant < latest.plant
                    ORDER BY plant DESC, number DESC LIMIT 1
                ) AS next
            )
            SELECT plant, schedule_id, release_time, released_by FROM latest
            ORDER BY release_time DESC LIMIT $1";
        let rows = self.calls.run(sqlx::query(SQL).bind(count as i64)).await?;
        Ok(rows.iter().map(release).collect::<Result<_, _>>()?)
    }
}

pub(super) fn release(row: &PgRow) -> sqlx::Result<pb::Release> {
    Ok(pb::Release {
        plant: row.try_get("plant")?,
        schedule_id: row.try_get::<Uuid, _>("schedule_id")?.to_string(),
        release_time: optional_time(row, "release_time")?,
        released_by: row.try_get("released_by")?,
    })
}
