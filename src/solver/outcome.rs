use crate::model::{Family, Problem, StopReason, Unscheduled};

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
#[derive(Clone, Debug, Default)]
pub struct PlannedBatch {
    pub machine: usize,
    pub start: f64,
    pub jobs: Vec<usize>,
    /// Beside `jobs`. Empty when every job is whole.
    pub quantities: Vec<f64>,
    /// Left out, its first job's.
    pub family: Option<Family>,
    /// Its end, if it is one of the problem's pins.
    pub pinned_end: Option<f64>,
    /// When it would start if no batch waited for a lower price.
    pub earliest_start: Option<f64>,
}

impl PlannedBatch {
    /// Each job with its quantity.
    pub fn parts<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.jobs.iter().enumerate().map(|(index, &job)| {
            (job, self.quantities.get(index).copied().unwrap_or(problem.jobs()[job].quantity))
        })
    }

    pub fn family(&self, problem: &Problem) -> Family {
        self.family
            .unwrap_or_else(|| self.jobs.first().map_or(0, |&job| problem.jobs()[job].family))
    }
}
