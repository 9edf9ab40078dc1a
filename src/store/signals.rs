//! Hints that there is new work or that a schedule has changed. Any may be lost: polling is the
//! guarantee, and these only shorten the wait.
//!
//! NOTIFY takes a lock on the whole server until its commit is on disk. So hints for other
//! processes go out after the commit that they tell of, and many to a message.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use sqlx::postgres::PgListener;
use tokio::sync::{Notify, broadcast};
use uuid::Uuid;

use super::database::Database;

const CHANNEL: &str = "kilnplan";
const NEW_WORK: &str = "work";
const PAUSE_BETWEEN_MESSAGES: Duration = Duration::from_millis(10);
const RECONNECT_PAUSE: Duration = Duration::from_millis(500);
/// This many fit the 8,000 bytes of a message.
const IDS_PER_MESSAGE: usize = 200;

pub struct Signals {
    /// Starts this process's messages, so that it can skip them.
    sender: String,
    work: Notify,
    changes: broadcast::Sender<Uuid>,
    outbox: Mutex<Outbox>,
    outbox_filled: Notify,
}

#[derive(Default)]
struct Outbox {
    has_work: bool,
    changed: Vec<Uuid>,
}

impl Signals {
    pub(super) fn new() -> Self {
        Self {
            sender: Uuid::now_v7().to_string(),
            work: Notify::new(),
            changes: broadcast::Sender::new(4096),
            outbox: Mutex::default(),
            outbox_filled: Notify::new(),
        }
    }

    /// For the one task of a process that claims work.
    pub async fn new_work(&self) {
        self.work.notified().await;
    }

    pub fn changes(&self) -> broadcast::Receiver<Uuid> {
        self.changes.subscribe()
    }

    pub(super) fn announce_work(&self) {
        self.work.notify_one();
        self.outbox().has_work = true;
        self.outbox_filled.notify_one();
    }

    /// Has this process alone look at a schedule.
    pub fn hint_here(&self, id: Uuid) {
        // An error means that nobody listens.
        let _ = self.changes.send(id);
    }

    pub(super) fn announce_change(&self, id: Uuid) {
        self.hint_here(id);
        let mut outbox = self.outbox();
        if outbox.changed.len() < IDS_PER_MESSAGE {
            outbox.changed.push(id);
        }
        self.outbox_filled.notify_one();
    }

    fn outbox(&self) -> std::sync::MutexGuard<'_, Outbox> {
        self.outbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) async fn send_to_others(self: Arc<Self>, database: Database) {
        loop {
            self.outbox_filled.notified().await;
            let outbox = std::mem::take(&mut *self.outbox());
            let mut words = vec![self.sender.clone()];
            words.extend(outbox.has_work.then(|| NEW_WORK.to_owned()));
            words.extend(outbox.changed.iter().map(Uuid::to_string));
            let notify =
                sqlx::query("SELECT pg_notify($1, $2)").bind(CHANNEL).bind(words.join(" "));
            if let Err(error) = database.run(notify).await {
                tracing::debug!(%error, "cannot notify other processes");
            }
            tokio::time::sleep(PAUSE_BETWEEN_MESSAGES).await;
        }
    }

    pub(super) async fn listen_to_others(self: Arc<Self>, database: Database) {
        loop {
            if let Err(error) = self.listen(&database).await {
                tracing::debug!(%error, "cannot listen to other processes");
            }
            tokio::time::sleep(RECONNECT_PAUSE).await;
        }
    }

    async fn listen(&self, database: &Database) -> sqlx::Result<()> {
        let mut listener = PgListener::connect_with(&database.pool).await?;
        listener.listen(CHANNEL).await?;
        while let Some(message) = listener.try_recv().await? {
            let mut words = message.payload().split(' ');
            if words.next() == Some(&self.sender) {
                continue;
            }
            for word in words {
                if word == NEW_WORK {
                    self.work.notify_one();
                } else if let Ok(id) = word.parse() {
                    let _ = self.changes.send(id);
                }
            }
        }
        Ok(())
    }
}
