//! Machines pooled into one, whose rate changes as their windows open and close.

use super::Relaxation;
use super::numbers::{NOISE, SLACK};

/// The rate is constant from each step to the next.
pub struct Supply {
    steps: Vec<RateStep>,
}

struct RateStep {
    time: f64,
    rate: f64,
    /// The amount supplied before `time`.
    before: f64,
}

impl Supply {
    /// Supplies processing time.
    pub fn new(relaxation: &Relaxation, machines: &[u32]) -> Self {
        let (mut changes, mut full) = (Vec::new(), 0.0);
        for machine in machines.iter().map(|&machine| &relaxation.machines[machine as usize]) {
            let rate = machine.speed;
            full += rate;
            for &(open, close) in &machine.windows {
                changes.extend([(open, rate), (open.max(close * (1.0 + SLACK)), -rate)]);
            }
        }
        changes.retain(|(time, _)| time.is_finite());
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Sums of rates drift as machines come and go. A little extra keeps them from too little.
        let margin = if changes.iter().any(|change| change.1 < 0.0) { SLACK * full } else { 0.0 };
        let mut steps = vec![RateStep { time: 0.0, rate: margin, before: 0.0 }];
        for (time, change) in changes {
            let Some(last) = steps.last_mut() else { continue };
            if time > last.time {
                let (rate, before) = (last.rate, last.before + last.rate * (time - last.time));
                steps.push(RateStep { time, rate: rate + change, before });
            } else {
                last.rate += change;
            }
        }
        Self { steps }
    }

    /// Not after the first moment by which `amount` has been supplied.
    pub fn time_for(&self, amount: f64) -> f64 {
        let total = amount * (1.0 - NOISE);
        let step = &self.steps[self.steps.partition_point(|step| step.before < total).max(1) - 1];
        let time = step.time + (total - step.before) / step.rate;
        if time.is_finite() { time } else { step.time }
    }

    /// Each span of constant rate as `(end, rate)`. The last has no end.
    pub fn spans(&self) -> impl Iterator<Item = (f64, f64)> {
        let ends = self.steps[1..].iter().map(|step| step.time).chain([f64::INFINITY]);
        ends.zip(self.steps.iter().map(|step| step.rate))
    }
}
