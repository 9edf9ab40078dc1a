//! When machines can work, and when shared equipment is held.

use super::Span;
use crate::model::{Batch, Phase, Problem, Solution, ValidMachine, ValidUse, check};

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

/// When a machine can work. Time off shift counts only as far as a batch or a setup lies in it.
pub fn open<'a>(
    problem: &Problem,
    machine: &ValidMachine,
    batches: impl Iterator<Item = &'a Batch>,
    within: Span,
) -> Vec<Span> {
    let off = [closed(problem, machine, within), unattended(problem, machine, within)].concat();
    let shifts = joined(off.into_iter(), within);
    joined(between(&shifts, within.0).chain(working(machine, batches)), within)
}

/// When a machine runs these batches or is set up for them.
pub fn working<'a>(
    machine: &ValidMachine,
    batches: impl Iterator<Item = &'a Batch>,
) -> impl Iterator<Item = Span> {
    batches.flat_map(|own| {
        let setup = (own.start.0 - own.setup_time.0, own.start.0);
        machine.working_spans(own.start.0, own.end.0).chain([setup])
    })
}

fn off_shift(problem: &Problem, calendar: Option<usize>) -> impl Iterator<Item = Span> {
    calendar.into_iter().flat_map(|calendar| between(&problem.calendars()[calendar].open, 0.0))
}

/// The gaps that sorted spans leave from a time on.
fn between(spans: &[Span], from: f64) -> impl Iterator<Item = Span> {
    let starts = [from].into_iter().chain(spans.iter().map(|span| span.1));
    let ends = spans.iter().map(|span| span.0).chain([f64::INFINITY]);
    starts.zip(ends).filter(|(start, end)| start < end)
}

/// Sorted, cut to `within`, and with those that overlap made one.
pub fn joined(spans: impl Iterator<Item = Span>, (from, until): Span) -> Vec<Span> {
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

/// When a batch holds what it needs only to start or to end.
pub(super) fn edge(own: &ValidUse, batch: &Batch) -> Option<Span> {
    match own.phase {
        Phase::Start => Some((batch.start.0, batch.start.0 + own.time)),
        Phase::End => Some((batch.end.0, batch.end.0 + own.time)),
        Phase::Run => None,
    }
}

/// Each resource that a batch itself holds, with a span and the amount in it.
pub fn holds(problem: &Problem, batch: &Batch) -> impl Iterator<Item = (usize, Span, f64)> {
    let machine = &problem.machines()[batch.machine];
    let holds = machine.uses.iter().flat_map(move |own| {
        let edge = edge(own, batch);
        let amount = own.dimension.map_or(own.amount, |size| problem.amount(batch, size));
        let runs =
            machine.working_spans(batch.start.0, batch.end.0).take_while(move |_| edge.is_none());
        runs.chain(edge).map(move |span| (own.resource, span, amount))
    });
    holds.filter(|&(_, (start, end), amount)| amount > 0.0 && end > start)
}

/// Those of batches, and those across steps.
pub fn holds_by_resource(problem: &Problem, solution: &Solution) -> Vec<Vec<(Span, f64)>> {
    let mut all = vec![Vec::new(); problem.resources().len()];
    let of_batches = solution.batches.iter().flat_map(|batch| holds(problem, batch));
    for (resource, span, amount) in
        of_batches.chain(check::held_across_steps(problem, &solution.batches))
    {
        all[resource].push((span, amount));
    }
    all
}

/// When half of a plan's batches have ended. A machine's use counts up to its own last end, since
/// one straggler elsewhere would make it look idle, but at least up to this.
pub fn halfway(batches: &[Batch]) -> f64 {
    let mut ends: Vec<f64> = batches.iter().map(|own| own.end.0).filter(|end| *end > 0.0).collect();
    let middle = ends.len() / 2;
    if ends.is_empty() { 0.0 } else { *ends.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
