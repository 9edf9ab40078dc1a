//! Storing a result that is large, or that the database has refused.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::time::sleep;
use tracing::{info, warn};

use super::attempt::Ending;
use super::solving::failure;
use super::{POLL, Pool};
use crate::formats::proto::pb;
use crate::store::{Appetite, Finished, Lease, StoreError};

/// A result is given up once it has failed this often while the database took other writes.
const MOST_FAILURES: u32 = 4;
/// How long a plan waits for somebody to make room on the disk.
const DISK_PATIENCE: Duration = Duration::from_secs(60);

/// Stores one result, however long the database takes to come back. A plan that the database keeps
/// refusing gives way to an error that says why.
pub async fn record_alone(pool: Arc<Pool>, mut finished: Finished) -> Ending {
    let (lease, started) = (finished.lease, Instant::now());
    let (mut pause, mut failures) = (POLL, 0);
    loop {
        let error = match store(&pool, &finished).await {
            Ok(state) => {
                report(&pool, &finished, state.as_deref());
                return Ending::Recorded(lease);
            }
            Err(error) => error,
        };
        let is_hopeless = match &error {
            StoreError::Refused(_) => true,
            StoreError::DiskFull(_) => {
                let is_overdue = started.elapsed() > DISK_PATIENCE || pool.held.is_cancelled(lease);
                is_overdue && finished.result.is_ok()
            }
            _ => {
                failures += u32::from(takes_results(&pool, lease).await);
                failures >= MOST_FAILURES
            }
        };
        if !is_hopeless {
            warn!(schedule_id = %lease.id, %error, "cannot store the result; trying again");
            sleep(pause).await;
            pause = (pause * 2).min(POLL * 16);
        } else if finished.result.is_ok() {
            (finished.result, failures) = (Err(failure(pb::ErrorReason::PlanNotStored, error)), 0);
        } else {
            // The lease runs out, and the cap on attempts ends the schedule.
            return Ending::Abandoned(lease);
        }
    }
}

async fn store(pool: &Pool, finished: &Finished) -> Result<Option<String>, StoreError> {
    let no_claim = Appetite::default();
    let mut exchange = pool.store.exchange(std::slice::from_ref(finished), no_claim).await?;
    Ok(exchange.states.pop().flatten())
}

/// Runs the same statement for a claim that never was. It needs the same connection, locks and
/// rights, and changes nothing.
async fn takes_results(pool: &Pool, lease: Lease) -> bool {
    let nothing = Finished { lease: Lease { claim: -1, ..lease }, result: Err(Default::default()) };
    store(pool, &nothing).await.is_ok()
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
