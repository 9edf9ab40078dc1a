//! The life of one claim in this process.

use std::sync::Arc;

use tokio::time::sleep;
use tracing::{Span, info, warn};

use super::held::Hold;
use super::solving::{failure, solve};
use super::{POLL, Pool};
use crate::blocking::SMALL_BYTES;
use crate::formats::proto::pb;
use crate::store::{Appetite, Claim, Finished, Lease, StoreError, StoredRequest};

/// How an attempt left its slot.
pub enum Ending {
    /// A small result, to be stored with the next claim.
    Solved(Box<Finished>),
    Recorded(Lease),
    /// The lease is lost or the process is stopping.
    Abandoned(Lease),
}

pub async fn run(pool: Arc<Pool>, hold: Arc<Hold>, claim: Claim) -> Ending {
    let lease = claim.lease;
    info!(attempt = claim.attempt, "solving");
    let request = match claim.request {
        Some(request) => request,
        None => match fetch(&pool, &hold, lease).await {
            Some(request) => request,
            None => return Ending::Abandoned(lease),
        },
    };
    let (own_pool, span) = (Arc::clone(&pool), Span::current());
    let solving =
        tokio::task::spawn_blocking(move || span.in_scope(|| solve(&own_pool, &hold, request)));
    let Ok(Some(result)) = solving.await else { return Ending::Abandoned(lease) };

    let finished = Finished { lease, result };
    if finished.bytes() <= SMALL_BYTES {
        Ending::Solved(Box::new(finished))
    } else {
        record_alone(pool, finished).await
    }
}

async fn fetch(pool: &Pool, hold: &Hold, lease: Lease) -> Option<StoredRequest> {
    while !hold.is_abandoned() {
        match pool.store.claimed_request(lease.id).await {
            Ok(request) => return request,
            Err(error) => warn!(%error, "cannot read the instance; trying again"),
        }
        sleep(POLL).await;
    }
    None
}

/// Stores one result, however long the database takes to come back.
pub async fn record_alone(pool: Arc<Pool>, mut finished: Finished) -> Ending {
    let (lease, max_attempts) = (pool.settings.lease, pool.settings.max_attempts);
    let no_claim = Appetite { free_slots: 0, is_idle: false, lease, max_attempts };
    let mut pause = POLL;
    loop {
        match pool.store.exchange(std::slice::from_ref(&finished), no_claim).await {
            Ok(exchange) => {
                report(&pool, &finished, exchange.states[0].as_deref());
                return Ending::Recorded(finished.lease);
            }
            Err(StoreError::Refused(cause)) if finished.result.is_ok() => {
                finished.result = Err(failure(pb::ErrorReason::PlanNotStored, cause));
            }
            Err(error) => {
                warn!(%error, "cannot store the result; trying again");
                sleep(pause).await;
                pause = (pause * 2).min(POLL * 16);
            }
        }
    }
}

/// Logs and counts a result that the database has answered for.
pub fn report(pool: &Pool, finished: &Finished, state: Option<&str>) {
    let schedule_id = tracing::field::display(finished.lease.id);
    let Some(state) = state else {
        warn!(parent: None, schedule_id, "the lease had ended, so this result was dropped");
        return;
    };
    pool.metrics.reached(state);
    match &finished.result {
        Ok(plan) => {
            let pb::Solution { objective_value, gap, unscheduled_count, .. } = plan.summary;
            info!(parent: None, schedule_id, state, objective_value, gap, unscheduled_count, "finished");
        }
        Err(error) => warn!(parent: None, schedule_id, state, error = error.message, "finished"),
    }
}
