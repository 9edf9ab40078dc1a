//! Which plan is in force for a plant, and which was.

use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::plants::write::{bind_rows, write_rows};
use super::summary::optional_time;
use super::{PlantOrigin, PlantRows, Store, StoreError, Timestamptz};
use crate::blocking;
use crate::formats::proto::pb;

/// A schedule that is to be released.
pub struct Candidate {
    pub has_plan: bool,
    pub is_trial: bool,
    pub create_time: Timestamptz,
    pub plant: Option<PlantOrigin>,
    /// Its own releases, and those of its nearest ancestor that has any. The newest come first.
    pub releases: Vec<StoredRelease>,
    pub ancestor_releases: Vec<StoredRelease>,
}

pub struct StoredRelease {
    pub release: pb::Release,
    pub schedule_id: Uuid,
    /// It counts the plant's releases.
    pub number: i64,
    pub request_id: Option<String>,
    pub replaces_id: Option<Uuid>,
}

pub struct NewRelease<'a> {
    pub id: Uuid,
    pub plant: &'a str,
    pub by: &'a str,
    pub request_id: Option<&'a str>,
    /// As the request gave it.
    pub replaces_id: Option<Uuid>,
    /// The number of the plant's last release, and the generation of a stored plant, as they were read.
    pub last_number: i64,
    pub generation: Option<i64>,
    pub rows: PlantRows,
}

/// A schedule, and its ancestors up to the first that was released.
macro_rules! unreleased_line {
    ($id:literal) => {
        concat!(
            "line AS (
                 SELECT ",
            $id,
            "::uuid AS id
                 UNION ALL
                 SELECT parent_id FROM line JOIN kilnplan.lineage ON schedule_id = line.id
                 WHERE line.id = ",
            $id,
            " OR NOT EXISTS (SELECT FROM kilnplan.release WHERE schedule_id = line.id)
             )"
        )
    };
}

/// The lock on the schedule keeps it from being deleted meanwhile. A plant's release times rise,
/// even if the clock is set back. Of two releases that follow the same one, the key lets one win.
const RELEASE: &str = concat!(
    "WITH RECURSIVE target AS (
         SELECT id, coalesce(chain_id, id) AS chain_id FROM kilnplan.schedule WHERE id = $29 FOR NO KEY UPDATE
     ), stored AS (
         UPDATE kilnplan.plant SET generation = generation + 1, plan_start_time = $35
         WHERE plant = $1 AND generation = $31 AND EXISTS (SELECT FROM target) RETURNING generation
     ), new AS (
         INSERT INTO kilnplan.release (plant, number, schedule_id, chain_id, release_time, released_by,
             request_id, replaces_id)
         SELECT $1, $30 + 1, id, chain_id,
                greatest(clock_timestamp(), (SELECT release_time + interval '1 microsecond'
                                             FROM kilnplan.release WHERE plant = $1 AND number = $30)),
                $32, $33, $34
         FROM target
         WHERE CASE WHEN $31 IS NULL THEN NOT EXISTS (SELECT FROM kilnplan.plant WHERE plant = $1)
                    ELSE EXISTS (SELECT FROM stored) END
         ON CONFLICT (plant, number) DO NOTHING
         RETURNING *
     ), marked AS (
         UPDATE kilnplan.schedule SET released = true, revision = revision + 1
         WHERE id = (SELECT schedule_id FROM new)
     ), ",
    unreleased_line!("$29"),
    ", aborts AS (
         UPDATE kilnplan.actual SET is_trial = false
         WHERE schedule_id = ANY (ARRAY(SELECT id FROM line, new)) AND is_trial
     ), written AS (SELECT generation FROM stored, new), ",
    write_rows!(),
    " SELECT * FROM new"
);

impl Store {
    pub async fn candidate(&self, id: Uuid) -> Result<Option<Candidate>, StoreError> {
        const SQL: &str = concat!(
            "WITH RECURSIVE ",
            unreleased_line!("$1"),
            " SELECT summary IS NOT NULL AS has_plan, labels ? $2 AS is_trial, create_time, s.plant AS own_plant, plant_revision, r.*
             FROM kilnplan.schedule s LEFT JOIN (
                 SELECT * FROM kilnplan.release WHERE schedule_id = ANY (ARRAY(SELECT id FROM line))
             ) AS r ON true
             WHERE s.id = $1 ORDER BY release_time DESC"
        );
        let rows = self.calls.run(sqlx::query(SQL).bind(id).bind(crate::trials::LABEL)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let has_releases = row.try_get::<Option<Uuid>, _>("schedule_id")?.is_some();
        let all: Vec<_> =
            rows.iter().filter(|_| has_releases).map(stored_release).collect::<Result<_, _>>()?;
        let (releases, ancestor_releases) = all.into_iter().partition(|own| own.schedule_id == id);
        let revision = row.try_get("plant_revision")?;
        Ok(Some(Candidate {
            has_plan: row.try_get("has_plan")?,
            is_trial: row.try_get("is_trial")?,
            create_time: row.try_get("create_time")?,
            plant: row
                .try_get::<Option<_>, _>("own_plant")?
                .map(|plant| PlantOrigin { plant, revision }),
            releases,
            ancestor_releases,
        }))
    }

    pub async fn last_release(&self, plant: &str) -> Result<Option<StoredRelease>, StoreError> {
        const SQL: &str =
            "SELECT * FROM kilnplan.release WHERE plant = $1 ORDER BY number DESC LIMIT 1";
        Ok(self
            .calls
            .run(sqlx::query(SQL).bind(plant))
            .await?
            .first()
            .map(stored_release)
            .transpose()?)
    }

    /// Gives none if the schedule is gone, or the plant is no longer as it was read.
    pub async fn release(&self, new: &NewRelease<'_>) -> Result<Option<pb::Release>, StoreError> {
        let bytes = new.rows.size().1;
        let statement =
            blocking::sized(bytes, || bind_rows(sqlx::query(RELEASE), new.plant, &new.rows))
                .bind(new.id)
                .bind(new.last_number)
                .bind(new.generation)
                .bind(new.by)
                .bind(new.request_id)
                .bind(new.replaces_id)
                .bind(new.rows.plan_start.map(Timestamptz));
        Ok(self.calls.run_sized(bytes, statement).await?.first().map(release).transpose()?)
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

fn stored_release(row: &PgRow) -> sqlx::Result<StoredRelease> {
    Ok(StoredRelease {
        release: release(row)?,
        schedule_id: row.try_get("schedule_id")?,
        number: row.try_get("number")?,
        request_id: row.try_get("request_id")?,
        replaces_id: row.try_get("replaces_id")?,
    })
}
