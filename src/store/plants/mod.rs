//! Stored plants: a plant's own row, and the lists of plants.

mod orders;
mod reports;
pub(super) mod write;

use prost::Message;
use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

pub use reports::{ReportFilter, ReportKey, ReportSearch};
pub use write::{PlantChange, PlantRows};

use super::releases::release;
use super::{RetryKey, Store, StoreError, Timestamptz};
use crate::formats::proto::pb;
use crate::plant::{Micros, micros, whole_second};

/// A plant's row, with its plan in force.
pub struct PlantHead {
    pub summary: pb::PlantSummary,
    pub generation: i64,
    pub definition: pb::Definition,
    pub definition_revision: i64,
    pub list_time: Option<Micros>,
    pub complete_list_time: Option<Micros>,
    pub plan_start: Option<Micros>,
    /// The definition is newer than the plan in force.
    pub is_definition_changed: bool,
}

impl PlantHead {
    /// The server's clock, or the start of the plan in force if that is later.
    pub fn present(&self) -> Micros {
        micros(whole_second().into()).max(self.plan_start.unwrap_or(Micros::MIN))
    }
}

/// A plant that plans by itself, and may have something to do.
pub struct AutoTask {
    pub plant: String,
    /// Its newest plan, if that is still to be released.
    pub to_release: Option<Uuid>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PlantFigures {
    pub plants: u64,
    pub open_orders: u64,
    pub oldest_release_seconds: f64,
}

macro_rules! plants_with_releases {
    () => {
        " p.plant, p.revision, p.proposed_id, r.schedule_id, r.release_time, r.released_by
         FROM kilnplan.plant p LEFT JOIN LATERAL (
             SELECT * FROM kilnplan.release WHERE plant = p.plant ORDER BY number DESC LIMIT 1
         ) AS r ON true "
    };
}

impl Store {
    pub async fn plant(&self, name: &str) -> Result<Option<PlantHead>, StoreError> {
        const SQL: &str = concat!(
            "SELECT generation, definition, definition_revision, list_time, complete_list_time, plan_start_time,
                    EXISTS (SELECT FROM kilnplan.schedule WHERE id = r.schedule_id
                            AND coalesce(plant_revision, 0) < definition_revision) AS is_definition_changed,",
            plants_with_releases!(),
            "WHERE p.plant = $1"
        );
        let rows = self.calls.run(sqlx::query(SQL).bind(name)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let time = |name| {
            Ok::<_, sqlx::Error>(row.try_get::<Option<Timestamptz>, _>(name)?.map(|own| own.0))
        };
        Ok(Some(PlantHead {
            summary: summary(row)?,
            generation: row.try_get("generation")?,
            definition: Message::decode(row.try_get::<&[u8], _>("definition")?)?,
            definition_revision: row.try_get("definition_revision")?,
            list_time: time("list_time")?,
            complete_list_time: time("complete_list_time")?,
            plan_start: time("plan_start_time")?,
            is_definition_changed: row.try_get("is_definition_changed")?,
        }))
    }

    pub async fn plants(
        &self,
        after: Option<&str>,
        count: usize,
    ) -> Result<Vec<pb::PlantSummary>, StoreError> {
        const SQL: &str = concat!(
            "SELECT",
            plants_with_releases!(),
            "WHERE p.plant >= coalesce($1, '') AND p.plant IS DISTINCT FROM $1 ORDER BY p.plant LIMIT $2"
        );
        let rows = self.calls.run(sqlx::query(SQL).bind(after).bind(count as i64)).await?;
        Ok(rows.iter().map(summary).collect::<Result<_, _>>()?)
    }

    /// The reply that a write with this request id got, and whether it was the same request.
    pub async fn earlier_write(
        &self,
        plant: &str,
        key: Option<&RetryKey>,
    ) -> Result<Option<(Vec<u8>, bool)>, StoreError> {
        const SQL: &str = "SELECT reply, digest = $3 FROM kilnplan.plant_change WHERE request_id = $2 AND plant = $1";
        let Some(RetryKey { request_id, digest }) = key else { return Ok(None) };
        let rows =
            self.calls.run(sqlx::query(SQL).bind(plant).bind(request_id).bind(digest)).await?;
        rows.first().map(|row| Ok((row.try_get(0)?, row.try_get(1)?))).transpose()
    }

    pub async fn auto_tasks(&self) -> Result<Vec<AutoTask>, StoreError> {
        const SQL: &str = "
            SELECT plant, CASE WHEN is_release_due THEN proposed_id END FROM kilnplan.plant
            WHERE auto_seconds IS NOT NULL AND (is_release_due OR auto_generation < generation
                AND (auto_time IS NULL OR extract(epoch FROM now() - auto_time) >= auto_seconds))";
        let rows = self.calls.run(sqlx::query(SQL)).await?;
        rows.iter()
            .map(|row| Ok(AutoTask { plant: row.try_get(0)?, to_release: row.try_get(1)? }))
            .collect()
    }

    /// Notes that a generation has been looked at, and the plan that came of it.
    pub async fn note_auto_plan(
        &self,
        plant: &str,
        generation: i64,
        plan: Option<(Uuid, bool)>,
    ) -> Result<(), StoreError> {
        const SQL: &str = "
            UPDATE kilnplan.plant
            SET auto_generation = $2, proposed_id = coalesce($3, proposed_id), is_release_due = $4,
                auto_time = CASE WHEN $3 IS NULL THEN auto_time ELSE now() END
            WHERE plant = $1 AND auto_generation < $2";
        let statement = sqlx::query(SQL).bind(plant).bind(generation);
        let statement = statement.bind(plan.map(|own| own.0)).bind(plan.is_some_and(|own| own.1));
        self.calls.run(statement).await.map(drop)
    }

    pub async fn note_auto_release(&self, plant: &str, id: Uuid) -> Result<(), StoreError> {
        const SQL: &str = "UPDATE kilnplan.plant SET is_release_due = false WHERE plant = $1 AND proposed_id = $2";
        self.calls.run(sqlx::query(SQL).bind(plant).bind(id)).await.map(drop)
    }

    pub async fn plant_figures(&self) -> Result<PlantFigures, StoreError> {
        const SQL: &str = concat!(
            "SELECT count(*), (SELECT count(*) FROM kilnplan.plant_order WHERE is_open),
                    coalesce(extract(epoch FROM now() - min(release_time))::float8, 0)
             FROM (SELECT",
            plants_with_releases!(),
            ") AS plants"
        );
        let rows = self.calls.run(sqlx::query(SQL)).await?;
        let Some(row) = rows.first() else { return Ok(PlantFigures::default()) };
        Ok(PlantFigures {
            plants: row.try_get::<i64, _>(0)? as u64,
            open_orders: row.try_get::<i64, _>(1)? as u64,
            oldest_release_seconds: row.try_get::<f64, _>(2)?.max(0.0),
        })
    }
}

fn summary(row: &PgRow) -> sqlx::Result<pb::PlantSummary> {
    let in_force: Option<Uuid> = row.try_get("schedule_id")?;
    Ok(pb::PlantSummary {
        plant: row.try_get("plant")?,
        revision: row.try_get("revision")?,
        release: in_force.map(|_| release(row)).transpose()?,
        proposed_id: row
            .try_get::<Option<Uuid>, _>("proposed_id")?
            .map(|id| id.to_string())
            .unwrap_or_default(),
    })
}

fn messages<M: Message + Default>(rows: &[PgRow]) -> Result<Vec<M>, StoreError> {
    let decode = |row: &PgRow| Ok(M::decode(row.try_get::<&[u8], _>("message")?)?);
    crate::blocking::sized(rows.len() * 200, || rows.iter().map(decode).collect())
}
