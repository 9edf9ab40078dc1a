//! The life of a claim in this process.

use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::time::sleep;
use tracing::{Instrument, Span, error_span, info, warn};

use super::held::Hold;
use super::recording::record_alone;
use super::saving::keep_saving;
use super::solving::{Outcome, Task, solve};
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

/// Solves the claims of one slot in turn: a single one, or several quick ones.
pub async fn run(pool: Arc<Pool>, claims: Vec<(Claim, Arc<Hold>)>) -> Vec<Ending> {
    let (sender, snapshots) = mpsc::channel(1);
    let (mut held, mut tasks, mut endings) = (Vec::new(), Vec::new(), Vec::new());
    for (claim, hold) in claims {
        let lease = claim.lease;
        match fetch(&pool, &hold, claim).instrument(span(lease)).await {
            Some((request, start)) => {
                held.push((lease, Arc::clone(&hold)));
                tasks.push((lease, Task { hold, request, start, snapshots: sender.clone() }));
            }
            None => endings.push(Ending::Abandoned(lease)),
        }
    }
    let own_pool = Arc::clone(&pool);
    let solving = tokio::task::spawn_blocking(move || {
        let solve = |(lease, task)| span(lease).in_scope(|| solve(&own_pool, task));
        tasks.into_iter().map(solve).collect::<Vec<_>>()
    });
    let outcomes = match &held[..] {
        [(lease, hold)] => tokio::select! {
            outcomes = solving => outcomes,
            never = keep_saving(&pool, hold, *lease, snapshots).instrument(span(*lease)) => match never {},
        },
        _ => solving.await,
    };
    let mut outcomes = outcomes.unwrap_or_default().into_iter();
    for (lease, hold) in held {
        endings.push(end(&pool, &hold, lease, outcomes.next()).await);
    }
    endings
}

async fn end(pool: &Arc<Pool>, hold: &Hold, lease: Lease, outcome: Option<Outcome>) -> Ending {
    let result = match outcome {
        Some(Outcome::Solved(plan)) => Ok(*plan),
        Some(Outcome::Failed(error)) => Err(error),
        Some(Outcome::Interrupted(best)) => {
            let saved = pool.store.save_best_plan(lease, Some(&best.message), hold.time_used());
            if let Err(error) = saved.await {
                warn!(schedule_id = %lease.id, %error, "cannot store the best plan so far");
            }
            return Ending::Abandoned(lease);
        }
        None => return Ending::Abandoned(lease),
    };
    match (Finished { lease, result }) {
        small if small.bytes() <= SMALL_BYTES => Ending::Solved(Box::new(small)),
        large => record_alone(Arc::clone(pool), large).await,
    }
}

/// At the highest level, so that the id is on a line whatever the log's filter.
fn span(lease: Lease) -> Span {
    error_span!("schedule", schedule_id = %lease.id)
}

/// Reads what did not come with the claim.
async fn fetch(
    pool: &Pool,
    hold: &Hold,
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
