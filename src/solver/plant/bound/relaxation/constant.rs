//! What no plan can change: the cost of the pins, and the most that negative prices can earn.

use super::Relaxation;
use crate::solver::plant::bound::numbers::SLACK;
use crate::solver::plant::model::Plant;

/// Without their setups, which depend on the batches before them, and the makespan.
pub fn pinned_cost(plant: &Plant) -> f64 {
    let runs = (plant.pins.iter().filter(|pin| pin.end > 0.0))
        .map(|pin| plant.run_cost(pin.machine, pin.start, pin.run_time(plant)));
    let done = plant.details.iter().zip(0..).filter(|(details, _)| details.units == 0);
    let jobs = done.map(|(details, job)| {
        let end = details.pinned.iter().map(|span| span.end).fold(f64::NEG_INFINITY, f64::max);
        plant.job_cost(job, end) + plant.cost_of_parts(job, 0)
    });
    runs.chain(jobs).sum()
}

impl Relaxation<'_> {
    /// The least that one kW adds to the objective in a unit of time, within a span.
    pub fn lowest_price(&self, start: f64, end: f64) -> f64 {
        let prices = &self.plant.prices;
        let within = &prices.prices[prices.index(start)..=prices.index(end.next_down().max(start))];
        let lowest = within.iter().copied().fold(f64::INFINITY, f64::min);
        self.plant.factors.energy_cost * prices.energy(1.0, 0.0, 1.0) * lowest
    }

    /// No more than if every machine ran through all negative prices, or if every part of every
    /// job ran alone at the lowest.
    pub(super) fn most_earnings(&self) -> f64 {
        let (prices, lowest) = (&self.plant.prices, self.lowest_price(0.0, f64::INFINITY));
        let powered = || self.machines.iter().filter(|machine| machine.power > 0.0);
        if lowest >= 0.0 || powered().next().is_none() {
            return 0.0;
        }
        let closes =
            powered().flat_map(|it| it.windows.last()).fold(0.0, |last, it| it.1.max(last));
        let ends = prices.starts[1..].iter().chain([&f64::INFINITY]);
        let negative = prices
            .starts
            .iter()
            .zip(ends)
            .filter(|&(&start, &end)| start < closes && self.lowest_price(start, end) < 0.0);
        let earned = negative
            .map(|(&start, &end)| -self.lowest_price(start, end) * (end.min(closes) - start));
        let always = powered().map(|machine| machine.power).sum::<f64>() * earned.sum::<f64>();

        let most_power = powered().map(|machine| machine.power).fold(0.0, f64::max);
        let slowest = powered().map(|machine| machine.speed).fold(f64::INFINITY, f64::min);
        let run_times = self.jobs.iter().map(|job| {
            let usual = if job.terms.time.is_finite() { job.terms.time / slowest } else { 0.0 };
            let times = job.details.source.machine_times.iter();
            f64::from(job.details.units) * times.fold(usual, |longest, time| longest.max(time.1))
                + job.details.source.unit_time * job.details.free_quantity / slowest
        });
        always.min(-lowest * most_power * run_times.sum::<f64>()) * (1.0 + SLACK)
    }
}
