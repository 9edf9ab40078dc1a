//! What a bound or a search minimises, and over which plans.

use super::least_setups::LeastSetups;
use super::numbers::{NOISE, least_job_cost};
use super::relaxed::{Item, Relaxed};
use crate::model::{Changeover, Family, TOLERANCE, Terms};

/// The part of a step by which rounding may have moved a value.
const DRIFT: f64 = 1e-4;

#[derive(Clone)]
pub struct Goal {
    pub factors: Terms,
    /// How many items a plan may leave out.
    pub spare: usize,
    /// What each of them costs.
    pub loss_price: f64,
    /// No batch ends later. Only [`super::Paths`] heed this.
    pub cutoff: f64,
    pub setup_prices: LeastSetups,
    /// Every value is a multiple of this.
    step: Option<f64>,
}

impl Goal {
    /// The least value under these factors, among plans that place so many jobs.
    pub fn least_value(relaxed: &Relaxed, factors: Terms, placed: usize) -> Self {
        let price = |row| setup_price(&factors, row);
        let prices: Vec<f64> = relaxed.problem.setups().map(|(_, _, row)| price(row)).collect();
        Self {
            factors,
            spare: relaxed.spare(placed),
            loss_price: 0.0,
            cutoff: f64::INFINITY,
            setup_prices: LeastSetups::new(relaxed.problem, price),
            step: relaxed.grain.of_value(&factors, &prices),
        }
    }

    /// The fewest items left out, among plans that place so many jobs.
    pub fn fewest_left_out(relaxed: &Relaxed, placed: usize) -> Self {
        let free = Self::least_value(relaxed, Terms::default(), placed);
        Self { loss_price: 1.0, step: Some(1.0), ..free }
    }

    #[must_use]
    pub fn ending_by(self, cutoff: f64) -> Self {
        Self { cutoff, ..self }
    }

    /// The least that the terms which sum over jobs charge this one.
    pub fn floor(&self, item: &Item) -> f64 {
        least_job_cost(&self.factors, item.job, item.earliest_end)
    }

    pub fn setup_price(&self, row: Changeover) -> f64 {
        setup_price(&self.factors, row)
    }

    /// The least that a batch costs, apart from its jobs, unless it is a blank machine's first.
    pub fn batch_price(&self, family: Family, duration: f64) -> f64 {
        self.factors.run_time * duration + self.setup_prices.any(family)
    }

    pub fn prices_batches(&self) -> bool {
        self.factors.run_time + self.factors.setup_cost + self.factors.setup_time > 0.0
    }

    pub fn prices_jobs(&self) -> bool {
        self.prices_delay() || self.factors.weighted_late_jobs + self.loss_price > 0.0
    }

    /// Whether every delay can cost something, and not only one past a due date.
    pub fn prices_delay(&self) -> bool {
        self.factors.weighted_completion + self.factors.weighted_tardiness > 0.0
    }

    /// Of items that cost so much if they are placed, up to `spare` that are best left out.
    pub fn left_out(&self, costs: &[f64], spare: usize) -> Vec<usize> {
        if spare == 0 {
            return Vec::new();
        }
        let mut dear: Vec<usize> =
            (0..costs.len()).filter(|&item| costs[item] > self.loss_price).collect();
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
