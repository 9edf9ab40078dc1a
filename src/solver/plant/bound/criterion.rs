//! What a bound or a search minimises, and over which plans.

use super::numbers::NOISE;
use super::relaxation::{CheapestSetups, Group, Relaxation, RelaxedJob};
use crate::model::{Changeover, TOLERANCE, Terms};

/// The part of a step by which rounding may have moved a value.
const DRIFT: f64 = 1e-4;

#[derive(Clone)]
pub struct Criterion {
    pub factors: Terms,
    /// How many jobs a plan may leave out.
    pub spare: usize,
    /// What each of them costs.
    pub unscheduled_price: f64,
    /// No batch ends later. Only [`super::AssignmentRelaxation`] heeds this.
    pub cutoff: f64,
    pub setup_prices: CheapestSetups,
    /// Every value is a multiple of this.
    step: Option<f64>,
}

impl Criterion {
    /// The least value under these factors, among plans that place so many jobs.
    pub fn least_value(relaxation: &Relaxation, factors: Terms, placed: usize) -> Self {
        let price = |row| setup_price(&factors, row);
        let prices: Vec<f64> = relaxation.setups.rows().map(price).collect();
        Self {
            factors,
            spare: relaxation.spare(placed),
            unscheduled_price: 0.0,
            cutoff: f64::INFINITY,
            setup_prices: relaxation.setups.least(price),
            step: relaxation.granularity.of_value(&factors, &prices),
        }
    }

    /// The fewest jobs left out, among plans that place so many jobs.
    pub fn fewest_left_out(relaxation: &Relaxation, placed: usize) -> Self {
        let free = Self::least_value(relaxation, Terms::default(), placed);
        Self { unscheduled_price: 1.0, step: Some(1.0), ..free }
    }

    #[must_use]
    pub fn ending_by(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// The least that the terms which sum over jobs charge this one.
    pub fn floor(&self, job: &RelaxedJob) -> f64 {
        job.least_cost(&self.factors, job.earliest_end)
    }

    pub fn setup_price(&self, row: Changeover) -> f64 {
        setup_price(&self.factors, row)
    }

    /// The least that a batch costs, apart from its jobs, unless it is a blank machine's first.
    pub fn batch_price(&self, group: &Group, duration: f64) -> f64 {
        self.run_price(group) * duration + self.setup_prices.any(group.family)
    }

    /// The least that a unit of a batch's duration costs.
    pub fn run_price(&self, group: &Group) -> f64 {
        self.factors.run_time + self.factors.energy_cost * group.energy_rate
    }

    /// Whether it is [`Self::fewest_left_out`].
    pub fn counts_jobs(&self) -> bool {
        self.unscheduled_price > 0.0
    }

    pub fn prices_batches(&self) -> bool {
        let Terms { run_time, setup_cost, setup_time, energy_cost, .. } = self.factors;
        run_time + setup_cost + setup_time + energy_cost > 0.0
    }

    pub fn prices_jobs(&self) -> bool {
        self.prices_delay() || self.factors.weighted_late_jobs + self.unscheduled_price > 0.0
    }

    /// Whether every delay can cost something, and not only one past a due date.
    pub fn prices_delay(&self) -> bool {
        let Terms { weighted_completion, weighted_tardiness, weighted_delay, .. } = self.factors;
        weighted_completion + weighted_tardiness + weighted_delay > 0.0
    }

    /// Of jobs that cost so much if they are placed, up to `spare` that are best left out.
    pub fn left_out(&self, costs: &[f64], spare: usize) -> Vec<usize> {
        if spare == 0 {
            return Vec::new();
        }
        let mut dear: Vec<usize> =
            (0..costs.len()).filter(|&job| costs[job] > self.unscheduled_price).collect();
        if spare < dear.len() {
            dear.select_nth_unstable_by(spare, |&a, &b| costs[b].total_cmp(&costs[a]));
            dear.truncate(spare);
        }
        dear
    }

    /// The next value that a plan can have.
    pub fn round_up(&self, bound: f64) -> f64 {
        let next = |step: f64| (bound / step * (1.0 - TOLERANCE) - DRIFT).ceil() * step + 0.0;
        self.step.map(next).filter(|next| next.is_finite()).map_or(bound, |next| next.max(bound))
    }

    /// A bound above this proves that no plan is better than one of `value`.
    pub fn to_beat(&self, value: f64) -> f64 {
        let below = |step: f64| {
            let steps = (value / step * (1.0 - TOLERANCE / 10.0)).ceil();
            (steps - 1.0 + 2.0 * DRIFT) * step + 2.0 * TOLERANCE * value
        };
        self.step.map_or(value, below).min(value * (1.0 - NOISE))
    }
}

fn setup_price(factors: &Terms, row: Changeover) -> f64 {
    factors.setup_cost * row.cost + factors.setup_time * row.time
}
