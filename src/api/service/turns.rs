//! Calls take turns by the memory that they need, which bounds the server's. Small ones never wait
//! for large ones.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;
use tokio_util::sync::{CancellationToken, DropGuard};

use crate::blocking;
use crate::store::Turn;

/// Work that needs no more than this is small.
const SMALL_WORK: usize = 16 << 20;
const ALL_SMALL_WORK: usize = 256 << 20;
const ALL_LARGE_WORK: usize = 2 << 30;
/// How many times its stored size a schedule takes in a comparison or a re-plan.
const DECODING_GROWTH: usize = 25;
/// A reply that is still being sent after this long has a slow client.
const SLOW: Duration = Duration::from_secs(2);
/// For the replies of slow clients, as protobuf.
const ALL_SLOW_REPLIES: usize = 256 << 20;
const REPLY_BUFFERS: usize = 2 << 20;

pub struct Turns {
    small_work: MemoryPool,
    large_work: MemoryPool,
    /// Apart from the others, since a re-plan asks for these while it holds its request's turn.
    small_decodings: MemoryPool,
    large_decodings: MemoryPool,
    slow_replies: MemoryPool,
}

/// Memory that is handed out in the order of asking. Who asks for more than there is gets it all.
#[derive(Clone)]
struct MemoryPool {
    free_kib: Arc<Semaphore>,
    bytes: usize,
}

impl Turns {
    pub fn new() -> Self {
        Self {
            small_work: MemoryPool::new(ALL_SMALL_WORK),
            large_work: MemoryPool::new(ALL_LARGE_WORK),
            small_decodings: MemoryPool::new(ALL_SMALL_WORK),
            large_decodings: MemoryPool::new(SMALL_WORK),
            slow_replies: MemoryPool::new(ALL_SLOW_REPLIES),
        }
    }

    /// For work that takes at most this much memory. A call takes one such turn at a time.
    pub async fn for_work(&self, bytes: usize) -> Turn {
        take(&self.small_work, &self.large_work, bytes).await
    }

    /// For a comparison or a re-plan, which holds so many stored bytes decoded. Large ones run alone.
    pub async fn to_decode(&self, bytes: usize) -> Turn {
        take(&self.small_decodings, &self.large_decodings, bytes * DECODING_GROWTH).await
    }

    /// Keeps the turn of a read until the guard is dropped. A slow reply hands it on, and counts by
    /// its size and its buffers instead, so that a few slow clients keep nobody waiting.
    pub fn while_sending(&self, read: Turn, bytes: usize) -> DropGuard {
        let (sent, slow_replies) = (CancellationToken::new(), self.slow_replies.clone());
        tokio::spawn(sent.clone().run_until_cancelled_owned(async move {
            tokio::time::sleep(SLOW).await;
            let _room = slow_replies.take(bytes + REPLY_BUFFERS).await;
            drop(read);
            std::future::pending::<()>().await;
        }));
        sent.drop_guard()
    }
}

impl MemoryPool {
    fn new(bytes: usize) -> Self {
        Self { free_kib: Arc::new(Semaphore::new(bytes >> 10)), bytes }
    }

    async fn take(&self, bytes: usize) -> Turn {
        let kib = bytes.min(self.bytes).div_ceil(1 << 10) as u32;
        Arc::clone(&self.free_kib).acquire_many_owned(kib).await.ok()
    }
}

async fn take(small: &MemoryPool, large: &MemoryPool, bytes: usize) -> Turn {
    if bytes <= SMALL_WORK {
        return small.take(bytes).await;
    }
    large.take(bytes).await.inspect(|_| blocking::sized(bytes, return_freed_memory))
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
