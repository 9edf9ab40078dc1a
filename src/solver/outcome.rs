use crate::model::{Family, Overrun, Problem, StopReason, Unscheduled};

/// What an algorithm hands back. Everything else in a solution follows from it.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Each machine's batches are in running order.
    pub batches: Vec<PlannedBatch>,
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
    pub fn of_all_jobs(batches: Vec<PlannedBatch>, lower_bound: f64, stop: StopReason) -> Self {
        let (unscheduled, overruns) = Default::default();
        Self { batches, unscheduled, overruns, lower_bound, has_best_rank: true, stop }
    }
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
    pub temperature: Option<f64>,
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
