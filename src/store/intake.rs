//! Lets submissions into the queue: up to its depth, and many to a commit.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, mpsc, oneshot};
use tokio::time::{Instant, timeout_at};

use super::{Admission, Store, StoreError, Submission};
use crate::blocking::SMALL_BYTES;

const GROUP_SIZE: usize = 128;
/// How long a group waits for the callers that the last commit has just set free.
const GATHERING: Duration = Duration::from_millis(1);
/// Other processes add to the queue too, so a count is trusted for this long only.
const COUNT_LIFE: Duration = Duration::from_secs(1);

/// The stored schedule, or the submission back if it was not stored.
enum Entry {
    Stored(Box<super::Summary>),
    IdTaken(Submission),
    NoRoom(Submission),
}

type Reply = oneshot::Sender<Result<Entry, StoreError>>;

#[derive(Clone)]
pub struct Intake {
    gate: Arc<Gate>,
    line: mpsc::Sender<(Submission, Reply)>,
}

struct Gate {
    store: Store,
    most_pending: u64,
    /// The last count with what was let in since, and when it was taken.
    depth: Mutex<Option<(u64, Instant)>>,
}

impl Intake {
    pub fn start(store: Store, most_pending: u64) -> Self {
        let gate = Arc::new(Gate { store, most_pending, depth: Mutex::new(None) });
        let (line, waiting) = mpsc::channel(8 * GROUP_SIZE);
        tokio::spawn(write_groups(Arc::clone(&gate), waiting));
        Self { gate, line }
    }

    /// Returns after the commit.
    pub async fn submit(&self, submission: Submission) -> Result<Admission, StoreError> {
        let unanswered = || StoreError::Unavailable("the submission was not stored".into());
        let entry = if submission.instance.len() > SMALL_BYTES {
            self.gate.enter(vec![submission]).await?.pop().ok_or_else(unanswered)?
        } else {
            let (reply, answer) = oneshot::channel();
            self.line.send((submission, reply)).await.map_err(|_| unanswered())?;
            answer.await.map_err(|_| unanswered())??
        };
        let store = &self.gate.store;
        match entry {
            Entry::Stored(summary) => Ok(Admission::Stored(*summary)),
            Entry::IdTaken(own) => store.earlier(&own).await?.ok_or_else(unanswered),
            Entry::NoRoom(own) => Ok(store.earlier(&own).await?.unwrap_or(Admission::QueueFull)),
        }
    }
}

/// Whatever arrives during one commit shares the next.
async fn write_groups(gate: Arc<Gate>, mut waiting: mpsc::Receiver<(Submission, Reply)>) {
    let (mut arrived, mut expected, mut until) = (Vec::new(), 0, Instant::now());
    while waiting.recv_many(&mut arrived, GROUP_SIZE).await > 0 {
        while arrived.len() < expected && Instant::now() < until {
            let missing = expected - arrived.len();
            if !matches!(timeout_at(until, waiting.recv_many(&mut arrived, missing)).await, Ok(1..))
            {
                break;
            }
        }
        let (group, replies): (Vec<_>, Vec<_>) = arrived.drain(..).unzip();
        let entered = gate.enter(group).await;
        expected = (replies.len() + waiting.len()).min(GROUP_SIZE);
        until = Instant::now() + GATHERING;
        // A caller that has hung up cannot take its answer, and needs none.
        match entered {
            Ok(entries) => {
                for (reply, entry) in replies.into_iter().zip(entries) {
                    let _ = reply.send(Ok(entry));
                }
            }
            Err(error) => {
                // Those behind would each wait as long for the same answer.
                let behind = std::iter::from_fn(|| Some(waiting.try_recv().ok()?.1));
                for reply in replies.into_iter().chain(behind) {
                    let _ = reply.send(Err(error.clone()));
                }
            }
        }
    }
}

impl Gate {
    async fn enter(&self, mut group: Vec<Submission>) -> Result<Vec<Entry>, StoreError> {
        let refused = group.split_off(self.reserve(group.len() as u64).await? as usize);
        let stored = if group.is_empty() { Vec::new() } else { self.store.insert(&group).await? };
        let entries = group.into_iter().zip(stored).map(|(own, summary)| match summary {
            Some(summary) => Entry::Stored(Box::new(summary)),
            None => Entry::IdTaken(own),
        });
        Ok(entries.chain(refused.into_iter().map(Entry::NoRoom)).collect())
    }

    /// How many of `wanted` places the queue has. Only a fresh count refuses any.
    async fn reserve(&self, wanted: u64) -> Result<u64, StoreError> {
        let mut depth = self.depth.lock().await;
        let usable = |&(count, taken): &(u64, Instant)| {
            count + wanted <= self.most_pending && taken.elapsed() < COUNT_LIFE
        };
        let (count, taken) = match depth.filter(usable) {
            Some(known) => known,
            None => (self.store.queue_figures().await?.pending, Instant::now()),
        };
        let granted = wanted.min(self.most_pending.saturating_sub(count));
        *depth = Some((count + granted, taken));
        Ok(granted)
    }
}
