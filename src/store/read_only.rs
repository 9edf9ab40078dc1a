//! Tells the sessions that began while the database was read-only, and so may stay so for good.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Default)]
pub struct ReadOnlySpell {
    is_on: AtomicBool,
    ended: Mutex<Option<Instant>>,
}

impl ReadOnlySpell {
    pub fn note_refusal(&self) {
        self.is_on.store(true, Ordering::Relaxed);
    }

    pub fn note_write(&self) {
        if self.is_on.swap(false, Ordering::Relaxed) {
            *self.ended.lock().unwrap_or_else(PoisonError::into_inner) = Some(Instant::now());
        }
    }

    pub fn ended_within(&self, age: Duration) -> bool {
        let ended = *self.ended.lock().unwrap_or_else(PoisonError::into_inner);
        ended.is_some_and(|ended| ended.elapsed() < age)
    }
}
