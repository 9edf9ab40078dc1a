//! Large calls take turns, which bounds the server's memory. Small ones never wait.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::blocking;
use crate::store::Turn;

const LARGE_BYTES: usize = 1 << 20;
/// A large request takes many times its size in memory while it is decoded and stored.
const REQUESTS_AT_ONCE: usize = 2;
/// A reply that is still being sent after this long has a slow client.
const SLOW: Duration = Duration::from_secs(2);
/// For the replies of slow clients, as protobuf.
const SLOW_MIB: u32 = 256;

pub struct Turns {
    requests: Arc<Semaphore>,
    decodings: Arc<Semaphore>,
    slow_mib: Arc<Semaphore>,
}

impl Turns {
    pub fn new() -> Self {
        let semaphore = |count| Arc::new(Semaphore::new(count));
        Self {
            requests: semaphore(REQUESTS_AT_ONCE),
            decodings: semaphore(1),
            slow_mib: semaphore(SLOW_MIB as usize),
        }
    }

    pub async fn for_request(&self, bytes: usize) -> Turn {
        take(&self.requests, 1, bytes).await
    }

    /// For a comparison or a re-plan, which holds stored schedules decoded.
    pub async fn to_decode(&self, bytes: usize) -> Turn {
        let turn = take(&self.decodings, 1, bytes).await;
        turn.inspect(|_| blocking::sized(bytes, return_freed_memory))
    }

    /// Keeps the turn of a read until the guard is dropped. A slow reply hands it on, and counts by
    /// its size and its buffers instead, so that a few slow clients keep nobody waiting.
    pub fn while_sending(&self, read: Turn, bytes: usize) -> DropGuard {
        let (sent, slow_mib) = (CancellationToken::new(), Arc::clone(&self.slow_mib));
        tokio::spawn(sent.clone().run_until_cancelled_owned(async move {
            tokio::time::sleep(SLOW).await;
            let _room = take(&slow_mib, ((bytes >> 20) as u32 + 2).min(SLOW_MIB), bytes).await;
            drop(read);
            std::future::pending::<()>().await;
        }));
        sent.drop_guard()
    }
}

async fn take(semaphore: &Arc<Semaphore>, count: u32, bytes: usize) -> Turn {
    if bytes < LARGE_BYTES {
        return None;
    }
    Arc::clone(semaphore).acquire_many_owned(count).await.ok()
}

/// glibc keeps freed memory for the thread that took it. Calls that follow each other on different
/// threads would add up as if they ran at once.
fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes no pointer, and locks each arena while it works.
    unsafe {
        nix::libc::malloc_trim(0);
    }
}
