//! What is legal in a set of tables but may not be meant.

use foldhash::{HashMap, HashSet};

use super::Purpose;
use super::header::Table;
use super::layout::Kind;
use super::settings::{OBJECTIVE, Settings};
use super::text::{gist, measure};
use crate::formats::proto::pb;
use crate::model::{Fault, quoted};

/// Due dates and prices that the objective takes no account of.
pub fn ignored_aims(instance: &pb::Instance, settings: &Settings, purpose: &Purpose) -> Vec<Fault> {
    if matches!(purpose, Purpose::Orders(_)) {
        return Vec::new();
    }
    let objective = instance.objective;
    let dues = objective.is_none() && instance.jobs.iter().any(|job| job.due.is_some());
    let prices =
        objective.is_none_or(|own| own.energy_cost.is_none()) && !instance.energy_prices.is_empty();
    let warning = |(is_ignored, aim, term): (bool, &str, &str)| {
        let advice = settings.advice(OBJECTIVE, &settings.term(term));
        is_ignored.then(|| {
            Fault::new("", format!("the plan does not aim at {aim}; to make it, {advice}"))
        })
    };
    let aims =
        [(dues, "the due dates", "weightedTardiness"), (prices, "cheap energy", "energyCost")];
    aims.into_iter().filter_map(warning).collect()
}

pub fn families_alike(instance: &pb::Instance) -> Option<Fault> {
    let jobs =
        instance.jobs.iter().enumerate().map(|(at, job)| ("jobs", at, "family", &job.family));
    let setups = instance.setups.iter().enumerate().flat_map(|(at, setup)| {
        [
            ("setups", at, "fromFamily", &setup.from_family),
            ("setups", at, "toFamily", &setup.to_family),
        ]
    });
    let machines = instance.machines.iter().enumerate().filter_map(|(at, machine)| {
        Some(("machines", at, "initialFamily", machine.initial_family.as_ref()?))
    });
    let (mut seen, mut spellings) = (HashSet::default(), HashMap::default());
    let mut first_uses = jobs.chain(setups).chain(machines).filter(|&(.., name)| seen.insert(name));
    first_uses.find_map(|(list, at, field, name)| {
        let first = *spellings.entry(gist(name)).or_insert(name);
        (first != name).then(|| {
            let message = format!("{} and {} count as two families", quoted(name), quoted(first));
            Fault::new(format!("{list}[{at}].{field}"), message)
        })
    })
}

/// `Weight` beside `Capacity (kg)`, with no size, is likely a mass.
pub fn weight_as_mass(
    tables: &[Table],
    instance: &pb::Instance,
    settings: &Settings,
) -> Option<Fault> {
    let jobs = tables.iter().find(|table| table.kind == Kind::Jobs && !table.site.has("size"))?;
    let weight = jobs.site.column("weight").filter(|column| !column.is_mapped)?;
    let mut capacities = tables.iter().flat_map(|table| table.site.columns("capacity"));
    let most = instance.machines.iter().filter_map(|machine| machine.capacity).reduce(f64::max)?;
    let is_mass = capacities.any(|column| measure::is_mass(&column.unit))
        || most > instance.jobs.len().max(50) as f64;
    let advice = settings.column_advice(&weight.header, "Size");
    let message = format!(
        "is read as each job's importance, so no job has a size to count against the capacity; \
         if it is a mass, name it \"Size\", or {advice}"
    );
    is_mass.then(|| Fault::new(jobs.site.cell(jobs.header.number(), Some(weight)), message))
}

/// Speeds such as 100 and 80 make every batch a hundred times too short.
pub fn speeds_as_percent(
    tables: &[Table],
    instance: &pb::Instance,
    settings: &Settings,
) -> Option<Fault> {
    let machines = tables.iter().find(|table| table.kind == Kind::Machines)?;
    let column = machines.site.column("speed").filter(|column| column.note.is_empty())?;
    let slowest = instance.machines.iter().filter_map(|machine| machine.speed).reduce(f64::min)?;
    let advice = settings.column_advice(&column.header, "Speed (%)");
    let message =
        format!("divides every time by {slowest} or more; if it is a percentage, {advice}");
    (slowest >= 20.0)
        .then(|| Fault::new(machines.site.cell(machines.header.number(), Some(column)), message))
}
