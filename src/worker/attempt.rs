//! The life of a claim in this process.

use std::sync::Arc;

use tokio::time::sleep;
use tracing::{Instrument, Span, error_span, info, warn};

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

/// Solves the claims of one slot in turn: a single one, or several quick ones.
pub async fn run(pool: Arc<Pool>, claims: Vec<(Claim, Arc<Hold>)>) -> Vec<Ending> {
    let (mut ready, mut endings) = (Vec::new(), Vec::new());
    for (Claim { lease, attempt, request, .. }, hold) in claims {
        span(lease).in_scope(|| info!(attempt, "solving"));
        let request = match request {
            Some(request) => Some(request),
            None => fetch(&pool, &hold, lease).instrument(span(lease)).await,
        };
        match request {
            Some(request) => ready.push((lease, hold, request)),
            None => endings.push(Ending::Abandoned(lease)),
        }
    }
    let leases: Vec<Lease> = ready.iter().map(|own| own.0).collect();
    let own_pool = Arc::clone(&pool);
    let solving = tokio::task::spawn_blocking(move || {
        let solve = |(lease, hold, request): (Lease, Arc<Hold>, StoredRequest)| {
            span(lease).in_scope(|| solve(&own_pool, &hold, request))
        };
        ready.into_iter().map(solve).collect::<Vec<_>>()
    });
    let mut results = solving.await.unwrap_or_default().into_iter();
    for lease in leases {
        endings.push(match results.next().flatten().map(|result| Finished { lease, result }) {
            None => Ending::Abandoned(lease),
            Some(small) if small.bytes() <= SMALL_BYTES => Ending::Solved(Box::new(small)),
            Some(large) => record_alone(Arc::clone(&pool), large).await,
        });
    }
    endings
}

/// At the highest level, so that the id is on a line whatever the log's filter.
fn span(lease: Lease) -> Span {
    error_span!("schedule", schedule_id = %lease.id)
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
                warn!(schedule_id = %finished.lease.id, %error, "cannot store the result; trying again");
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
