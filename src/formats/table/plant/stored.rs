//! An instance's plant as a definition, which has timestamps where the instance has numbers.

use prost_types::Timestamp;

use crate::formats::proto::{Points, pb};
use crate::model::Clock;

/// `stored` is the definition that it replaces.
pub fn definition(
    instance: &pb::Instance,
    kept: pb::Reusable,
    stored: Option<&pb::Definition>,
) -> pb::Definition {
    let mut own = pb::Definition {
        time_unit: instance.time_unit,
        time_zone: instance.time_zone.clone(),
        machines: instance.machines.clone(),
        calendars: instance.calendars.clone(),
        setups: instance.setups.clone(),
        resources: instance.resources.clone(),
        energy_prices: if kept.weekly_prices.is_empty() {
            instance.energy_prices.clone()
        } else {
            Vec::new()
        },
        weekly_prices: kept.weekly_prices,
        objective: instance.objective,
        size_unit: instance.size_unit.clone(),
        routings: kept.routings,
        table_settings: kept.table_settings,
        order_settings: stored.map(|own| own.order_settings.clone()).unwrap_or_default(),
        auto_plan: stored.and_then(|own| own.auto_plan),
        separations: instance.separations.clone(),
        whole_sizes: instance.whole_sizes.clone(),
    };
    let clock = &Points::of(instance).clock;
    // The start or the end of a span is 0 if it is left out.
    let edge = |number: &mut Option<f64>, twin: &mut Option<Timestamp>| {
        *twin = twin.or(timestamp(clock, Some(number.take().unwrap_or(0.0))));
    };
    for machine in &mut own.machines {
        machine.available_from_time =
            timestamp(clock, machine.available_from.take()).or(machine.available_from_time);
        machine.available_until_time =
            timestamp(clock, machine.available_until.take()).or(machine.available_until_time);
        for down in &mut machine.downtimes {
            edge(&mut down.start, &mut down.start_time);
            edge(&mut down.end, &mut down.end_time);
        }
    }
    for extra in own.calendars.iter_mut().flat_map(|calendar| &mut calendar.extra_shifts) {
        edge(&mut extra.start, &mut extra.start_time);
        edge(&mut extra.end, &mut extra.end_time);
    }
    own.energy_prices.iter_mut().for_each(|price| edge(&mut price.start, &mut price.start_time));
    own
}

pub fn timestamp(clock: &Clock, point: Option<f64>) -> Option<Timestamp> {
    clock.time(point?).map(Into::into)
}
