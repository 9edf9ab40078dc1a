//! The starts that suffice where waiting can pay.
//!
//! If every time of an instance is a multiple of some spacing, so is every start of some optimal
//! plan: its rules are differences of two starts, and its costs bend only at such multiples.

use super::tables::Tables;
use crate::model::Parts;

/// The most multiples up to the last change of price.
pub const MOST_POINTS: f64 = 20_000.0;
/// A multiple may be off by this share, as rounding leaves a third or a tenth.
const ROUNDING: f64 = 1e-13;

/// `None` if there is no such spacing, or it is too fine.
pub fn spacing(tables: &Tables) -> Option<f64> {
    // A part can be as close before a pin of its job as it likes, so no start may be the best.
    let has_pins = |job: u32| tables.facts[job as usize].has_pins;
    if tables.links.iter().any(|it| it.is_ordered && (has_pins(it.before) || has_pins(it.after))) {
        return None;
    }
    let span = *tables.plant.prices.starts.last()?;
    let mut points = 1.0;
    for time in times(tables).into_iter().filter(|time| time.is_finite()) {
        let is_multiple = |points: &f64| {
            let count = time / span * points;
            (count - count.round()).abs() <= ROUNDING * count.abs()
        };
        let finer = (1..).map(|times| f64::from(times) * points);
        points = finer.take_while(|&points| points <= MOST_POINTS).find(is_multiple)?;
    }
    Some(span / points)
}

fn times(tables: &Tables) -> Vec<f64> {
    let plant = tables.plant;
    let Parts { machines, setups, calendars, resources, pins, .. } = plant.problem.parts();
    let mut times = plant.prices.starts.clone();
    for machine in machines {
        times.extend([machine.available_from, machine.available_until]);
        times.extend(machine.uses.iter().map(|own| own.time));
        let used = [machine.calendar, machine.start_calendar, machine.end_calendar];
        let shifts = used.into_iter().flatten().flat_map(|calendar| &calendars[calendar].open);
        times.extend(shifts.chain(&machine.downtimes).flat_map(|span| [span.0, span.1]));
    }
    for number in tables.jobs.iter().map(|job| job.number as usize) {
        let job = &plant.jobs[number];
        times.extend([job.release, job.deadline, job.due, job.baseline_end]);
    }
    times.extend(tables.candidates.iter().flatten().map(|candidate| candidate.fill.duration));
    times.extend(tables.links.iter().flat_map(|link| [link.lag.min, link.lag.max]));
    times.extend(plant.problem.jobs().iter().map(|job| job.transit));
    times.extend(resources.iter().flat_map(|own| &own.changes).map(|change| change.0));
    times.extend(setups.iter().map(|row| row.time));
    times.extend(pins.iter().flat_map(|pin| [pin.start, pin.end]));
    times
}
