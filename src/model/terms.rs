/// A number for each objective term: its factor in an instance, or its value in a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Terms {
    /// The sum over jobs of weight times completion time.
    pub weighted_completion: f64,
    /// The sum over late jobs of weight times the time past due.
    pub weighted_tardiness: f64,
    /// The sum of the late jobs' weights.
    pub weighted_late_jobs: f64,
    /// The end of the last batch.
    pub makespan: f64,
    /// The sum of the batches' durations.
    pub run_time: f64,
    pub setup_cost: f64,
    pub setup_time: f64,
    /// The number of baseline batches whose jobs are no longer together on their machine.
    pub changed_batches: f64,
    /// The sum over jobs of weight times how much later they end than in the baseline.
    pub weighted_delay: f64,
    /// The price of the energy that batches draw from time 0 on.
    pub energy_cost: f64,
    /// The sum over jobs of their parts beyond the first.
    pub extra_parts: f64,
}

impl Terms {
    /// For an instance that states no objective.
    #[doc(hidden)]
    pub fn default_objective(has_due_dates: bool) -> Self {
        let weighted_tardiness = if has_due_dates { 100.0 } else { 0.0 };
        Self { weighted_completion: 1.0, weighted_tardiness, ..Self::default() }
    }

    /// Each number with the term's name in JSON.
    #[doc(hidden)]
    pub fn named(&self) -> [(&'static str, f64); 11] {
        [
            ("weightedCompletion", self.weighted_completion),
            ("weightedTardiness", self.weighted_tardiness),
            ("weightedLateJobs", self.weighted_late_jobs),
            ("makespan", self.makespan),
            ("runTime", self.run_time),
            ("setupCost", self.setup_cost),
            ("setupTime", self.setup_time),
            ("changedBatches", self.changed_batches),
            ("weightedDelay", self.weighted_delay),
            ("energyCost", self.energy_cost),
            ("extraParts", self.extra_parts),
        ]
    }

    /// The objective's value, with `self` as the factors.
    #[doc(hidden)]
    pub fn weigh(&self, values: &Terms) -> f64 {
        let pairs = self.named().into_iter().zip(values.named());
        pairs.fold(0.0, |sum, ((_, factor), (_, value))| sum + factor * value)
    }
}
