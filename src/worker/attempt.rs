//! The life of a claim in this process.

use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use tokio::time::sleep;
use tracing::{Instrument, Span, error_span, info, warn};

use super::held::HeldLease;
use super::recording::record_alone;
use super::saving::keep_saving;
use super::solving::{SolveEnding, Task, solve};
use super::{POLL, Pool};
use crate::blocking::SMALL_BYTES;
use crate::store::{BestPlan, Claim, Finished, Lease, StoreError, StoredRequest};

/// How an attempt left its slot.
pub enum Ending {
    /// A small result, to be stored with the next claim.
    Solved(Box<Finished>),
    Recorded(Lease),
    /// The lease is lost or the process is stopping.
    Abandoned(Lease),
}

/// Solves a claim off the async runtime, as one of so many `solves`.
pub async fn run(pool: Arc<Pool>, claim: Claim, hold: Arc<HeldLease>, solves: usize) -> Ending {
    let lease = claim.lease;
    let Some((request, start)) = fetch(&pool, &hold, claim).instrument(span(lease)).await else {
        return Ending::Abandoned(lease);
    };
    let (sender, snapshots) = mpsc::channel(1);
    let task = Task { hold: Arc::clone(&hold), request, start, solves, snapshots: sender };
    let own_pool = Arc::clone(&pool);
    let solving = spawn_blocking(move || span(lease).in_scope(|| solve(&own_pool, task)));
    let saving = keep_saving(&pool, &hold, lease, snapshots).instrument(span(lease));
    let outcome = tokio::select! {
        outcome = solving => outcome,
        never = saving => match never {},
    };
    let result = match outcome {
        Ok(SolveEnding::Solved(plan)) => Ok(*plan),
        Ok(SolveEnding::Failed(error)) => Err(error),
        Ok(SolveEnding::Interrupted(best)) => {
            let saved = pool.store.save_best_plan(lease, Some(&best.message), hold.time_used());
            if let Err(error) = saved.await {
                warn!(schedule_id = %lease.id, %error, "cannot store the best plan so far");
            }
            return Ending::Abandoned(lease);
        }
        Err(_) => return Ending::Abandoned(lease),
    };
    match (Finished { lease, result }) {
        small if small.bytes() <= SMALL_BYTES => Ending::Solved(Box::new(small)),
        large => record_alone(pool, large).await,
    }
}

/// At the highest level, so that the id is on a line whatever the log's filter.
fn span(lease: Lease) -> Span {
    error_span!("schedule", schedule_id = %lease.id)
}

/// Reads what did not come with the claim.
async fn fetch(
    pool: &Pool,
    hold: &HeldLease,
    mut claim: Claim,
) -> Option<(StoredRequest, Option<BestPlan>)> {
    info!(attempt = claim.attempt, "solving");
    loop {
        match try_fetch(pool, &mut claim).await {
            Ok(start) => return Some((claim.request?, start)),
            Err(error) => warn!(%error, "cannot read the instance; trying again"),
        }
        sleep(POLL).await;
        if hold.is_abandoned() {
            return None;
        }
    }
}

async fn try_fetch(pool: &Pool, claim: &mut Claim) -> Result<Option<BestPlan>, StoreError> {
    if claim.request.is_none() {
        claim.request = pool.store.claimed_request(claim.lease.id).await?;
    }
    if claim.has_best_plan { pool.store.best_plan(claim.lease.id).await } else { Ok(None) }
}
