use crate::model::{Batch, Overrun, StopReason, Unscheduled};

/// What an algorithm hands back. Everything else in a solution follows from it.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Each machine's batches are in running order. Their loads, setups and energy are not summed up.
    pub batches: Vec<Batch>,
    /// Beside them, if any waits for a lower price: when each would start if none did.
    pub earliest_starts: Vec<f64>,
    pub unscheduled: Vec<Unscheduled>,
    pub overruns: Vec<Overrun>,
    /// Proven for every plan whose rank is no worse.
    pub lower_bound: f64,
    /// It is proven that no plan has a better rank.
    pub has_best_rank: bool,
    pub stop: StopReason,
}

impl Outcome {
    /// Of a plan that leaves nothing out and overruns nothing.
    pub fn of_all_jobs(batches: Vec<Batch>, lower_bound: f64, stop: StopReason) -> Self {
        let (earliest_starts, unscheduled, overruns) = Default::default();
        Self {
            batches,
            earliest_starts,
            unscheduled,
            overruns,
            lower_bound,
            has_best_rank: true,
            stop,
        }
    }
}
