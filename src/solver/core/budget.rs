//! Counts work and memory, and says when to stop.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};

use crate::model::StopReason;
use crate::solver::run::Run;

/// An error here is the reason why the whole solve ends, good or bad.
pub type Halt<T = ()> = Result<T, StopReason>;

const STEPS_PER_WORK_UNIT: u64 = 1_000;
/// Reading the clock costs more than a small step does.
const STEPS_BETWEEN_CHECKS: usize = 20_000;

/// Work is counted in steps, each roughly a nanosecond of one core.
pub struct Budget<'a> {
    run: &'a Run,
    steps: AtomicU64,
    bytes: AtomicUsize,
}

impl<'a> Budget<'a> {
    pub fn new(run: &'a Run) -> Self {
        Self { run, steps: AtomicU64::new(0), bytes: AtomicUsize::new(0) }
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    /// Halts if a limit is reached.
    pub fn check(&self) -> Halt {
        self.run.interruption(self.steps() / STEPS_PER_WORK_UNIT).map_or(Ok(()), Err)
    }

    pub fn account(&self) -> Account<'_> {
        Account { budget: self, steps: 0, settled: 0, bytes: 0 }
    }
}

/// One task's account with the budget. Dropping it gives its memory back.
pub struct Account<'a> {
    budget: &'a Budget<'a>,
    /// Not yet charged to the budget.
    steps: usize,
    settled: u64,
    bytes: usize,
}

impl Account<'_> {
    /// Counts steps, and halts if a limit is reached.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Halt {
        self.steps += steps;
        if self.steps < STEPS_BETWEEN_CHECKS {
            return Ok(());
        }
        self.settled += self.steps as u64;
        self.budget.steps.fetch_add(std::mem::take(&mut self.steps) as u64, Relaxed);
        self.budget.check()
    }

    pub fn spent(&self) -> u64 {
        self.settled + self.steps as u64
    }

    /// Declares that the task needs up to this many bytes, and halts if the budget lacks them.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Halt {
        if bytes > self.bytes {
            let more = bytes - std::mem::replace(&mut self.bytes, bytes);
            if self.budget.bytes.fetch_add(more, Relaxed) + more > self.budget.run.memory_budget {
                return Err(StopReason::MemoryLimit);
            }
        }
        Ok(())
    }
}

impl Drop for Account<'_> {
    fn drop(&mut self) {
        self.budget.steps.fetch_add(self.steps as u64, Relaxed);
        self.budget.bytes.fetch_sub(self.bytes, Relaxed);
    }
}
