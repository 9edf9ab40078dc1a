use super::{Cost, Family, LateJob, Size, Terms, Time};

/// A checked plan, with how far from the best it can be.
///
/// Plans rank by what they leave out: steps that a `max_lag` ties to pinned work, then promised
/// jobs, then weight, then jobs. Next comes the sum of their overruns, and then the objective.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    pub objective_value: f64,
    /// Proven for every plan that is no worse in what it leaves out and overruns.
    pub lower_bound: f64,
    /// `objective_value - lower_bound` over the larger of their magnitudes, and 0 when both are 0.
    pub gap: f64,
    /// The gap is within 1e-9, and no plan is better in what it leaves out or overruns.
    pub optimal: bool,
    pub stop_reason: StopReason,
    /// Each term's value, before its factor.
    pub terms: Terms,
    /// By machine, then in running order.
    pub batches: Vec<Batch>,
    pub unscheduled: Vec<Unscheduled>,
    /// The longest first.
    pub overruns: Vec<Overrun>,
    /// One for each machine of the instance, in its order.
    pub machines: Vec<MachineUse>,
    /// What a stored plan says of its late jobs, so that its reports say the same in every release.
    #[doc(hidden)]
    pub stored_late: Vec<LateJob>,
}

/// Jobs that run together and end together.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Batch {
    /// A position in the instance's machines.
    pub machine: usize,
    pub start: Time,
    pub end: Time,
    /// Positions in the instance's jobs.
    pub jobs: Vec<usize>,
    /// How many units of each job it holds. Empty when every job is whole.
    pub quantities: Vec<f64>,
    #[doc(hidden)]
    pub family: Family,
    /// Set if one of its jobs has a range.
    pub temperature: Option<f64>,
    /// It is one of the instance's pinned batches.
    pub pinned: bool,
    /// The sum of the sizes of the units that it holds.
    pub load: Size,
    /// The setup ends at `start`. It includes the time to heat or cool.
    pub setup_time: Time,
    pub setup_cost: Cost,
    /// The kWh that it draws from time 0 on.
    pub energy: f64,
    pub energy_cost: f64,
    /// What its energy would cost at its earliest start.
    pub earliest_energy_cost: f64,
}

/// A job that the plan leaves out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unscheduled {
    /// A position in the instance's jobs.
    pub job: usize,
    pub reason: UnscheduledReason,
    /// The reason in words, with its numbers.
    pub message: String,
}

/// A limit on waiting after pinned work that the plan does not keep.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Overrun {
    /// The position of the later step in the instance's jobs.
    pub job: usize,
    /// The position of the earlier step.
    pub after_job: usize,
    /// The most by which any unit waits longer than the lag allows.
    pub time: Time,
}

impl Overrun {
    /// The order of a solution's list.
    pub(crate) fn sort(all: &mut [Self]) {
        let jobs = |own: &Self| (own.job, own.after_job);
        all.sort_by(|a, b| b.time.0.total_cmp(&a.time.0).then(jobs(a).cmp(&jobs(b))));
    }
}

/// Why a job is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnscheduledReason {
    /// It fits no machine that it may run on.
    TooLarge,
    /// No such machine has a long enough span between its release and deadline.
    NoWindow,
    /// The search found no room beside the other jobs. This alone is not a proof.
    NoRoomFound,
    /// A job that it is tied to is left out. The message names that job.
    LinkedJob,
}

/// How much a plan uses one machine.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MachineUse {
    pub batch_count: usize,
    /// The sum of its batches' durations, without setups.
    pub busy_time: Time,
    pub setup_time: Time,
    /// The mean over its batches of the fill by the tightest limit, if it has a limit and a batch.
    pub mean_fill: Option<f64>,
    /// The kWh that its batches draw.
    pub energy: f64,
    pub energy_cost: f64,
}

/// What ended a solve. Whatever it was, the best plan so far is the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    Optimal,
    GapLimit,
    TimeLimit,
    WorkLimit,
    MemoryLimit,
    Cancelled,
    /// The algorithm ran to its end without a proof.
    FinishedUnproven,
}

pub fn relative_gap(value: f64, bound: f64) -> f64 {
    let scale = value.abs().max(bound.abs());
    if scale > 0.0 { ((value - bound) / scale).max(0.0) } else { 0.0 }
}
