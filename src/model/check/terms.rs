//! The objective's terms, from the batches alone.

use super::Plan;
use super::jobs::Runs;
use super::numbers::within;
use crate::model::{Batch, Problem, Terms, ValidBatch};

/// The energy prices, with running sums so that a long batch costs no more to price.
pub struct Tariff<'a> {
    problem: &'a Problem,
    /// Price times time, from the second price's start to each price's start.
    sums: Vec<f64>,
}

impl<'a> Tariff<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let mut sums = vec![0.0; 2];
        for pair in problem.energy_prices().windows(2).skip(1) {
            sums.push(sums[sums.len() - 1] + pair[0].1 * (pair[1].0 - pair[0].0));
        }
        Self { problem, sums }
    }

    /// The kWh that a batch draws from time 0 on, and their price.
    pub fn charge(&self, batch: &Batch) -> (f64, f64) {
        let spans =
            self.problem.machines()[batch.machine].working_spans(batch.start.0, batch.end.0);
        let charges =
            spans.map(|(start, end)| self.charge_span(batch.machine, start.max(0.0), end));
        charges.fold((0.0, 0.0), |sum, own| (sum.0 + own.0, sum.1 + own.1))
    }

    fn charge_span(&self, machine: usize, start: f64, end: f64) -> (f64, f64) {
        let hours = self.problem.time_unit().map_or(0.0, |unit| unit.seconds() / 3_600.0);
        let rate = self.problem.machines()[machine].power * hours;
        let prices = self.problem.energy_prices();
        if end <= start || prices.is_empty() {
            return (rate * (end - start).max(0.0), 0.0);
        }
        let [first, last] =
            [start, end].map(|time| prices[1..].partition_point(|own| own.0 <= time));
        let area = match first == last {
            true => prices[first].1 * (end - start),
            false => {
                prices[first].1 * (prices[first + 1].0 - start)
                    + (self.sums[last] - self.sums[first + 1])
                    + prices[last].1 * (end - prices[last].0)
            }
        };
        (rate * (end - start), rate * area)
    }
}

impl Plan<'_> {
    /// A pin that ended by time 0 counts in no term.
    pub(super) fn counts(&self, batch: usize) -> bool {
        !self.facts[batch].is_pinned() || self.batches[batch].end.0 > 0.0
    }

    pub(super) fn terms(&self, runs: &Runs, is_left_out: &[bool]) -> Terms {
        let mut terms = Terms::default();
        let tariff = Tariff::new(self.problem);
        for (position, batch) in self.batches.iter().enumerate().filter(|own| self.counts(own.0)) {
            let facts = &self.facts[position];
            terms.makespan = terms.makespan.max(batch.end.0);
            let machine = &self.problem.machines()[batch.machine];
            terms.run_time += facts
                .pin_end
                .map_or(facts.duration, |end| machine.working_time(batch.start.0, end));
            terms.setup_cost += facts.setup_cost;
            terms.setup_time += facts.setup_time;
            terms.energy_cost += tariff.charge(batch).1;
        }

        let baseline = self.problem.baseline();
        terms.changed_batches = baseline.iter().filter(|old| !self.keeps(old, runs)).count() as f64;
        let mut old_ends = foldhash::HashMap::<usize, f64>::default();
        for (job, end) in
            baseline.iter().flat_map(|old| old.jobs.iter().map(|own| (own.0, old.end)))
        {
            old_ends.entry(job).and_modify(|latest| *latest = latest.max(end)).or_insert(end);
        }

        for (position, job) in self.problem.jobs().iter().enumerate() {
            let batches = || runs.of(position).iter().map(|run| run.batch);
            let end =
                batches().map(|own| self.batches[own].end.0).fold(f64::MIN, f64::max) + job.transit;
            if is_left_out[position] || !(end > 0.0 || batches().any(|batch| self.counts(batch))) {
                continue;
            }
            terms.extra_parts += (batches().count() - 1) as f64;
            terms.weighted_completion += job.weight * end;
            if let Some(old_end) = old_ends.get(&position) {
                terms.weighted_delay += job.weight * (end - (old_end + job.transit)).max(0.0);
            }
            if !within(end, job.due) {
                terms.weighted_tardiness += job.weight * (end - job.due);
                terms.weighted_late_jobs += job.weight;
            }
        }
        terms
    }

    /// Whether the jobs of a baseline batch are still together on its machine.
    fn keeps(&self, old: &ValidBatch, runs: &Runs) -> bool {
        let lists = || old.jobs.iter().map(|part| runs.of(part.0));
        let shortest = lists().min_by_key(|list| list.len()).unwrap_or_default();
        shortest.iter().any(|run| {
            self.batches[run.batch].machine == old.machine
                && lists()
                    .all(|list| list.binary_search_by_key(&run.batch, |own| own.batch).is_ok())
        })
    }
}
