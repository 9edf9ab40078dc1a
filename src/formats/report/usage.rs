//! When machines cannot work, and how much machines and shared equipment are used.

use super::load;
use crate::model::{Batch, Problem, Solution, ValidMachine, at_most, check};

/// `(start, end)`.
pub type Span = (f64, f64);

/// The time that a plan covers. A long wait before the first batch is left out.
pub fn extent(solution: &Solution) -> Span {
    let starts = solution.batches.iter().map(|batch| batch.start.0 - batch.setup_time.0);
    let first = starts.reduce(f64::min).unwrap_or(0.0);
    let until = solution.batches.iter().map(|batch| batch.end.0).fold(0.0, f64::max);
    let from = if first > until / 4.0 { first } else { first.min(0.0) };
    (from, if until - from > 1e-290 { until } else { from + from.max(1.0) })
}

/// When nothing may run on a machine.
pub fn closed(problem: &Problem, machine: &ValidMachine, within: Span) -> Vec<Span> {
    let before = (machine.available_from > 0.0).then_some((0.0, machine.available_from));
    let after = (machine.available_until, f64::INFINITY);
    let downtimes = machine.downtimes.iter().copied().chain(before).chain([after]);
    joined(downtimes.chain(off_shift(problem, machine.calendar)), within)
}

/// When a batch may run on but there is nobody to load or unload it.
pub fn unattended(problem: &Problem, machine: &ValidMachine, within: Span) -> Vec<Span> {
    joined(off_shift(problem, machine.start_calendar.or(machine.end_calendar)), within)
}

fn off_shift(problem: &Problem, calendar: Option<usize>) -> impl Iterator<Item = Span> {
    calendar.into_iter().flat_map(|calendar| {
        let open = &problem.calendars()[calendar].open;
        let closes = [0.0].into_iter().chain(open.iter().map(|span| span.1));
        let opens = open.iter().map(|span| span.0).chain([f64::INFINITY]);
        closes.zip(opens).filter(|(closes, opens)| closes < opens)
    })
}

/// Sorted, cut to `within`, and with those that overlap made one.
fn joined(spans: impl Iterator<Item = Span>, (from, until): Span) -> Vec<Span> {
    let inside = spans.filter(|&(start, end)| end > from && start < until);
    let mut spans: Vec<Span> =
        inside.map(|(start, end)| (start.max(from), end.min(until))).collect();
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, last| {
        let touches = next.0 <= last.1;
        if touches {
            last.1 = last.1.max(next.1);
        }
        touches
    });
    spans
}

/// The share that a machine runs of the time that it can work, from 0 to the plan's end. Time off
/// shift counts only as far as a batch runs on into it.
pub fn busy(problem: &Problem, machine: usize, batches: &[(usize, &Batch)], extent: Span) -> f64 {
    let (machine, within) = (&problem.machines()[machine], (extent.0.max(0.0), extent.1));
    let length = |spans: Vec<Span>| spans.iter().fold(0.0, |sum, span| sum + (span.1 - span.0));
    let runs =
        || batches.iter().flat_map(|(_, batch)| machine.working_spans(batch.start.0, batch.end.0));
    let off =
        closed(problem, machine, within).into_iter().chain(unattended(problem, machine, within));
    let idle = (within.1 - within.0 - length(joined(off.chain(runs()), within))).max(0.0);
    let running = length(joined(runs(), within));
    if running > 0.0 { running / (running + idle) } else { 0.0 }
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
    let mut changes = vec![Vec::new(); problem.resources().len()];
    for hold in solution.batches.iter().flat_map(|batch| load::holds(problem, batch)) {
        changes[hold.resource].extend([(hold.start, hold.amount), (hold.end, -hold.amount)]);
    }
    for (resource, (start, end), amount) in check::held_across_steps(problem, &solution.batches) {
        changes[resource].extend([(start, amount), (end, -amount)]);
    }
    let usage = |mut changes: Vec<(f64, f64)>| {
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
    changes.into_iter().map(usage).collect()
}
