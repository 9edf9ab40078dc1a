//! Follows the schedules that calls are waiting for: one query for all, and no connection each.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use foldhash::HashMap;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, watch};
use tokio::time::{MissedTickBehavior, timeout};
use uuid::Uuid;

use super::ApiError;
use crate::store::{Store, Summary};

const POLL: Duration = Duration::from_millis(250);
const FIRST_LOOK_PATIENCE: Duration = Duration::from_millis(20);

#[derive(Clone)]
enum Seen {
    NotYet,
    As(Arc<Summary>),
    Deleted,
}

impl Seen {
    fn revision(&self) -> i64 {
        match self {
            Self::NotYet => -1,
            Self::As(summary) => summary.revision,
            Self::Deleted => i64::MAX,
        }
    }
}

pub struct Watchers {
    store: Store,
    watched: Mutex<HashMap<Uuid, watch::Sender<Seen>>>,
    room: Arc<Semaphore>,
    most_waiting: usize,
}

/// One call's place among the waiting.
pub struct Watcher {
    id: Uuid,
    updates: watch::Receiver<Seen>,
    watchers: Arc<Watchers>,
    _place: OwnedSemaphorePermit,
}

impl Watchers {
    pub fn start(store: Store, most_waiting: usize) -> Arc<Self> {
        let room = Arc::new(Semaphore::new(most_waiting));
        let watchers = Arc::new(Self { store, watched: Mutex::default(), room, most_waiting });
        tokio::spawn(Arc::clone(&watchers).follow());
        watchers
    }

    /// Call this before reading the schedule, so that no hint falls between the two.
    pub fn watch(self: &Arc<Self>, id: Uuid) -> Result<Watcher, ApiError> {
        let place = self.place()?;
        let updates = self
            .watched()
            .entry(id)
            .or_insert_with(|| watch::Sender::new(Seen::NotYet))
            .subscribe();
        Ok(Watcher { id, updates, watchers: Arc::clone(self), _place: place })
    }

    /// A place among the calls that wait.
    pub fn place(&self) -> Result<OwnedSemaphorePermit, ApiError> {
        let place = Arc::clone(&self.room).try_acquire_owned();
        place.map_err(|_| ApiError::TooManyWaiting(self.most_waiting))
    }

    fn watched(&self) -> MutexGuard<'_, HashMap<Uuid, watch::Sender<Seen>>> {
        self.watched.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn publish(&self, id: Uuid, news: Seen) {
        if let Some(latest) = self.watched().get(&id)
            && news.revision() > latest.borrow().revision()
        {
            latest.send_replace(news);
        }
    }

    async fn follow(self: Arc<Self>) {
        let mut hints = self.store.signals().changes();
        let mut ticks = tokio::time::interval(POLL);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            let with_revision =
                |(id, latest): (&Uuid, &watch::Sender<Seen>)| (*id, latest.borrow().revision());
            let seen: Vec<_> = tokio::select! {
                _ = ticks.tick() => self.watched().iter().map(with_revision).collect(),
                hint = hints.recv() => {
                    let others = std::iter::from_fn(|| hints.try_recv().ok());
                    let (ids, watched) = (hint.into_iter().chain(others), self.watched());
                    ids.filter_map(|id| watched.get_key_value(&id)).map(with_revision).collect()
                }
            };
            if seen.is_empty() {
                continue;
            }
            // Calls that are already waiting sit out an outage.
            for (id, summary) in self.store.changes(&seen).await.unwrap_or_default() {
                self.publish(id, summary.map_or(Seen::Deleted, |own| Seen::As(Arc::new(own))));
            }
        }
    }
}

impl Watcher {
    /// The schedule as the next shared query sees it. `None` if it is gone, if that query is slow or
    /// fails, or if other calls have seen the schedule, whose news may be old.
    pub async fn first_look(&mut self) -> Option<Summary> {
        matches!(*self.updates.borrow(), Seen::NotYet).then_some(())?;
        self.watchers.store.signals().hint_here(self.id);
        let seen = self.updates.wait_for(|seen| !matches!(seen, Seen::NotYet));
        match &*timeout(FIRST_LOOK_PATIENCE, seen).await.ok()?.ok()? {
            Seen::As(summary) => Some(Summary::clone(summary)),
            _ => None,
        }
    }

    /// The first state after `known`.
    pub async fn next(&mut self, known: &Summary) -> Result<Summary, ApiError> {
        if self.updates.borrow().revision() < known.revision {
            self.watchers.publish(self.id, Seen::As(Arc::new(known.clone())));
        }
        match self.updates.wait_for(|seen| seen.revision() > known.revision).await.as_deref() {
            Ok(Seen::As(summary)) => Ok(Summary::clone(summary)),
            _ => Err(ApiError::NotFound(self.id.to_string())),
        }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let mut watched = self.watchers.watched();
        // Let go under the lock, so that of two that end together one sees that it is the last.
        self.updates = watch::channel(Seen::NotYet).1;
        if watched.get(&self.id).is_some_and(watch::Sender::is_closed) {
            watched.remove(&self.id);
        }
    }
}
