//! Shared equipment.

use super::Plan;
use super::jobs::Runs;
use super::numbers::within;
use crate::model::{Phase, quoted, rounded};

#[derive(Clone, Copy)]
pub struct CheckedHold {
    pub batch: usize,
    pub start: f64,
    pub end: f64,
    pub amount: f64,
    /// Pins alone may exceed the capacity.
    pub counts: bool,
}

impl Plan<'_> {
    pub(super) fn check_resources(&mut self, runs: &Runs) {
        let mut holds = vec![Vec::new(); self.problem.resources().len()];
        for (position, batch) in
            self.batches.iter().enumerate().filter(|own| !own.1.jobs.is_empty())
        {
            let (machine, start, end) =
                (&self.problem.machines()[batch.machine], batch.start.0, batch.end.0);
            for held in &machine.uses {
                let amount = held.dimension.map_or(held.amount, |own| self.load_in(batch, own));
                let counts = self.judges_pins || !self.facts[position].is_pinned();
                let hold =
                    |(start, end)| CheckedHold { batch: position, start, end, amount, counts };
                let all = &mut holds[held.resource];
                match held.phase {
                    Phase::Run => all.extend(machine.working_spans(start, end).map(hold)),
                    Phase::Start => all.push(hold((start, start + held.time))),
                    Phase::End => all.push(hold((end, end + held.time))),
                }
            }
        }
        let last_end = if self.problem.holds().is_empty() { 0.0 } else { self.last_end() };
        for hold in self.problem.holds() {
            holds[hold.resource].extend(self.held_spans(hold, runs, last_end));
        }
        for (resource, mut holds) in holds.into_iter().enumerate() {
            holds.retain(|hold| hold.amount > 0.0 && !within(hold.end, hold.start));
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
        let mut moments: Vec<f64> = starts.iter().map(|hold| hold.start).collect();
        moments.extend(resource.changes.iter().map(|change| change.0));
        moments.sort_by(f64::total_cmp);
        for moment in moments {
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
            let changes =
                &resource.changes[..resource.changes.partition_point(|own| within(own.0, moment))];
            let capacity = match changes.last() {
                // The shifts of the past are not all known.
                _ if moment < 0.0 => resource.capacity,
                Some(change) => change.1,
                None => resource.least_capacity,
            };
            if !within(in_use, capacity)
                && let Some(batch) = latest.filter(|_| latest != blamed)
            {
                blamed = latest;
                self.blame(batch, |plan| {
                    let (name, time) = (quoted(&resource.id), plan.problem.time_text(moment));
                    let (in_use, most) = (rounded(in_use), rounded(capacity));
                    format!(
                        "needs {name} at {time}, when {in_use} would be in use and it has {most}"
                    )
                });
            }
        }
    }
}
