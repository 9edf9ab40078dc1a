//! Brings the machines' hours up to date, and drops those that lie wholly in the past.

use std::time::{Duration, SystemTime};

use prost_types::Timestamp;

use super::{Breakdown, Shop};
use crate::formats::proto::{Points, pb};

/// A shift that is open now began less than this long ago, in any zone.
const LONGEST_SHIFT: Duration = Duration::from_secs(3 * 86_400);

pub fn add_breakdowns(shop: &Shop, breakdowns: &[Breakdown], machines: &mut [pb::Machine]) {
    for own in breakdowns {
        let (valid, machine) = (&shop.problem.machines()[own.machine], &mut machines[own.machine]);
        if own.end.is_finite() {
            let (start, end) = (Some(own.start), Some(own.end));
            machine.downtimes.push(pb::Downtime { start, end, ..Default::default() });
        } else {
            let until = machine.available_until.unwrap_or(valid.available_until).min(own.start);
            machine.available_until = Some(until.max(valid.available_from));
            machine.available_until_time = None;
        }
    }
}

pub fn forget(instance: &mut pb::Instance) {
    let mut points = Points::of(instance);
    let mut number = |point, twin| points.read("", point, twin).map_or(0.0, |time| time.0);
    for machine in &mut instance.machines {
        machine.downtimes.retain(|down| number(down.end, down.end_time) > 0.0);
    }
    let now = instance.start_time.and_then(|time| SystemTime::try_from(time).ok());
    let long_ago = now.and_then(|time| time.checked_sub(LONGEST_SHIFT));
    let long_ago = long_ago.map(|time| Timestamp::from(time).to_string()).unwrap_or_default();
    for calendar in &mut instance.calendars {
        calendar.closed_dates.retain(|date| *date >= long_ago);
        calendar.extra_shifts.retain(|shift| number(shift.end, shift.end_time) >= 0.0);
    }
    let starts = instance.energy_prices.iter().map(|own| number(own.start, own.start_time));
    let in_force = starts.filter(|&start| start <= 0.0).fold(f64::NEG_INFINITY, f64::max);
    instance.energy_prices.retain(|own| number(own.start, own.start_time) >= in_force);
}
