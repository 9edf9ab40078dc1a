//! Rows as the parts of an instance.

mod days;
mod dimensions;
mod downtimes;
mod equipment;
mod jobs;
mod lists;
mod machines;
mod orders;
mod prices;
mod reuse;
mod routes;
mod routings;
mod setups;
mod shifts;
mod stored;
mod tariff;

pub use dimensions::pair_sizes;
pub use reuse::Earlier;

use super::cells::{Cells, Context};
use super::findings::Findings;
use super::header::Table;
use super::layout::Kind;
use super::places::Places;
use super::settings::{START_TIME, TIME_UNIT};
use super::{Import, Purpose};
use crate::model::limits;
use crate::plant::definition;
use routings::Routings;

/// The tables that are there replace the same parts of an earlier instance.
pub fn instance(
    context: Context,
    earlier: Option<&Earlier>,
    found: &mut Findings,
    places: &mut Places,
) -> Import {
    let Context { stated, scale, tables, purpose, .. } = context;
    // A sheet of the template that is left empty replaces nothing.
    let counts = |table: &&Table| table.is_whole && (earlier.is_none() || !table.rows.is_empty());
    let table = |kind| tables.iter().filter(counts).find(|table| table.kind == kind);
    let mut instance = earlier.map(|earlier| earlier.plant(context, found)).unwrap_or_default();

    if let Some(table) = table(Kind::Machines).filter(|own| own.rows.len() > limits::MACHINES) {
        // A row of another table may stand for every machine.
        found
            .faults
            .add(&table.site.place, format!("exceeds the limit of {} machines", limits::MACHINES));
    } else if let Some(table) = table(Kind::Machines) {
        instance.machines = Cells::new(table, context, found).each(machines::machine);
        places.add_table("machines", table);
    } else if let Some(speeds) = &stated.speeds {
        instance.machines = machines::of_speeds(speeds);
    }
    let ids = instance.machines.iter().map(|machine| machine.id.clone()).zip(0..).collect();
    let has_routings = table(Kind::Jobs).is_none_or(|jobs| jobs.site.has("routing"));
    let routings = table(Kind::Routings).filter(|_| has_routings);
    let known = match (purpose, routings) {
        (Purpose::Orders(definition), _) => Some(Routings::of_definition(definition)),
        (_, table) => table.map(|own| routings::read(&mut Cells::new(own, context, found), &ids)),
    };
    let (mut orders, mut stored_routings) = (Vec::new(), Vec::new());
    if let Some(jobs) = table(Kind::Jobs) {
        let cells = &mut Cells::new(jobs, context, found);
        instance.jobs = cells.each(|cells, row| jobs::job(cells, row, &ids));
        routes::link(cells, &mut instance.jobs);
        places.add_table("jobs", jobs);
        if let (Purpose::Orders(_), Some(known)) = (purpose, &known) {
            orders = orders::read(cells, &instance.jobs, known);
        }
        if let Some(known) = known.filter(|_| has_routings) {
            let rows;
            (instance.jobs, rows) =
                known.expand(&mut Cells::new(jobs, context, found), instance.jobs);
            if let Some(routings) = routings {
                known.warn_of_strays(
                    &mut Cells::new(routings, context, found),
                    rows.iter().filter_map(|own| own.1),
                );
            }
            places.add_routings(routings, &rows);
        }
    } else if let (Purpose::Definition, Some(known), Some(table)) = (purpose, known, routings) {
        let rows;
        (stored_routings, rows) = known.into_messages();
        instance.jobs = definition::trial_jobs(&stored_routings);
        places.add("jobs", table, rows);
    }
    machines::spell_families_as_jobs_do(&mut instance);
    if let Some(table) = table(Kind::Downtimes) {
        downtimes::add(&mut Cells::new(table, context, found), &ids, &mut instance.machines);
    }
    if let Some(table) = table(Kind::Setups) {
        let rows;
        (rows, instance.setups) = setups::read(&mut Cells::new(table, context, found), &ids);
        places.add("setups", table, rows);
    }
    if let Some(table) = table(Kind::Shifts) {
        shifts::read(&mut Cells::new(table, context, found), &mut instance);
        places.add("calendars", table, Vec::new());
    }
    if let Some(table) = table(Kind::Holidays) {
        shifts::add_holidays(&mut Cells::new(table, context, found), &mut instance.calendars);
    }
    if let Some(table) = table(Kind::Equipment) {
        let rows = equipment::read(&mut Cells::new(table, context, found), &ids, &mut instance);
        places.add("resources", table, rows);
    }
    if let Some(table) = table(Kind::Prices) {
        instance.energy_prices = prices::read(&mut Cells::new(table, context, found), &instance);
        places.add("energyPrices", table, Vec::new());
    }

    let lacks_start = found.lacking.iter().any(|lacking| lacking.0 == START_TIME);
    let start = stated.start.or(lacks_start.then_some(stated.now));
    let has_unit = found.on_the_clock || start.is_some() || scale.is_named();
    if has_unit {
        instance.set_time_unit(scale.unit);
        found.lacking.extend(found.unitless.take().map(|fault| (TIME_UNIT, fault)));
    }
    // Times that are all in one unknown unit still give the right plan.
    let unknown = std::mem::take(&mut found.unknown_units);
    if has_unit || unknown.iter().any(|(unit, _)| *unit != unknown[0].0) {
        found.faults.extend(unknown.into_iter().map(|(_, fault)| fault));
    }
    instance.name = stated.name.clone().unwrap_or_default();
    instance.objective = stated.objective.or(instance.objective);
    instance.start_time = start.map(|start| {
        let nanos = (start.rem_euclid(1.0) * 1e6).round().min(999_999.0) as i32 * 1_000;
        prost_types::Timestamp { seconds: start.floor() as i64, nanos }
    });
    if let Some(zone) = stated.zone.as_ref().and_then(|zone| zone.iana_name()) {
        instance.time_zone = zone.to_owned();
    }
    let is_definition = matches!(purpose, Purpose::Definition);
    let definition =
        is_definition.then(|| stored::definition(&instance, stored_routings, &found.size_unit));
    definition::resolve_groups(&mut instance);
    Import { instance, definition, orders, ..Import::default() }
}
