//! Shared equipment.

use super::Plan;
use super::numbers::within;
use crate::model::{Phase, quoted, rounded};

#[derive(Clone, Copy)]
struct CheckedHold {
    batch: usize,
    start: f64,
    end: f64,
    amount: f64,
    /// Pins alone may exceed the capacity.
    counts: bool,
}

impl Plan<'_> {
    pub(super) fn check_resources(&mut self) {
        let mut holds = vec![Vec::new(); self.problem.resources().len()];
        for (position, batch) in self.batches.iter().enumerate() {
            for held in &self.problem.machines()[batch.machine].uses {
                let (start, end) = match held.phase {
                    Phase::Run => (batch.start.0, batch.end.0),
                    Phase::Start => (batch.start.0, batch.start.0 + held.time),
                    Phase::End => (batch.end.0, batch.end.0 + held.time),
                };
                let amount = held.dimension.map_or(held.amount, |own| self.load_in(batch, own));
                let counts = self.judges_pins || !self.facts[position].is_pinned();
                if amount > 0.0 && !within(end, start) {
                    holds[held.resource].push(CheckedHold {
                        batch: position,
                        start,
                        end,
                        amount,
                        counts,
                    });
                }
            }
        }
        for (resource, holds) in holds.into_iter().enumerate() {
            self.check_resource(resource, holds);
        }
    }

    fn check_resource(&mut self, resource: usize, mut starts: Vec<CheckedHold>) {
        let resource = &self.problem.resources()[resource];
        starts.sort_by(|a, b| a.start.total_cmp(&b.start));
        let mut ends: Vec<usize> = (0..starts.len()).collect();
        ends.sort_by(|&a, &b| starts[a].end.total_cmp(&starts[b].end));
        // The holds in force that count, by their place in `starts`.
        let mut counting = std::collections::BTreeSet::new();
        let (mut begun, mut ended, mut in_use) = (0, 0, 0.0);
        let mut blamed = None;
        for moment in starts.iter().map(|hold| hold.start) {
            while let Some(&hold) = ends.get(ended).filter(|&&own| own < begun)
                && within(starts[hold].end, moment)
            {
                counting.remove(&hold);
                ended += 1;
                in_use = if ended == begun { 0.0 } else { in_use - starts[hold].amount };
            }
            while let Some(hold) = starts.get(begun).filter(|own| within(own.start, moment)) {
                counting.extend(hold.counts.then_some(begun));
                in_use += hold.amount;
                begun += 1;
            }
            let latest = counting.last().map(|&hold| starts[hold].batch);
            if !within(in_use, resource.capacity)
                && let Some(batch) = latest.filter(|_| latest != blamed)
            {
                blamed = latest;
                self.blame(batch, |plan| {
                    let (name, time) = (quoted(&resource.id), plan.problem.time_text(moment));
                    let (in_use, most) = (rounded(in_use), resource.capacity);
                    format!(
                        "needs {name} at {time}, when {in_use} would be in use and it has {most}"
                    )
                });
            }
        }
    }
}
