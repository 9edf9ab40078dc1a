//! The two loops that keep leases true: renewing our own, and ending those of dead workers.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{MissedTickBehavior, sleep};
use tracing::{debug, warn};

use super::{POLL, Pool};
use crate::store::StoreError;

/// After an outage every lease may have ended. Living workers get this long to renew theirs.
const GRACE_AFTER_OUTAGE: Duration = Duration::from_secs(1);

pub async fn keep_leases(pool: Arc<Pool>) {
    let mut ticks = tokio::time::interval(POLL.min(pool.settings.lease / 4));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        ticks.tick().await;
        if let Err(error) = heartbeat(&pool).await {
            debug!(%error, "cannot renew leases");
        }
    }
}

pub async fn heartbeat(pool: &Pool) -> Result<(), StoreError> {
    let held = pool.held.all();
    if held.is_empty() {
        return Ok(());
    }
    let running: Vec<_> = held.iter().map(|(lease, hold)| (*lease, hold.progress())).collect();
    let kept = pool.store.heartbeat(&running, pool.settings.lease).await?;
    for (lease, hold) in held {
        match kept.iter().find(|(other, _)| *other == lease) {
            Some((_, true)) => hold.cancel(),
            Some((_, false)) => {}
            None => hold.abandon(),
        }
    }
    Ok(())
}

pub async fn rescue_lost_work(pool: Arc<Pool>) {
    let mut had_outage = false;
    loop {
        sleep(POLL).await;
        if had_outage {
            if pool.store.ping().await.is_err() {
                continue;
            }
            sleep(GRACE_AFTER_OUTAGE).await;
        }
        let own: Vec<_> = pool.held.all().iter().map(|(lease, _)| lease.id).collect();
        let rescued = pool.store.rescue(&own, pool.settings.max_attempts).await;
        had_outage = rescued.is_err();
        for (id, state) in rescued.unwrap_or_default() {
            warn!(schedule_id = %id, state, "taken back from a worker whose lease ended");
            pool.metrics.reached(&state);
        }
    }
}
