use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

const DEFAULT_MEMORY_BUDGET: usize = 1 << 30;

type Observer = dyn Fn(Progress) + Send + Sync;

/// A handle on a running solve. Its clones share the cancel flag.
#[derive(Clone)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    pub(super) observer: Option<Arc<Observer>>,
    pub(super) memory_budget: usize,
}

/// The best plan and bound so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    pub objective_value: f64,
    pub lower_bound: f64,
    pub gap: f64,
    pub unscheduled_count: usize,
}

impl Control {
    /// Calls `observer` with each better plan or bound. It runs on the solver's threads, so it
    /// must return quickly.
    #[must_use]
    pub fn on_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// The bytes that the search may hold besides the problem and its plan. 1 GiB by default.
    #[must_use]
    pub fn with_memory_budget(mut self, bytes: usize) -> Self {
        self.memory_budget = bytes;
        self
    }

    /// Makes the solve return its best plan so far.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Default for Control {
    fn default() -> Self {
        Self { cancelled: Arc::default(), observer: None, memory_budget: DEFAULT_MEMORY_BUDGET }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("cancelled", &self.is_cancelled())
            .field("memory_budget", &self.memory_budget)
            .finish_non_exhaustive()
    }
}
