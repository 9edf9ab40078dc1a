//! Clears what has piled up: old events, the queue's dead entries, and old schedules if the operator
//! asks for it.

use std::time::Duration;

use crate::store::Store;

const LONGEST_PAUSE: Duration = Duration::from_secs(60);
const TIDYING_PAUSE: Duration = Duration::from_secs(1);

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

/// Gives events their positions even if nobody reads them, deletes those older than `age`, and moves
/// the queue on to new generations.
pub async fn tidy_up(store: Store, age: Duration) {
    loop {
        tokio::time::sleep(TIDYING_PAUSE).await;
        let tidy = async {
            store.order_events().await?;
            store.delete_events_older_than(age).await?;
            store.advance_generation().await
        };
        if let Err(error) = tidy.await {
            tracing::debug!(%error, "cannot tidy up the events and the queue");
        }
    }
}
