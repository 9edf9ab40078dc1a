//! Energy prices, as a positive part that jobs must pay and a negative part that they may earn.

use super::RelaxedMachine;
use crate::model::{Problem, TimeUnit, ValidJob};
use crate::solver::plant::bound::numbers::{NOISE, SLACK};

/// For one kW over one unit of time.
pub struct EnergyPrices {
    /// From 0 on.
    steps: Vec<PriceStep>,
    lowest: f64,
}

struct PriceStep {
    start: f64,
    price: f64,
    /// The integrals of the positive and the negative part up to `start`. Neither is negative.
    paid: f64,
    earned: f64,
}

impl EnergyPrices {
    pub fn new(prices: &[(f64, f64)], unit: Option<TimeUnit>) -> Self {
        let hours = unit.map_or(0.0, |unit| unit.seconds() / 3_600.0);
        let past = prices.partition_point(|&(start, _)| start <= 0.0).saturating_sub(1);
        let mut steps: Vec<PriceStep> = Vec::new();
        for &(start, price) in &prices[past..] {
            let (start, (paid, earned)) =
                steps.last().map_or((0.0, (0.0, 0.0)), |last| (start, last.until(start)));
            steps.push(PriceStep { start, price: price * hours, paid, earned });
        }
        let lowest = steps.iter().map(|step| step.price).reduce(f64::min).unwrap_or(0.0);
        Self { steps, lowest }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// The lowest price of the positive part in a span.
    pub fn lowest_between(&self, start: f64, end: f64) -> f64 {
        let first = self.steps.partition_point(|step| step.start <= start).saturating_sub(1);
        let within = self.steps[first..].iter().take_while(|step| step.start < end);
        within.map(|step| step.price).reduce(f64::min).unwrap_or(0.0).max(0.0)
    }

    /// From this moment on the price stays as it is.
    pub fn last_change(&self) -> f64 {
        self.steps.last().map_or(0.0, |step| step.start)
    }

    /// The lowest price of the positive part.
    fn floor(&self) -> f64 {
        self.lowest.max(0.0)
    }

    /// No more than the integral of the price.
    pub(super) fn between(&self, start: f64, end: f64) -> f64 {
        let (from, to) = (self.until(start), self.until(end));
        (to.0 - from.0) - (to.1 - from.1) - NOISE * (to.0 + to.1)
    }

    /// What a unit of time on any of these machines pays at least.
    pub(super) fn least_rate(&self, among: &[u32], machines: &[RelaxedMachine]) -> f64 {
        if self.floor() == 0.0 {
            return 0.0;
        }
        let powers = among.iter().map(|&machine| machines[machine as usize].power);
        self.floor() * powers.reduce(f64::min).unwrap_or(0.0)
    }

    /// No more than if every machine ran through all negative prices, or if every part of every
    /// job ran alone at the lowest.
    pub(super) fn most_earnings(&self, problem: &Problem, machines: &[RelaxedMachine]) -> f64 {
        let powered = || machines.iter().filter(|machine| machine.power > 0.0);
        if self.lowest >= 0.0 || powered().next().is_none() {
            return 0.0;
        }
        let earned = |&(open, close): &(f64, f64)| {
            self.until(close * (1.0 + SLACK)).1 * (1.0 + NOISE) - self.until(open).1
        };
        let always: f64 = powered()
            .map(|machine| machine.power * machine.windows.spans().iter().map(earned).sum::<f64>())
            .sum();
        let most_power = powered().map(|machine| machine.power).fold(0.0, f64::max);
        let slowest = powered().map(|machine| machine.speed).fold(f64::INFINITY, f64::min);
        let mut runs: Vec<f64> =
            problem.jobs().iter().map(|job| most_run_time(job, slowest)).collect();
        runs.sort_by(f64::total_cmp);
        let alone = -self.lowest * most_power * runs.iter().sum::<f64>();
        always.min(alone * (1.0 + SLACK))
    }

    fn until(&self, time: f64) -> (f64, f64) {
        let begun = &self.steps[..self.steps.partition_point(|step| step.start < time)];
        begun.last().map_or((0.0, 0.0), |step| step.until(time))
    }
}

impl PriceStep {
    fn until(&self, time: f64) -> (f64, f64) {
        let part = |price: f64| if price > 0.0 { price * (time - self.start) } else { 0.0 };
        (self.paid + part(self.price), self.earned + part(-self.price))
    }
}

fn most_run_time(job: &ValidJob, slowest: f64) -> f64 {
    let usual = if job.time.is_finite() { job.time / slowest } else { 0.0 };
    let parts = if job.split_step > 0.0 { (job.quantity / job.split_step).ceil() } else { 1.0 };
    parts * job.machine_times.iter().fold(usual, |longest, own| longest.max(own.1))
}
