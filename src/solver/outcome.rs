use crate::model::{StopReason, Unscheduled};

/// What an algorithm hands back. Everything else in a solution follows from it.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Each machine's batches are in running order.
    pub batches: Vec<PlannedBatch>,
    pub unscheduled: Vec<Unscheduled>,
    /// Proven for every plan that places at least as many jobs.
    pub lower_bound: f64,
    /// It is proven that no plan places more jobs.
    pub places_most: bool,
    pub stop: StopReason,
}

/// Machine and jobs are positions in the problem.
#[derive(Clone, Debug)]
pub struct PlannedBatch {
    pub machine: usize,
    pub start: f64,
    pub jobs: Vec<usize>,
}
