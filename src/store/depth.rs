//! Counts pending schedules against the queue's limits.

use std::time::Duration;

use foldhash::HashMap;
use sqlx::Row;
use tokio::sync::Mutex;
use tokio::time::Instant;

use super::{Admission, Store, StoreError};

/// Other processes add to the queue too, so a count is trusted for this long only.
const COUNT_LIFE: Duration = Duration::from_secs(1);

/// The most schedules that may be pending.
#[derive(Clone, Copy, Default)]
pub struct QueueLimits {
    pub in_all: u64,
    pub per_token: Option<u64>,
}

pub struct Depth {
    limits: QueueLimits,
    /// The last count with what was let in since, and when it was taken.
    known: Mutex<Option<(Counts, Instant)>>,
}

type Counts = HashMap<String, u64>;

impl Depth {
    pub fn new(limits: QueueLimits) -> Self {
        Self { limits, known: Mutex::new(None) }
    }

    /// Takes a place for each of the tokens, or gives its refusal. Only a fresh count refuses any.
    pub async fn reserve(
        &self,
        store: &Store,
        tokens: &[&str],
    ) -> Result<Vec<Option<Admission>>, StoreError> {
        let mut known = self.known.lock().await;
        if let Some((counts, taken)) = known.as_mut()
            && taken.elapsed() < COUNT_LIFE
            && tokens.iter().all(|token| self.take_place(counts, token).is_none())
        {
            return Ok(vec![None; tokens.len()]);
        }
        let mut counts = store.pending_by_token().await?;
        let refusals = tokens.iter().map(|token| self.take_place(&mut counts, token)).collect();
        *known = Some((counts, Instant::now()));
        Ok(refusals)
    }

    fn take_place(&self, counts: &mut Counts, token: &str) -> Option<Admission> {
        if counts.values().sum::<u64>() >= self.limits.in_all {
            return Some(Admission::QueueFull(self.limits.in_all));
        }
        let own = counts.entry(token.to_owned()).or_default();
        if let Some(limit) = self.limits.per_token.filter(|limit| *own >= *limit) {
            return Some(Admission::TokenFull(limit));
        }
        *own += 1;
        None
    }
}

impl Store {
    async fn pending_by_token(&self) -> Result<Counts, StoreError> {
        const SQL: &str = "
            SELECT submitted_by, count(*) FROM kilnplan.schedule s
            WHERE kilnplan.has_state(s, 'pending') GROUP BY 1";
        let rows = self.calls.run(sqlx::query(SQL)).await?;
        rows.iter().map(|row| Ok((row.try_get(0)?, row.try_get::<i64, _>(1)? as u64))).collect()
    }
}
