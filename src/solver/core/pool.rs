//! The threads of one solve. None starts until there is work worth sharing.

use std::sync::OnceLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

pub struct Pool {
    threads: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Pool {
    pub fn new(threads: usize) -> Self {
        Self { threads, pool: OnceLock::new() }
    }

    /// Runs `task` on the pool's threads, or on this one if there are to be no others.
    pub fn enter<T: Send>(&self, task: impl FnOnce() -> T + Send) -> T {
        let start = || ThreadPoolBuilder::new().num_threads(self.threads).build().ok();
        match self.pool.get_or_init(|| (self.threads > 1).then(start).flatten()) {
            Some(pool) => pool.install(task),
            None => task(),
        }
    }

    pub fn is_entered(&self) -> bool {
        let pool = self.pool.get().and_then(Option::as_ref);
        pool.is_some_and(|pool| pool.current_thread_index().is_some())
    }

    /// Does tasks `0..count`, side by side if called from within [`Self::enter`].
    pub fn each<T: Send, E: Send>(
        &self,
        count: usize,
        task: impl Fn(usize) -> Result<T, E> + Send + Sync,
    ) -> Result<Vec<T>, E> {
        if count > 1 && self.is_entered() {
            (0..count).into_par_iter().map(task).collect()
        } else {
            (0..count).map(task).collect()
        }
    }
}
