//! Lets submissions into the queue: up to its depth, and many to a commit.

use std::sync::Arc;

use futures_util::future::join_all;
use tokio::sync::{mpsc, oneshot};

use super::depth::{Depth, QueueLimits};
use super::{Admission, Store, StoreError, Submission};
use crate::blocking::SMALL_BYTES;

const GROUP_SIZE: usize = 128;

/// `None` is a submission whose request id was taken.
type IntakeAnswer = Result<Option<Admission>, StoreError>;
type Reply = oneshot::Sender<IntakeAnswer>;

#[derive(Clone)]
pub struct Intake {
    gate: Arc<Gate>,
    line: mpsc::Sender<(Submission, Reply)>,
}

struct Gate {
    store: Store,
    depth: Depth,
}

impl Intake {
    pub fn start(store: Store, limits: QueueLimits) -> Self {
        let gate = Arc::new(Gate { store, depth: Depth::new(limits) });
        let (line, waiting) = mpsc::channel(8 * GROUP_SIZE);
        tokio::spawn(write_groups(Arc::clone(&gate), waiting));
        Self { gate, line }
    }

    /// Returns after the commit.
    pub async fn submit(&self, submission: Submission) -> Result<Admission, StoreError> {
        let unanswered = || StoreError::Unavailable("the submission was not stored".into());
        let retry = submission.retry.clone();
        let (reply, answer) = oneshot::channel();
        if submission.instance.len() > SMALL_BYTES {
            self.gate.enter(vec![(submission, reply)]).await?;
        } else {
            self.line.send((submission, reply)).await.map_err(|_| unanswered())?;
        }
        let outcome = answer.await.map_err(|_| unanswered())?;
        // A retry gets its schedule even when there is no room for a new one.
        let may_be_retry = match &outcome {
            Ok(admission) => !matches!(admission, Some(Admission::Stored(_))),
            Err(error) => matches!(error, StoreError::DiskFull(_)),
        };
        if may_be_retry && let Some(earlier) = self.gate.store.earlier(retry.as_ref()).await? {
            return Ok(earlier);
        }
        outcome?.ok_or_else(unanswered)
    }
}

/// Whatever arrives during one commit shares the next.
async fn write_groups(gate: Arc<Gate>, mut waiting: mpsc::Receiver<(Submission, Reply)>) {
    let mut arrived = Vec::new();
    while waiting.recv_many(&mut arrived, GROUP_SIZE).await > 0 {
        if let Err(error) = gate.enter(std::mem::take(&mut arrived)).await {
            // Those behind would each wait as long for the same answer.
            refuse(std::iter::from_fn(|| Some(waiting.try_recv().ok()?.1)), &error);
        }
    }
}

impl Gate {
    /// Answers every caller. It fails too if the database is unavailable.
    async fn enter(&self, arrived: Vec<(Submission, Reply)>) -> Result<(), StoreError> {
        let tokens: Vec<&str> = arrived.iter().map(|own| own.0.submitted_by.as_str()).collect();
        let refusals = match self.depth.reserve(&self.store, &tokens).await {
            Ok(refusals) => refusals,
            Err(error) => return Err(refuse(arrived.into_iter().map(|own| own.1), &error)),
        };
        let (mut group, mut replies) = (Vec::new(), Vec::new());
        for ((submission, reply), refusal) in arrived.into_iter().zip(refusals) {
            if refusal.is_some() {
                answer(reply, Ok(refusal));
            } else {
                group.push(submission);
                replies.push(reply);
            }
        }
        if group.is_empty() {
            return Ok(());
        }
        let stored = match self.store.insert(&group).await {
            Ok(stored) => stored.into_iter().map(Ok).collect(),
            Err(error @ StoreError::Unavailable(_)) => return Err(refuse(replies, &error)),
            Err(error) if group.len() == 1 => vec![Err(error)],
            // One submission may be at fault, and must not fail the others.
            Err(_) => {
                let alone = async |own| Ok(self.store.insert(own).await?.pop().flatten());
                join_all(group.chunks(1).map(alone).collect::<Vec<_>>()).await
            }
        };
        for (reply, summary) in replies.into_iter().zip(stored) {
            answer(reply, summary.map(|summary| summary.map(Admission::Stored)));
        }
        Ok(())
    }
}

/// A caller that has hung up cannot take its answer, and needs none.
fn answer(reply: Reply, outcome: IntakeAnswer) {
    let _ = reply.send(outcome);
}

fn refuse(replies: impl IntoIterator<Item = Reply>, error: &StoreError) -> StoreError {
    replies.into_iter().for_each(|reply| answer(reply, Err(error.clone())));
    error.clone()
}
