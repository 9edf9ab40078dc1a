//! The leases that this process holds.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use foldhash::HashMap;

use crate::Control;
use crate::formats::proto::{self, pb};
use crate::store::{Claim, Lease};

#[derive(Default)]
pub struct Held(Mutex<HashMap<Lease, Arc<HeldLease>>>);

/// What the heartbeat and one solve tell each other.
pub struct HeldLease {
    pub control: Control,
    pub runs_alone: bool,
    progress: Arc<Mutex<Option<crate::Progress>>>,
    is_cancel_requested: AtomicBool,
    /// When the solve began, and the time that earlier attempts had used.
    clock: OnceLock<(Instant, Duration)>,
}

impl Held {
    pub fn add(&self, claim: &Claim, memory_budget: usize) -> Arc<HeldLease> {
        let Claim { lease, runs_alone, .. } = *claim;
        let progress = Arc::new(Mutex::new(None));
        let latest = Arc::clone(&progress);
        let control = Control::default()
            .with_memory_budget(memory_budget)
            .on_progress(move |now| *lock(&latest) = Some(now));
        let (is_cancel_requested, clock) = (AtomicBool::new(false), OnceLock::new());
        let hold =
            Arc::new(HeldLease { control, runs_alone, progress, is_cancel_requested, clock });
        lock(&self.0).insert(lease, Arc::clone(&hold));
        hold
    }

    pub fn remove(&self, lease: Lease) {
        lock(&self.0).remove(&lease);
    }

    pub fn all(&self) -> Vec<(Lease, Arc<HeldLease>)> {
        lock(&self.0).iter().map(|(lease, hold)| (*lease, Arc::clone(hold))).collect()
    }

    pub fn is_cancelled(&self, lease: Lease) -> bool {
        lock(&self.0)
            .get(&lease)
            .is_some_and(|hold| hold.is_cancel_requested.load(Ordering::SeqCst))
    }
}

impl HeldLease {
    pub fn progress(&self) -> Option<pb::Progress> {
        lock(&self.progress).map(proto::progress)
    }

    /// What tells one best plan from the next.
    pub fn best(&self) -> Option<(crate::model::Rank, f64)> {
        lock(&self.progress).map(|now| (now.rank, now.objective_value))
    }

    pub fn start_clock(&self, time_used: Duration) {
        self.clock.get_or_init(|| (Instant::now(), time_used));
    }

    /// The solving time of this attempt and the earlier ones.
    pub fn time_used(&self) -> Duration {
        self.clock.get().map_or(Duration::ZERO, |(started, earlier)| *earlier + started.elapsed())
    }

    /// Stops the solve at a client's wish. Its best plan is still wanted.
    pub fn cancel(&self) {
        self.is_cancel_requested.store(true, Ordering::SeqCst);
        self.control.cancel();
    }

    /// Stops the solve, because the lease is lost or the process is stopping.
    pub fn abandon(&self) {
        self.control.cancel();
    }

    pub fn is_abandoned(&self) -> bool {
        self.control.is_cancelled() && !self.is_cancel_requested.load(Ordering::SeqCst)
    }
}

fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
