//! The fourth stage: rows as an instance, a stored plant's definition, or its orders.

mod downtimes;
mod equipment;
mod gaps;
mod hours;
mod jobs;
mod machines;
mod orders;
mod periods;
mod prices;
mod routes;
mod routings;
mod setups;
mod shifts;
mod stored;
mod tariff;

pub use routings::step_column;
pub use stored::definition;

use super::Earlier;
use super::findings::Findings;
use super::mapping::{Kind, Table};
use super::places::Places;
use super::values::{Cells, Context, MachineIds};
use crate::formats::proto::pb::{self, TablePurpose};
use crate::model::limits;
use crate::plant::definition::trial_jobs;
use routings::Routings;

/// What the tables give. The instance holds it all, so that it can be validated.
pub struct Plant {
    /// It may still name groups of machines.
    pub instance: pb::Instance,
    pub kept: pb::Reusable,
    pub orders: Vec<pb::Order>,
}

/// The tables that are there replace the same parts of an earlier plant.
pub fn read(
    context: Context,
    earlier: Option<&Earlier>,
    found: &mut Findings,
    places: &mut Places,
) -> Plant {
    let Context { stated, scale, tables, .. } = context;
    let table = |kind| tables.iter().find(|table| table.kind == kind && table.is_whole);
    let mut plant = Plant {
        instance: earlier.map(|earlier| earlier.plant(context, found)).unwrap_or_default(),
        kept: earlier.map(|own| own.kept.clone()).unwrap_or_default(),
        orders: Vec::new(),
    };
    let instance = &mut plant.instance;
    if let Some(table) = table(Kind::Machines).filter(|own| own.rows.len() > limits::MACHINES) {
        // A row of another table may stand for every machine.
        found
            .faults
            .add(&table.site.place, format!("exceeds the limit of {} machines", limits::MACHINES));
    } else if let Some(table) = table(Kind::Machines) {
        machines::read(&mut Cells::new(table, context, found), instance);
        places.add_table("machines", table);
    } else if let Some(speeds) = &stated.speeds {
        instance.machines = machines::of_speeds(speeds);
    }
    let ids: MachineIds =
        instance.machines.iter().map(|machine| machine.id.clone()).zip(0..).collect();
    if let Some(table) = table(Kind::Downtimes) {
        downtimes::read(&mut Cells::new(table, context, found), &ids, &mut instance.machines);
    }
    shifts::read([Kind::Shifts, Kind::Holidays].map(table), context, found, instance);
    table(Kind::Shifts).into_iter().for_each(|table| places.add("calendars", table, Vec::new()));
    if let Some(table) = table(Kind::Equipment) {
        let rows = equipment::read(&mut Cells::new(table, context, found), &ids, instance);
        places.add("resources", table, rows);
    }
    plant.add_jobs([Kind::Jobs, Kind::Routings].map(table), context, &ids, found, places);

    let instance = &mut plant.instance;
    machines::spell_families_as_jobs_do(instance);
    if let Some(table) = table(Kind::Setups) {
        let rows;
        (rows, instance.setups) = setups::read(&mut Cells::new(table, context, found), &ids);
        places.add("setups", table, rows);
    }
    if let Some(table) = table(Kind::Prices) {
        prices::read(
            &mut Cells::new(table, context, found),
            instance,
            &mut plant.kept.weekly_prices,
        );
        places.add("energyPrices", table, Vec::new());
    }

    let is_on_the_clock = stated.is_on_the_clock || found.needs_start;
    let has_unit = found.has_unit || is_on_the_clock || scale.is_named();
    let questions = std::mem::take(&mut found.unit_questions);
    if has_unit || questions.iter().any(|(unit, _)| *unit != questions[0].0) {
        questions.into_iter().for_each(|(_, question)| found.ask(question));
        instance.set_time_unit(scale.unit);
    }
    instance.name = stated.name.clone().unwrap_or_default();
    instance.objective = stated.objective.or(instance.objective);
    instance.start_time =
        is_on_the_clock.then(|| crate::plant::timestamp((stated.start * 1e6).round() as i64));
    instance.time_zone =
        stated.zone.as_ref().and_then(|zone| zone.iana_name()).unwrap_or_default().to_owned();
    instance.size_unit.clone_from(&found.size_unit);
    instance.separations.clone_from(&stated.separations);
    instance.whole_sizes = stated
        .whole_sizes
        .iter()
        .map(|name| equipment::dimension(context, name).unwrap_or(name).to_owned())
        .collect();
    if context.purpose != TablePurpose::Orders {
        let place = table(Kind::Prices).map(|own| &own.site.place).or(earlier.map(|own| &own.name));
        prices::doubt(instance, place.map_or("", |own| own), context, found);
    }
    plant
}

impl Plant {
    fn add_jobs(
        &mut self,
        [jobs, table]: [Option<&Table>; 2],
        context: Context,
        ids: &MachineIds,
        found: &mut Findings,
        places: &mut Places,
    ) {
        let routings = match table {
            Some(table) => Routings::read(&mut Cells::new(table, context, found), ids),
            None => Routings::of(std::mem::take(&mut self.kept.routings)),
        };
        if let Some(jobs) = jobs {
            let cells = &mut Cells::new(jobs, context, found);
            let mut orders = cells.each(|cells, row| jobs::job(cells, row, ids));
            gaps::in_recipes(cells, &mut orders);
            routes::link(cells, &mut orders);
            gaps::in_sizes(cells, &mut orders, &self.instance.machines);
            jobs::settle_sizes(cells, &mut orders, (&self.instance.machines, &routings));
            let chosen = routings.choose(cells, &mut orders, ids);
            if context.purpose == TablePurpose::Orders {
                self.orders = orders::read(cells, &orders, &chosen);
            }
            let rows;
            (self.instance.jobs, rows) = routings::expand(cells, orders, chosen);
            gaps::in_quantities(cells, &self.instance.jobs, &rows);
            places.add_jobs(jobs, table, &rows);
            if let Some(table) = table {
                routings.doubt_unused(&mut Cells::new(table, context, found), jobs, &rows);
            }
        }
        let rows;
        (self.kept.routings, rows) = routings.into_messages();
        if context.purpose == TablePurpose::Definition {
            self.instance.jobs = trial_jobs(&self.kept.routings);
            table.into_iter().for_each(|table| places.add("jobs", table, rows.clone()));
        }
    }
}
