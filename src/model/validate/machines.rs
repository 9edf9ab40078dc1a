use super::place::key_path;
use super::{Ids, Place};
use crate::model::{Faults, Instance, Machine, limits};

pub fn check(instance: &Instance, ids: &Ids, faults: &mut Faults) {
    for (position, machine) in instance.machines.iter().enumerate() {
        let mut place = Place::new("machines", position, faults);
        place.id(&machine.id);
        place.unique(&machine.id, &ids.machines);
        place.positive("speed", machine.speed);
        loads(machine, &mut place);
        times(machine, ids, &mut place);
        uses(machine, ids, &mut place);
        if let Some(family) = &machine.initial_family {
            place.family("initialFamily", family);
        }
        place.amount("power", machine.power);
        place.temperatures(machine.temperature.unwrap_or_default());
        place.positive("heatingRate", machine.heating_rate);
        place.positive("coolingRate", machine.cooling_rate);
        place.finite("initialTemperature", machine.initial_temperature);
    }
    for (position, resource) in instance.resources.iter().enumerate() {
        let mut place = Place::new("resources", position, faults);
        place.id(&resource.id);
        place.unique(&resource.id, &ids.resources);
        place.amount("capacity", resource.capacity);
        for (id, &amount) in &resource.calendar_capacities {
            place.known(key_path("calendarCapacities", id), "calendar", id, &ids.calendars);
            place.amount(key_path("calendarCapacities", id), Some(amount));
        }
    }
}

fn loads(machine: &Machine, place: &mut Place) {
    place.amount("capacity", machine.capacity);
    place.amount("minLoad", machine.min_load);
    place.at_most("capacities", machine.capacities.len(), limits::DIMENSIONS);
    place.amounts("capacities", &machine.capacities);
    for (family, &most) in &machine.family_capacities {
        place.family(key_path("familyCapacities", family), family);
        place.amount(key_path("familyCapacities", family), Some(most));
    }
    if machine.max_jobs == Some(0) {
        place.fault("maxJobs", "must be at least 1");
    }
}

fn times(machine: &Machine, ids: &Ids, place: &mut Place) {
    let from = place.finite("availableFrom", machine.available_from);
    let until = place.finite("availableUntil", machine.available_until);
    if let Some((from, until)) = from.zip(until).filter(|(from, until)| until < from) {
        place.fault("availableUntil", format!("{until} is before availableFrom, {from}"));
    }
    for (item, down) in machine.downtimes.iter().enumerate() {
        place.span(format_args!("downtimes[{item}]"), "downtime", down.start, down.end);
    }
    for (field, id) in [
        ("calendarId", &machine.calendar_id),
        ("startCalendarId", &machine.start_calendar_id),
        ("endCalendarId", &machine.end_calendar_id),
    ] {
        if let Some(id) = id {
            place.known(field, "calendar", id, &ids.calendars);
        }
    }
}

fn uses(machine: &Machine, ids: &Ids, place: &mut Place) {
    place.at_most("uses", machine.uses.len(), limits::USES);
    for (item, held) in machine.uses.iter().enumerate() {
        let id = &held.resource_id;
        place.known(format_args!("uses[{item}].resourceId"), "resource", id, &ids.resources);
        place.amount(format_args!("uses[{item}].time"), Some(held.time));
        place.amount(format_args!("uses[{item}].amount"), held.amount);
        if let Some(name) = &held.size_name {
            place.text(format_args!("uses[{item}].sizeName"), name);
        }
    }
}
