//! Rows as machines.

use foldhash::{HashMap, HashSet};

use super::gaps;
use super::shifts::UNNAMED;
use crate::formats::proto::{footprint, pb};
use crate::formats::table::mapping::Holds;
use crate::formats::table::text::{gist, key};
use crate::formats::table::values::{At, Cells, list_items};

/// A machine that the instance has already keeps whatever the table has no column for.
pub fn read(cells: &mut Cells, instance: &mut pb::Instance) {
    let all_follow = !instance.machines.is_empty()
        && instance.machines.iter().all(|own| own.calendar_id == UNNAMED);
    let calendar_id = if all_follow { UNNAMED.to_owned() } else { String::new() };
    let mut earlier: HashMap<_, _> =
        instance.machines.drain(..).map(|own| (own.id.clone(), own)).collect();
    let listed = cells.table.site.columns("id").flat_map(|own| cells.table.cells(own.position));
    let listed: HashSet<&str> = listed.map(|cell| cell.name()).collect();
    let gone = earlier.keys().filter(|id| !listed.contains(id.as_str()));
    let respelled: HashMap<String, String> = gone.map(|id| (gist(id), id.clone())).collect();
    instance.machines = cells.each(|cells, row| {
        let id = cells.text(row, "id").unwrap_or_default();
        let new = || pb::Machine {
            id: id.to_owned(),
            calendar_id: calendar_id.clone(),
            ..Default::default()
        };
        let mut machine = earlier
            .remove(id)
            .or_else(|| earlier.remove(respelled.get(&gist(id))?))
            .unwrap_or_else(new);
        id.clone_into(&mut machine.id);
        for column in &cells.table.site.columns {
            set(cells, At { row, column }, &mut machine);
        }
        cells.reserve(row, footprint::of(&machine));
        machine
    });
    if let Some(column) = cells.table.site.column("capacity") {
        let lacks = |own: &pb::Machine| own.capacity.is_none() && !own.capacities.is_empty();
        let all = &instance.machines;
        let gaps: Vec<usize> = (0..all.len()).filter(|&at| lacks(&all[at])).collect();
        if all.iter().any(|own| own.capacity.is_some()) {
            gaps::ask(cells, column, &gaps, &[("any", "They have no such limit")]);
        }
    }
    instance.setups.retain_mut(|setup| {
        let was_for_all = setup.machine_ids.is_empty();
        setup.machine_ids.retain(|id| !earlier.contains_key(id));
        was_for_all || !setup.machine_ids.is_empty()
    });
}

fn set<'a>(cells: &mut Cells<'a, '_>, at: At<'a>, machine: &mut pb::Machine) {
    let (path, key) = (at.column.field.path, &at.column.key);
    let mut text = || cells.text_at(at).unwrap_or_default().to_owned();
    let number = match path {
        "speed" => &mut machine.speed,
        "capacity" if key.is_empty() => &mut machine.capacity,
        "minLoad" => &mut machine.min_load,
        "power" => &mut machine.power,
        "heatingRate" => &mut machine.heating_rate,
        "coolingRate" => &mut machine.cooling_rate,
        "availableFrom" => {
            machine.available_from_time = None;
            &mut machine.available_from
        }
        "availableUntil" => {
            machine.available_until_time = None;
            &mut machine.available_until
        }
        "capacity" | "familyCapacities" => {
            let limits = if path == "capacity" {
                &mut machine.capacities
            } else {
                &mut machine.family_capacities
            };
            limits.remove(key);
            return limits.extend(cells.value_at(at).map(|most| (key.clone(), most)));
        }
        "maxJobs" => {
            let whole = |count: f64| Some(count as i32).filter(|&own| f64::from(own) == count);
            let count = cells
                .value_at(at)
                .map(|count| whole(count).ok_or("must be a whole number below two billion".into()));
            return machine.max_jobs = count.and_then(|count| cells.settle(at, count));
        }
        "calendarId" => return machine.calendar_id = text(),
        "startCalendarId" => return machine.start_calendar_id = text(),
        "endCalendarId" => return machine.end_calendar_id = text(),
        "groups" => {
            return machine.groups = list_items(&text())
                .filter(|name| *name != machine.id)
                .map(str::to_owned)
                .collect();
        }
        "initialFamily" => return machine.initial_family = cells.family_at(at),
        "initialTemperature" => {
            return machine.initial_temperature = cells.temperatures(at).and_then(|own| own.min);
        }
        "pauses" => return machine.pauses = cells.flag(at),
        _ if at.column.field.holds == Holds::Temperature => {
            return cells.set_temperature(at, &mut machine.temperature);
        }
        _ => return,
    };
    *number = cells.value_at(at);
}

pub fn of_speeds(speeds: &[f64]) -> Vec<pb::Machine> {
    let machine = |(&speed, number): (&f64, u32)| pb::Machine {
        id: format!("machine-{number}"),
        speed: Some(speed),
        ..Default::default()
    };
    speeds.iter().zip(1..).map(machine).collect()
}

/// Letter case and punctuation do not matter in a header, not even in `Capacity for ANNEAL`.
pub fn spell_families_as_jobs_do(instance: &mut pb::Instance) {
    if instance.machines.iter().all(|machine| machine.family_capacities.is_empty()) {
        return;
    }
    let families =
        instance.jobs.iter().flat_map(|job| job.other_families.iter().chain([&job.family]));
    let families: HashSet<&String> = families.collect();
    let mut only = HashMap::<String, Option<&String>>::default();
    for family in families {
        only.entry(key(family)).and_modify(|other| *other = None).or_insert(Some(family));
    }
    let spelled = |name: String| only.get(&key(&name)).copied().flatten().cloned().unwrap_or(name);
    for machine in &mut instance.machines {
        let capacities = std::mem::take(&mut machine.family_capacities).into_iter();
        machine.family_capacities = capacities.map(|(name, most)| (spelled(name), most)).collect();
    }
}
