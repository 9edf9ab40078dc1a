//! The one loop of a process that fills its slots. Small results and the next claims share a commit.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use tokio_util::sync::CancellationToken;
use tracing::{info, warn};

use super::attempt::{self, Ending};
use super::{POLL, Pool, recording, upkeep};
use crate::store::{Appetite, Claim, Finished, Lease, StoreError};

const STOP_PATIENCE: Duration = Duration::from_secs(2);
/// A result waits this long for those of the other slots. A commit takes longer than a small solve,
/// and the slots would otherwise take turns with a commit each.
const LINGER: Duration = Duration::from_millis(1);

struct Dispatcher {
    pool: Arc<Pool>,
    /// One task for each slot in use.
    attempts: JoinSet<Ending>,
    solved: Vec<Finished>,
    is_failing: bool,
}

pub async fn run(pool: Arc<Pool>, stopping: CancellationToken) {
    let mut own =
        Dispatcher { pool, attempts: JoinSet::new(), solved: Vec::new(), is_failing: false };
    while !stopping.is_cancelled() {
        // A stop waits for the exchange, so that what it claims is handed back, but not for long.
        tokio::select! {
            () = own.exchange(own.free_slots()) => {}
            () = async { stopping.cancelled().await; sleep(STOP_PATIENCE).await } => break,
        }
        stopping.run_until_cancelled(own.wait_for_change()).await;
    }
    own.stop().await;
}

impl Dispatcher {
    fn free_slots(&self) -> usize {
        let is_exclusive = self.pool.held.all().iter().any(|(lease, hold)| {
            hold.runs_alone && !self.solved.iter().any(|done| done.lease == *lease)
        });
        if is_exclusive { 0 } else { self.pool.settings.slots.saturating_sub(self.attempts.len()) }
    }

    async fn wait_for_change(&mut self) {
        if self.solved.is_empty() || self.is_failing {
            tokio::select! {
                Some(Ok(ending)) = self.attempts.join_next() => self.accept(ending),
                () = self.pool.store.signals().new_work(), if !self.is_failing => {}
                () = sleep(POLL) => {}
            }
        }
        let deadline = Instant::now() + LINGER;
        while !self.solved.is_empty()
            && let Ok(Some(Ok(ending))) = timeout_at(deadline, self.attempts.join_next()).await
        {
            self.accept(ending);
        }
    }

    fn accept(&mut self, ending: Ending) {
        match ending {
            Ending::Solved(finished) => self.solved.push(*finished),
            Ending::Recorded(lease) => self.pool.held.remove(lease),
            Ending::Abandoned(lease) => {
                warn!(schedule_id = %lease.id, "the lease had ended, so this solve was dropped");
                self.pool.held.remove(lease);
            }
        }
    }

    async fn exchange(&mut self, free_slots: usize) {
        if free_slots == 0 && self.solved.is_empty() {
            return;
        }
        let (lease, max_attempts) = (self.pool.settings.lease, self.pool.settings.max_attempts);
        let is_idle = self.attempts.is_empty();
        let appetite = Appetite { free_slots, is_idle, lease, max_attempts };
        let answer = self.pool.store.exchange(&self.solved, appetite).await;
        let was_failing = std::mem::replace(&mut self.is_failing, answer.is_err());
        match answer {
            Ok(exchange) => {
                for (finished, state) in self.solved.drain(..).zip(exchange.states) {
                    recording::report(&self.pool, &finished, state.as_deref());
                    self.pool.held.remove(finished.lease);
                }
                self.start(exchange.claims);
            }
            // One result may be at fault, and must not hold up the others.
            Err(StoreError::Refused(_) | StoreError::Failed(_)) if !self.solved.is_empty() => {
                for finished in self.solved.drain(..) {
                    self.attempts.spawn(recording::record_alone(Arc::clone(&self.pool), finished));
                }
            }
            Err(error) if !was_failing => warn!(%error, "cannot reach the queue; trying again"),
            Err(_) => {}
        }
    }

    fn start(&mut self, claims: Vec<Claim>) {
        let settings = self.pool.settings;
        let solves = self.attempts.len() + claims.len();
        for claim in claims {
            let hold = self.pool.held.add(&claim, settings.memory_budget / settings.slots);
            self.attempts.spawn(attempt::run(Arc::clone(&self.pool), claim, hold, solves));
        }
    }

    async fn stop(mut self) {
        // A cancel that was asked for just now still keeps its plan.
        let _ = timeout(POLL, upkeep::heartbeat(&self.pool)).await;
        self.pool.held.all().iter().for_each(|(_, hold)| hold.abandon());
        let deadline = Instant::now() + STOP_PATIENCE;
        while let Ok(Some(joined)) = timeout_at(deadline, self.attempts.join_next()).await {
            if let Ok(ending @ (Ending::Solved(_) | Ending::Recorded(_))) = joined {
                self.accept(ending);
            }
        }
        if timeout(STOP_PATIENCE, self.hand_back()).await != Ok(true) {
            for (lease, _) in self.pool.held.all() {
                warn!(schedule_id = %lease.id, "not handed back; it resumes when its lease ends");
            }
        }
    }

    async fn hand_back(&mut self) -> bool {
        self.exchange(0).await;
        let leases: Vec<Lease> = self.pool.held.all().iter().map(|(lease, _)| *lease).collect();
        let is_done = leases.is_empty() || self.pool.store.hand_back(&leases).await.is_ok();
        for lease in leases.iter().filter(|_| is_done) {
            info!(schedule_id = %lease.id, "handed back");
        }
        is_done
    }
}
