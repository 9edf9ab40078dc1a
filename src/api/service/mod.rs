//! What each RPC does. gRPC, HTTP and the page all call this.

mod listings;
mod schedules;
mod submit;

use std::sync::Arc;

use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::watchers::Watchers;
use super::{ApiError, Tokens};
use crate::metrics::Metrics;
use crate::model::limits;
use crate::store::{Intake, Store};

/// A large request takes many times its size in memory while it is decoded and stored.
const LARGE_REQUESTS_AT_ONCE: usize = 2;
const LARGE_REQUEST_BYTES: usize = 1 << 20;

pub struct Service {
    pub tokens: Tokens,
    pub(super) store: Store,
    pub(super) metrics: Arc<Metrics>,
    intake: Intake,
    most_pending: u64,
    watchers: Arc<Watchers>,
    large_turns: Semaphore,
    stopping: CancellationToken,
}

#[derive(Clone, Copy)]
pub struct Capacity {
    pub most_pending: u64,
    pub most_waiting: usize,
}

impl Service {
    pub fn start(
        store: Store,
        tokens: Tokens,
        capacity: Capacity,
        metrics: Arc<Metrics>,
        stopping: CancellationToken,
    ) -> Arc<Self> {
        Arc::new(Self {
            tokens,
            metrics,
            intake: Intake::start(store.clone(), capacity.most_pending),
            most_pending: capacity.most_pending,
            watchers: Watchers::start(store.clone(), capacity.most_waiting),
            large_turns: Semaphore::new(LARGE_REQUESTS_AT_ONCE),
            store,
            stopping,
        })
    }

    /// Hold this while working on a request of this size.
    pub async fn turn(&self, bytes: usize) -> Option<tokio::sync::SemaphorePermit<'_>> {
        if bytes < LARGE_REQUEST_BYTES { None } else { self.large_turns.acquire().await.ok() }
    }
}

/// Ids are opaque to clients, so text of another form is merely an id that no schedule has.
fn schedule_id(text: &str) -> Result<Uuid, ApiError> {
    if text.is_empty() {
        return Err(ApiError::invalid("id", "is required"));
    }
    if let Some(fault) = limits::text_fault(text, limits::ID_BYTES) {
        return Err(ApiError::invalid("id", fault));
    }
    text.parse().map_err(|_| ApiError::NotFound(text.to_owned()))
}

fn found<T>(id: Uuid, thing: Option<T>) -> Result<T, ApiError> {
    thing.ok_or_else(|| ApiError::NotFound(id.to_string()))
}
