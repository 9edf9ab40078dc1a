//! Moves that change when a batch starts: as soon as it can, at a lower price of energy, or before
//! or after others at shared equipment.

use super::Mover;
use crate::solver::plant::model::larger;
use crate::solver::plant::search::work::Step;

/// The most batches in a row whose start or end is put on a change of price.
const LONGEST_RUN: usize = 4;

impl Mover<'_> {
    pub(super) fn change_wait(&mut self) -> Option<()> {
        let id = self.any_batch()?;
        let (plant, times) = (self.state.plant, *self.state.times(id));
        let holds = |part: &(u32, f64)| plant.holds.begun_by(part.0).next().is_some();
        let shares = !plant.machines[self.state.batch(id).machine()].uses.is_empty()
            || self.state.jobs_in(id).iter().any(holds);
        if shares && (!plant.waiting_can_pay() || self.random.one_in(3)) {
            // Its priority alone decides who is first.
            self.state.set_not_before(id, 0.0);
            if self.random.one_in(2) {
                self.state.set_yields(id);
            } else {
                let sooner = self.state.estimates.duration * self.random.exponential();
                self.state.expect(id, larger(times.start - sooner, 0.0));
            }
            return Some(());
        }
        if !plant.waiting_can_pay() || (times.not_before > 0.0 && self.random.one_in(4)) {
            self.state.set_not_before(id, 0.0);
            return Some(());
        }
        let start = self.start_on_a_price_change(id)?;
        self.state.set_not_before(id, start);
        // The batches before it that wait too must let it move up.
        let (mut previous, mut end) = (times.previous, start);
        while self.state.is_free(previous)
            && self.state.times(previous).end > end
            && start < times.start
        {
            end -= self.state.batch(previous).contents.fill.duration;
            if self.state.times(previous).not_before > end {
                self.state.set_not_before(previous, larger(end, 0.0));
            }
            previous = self.state.times(previous).previous;
        }
        self.state.expect(id, start);
        self.take_along_batch(id);
        Some(())
    }

    /// A start at which the batch, or one that follows it without a pause, starts or ends as the
    /// price changes.
    fn start_on_a_price_change(&mut self, id: u32) -> Option<f64> {
        let (plant, machine) = (self.state.plant, self.state.batch(id).machine());
        let (mut last, mut offset) = (id, 0.0);
        for _ in 0..self.random.below(2 * LONGEST_RUN).saturating_sub(LONGEST_RUN) {
            let (batch, next) = (self.state.batch(last), self.state.times(last).next);
            let Some(other) = self.state.batches.get(next as usize) else { break };
            offset += batch.contents.fill.duration;
            offset += plant.setups.on(machine, batch.family(), other.family()).time;
            last = next;
        }
        if self.random.one_in(2) {
            offset += self.state.batch(last).contents.fill.duration;
        }
        let scale = 1 << self.random.below(6);
        let distance = 1 + self.random.below(scale);
        let index = plant.prices.index(self.state.times(id).start + offset);
        let index = match self.random.one_in(2) {
            true => (index + distance).min(plant.prices.starts.len() - 1),
            false => (index + 1).saturating_sub(distance),
        };
        Some(larger(plant.prices.starts[index] - offset, 0.0))
    }

    /// A start between two times at which a batch starts or ends as the price changes, if waiting
    /// can pay.
    pub(super) fn cheaper_start(
        &mut self,
        machine: usize,
        ready: f64,
        latest: f64,
        duration: f64,
    ) -> Option<f64> {
        let plant = self.state.plant;
        if !self.state.estimates.has_energy_costs || self.style.appends || latest <= ready {
            return None;
        }
        let first = plant.prices.index(ready) + 1;
        let count = (plant.prices.index(latest + duration) + 1).saturating_sub(first).min(96);
        self.state.work.add(Step::Visit, 3);
        let starts = (0..count.min(4)).map(|_| {
            let change = plant.prices.starts[first + self.random.below(count)];
            let start = if self.random.one_in(2) { change } else { change - duration };
            start.clamp(ready, latest)
        });
        let priced = starts.map(|start| (plant.run_cost(machine, start, duration), start));
        priced.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|entry| entry.1)
    }
}
