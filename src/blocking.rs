//! Keeps long computations from delaying other calls.

use tokio::runtime::{Handle, RuntimeFlavor};

/// Up to this size, a message takes less time to handle than a move to another thread.
pub const SMALL_BYTES: usize = 64 << 10;

/// Runs work whose time grows with `bytes`. If that is long, the runtime's other tasks move to
/// another thread first.
pub fn sized<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    let can_move = || {
        Handle::try_current().is_ok_and(|own| own.runtime_flavor() == RuntimeFlavor::MultiThread)
    };
    if bytes > SMALL_BYTES && can_move() { tokio::task::block_in_place(work) } else { work() }
}
