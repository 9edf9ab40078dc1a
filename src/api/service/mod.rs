//! What each RPC does. gRPC and HTTP both call this.

mod analyses;
mod events;
mod listings;
mod pages;
mod plants;
mod releases;
mod releasing;
mod replans;
mod schedules;
mod showing;
mod submit;
mod tables;
mod trials;
mod turns;

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::time::Duration;

use tokio::sync::watch;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::watchers::Watchers;
use super::{ApiError, Reloadable, Tokens};
use crate::blocking;
use crate::metrics::Metrics;
use crate::model::{Faults, limits};
use crate::store::{Intake, QueueLimits, Store, StoreError};
use plants::Plants;
use turns::Turns;

pub struct Service {
    pub tokens: Reloadable<Tokens>,
    pub(super) store: Store,
    pub(super) metrics: Arc<Metrics>,
    intake: Intake,
    capacity: Capacity,
    watchers: Arc<Watchers>,
    plants: Plants,
    /// The position of the last event, kept up to date while a call waits for one.
    last_event: watch::Sender<i64>,
    pub(super) turns: Turns,
    /// The bytes that the requests in progress have reserved.
    pub(super) reserved: Arc<AtomicUsize>,
    stopping: CancellationToken,
}

/// The operator's limits. The default takes no calls.
#[derive(Clone, Copy, Default)]
pub struct Capacity {
    pub most_pending: QueueLimits,
    pub most_running_per_token: Option<i32>,
    pub longest_time_limit: Option<Duration>,
    pub most_waiting: usize,
}

impl Service {
    pub fn start(
        store: Store,
        tokens: Reloadable<Tokens>,
        capacity: Capacity,
        metrics: Arc<Metrics>,
        stopping: CancellationToken,
    ) -> Arc<Self> {
        let last_event = watch::Sender::new(0);
        tokio::spawn(events::follow(store.clone(), last_event.clone()));
        Arc::new(Self {
            tokens,
            metrics,
            intake: Intake::start(store.clone(), capacity.most_pending),
            capacity,
            last_event,
            watchers: Watchers::start(store.clone(), capacity.most_waiting),
            plants: Plants::new(),
            turns: Turns::new(),
            reserved: Arc::default(),
            store,
            stopping,
        })
    }
}

/// Ids are opaque to clients, so text of another form is merely an id that no schedule has.
fn schedule_id(field: &str, text: &str) -> Result<Uuid, ApiError> {
    if text.is_empty() {
        return Err(ApiError::invalid(field, "is required"));
    }
    if let Some(fault) = limits::text_fault(text, limits::ID_BYTES) {
        return Err(ApiError::invalid(field, fault));
    }
    text.parse().map_err(|_| ApiError::NotFound(text.to_owned()))
}

fn found<T>(id: Uuid, thing: Option<T>) -> Result<T, ApiError> {
    thing.ok_or_else(|| ApiError::NotFound(id.to_string()))
}

fn check_text(field: &str, text: &str, most_bytes: usize, faults: &mut Faults) {
    if let Some(fault) = limits::text_fault(text, most_bytes) {
        faults.add(field, fault);
    }
}

fn decode_stored<M: prost::Message + Default>(wire: &[u8]) -> Result<M, ApiError> {
    Ok(blocking::sized(wire.len(), || M::decode(wire)).map_err(StoreError::from)?)
}
