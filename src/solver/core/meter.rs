//! Counts work, and says when to stop.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::model::StopReason;
use crate::solver::run::Run;

/// An error here is the reason why the whole solve ends, good or bad.
pub type Halt<T = ()> = Result<T, StopReason>;

const STEPS_PER_WORK_UNIT: u64 = 1_000;

/// Work is counted in steps, each roughly a nanosecond of one core.
pub struct Meter<'a> {
    pub run: &'a Run,
    steps: AtomicU64,
}

impl<'a> Meter<'a> {
    pub fn new(run: &'a Run) -> Self {
        Self { run, steps: AtomicU64::new(0) }
    }

    /// Counts steps, and halts if a limit is reached.
    pub fn spend(&self, steps: usize) -> Halt {
        let spent = self.steps.fetch_add(steps as u64, Relaxed) + steps as u64;
        self.run.interruption(spent / STEPS_PER_WORK_UNIT).map_or(Ok(()), Err)
    }

    /// Halts if holding this many bytes would pass the budget.
    pub fn afford(&self, bytes: usize) -> Halt {
        if bytes > self.run.memory_budget { Err(StopReason::MemoryLimit) } else { Ok(()) }
    }
}
