//! Deletes old events, and old schedules if the operator asks for it.

use std::time::Duration;

use crate::store::Store;

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const EVENT_PAUSE: Duration = Duration::from_secs(1);

/// Deletes what has been final for longer than `age`, for as long as it is left running.
pub async fn delete_old_schedules(store: Store, age: Duration) {
    loop {
        match store.delete_older_than(age).await {
            Ok(0) => {}
            Ok(count) => {
                tracing::info!(count, "deleted schedules past their retention");
                continue;
            }
            Err(error) => tracing::warn!(%error, "cannot delete old schedules"),
        }
        tokio::time::sleep(LONGEST_PAUSE.min(age / 2)).await;
    }
}

/// Gives events their positions even if nobody reads them, and deletes those older than `age`.
pub async fn keep_events(store: Store, age: Duration) {
    loop {
        tokio::time::sleep(EVENT_PAUSE).await;
        let keep =
            async { store.order_events().await.and(store.delete_events_older_than(age).await) };
        if let Err(error) = keep.await {
            tracing::debug!(%error, "cannot order events or delete old ones");
        }
    }
}
