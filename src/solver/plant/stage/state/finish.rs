//! What a segment pays for the time at which its last batch ends.

use crate::solver::plant::model::Cursor;
use crate::solver::plant::stage::subproblem::{Segment, Subproblem};
use crate::solver::plant::value::MachineCost;

#[derive(Clone, Copy, Debug, Default)]
pub struct Finish {
    /// The tail's cost, and the machine's end.
    pub total: MachineCost,
    /// The tail's cost and the machine's share of the soft makespan.
    pub energy: f64,
    /// The slope of that.
    pub rate: f64,
}

/// The makespan itself tells nothing about any machine but the last to end. The search uses
/// `width * ln(sum(exp(end / width)))`, which near one plan is a sum over the machines.
#[derive(Clone, Copy, Debug)]
pub struct SoftMakespan {
    value: f64,
    width: f64,
}

impl SoftMakespan {
    pub fn new(ends: impl Iterator<Item = f64> + Clone, width: f64) -> Self {
        let last = ends.clone().fold(0.0, f64::max);
        let sum: f64 = ends.map(|end| ((end - last) / width).exp()).sum();
        Self { value: last + width * sum.max(1.0).ln(), width }
    }

    /// `None` if the segment's tail cannot run after `last`.
    #[inline]
    pub fn finish(
        &self,
        subproblem: &Subproblem,
        segment: &Segment,
        last: &Cursor,
    ) -> Option<Finish> {
        let (total, rate, push) = match &segment.tail {
            Some(tail) => {
                tail.after(subproblem, last).map(|(total, rate)| (total, rate, tail.push))?
            }
            None if *last == segment.initial => {
                (MachineCost { cost: 0.0, end: segment.idle_end }, 0.0, 1.0)
            }
            None => (MachineCost { cost: 0.0, end: last.free }, 0.0, 1.0),
        };
        let mut finish = Finish { total, energy: total.cost, rate };
        if subproblem.makespan_price > 0.0 {
            // Past the makespan the curve goes on straight, as the makespan does.
            let excess = total.end - self.value;
            let slope = (excess.min(0.0) / self.width).exp();
            finish.energy += subproblem.makespan_price * (self.width * slope + excess.max(0.0));
            finish.rate += subproblem.makespan_price * slope * push;
        }
        Some(finish)
    }
}
