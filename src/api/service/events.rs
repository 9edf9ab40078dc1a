//! Listing events, and waiting for the next.

use std::time::Duration;

use prost::Message;
use tokio::sync::watch;

use super::Service;
use super::pages::{ROW_PAGES, cut_page};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::Faults;
use crate::store::{Cursor, Events, Store, StoreError};

const POLL: Duration = Duration::from_millis(100);

/// Publishes the last event's position while any call waits. One query serves them all.
pub async fn follow(store: Store, last_position: watch::Sender<i64>) {
    loop {
        tokio::time::sleep(POLL).await;
        // Calls that are already waiting sit out an outage.
        if !last_position.is_closed()
            && let Ok(position) = store.order_events().await
        {
            publish(&last_position, position);
        }
    }
}

/// After a restore the position may be lower than before.
fn publish(last_position: &watch::Sender<i64>, position: i64) {
    last_position.send_if_modified(|known| std::mem::replace(known, position) != position);
}

impl Service {
    pub async fn list_events(
        &self,
        request: pb::ListEventsRequest,
    ) -> Result<pb::ListEventsResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        let wait = proto::duration(request.wait, "wait", &mut faults).filter(|own| !own.is_zero());
        let cursor = read_cursor(&request.cursor);
        if cursor.is_none() && !request.cursor.is_empty() {
            faults.add("cursor", "is not a cursor of this call");
        }
        faults.into_result()?;

        match self.store.order_events().await {
            Ok(position) => publish(&self.last_event, position),
            // Without room the newest events come later, and the others can still be read.
            Err(StoreError::DiskFull(_)) => {}
            Err(error) => return Err(error.into()),
        }
        let mut page = self.events_after(cursor, size).await?;
        let seen = cursor.unwrap_or_default();
        if let Some(wait) = wait.filter(|_| page.is_empty()) {
            let _place = self.watchers.place()?;
            let mut last_position = self.last_event.subscribe();
            let news = async { last_position.wait_for(|last| *last > seen.position).await.is_ok() };
            let waited = self.stopping.run_until_cancelled(tokio::time::timeout(wait, news)).await;
            if waited.ok_or(ApiError::Stopping)?.is_ok() {
                page = self.events_after(cursor, size).await?;
            }
        }
        cut_page(&mut page, size, |own| own.1.encoded_len());
        let last = page.last().map_or(seen, |own| own.0);
        Ok(pb::ListEventsResponse {
            events: page.into_iter().map(|own| own.1).collect(),
            cursor: format!("e{}-{}", last.position, last.time_micros),
        })
    }

    async fn events_after(
        &self,
        cursor: Option<Cursor>,
        count: usize,
    ) -> Result<Vec<(Cursor, pb::Event)>, ApiError> {
        match self.store.events(cursor, count).await? {
            Events::Page(page) => Ok(page),
            Events::TooOld => {
                Err(ApiError::CursorLost("is too old: events after it are no longer kept"))
            }
            Events::Unknown => {
                Err(ApiError::CursorLost("is of another database, or later than its backup"))
            }
        }
    }
}

fn read_cursor(text: &str) -> Option<Cursor> {
    let (position, time) = text.strip_prefix('e')?.split_once('-')?;
    Some(Cursor { position: position.parse().ok()?, time_micros: time.parse().ok()? })
}
