//! How much machines and shared equipment are used over a whole plan.

pub use crate::model::analysis::Span;
use crate::model::analysis::usage;
pub use crate::model::analysis::usage::halfway;
use crate::model::{Batch, Problem, Solution, at_most};

/// The time that a plan covers. A long wait before the first batch is left out.
pub fn extent(solution: &Solution) -> Span {
    let starts = solution.batches.iter().map(|batch| batch.start.0 - batch.setup_time.0);
    let first = starts.reduce(f64::min).unwrap_or(0.0);
    let until = solution.batches.iter().map(|batch| batch.end.0).fold(0.0, f64::max);
    let from = if first > until / 4.0 { first } else { first.min(0.0) };
    (from, if until - from > 1e-290 { until } else { from + from.max(1.0) })
}

/// The share of its open time in which a machine runs or is set up, from 0 until its own last end
/// or the plan's `halfway`.
pub fn busy(problem: &Problem, machine: usize, batches: &[(usize, &Batch)], halfway: f64) -> f64 {
    let (machine, batches) = (&problem.machines()[machine], || batches.iter().map(|own| own.1));
    let within = (0.0, batches().map(|batch| batch.end.0).fold(halfway, f64::max));
    let length = |spans: Vec<Span>| spans.iter().fold(0.0, |sum, span| sum + (span.1 - span.0));
    let working = length(usage::joined(usage::working(machine, batches()), within));
    if working > 0.0 {
        working / length(usage::open(problem, machine, batches(), within))
    } else {
        0.0
    }
}

/// The kWh of some batches, their cost, and what they would cost at their earliest starts.
pub fn energy<'a>(batches: impl IntoIterator<Item = &'a Batch>) -> [f64; 3] {
    batches.into_iter().fold([0.0; 3], |[energy, cost, earliest], own| {
        [energy + own.energy, cost + own.energy_cost, earliest + own.earliest_energy_cost]
    })
}

/// How one piece of shared equipment is used.
pub struct ResourceUse {
    /// Each span in which some is in use, with how much.
    pub levels: Vec<(Span, f64)>,
    pub hold_count: usize,
}

impl ResourceUse {
    pub fn time(&self) -> f64 {
        self.levels.iter().fold(0.0, |sum, (span, _)| sum + (span.1 - span.0))
    }

    pub fn peak(&self) -> f64 {
        self.levels.iter().fold(0.0, |peak, level| level.1.max(peak))
    }
}

/// One for each resource of the instance, in its order.
pub fn resources(problem: &Problem, solution: &Solution) -> Vec<ResourceUse> {
    let usage = |holds: Vec<(Span, f64)>| {
        let changes = holds.into_iter().flat_map(|((start, end), own)| [(start, own), (end, -own)]);
        let mut changes: Vec<(f64, f64)> = changes.collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut level, mut holders, mut levels) = (0.0, 0, Vec::new());
        for pair in changes.windows(2) {
            let ((start, change), end) = (pair[0], pair[1].0);
            holders += change.signum() as i64;
            // Sums of fractions do not return to exactly 0.
            level = if holders == 0 { 0.0 } else { level + change };
            if holders > 0 && !at_most(end, start) {
                levels.push(((start, end), level));
            }
        }
        ResourceUse { levels, hold_count: changes.len() / 2 }
    };
    usage::holds_by_resource(problem, solution).into_iter().map(usage).collect()
}
