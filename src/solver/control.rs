use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::model::{Rank, Solution};

const DEFAULT_MEMORY_BUDGET: usize = 1 << 30;

type Observer = dyn Fn(Progress) + Send + Sync;
type PlanObserver = dyn Fn(Solution) + Send + Sync;

/// A handle on a running solve. Its clones share the cancel flag.
#[derive(Clone)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    pub(super) observer: Option<Arc<Observer>>,
    pub(super) memory_budget: usize,
    plan_wanted: Arc<AtomicBool>,
    plan_observer: Option<Arc<PlanObserver>>,
    pub(super) start: Option<Arc<Solution>>,
}

/// The best plan and bound so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    pub objective_value: f64,
    pub lower_bound: f64,
    pub gap: f64,
    pub unscheduled_count: usize,
    pub(crate) rank: Rank,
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

#[doc(hidden)]
impl Control {
    /// Calls `observer`, on a thread of the solver, soon after each [`Self::ask_for_plan`]. The
    /// plan is checked, and is what a cancel would have returned.
    #[must_use]
    pub fn on_plan(mut self, observer: impl Fn(Solution) + Send + Sync + 'static) -> Self {
        self.plan_observer = Some(Arc::new(observer));
        self
    }

    pub fn ask_for_plan(&self) {
        self.plan_wanted.store(true, Ordering::Relaxed);
    }

    /// Goes on from an earlier plan of the same problem. The result is no worse. A plan that does
    /// not pass the checker is passed over. With a work limit, it counts only if the clock or a
    /// cancel ends the solve.
    #[must_use]
    pub fn starting_from(mut self, solution: Solution) -> Self {
        self.start = Some(Arc::new(solution));
        self
    }

    /// The observer, once for each time that a plan was asked for.
    pub(super) fn take_plan_request(&self) -> Option<&PlanObserver> {
        self.plan_observer.as_deref().filter(|_| self.plan_wanted.swap(false, Ordering::Relaxed))
    }
}

impl Default for Control {
    fn default() -> Self {
        Self {
            cancelled: Arc::default(),
            observer: None,
            memory_budget: DEFAULT_MEMORY_BUDGET,
            plan_wanted: Arc::default(),
            plan_observer: None,
            start: None,
        }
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
