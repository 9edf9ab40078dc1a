//! The batches that follow a subproblem on one machine, summed up by trying them earlier and later.

use super::{Aim, Subproblem};
use crate::solver::plant::model::{Cursor, Plant, within};
use crate::solver::plant::plan::Sequence;
use crate::solver::plant::value::MachineCost;

/// The trial shift, in durations of the tail's first batch.
const TRIAL_SHIFT: f64 = 2.0;

pub struct Tail {
    family: u32,
    /// When its first batch's setup is done now, and how late that may become.
    ready: f64,
    latest: f64,
    /// The cost of each unit of time by which `ready` moves, and what a delay costs besides.
    rate: f64,
    delay_rate: f64,
    end: f64,
    /// The share of such a move that reaches the machine's end.
    pub push: f64,
}

impl Tail {
    pub fn new(
        plant: &Plant,
        machine: usize,
        sequence: &Sequence,
        first: usize,
        aim: Aim,
    ) -> Option<Self> {
        let batches = sequence.jobs_of(first..sequence.len());
        let job = &plant.jobs[batches.clone().next()?[0] as usize];
        let before = sequence.cursor_before(plant, machine, first);
        let shifted = |shift: f64| {
            let cursor = Cursor { free: before.free + shift, ..before };
            MachineCost::of_run(plant, machine, cursor, batches.clone(), |_, _| {})
        };
        let ready = before.free + plant.setups.between(before.family, job.family).time;
        let mut tail = Self {
            family: job.family,
            ready,
            latest: ready,
            rate: 0.0,
            delay_rate: 0.0,
            end: ready,
            push: 1.0,
        };

        let shift = TRIAL_SHIFT * plant.machines[machine].duration(job.time);
        if let (true, Some(now), Some(earlier)) = (shift > 0.0, shifted(0.0), shifted(-shift)) {
            let saving = (now.cost - earlier.cost).max(0.0);
            let later = shifted(shift);
            tail.latest += if later.is_some() { shift } else { 0.0 };
            if aim == Aim::Value {
                let loss = later.map_or(0.0, |later| later.cost - now.cost);
                (tail.rate, tail.delay_rate) = (saving / shift, (loss - saving).max(0.0) / shift);
            }
            tail.push = ((now.end - earlier.end) / shift).clamp(0.0, 1.0);
            tail.end = now.end;
        }
        Some(tail)
    }

    /// The estimate for the tail after `last`, if it can run then, and its slope. The cost is not
    /// negative.
    pub fn after(&self, subproblem: &Subproblem, last: &Cursor) -> Option<(MachineCost, f64)> {
        let setup = subproblem.setup(last.family, self.family);
        let ready = last.free + setup.time;
        let delay_rate = if ready > self.ready { self.delay_rate } else { 0.0 };
        let total = MachineCost {
            cost: setup.cost + self.rate * ready + delay_rate * (ready - self.ready),
            end: self.end + self.push * (ready - self.ready),
        };
        within(ready, self.latest).then_some((total, self.rate + delay_rate))
    }
}
