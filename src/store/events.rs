//! Reading events. Triggers write them, and `kilnplan.order_events` gives each its position.

use std::time::Duration;

use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::{Store, StoreError, Timestamptz};
use crate::formats::proto::pb;

/// An event's place. After a restore a position may pass to another event, which the time shows.
/// The default lies before the first event.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cursor {
    pub position: i64,
    pub time_micros: i64,
}

pub enum Events {
    Page(Vec<(Cursor, pb::Event)>),
    /// Events after the cursor have been deleted.
    TooOld,
    /// The cursor's event is not of this database.
    Unknown,
}

impl Store {
    /// Makes the committed events readable, and returns the last one's position.
    pub async fn order_events(&self) -> Result<i64, StoreError> {
        let rows = self.calls.run(sqlx::query("SELECT kilnplan.order_events()")).await?;
        Ok(rows.first().map(|row| row.try_get(0)).transpose()?.unwrap_or(0))
    }

    /// With no cursor, from the oldest.
    pub async fn events(&self, after: Option<Cursor>, count: usize) -> Result<Events, StoreError> {
        const SQL: &str = "
            SELECT position, schedule_id, time, kind, plant FROM kilnplan.event
            WHERE position >= $1 ORDER BY position LIMIT $2 + 1";
        let cursor = after.unwrap_or_default();
        let rows =
            self.calls.run(sqlx::query(SQL).bind(cursor.position).bind(count as i64)).await?;
        let mut page = rows.iter().map(event).collect::<Result<Vec<_>, _>>()?;
        match page.first().map(|own| own.0) {
            _ if after.is_none() => {}
            None if cursor.position == 0 => {}
            Some(first) if first == cursor => drop(page.remove(0)),
            Some(first) if first.position - 1 == cursor.position => {}
            Some(first) if first.position > cursor.position => return Ok(Events::TooOld),
            _ => return Ok(Events::Unknown),
        }
        page.truncate(count);
        Ok(Events::Page(page))
    }

    /// Deletes some of the oldest events, up to the first that is younger than `age`.
    pub async fn delete_events_older_than(&self, age: Duration) -> Result<usize, StoreError> {
        const SQL: &str = "
            WITH oldest AS (
                SELECT position, max(time) OVER (ORDER BY position) AS latest
                FROM kilnplan.event
                WHERE (SELECT time FROM kilnplan.event ORDER BY position LIMIT 1)
                      < now() - make_interval(secs => $1)
                ORDER BY position LIMIT 5000
            )
            DELETE FROM kilnplan.event
            WHERE position <= (SELECT max(position) FROM oldest
                               WHERE latest < now() - make_interval(secs => $1))
              AND position < (SELECT max(position) FROM kilnplan.event)
            RETURNING position";
        Ok(self.calls.run(sqlx::query(SQL).bind(age.as_secs_f64())).await?.len())
    }
}

fn event(row: &PgRow) -> sqlx::Result<(Cursor, pb::Event)> {
    let time: Timestamptz = row.try_get("time")?;
    let kind = format!("EVENT_KIND_{}", row.try_get::<&str, _>("kind")?);
    let event = pb::Event {
        schedule_id: Some(row.try_get::<Uuid, _>("schedule_id")?)
            .filter(|id| !id.is_nil())
            .map(String::from)
            .unwrap_or_default(),
        kind: pb::EventKind::from_str_name(&kind).unwrap_or_default().into(),
        time: Some(time.into()),
        plant: row.try_get("plant")?,
    };
    Ok((Cursor { position: row.try_get("position")?, time_micros: time.0 }, event))
}
