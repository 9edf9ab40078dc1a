//! What lies between two batches of a machine: the setup for the family, and the time to heat or cool.

use super::{Fill, PlannedBatch, Plant};
use crate::model::Changeover;

/// In place of a temperature from which no change takes time.
pub const UNKNOWN: f64 = f64::INFINITY;

/// How a batch leaves its machine.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Condition {
    pub family: u32,
    /// Always [`UNKNOWN`] on a machine that heats and cools at once.
    pub temperature: f64,
}

impl Plant<'_> {
    /// The whole setup before a load, and how the load leaves the machine.
    #[inline(always)]
    pub fn changeover(
        &self,
        machine: usize,
        from: Condition,
        fill: &Fill,
    ) -> (Changeover, Condition) {
        let family = fill.load.family;
        let setup = self.setups.on(machine, from.family, family);
        if self.ramps && self.machines[machine].ramps {
            let to = fill.temperature(from.temperature);
            return self.with_ramp(machine, setup, from, (family, to));
        }
        (setup, Condition { family, temperature: UNKNOWN })
    }

    /// The same for a batch whose temperature is chosen.
    pub fn changeover_to(&self, from: Condition, to: &PlannedBatch) -> (Changeover, Condition) {
        let setup = self.setups.on(to.machine, from.family, to.family);
        self.with_ramp(to.machine, setup, from, (to.family, to.temperature))
    }

    #[inline]
    fn with_ramp(
        &self,
        machine: usize,
        mut setup: Changeover,
        from: Condition,
        (family, to): (u32, Option<f64>),
    ) -> (Changeover, Condition) {
        let temperature = to.unwrap_or(from.temperature);
        if from.temperature != UNKNOWN {
            let time = self.machines[machine].source.ramp(from.temperature, temperature);
            (setup.time, setup.cost) =
                (setup.time + time, setup.cost + self.factors.setup_time * time);
        }
        (setup, Condition { family, temperature })
    }
}
