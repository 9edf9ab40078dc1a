//! Reading whole instances and plans. Large ones take turns, which bounds the memory that they
//! take and leaves connections to quick calls.

use std::sync::Arc;

use prost::Message;
use sqlx::Row;
use tokio::sync::OwnedSemaphorePermit;
use uuid::Uuid;

use super::database::Database;
use super::summary::summary_columns;
use super::{Chain, PlantOrigin, Store, StoreError, Summary};
use crate::blocking;
use crate::formats::proto::{self, pb};

const LARGE_BYTES: usize = 1 << 20;

/// Hold it for as long as what was read is in memory. Small reads get none.
pub type Turn = Option<OwnedSemaphorePermit>;

/// A message as protobuf.
pub struct Encoded {
    pub wire: Vec<u8>,
    pub turn: Turn,
}

impl Encoded {
    pub fn of(message: impl Message) -> Self {
        let wire = blocking::sized(message.encoded_len(), move || message.encode_to_vec());
        Self { wire, turn: None }
    }
}

/// An instance and its options, as protobuf.
pub struct StoredRequest {
    /// With the objective that an earlier format meant by leaving it out.
    pub instance: Vec<u8>,
    /// How much of `instance` was submitted.
    pub submitted_bytes: usize,
    pub options: Option<Vec<u8>>,
}

impl StoredRequest {
    pub(super) fn new(mut instance: Vec<u8>, options: Option<Vec<u8>>, format: i32) -> Self {
        let submitted_bytes = instance.len();
        if format < 3 {
            blocking::sized(instance.len(), || proto::state_objective_of_format_2(&mut instance));
        }
        Self { instance, submitted_bytes, options }
    }
}

/// What a caller needs to know before it reads a schedule whole.
pub struct Outline {
    pub instance_bytes: usize,
    /// `None` if it has no plan.
    pub solution_bytes: Option<usize>,
    pub chain: Chain,
    pub plant: Option<PlantOrigin>,
}

impl Outline {
    pub fn bytes(&self) -> usize {
        self.instance_bytes + self.solution_bytes.unwrap_or(0)
    }
}

impl Store {
    pub async fn turn(&self, bytes: usize) -> Turn {
        if bytes <= LARGE_BYTES {
            return None;
        }
        Arc::clone(&self.large_reads).acquire_owned().await.ok()
    }

    pub async fn outline(&self, id: Uuid) -> Result<Option<Outline>, StoreError> {
        const SQL: &str = "
            SELECT (SELECT octet_length(instance) FROM kilnplan.submission WHERE schedule_id = $1),
                   (SELECT octet_length(message) FROM kilnplan.solution WHERE schedule_id = $1),
                   coalesce(chain_id, id), time_offset, plant, plant_revision
            FROM kilnplan.schedule WHERE id = $1";
        let rows = self.calls.run(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let revision = row.try_get(5)?;
        Ok(Some(Outline {
            plant: row.try_get::<Option<_>, _>(4)?.map(|plant| PlantOrigin { plant, revision }),
            instance_bytes: row.try_get::<i32, _>(0)? as usize,
            solution_bytes: row.try_get::<Option<i32>, _>(1)?.map(|bytes| bytes as usize),
            chain: Chain { id: row.try_get(2)?, time_offset: row.try_get(3)? },
        }))
    }

    /// A schedule with its whole solution. A large one comes apart and as protobuf, since decoded it
    /// would take several times the memory.
    pub async fn full(&self, id: Uuid) -> Result<Option<(Summary, Option<Encoded>)>, StoreError> {
        const SQL: &str = concat!(
            "SELECT ",
            summary_columns!(),
            ", octet_length(message) AS bytes,
               CASE WHEN octet_length(message) <= $2 THEN message END AS message
             FROM kilnplan.schedule s LEFT JOIN kilnplan.solution ON schedule_id = $1 WHERE id = $1"
        );
        let rows = self.calls.run(sqlx::query(SQL).bind(id).bind(LARGE_BYTES as i32)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let (mut found, mut large) = (Summary::from_row(row)?, None);
        if let Some(message) = row.try_get("message")? {
            found.schedule.solution = Some(decode_solution(message)?);
        } else if let Some(bytes) = row.try_get::<Option<i32>, _>("bytes")? {
            let turn = self.turn(bytes as usize).await;
            let Some(wire) = self.solution(id).await? else { return Ok(None) };
            (found.schedule.solution, large) = (None, Some(Encoded { wire, turn }));
        }
        Ok(Some((found, large)))
    }

    /// As protobuf.
    pub async fn solution(&self, id: Uuid) -> Result<Option<Vec<u8>>, StoreError> {
        const SQL: &str = "
            SELECT message, (SELECT batch_id IS NULL FROM kilnplan.batch
                             WHERE schedule_id = $1 AND batch_index = 0) IS TRUE AS lacks_ids
            FROM kilnplan.solution WHERE schedule_id = $1";
        let rows = self.calls.run_bulk(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let message: &[u8] = row.try_get("message")?;
        if !row.try_get("lacks_ids")? {
            return Ok(Some(message.to_vec()));
        }
        let solution = decode_solution(message)?;
        Ok(Some(blocking::sized(message.len(), move || solution.encode_to_vec())))
    }

    pub async fn request(&self, id: Uuid) -> Result<Option<StoredRequest>, StoreError> {
        read_request(&self.calls, id).await
    }
}

/// Plans of format 1 have no batch ids. They get those of the view `batches`.
pub(super) fn decode_solution(message: &[u8]) -> Result<pb::Solution, StoreError> {
    let mut solution = blocking::sized(message.len(), || pb::Solution::decode(message))?;
    for batch in solution.batches.iter_mut().filter(|batch| batch.id.is_empty()) {
        batch.id = format!("batch-{}", batch.index);
    }
    Ok(solution)
}

pub(super) async fn read_request(
    database: &Database,
    id: Uuid,
) -> Result<Option<StoredRequest>, StoreError> {
    const SQL: &str = "
        SELECT instance, options, format_version
        FROM kilnplan.submission JOIN kilnplan.schedule ON id = schedule_id WHERE schedule_id = $1";
    let rows = database.run_bulk(sqlx::query(SQL).bind(id)).await?;
    let Some(row) = rows.first() else { return Ok(None) };
    Ok(Some(StoredRequest::new(row.try_get(0)?, row.try_get(1)?, row.try_get(2)?)))
}
