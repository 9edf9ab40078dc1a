//! Goes along each machine's batches in running order.

use foldhash::HashMap;

use super::Plan;
use super::batch::longest;
use super::numbers::{same_time, within};
use crate::model::{Batch, Family, Problem, ValidSetup};

/// What follows for a batch from its place in the plan.
#[derive(Clone, Copy)]
pub struct Facts {
    /// The end of the pin that it is.
    pub pin_end: Option<f64>,
    pub family: Family,
    pub duration: f64,
    pub setup_time: f64,
    pub setup_cost: f64,
}

impl Facts {
    pub fn new(batch: &Batch) -> Self {
        Self {
            pin_end: None,
            family: batch.family,
            duration: 0.0,
            setup_time: 0.0,
            setup_cost: 0.0,
        }
    }

    pub fn is_pinned(&self) -> bool {
        self.pin_end.is_some()
    }
}

type SetupKey = (Option<usize>, Option<Family>, Option<Family>);

pub(super) struct Setups(HashMap<SetupKey, ValidSetup>);

impl Setups {
    pub(super) fn new(problem: &Problem) -> Self {
        Self(problem.setup_rows().map(|row| ((row.machine, row.from, row.to), row)).collect())
    }

    pub(super) fn before(
        &self,
        machine: usize,
        from: Option<Family>,
        to: Family,
    ) -> Option<&ValidSetup> {
        let (from, to) = (Some(from.filter(|_| !self.0.is_empty())?), Some(to));
        let pairs = [(from, to), (None, to), (from, None), (None, None)];
        let pairs = &pairs[..if from == to { 1 } else { 4 }];
        [Some(machine), None]
            .into_iter()
            .find_map(|scope| pairs.iter().find_map(|&(from, to)| self.0.get(&(scope, from, to))))
    }
}

impl Plan<'_> {
    pub(super) fn walk_machines(&mut self) {
        let (problem, batches) = (self.problem, self.batches);
        let (mut order, empty): (Vec<usize>, Vec<usize>) =
            (0..batches.len()).partition(|&own| !batches[own].jobs.is_empty());
        empty.into_iter().for_each(|own| self.blame(own, |_| "is empty".into()));
        order.sort_by(|&a, &b| {
            let key = |batch: &Batch| (batch.machine, batch.start.0, batch.end.0);
            key(&batches[a]).partial_cmp(&key(&batches[b])).expect("the times are finite")
        });
        let setups = Setups::new(problem);
        for line in order.chunk_by(|&a, &b| batches[a].machine == batches[b].machine) {
            let position = batches[line[0]].machine;
            let machine = &problem.machines()[position];
            let downtimes = latest_ends(&machine.downtimes);
            let (mut family, mut before) = (machine.initial_family, None);
            let mut temperature = machine.initial_temperature;
            for &batch in line {
                let facts = &mut self.facts[batch];
                if let Some(row) = setups.before(position, family, facts.family) {
                    (facts.setup_time, facts.setup_cost) = (row.time, row.cost);
                }
                if let Some(to) = batches[batch].temperature
                    && let Some(from) = temperature.replace(to)
                {
                    let rate = if to > from { machine.heating_rate } else { machine.cooling_rate };
                    facts.setup_time += (to - from).abs() / rate;
                }
                facts.duration = longest(problem, &batches[batch]);
                family = Some(facts.family);
                let is_free = !facts.is_pinned();
                self.check_duration(batch);
                if let Some(before) = before.replace(batch) {
                    self.check_sequence(before, batch);
                }
                if is_free || self.judges_pins {
                    self.check_load(batch);
                    self.check_times(batch, &downtimes);
                }
            }
        }
    }

    fn check_duration(&mut self, position: usize) {
        let (batch, facts) = (&self.batches[position], self.facts[position]);
        let (machine, span) =
            (&self.problem.machines()[batch.machine], batch.end.0 - batch.start.0);
        let paused = machine
            .pauses
            .as_ref()
            .map_or(0.0, |_| span - machine.working_time(batch.start.0, batch.end.0));
        let usual = batch.start.0 + facts.duration + paused;
        let due = facts.pin_end.unwrap_or(usual);
        let clock = self.problem.clock();
        if !same_time(batch.end.0, due) {
            let due = facts.pin_end.unwrap_or_else(|| machine.end(batch.start.0, facts.duration));
            self.blame(position, |_| {
                format!("must end at {}, not {}", clock.text(due), clock.text(batch.end.0))
            });
        } else if self.judges_pins && !within(usual, due) {
            let runs = clock.duration_text(due - batch.start.0 - paused);
            let needs = clock.duration_text(facts.duration);
            self.blame(position, |_| format!("runs for {runs}, but its jobs need {needs}"));
        }
    }

    /// A setup between two pins need not fit.
    fn check_sequence(&mut self, before: usize, position: usize) {
        let both_pinned = self.facts[before].is_pinned() && self.facts[position].is_pinned();
        let setup = if both_pinned { 0.0 } else { self.facts[position].setup_time };
        let ready = self.batches[before].end.0 + setup;
        if !within(ready, self.batches[position].start.0) {
            let at_fault = if self.facts[position].is_pinned() { before } else { position };
            self.blame(at_fault, |plan| {
                let ready = plan.problem.time_text(ready);
                match at_fault == position {
                    true => format!(
                        "starts before the machine is free and set up after load {}, at {ready}",
                        before + 1
                    ),
                    false => format!(
                        "leaves the machine free and set up only at {ready}, after the start of \
                         the pinned load {}",
                        position + 1
                    ),
                }
            });
        }
    }
}

/// Each downtime's start, with the latest end of any that starts no later.
fn latest_ends(downtimes: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut latest = f64::NEG_INFINITY;
    let spans = downtimes.iter().map(|&(start, end)| {
        latest = latest.max(end);
        (start, latest)
    });
    spans.collect()
}
