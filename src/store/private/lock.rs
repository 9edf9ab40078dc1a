//! Locks on folders, which end with the last process that holds them.

use std::fs::{File, TryLockError};
use std::io;
use std::path::Path;
use std::time::{Duration, Instant};

/// Locks a folder until the returned file is closed. `None` if it stays locked by another.
pub fn lock(folder: &Path, patience: Duration) -> io::Result<Option<File>> {
    let (file, start) = (File::open(folder)?, Instant::now());
    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::Error(error)) => return Err(error),
            Err(TryLockError::WouldBlock) if start.elapsed() >= patience => return Ok(None),
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
        }
    }
}
