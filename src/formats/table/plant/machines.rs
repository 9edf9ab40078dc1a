//! Rows as machines.

use foldhash::{HashMap, HashSet};

use super::lists;
use crate::formats::proto::{footprint, pb};
use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;
use crate::formats::table::text::key;

pub fn machine<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> pb::Machine {
    let max_jobs = cells.value(row, "maxJobs");
    if max_jobs.is_some_and(|count| count != f64::from(count as i32)) {
        cells.fault(row, "maxJobs", "must be a whole number below two billion");
    }
    let mut calendar = |path| {
        let id = cells.cell(row, path).and_then(|_| cells.text(row, path));
        id.unwrap_or_default().to_owned()
    };
    let machine = pb::Machine {
        calendar_id: calendar("calendarId"),
        start_calendar_id: calendar("startCalendarId"),
        end_calendar_id: calendar("endCalendarId"),
        id: cells.text(row, "id").unwrap_or_default().to_owned(),
        speed: cells.value(row, "speed"),
        capacity: cells.value(row, "capacity"),
        available_from: cells.value(row, "availableFrom"),
        available_until: cells.value(row, "availableUntil"),
        initial_family: cells.text(row, "initialFamily").map(lists::family),
        capacities: keyed(cells, row, "capacity").into_iter().collect(),
        family_capacities: keyed(cells, row, "familyCapacities").into_iter().collect(),
        min_load: cells.value(row, "minLoad"),
        max_jobs: max_jobs.map(|count| count as i32),
        power: cells.value(row, "power"),
        groups: cells
            .text(row, "groups")
            .into_iter()
            .flat_map(lists::items)
            .map(str::to_owned)
            .collect(),
        ..Default::default()
    };
    cells.reserve(row, footprint::of(&machine));
    machine
}

pub fn of_speeds(speeds: &[f64]) -> Vec<pb::Machine> {
    let machine = |(&speed, number): (&f64, u32)| pb::Machine {
        id: format!("machine-{number}"),
        speed: Some(speed),
        ..Default::default()
    };
    speeds.iter().zip(1..).map(machine).collect()
}

/// The values of a field that has a column for each dimension, machine or family.
pub fn keyed(cells: &mut Cells, row: Row, path: &str) -> Vec<(String, f64)> {
    let table = cells.table;
    let columns = table.site.columns(path).filter(|column| !column.key.is_empty());
    columns.filter_map(|c| cells.value_in(row, c).map(|value| (c.key.clone(), value))).collect()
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
