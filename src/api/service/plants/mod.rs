//! The calls on a stored plant, and the way in which each of its writes is made.

mod auto;
mod definitions;
mod loading;
mod orders;
mod plans;
mod reports;
mod reviews;

use std::hash::{BuildHasher, RandomState};

use prost::{Message, Name};
use tokio::sync::{Mutex, MutexGuard, Semaphore};
use tracing::info;

pub(super) use loading::Scope;

use super::submit::retry_key;
use super::{Service, check_text, decode_stored};
use crate::api::ApiError;
use crate::blocking;
use crate::model::{Faults, limits};
use crate::store::{PlantChange, PlantHead, RetryKey};

/// Another server that keeps winning is about as unlikely as a database that is down.
pub(super) const MOST_TRIES: usize = 20;

pub struct Plants {
    /// Within a process the writes to one plant wait for each other, rather than try again.
    locks: [Mutex<()>; 64],
    hasher: RandomState,
    /// A quote is solved in the call, beside the workers.
    quotes: Semaphore,
}

impl Plants {
    pub fn new() -> Self {
        Self {
            locks: std::array::from_fn(|_| Mutex::new(())),
            hasher: RandomState::new(),
            quotes: Semaphore::new(1),
        }
    }

    pub async fn lock(&self, plant: &str) -> MutexGuard<'_, ()> {
        self.locks[self.hasher.hash_one(plant) as usize % self.locks.len()].lock().await
    }
}

/// Who writes to which plant, and what tells a retry.
struct Writer<'a> {
    caller: &'a str,
    plant: &'a str,
    retry: Option<RetryKey>,
}

impl<'a> Writer<'a> {
    fn new<M: Name>(
        caller: &'a str,
        plant: &'a str,
        request_id: &str,
        request: &M,
    ) -> Result<Self, ApiError> {
        let mut faults = Faults::default();
        check_text("plant", plant, limits::NAME_BYTES, &mut faults);
        check_text("requestId", request_id, limits::ID_BYTES, &mut faults);
        faults.into_result()?;
        // The ids of reports are their sender's own, so the same bytes from another are another request.
        let sender = format!("{} {caller}\0", M::NAME);
        let key = || retry_key(request_id, [sender.as_bytes(), &request.encode_to_vec()]);
        Ok(Self { caller, plant, retry: blocking::sized(request.encoded_len(), key) })
    }
}

impl Service {
    pub(super) async fn head(&self, plant: &str) -> Result<PlantHead, ApiError> {
        let mut faults = Faults::default();
        check_text("plant", plant, limits::NAME_BYTES, &mut faults);
        faults.into_result()?;
        self.store.plant(plant).await?.ok_or_else(|| ApiError::NoPlant(plant.to_owned()))
    }

    /// Works a write out from the plant as it is, and again if that changes before it is stored.
    /// `prepare` gives the reply, and the change if there is one to store.
    async fn write<R, F>(
        &self,
        writer: Writer<'_>,
        prepare: impl Fn(Option<PlantHead>) -> F,
    ) -> Result<R, ApiError>
    where
        R: Message + Default,
        F: Future<Output = Result<(R, Option<PlantChange>), ApiError>>,
    {
        let Writer { caller, plant, retry } = writer;
        let _lock = self.plants.lock(plant).await;
        for _ in 0..MOST_TRIES {
            let head = self.store.plant(plant).await?;
            match self.store.earlier_write(plant, retry.as_ref()).await? {
                Some((reply, true)) => return decode_stored(&reply),
                Some((_, false)) => return Err(ApiError::WriteIdTaken),
                None => {}
            }
            let generation = head.as_ref().map_or(0, |own| own.generation);
            let (reply, change) = prepare(head).await?;
            let Some(change) = change else { return Ok(reply) };
            let retry = retry.as_ref().map(|key| (key, reply.encode_to_vec()));
            if self.store.write_plant((plant, generation), &change, caller, retry).await? {
                let by = Some(caller).filter(|name| !name.is_empty());
                info!(?plant, by, kind = change.kind.as_str_name(), "plant changed");
                return Ok(reply);
            }
        }
        Err(ApiError::Contended)
    }
}

fn known(plant: &str, head: Option<PlantHead>) -> Result<PlantHead, ApiError> {
    head.ok_or_else(|| ApiError::NoPlant(plant.to_owned()))
}

/// For work on a plant's records, which is never so little that it may hold up other calls.
pub(super) fn reckon<T>(work: impl FnOnce() -> T) -> T {
    blocking::sized(usize::MAX, work)
}
