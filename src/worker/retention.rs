//! Deletes old schedules, if the operator asks for it.

use std::time::Duration;

use crate::store::Store;

const LONGEST_PAUSE: Duration = Duration::from_secs(60);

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
