//! Matches the columns of sizes with those of capacities, by their units.

use super::{Holds, Kind, Table};
use crate::formats::table::Earlier;
use crate::formats::table::findings::Findings;
use crate::formats::table::settings::SettingValues;
use crate::formats::table::text::{is_among, measure, note};
use crate::model::quoted;

/// The units of a size and of a capacity that limits it. An empty unit is a column that names none.
struct Pair {
    size: Option<String>,
    capacity: Option<String>,
    /// What both are turned into, and the name of a further dimension.
    common: String,
}

fn units(tables: &[Table], kind: Kind, path: &str) -> Vec<String> {
    let own = tables.iter().filter(|table| table.kind == kind);
    let filled = own.flat_map(|table| {
        table.site.columns(path).filter(|own| table.cells(own.position).next().is_some())
    });
    filled.map(|column| column.unit.clone()).collect()
}

fn converts(from: &str, to: &str) -> bool {
    measure::ratio(from, to).is_some()
}

/// The units of the capacities: those of the table, and those that machines keep from before.
pub fn limits(tables: &[Table], earlier: Option<&Earlier>, stated: &SettingValues) -> Vec<String> {
    let mut limits = units(tables, Kind::Machines, "capacity");
    let (main, further) = earlier
        .filter(|_| stated.speeds.is_none())
        .map(Earlier::capacity_units)
        .unwrap_or_default();
    let is_replaced = |main: &String| {
        limits.iter().any(|own| own.is_empty() || main.is_empty() && !further.contains(own))
    };
    for unit in main.filter(|own| !is_replaced(own)).into_iter().chain(further.iter().cloned()) {
        if !limits.iter().any(|own| converts(own, &unit)) {
            limits.push(unit);
        }
    }
    limits
}

/// Gives each column of sizes or capacities its dimension, and the unit to turn its numbers into.
pub fn pair_sizes(
    tables: &mut [Table],
    limits: Vec<String>,
    earlier: Option<&Earlier>,
    stated: &SettingValues,
    found: &mut Findings,
) {
    let mut pairs = pairs(units(tables, Kind::Jobs, "size"), limits);
    let place = tables.first().map_or(String::new(), |table| table.header_place(None));
    let main = earlier.map_or("", |own| &own.instance.size_unit);
    let further: Vec<String> = earlier
        .into_iter()
        .flat_map(Earlier::size_names)
        .chain(stated.whole_sizes.clone())
        .collect();
    let lone_size =
        pairs.iter().find_map(|own| own.size.as_ref().filter(|_| own.capacity.is_none()));
    let lone_capacity =
        pairs.iter().find_map(|own| own.capacity.as_ref().filter(|_| own.size.is_none()));
    if let Some((size, capacity)) =
        lone_size.filter(|own| !further.contains(own)).zip(lone_capacity)
    {
        let name = |unit: &str| if unit.is_empty() { "no unit".to_owned() } else { quoted(unit) };
        let message = format!(
            "capacities are in {} but sizes in {}; use one unit for both",
            name(capacity),
            name(size)
        );
        found.faults.add(&place, message);
    }

    // What the columns with no unit are read in, for sizes and for capacities.
    let mut bare = [None, None];
    for pair in &mut pairs {
        let sides = [&pair.size, &pair.capacity].map(|own| own.as_deref());
        if let [Some(""), Some(unit)] | [Some(unit), Some("")] = sides {
            let side = usize::from(sides[1] == Some(""));
            let name = ["sizes", "capacities"][side];
            // Machines that are given again in another unit do not change that of the sizes.
            let is_known = side == 0 && converts(unit, main);
            let own = unit_of_bare(name, if is_known { main } else { unit }, &place, found);
            if side == 1 {
                pair.common.clone_from(&own);
            }
            bare[side] = Some(own);
        }
        // Stored orders and earlier machines go on counting in their own units.
        let mut known = [main].into_iter().chain(further.iter().map(|own| &**own));
        if let Some(unit) = known
            .find(|own| pair.common.is_empty() || !own.is_empty() && converts(&pair.common, own))
        {
            pair.common = unit.to_owned();
        }
    }

    // The main dimension is the one from before, or else the one with no unit, a mass, or the first.
    let may_be_main = |pair: &&Pair| match main {
        "" => {
            !stated.whole_sizes.contains(&pair.common)
                && !earlier.is_some_and(|own| own.capacity_units().1.contains(&pair.common))
        }
        _ => pair.common == main,
    };
    let main_pair = pairs.iter().filter(may_be_main).min_by_key(|pair| {
        let is_bare = [&pair.size, &pair.capacity].into_iter().flatten().any(String::is_empty);
        (!is_bare, pair.size.is_none() || pair.capacity.is_none(), !measure::is_mass(&pair.common))
    });
    found.size_unit = main_pair.map_or(main, |own| &own.common).to_owned();
    let of_capacity =
        main_pair.and_then(|own| own.capacity.clone()).filter(|unit| !unit.is_empty());
    bare[1] = bare[1].take().or(of_capacity);
    let columns = tables.iter_mut().flat_map(|table| &mut table.site.columns);
    for column in columns.filter(|column| column.field.holds == Holds::Size) {
        let side = usize::from(column.field.path != "size");
        let is_own =
            |pair: &&Pair| [&pair.size, &pair.capacity][side].as_ref() == Some(&column.unit);
        let pair =
            pairs.iter().find(is_own).filter(|_| is_among(column.field.path, "size capacity"));
        let common = pair.map_or(&found.size_unit, |own| &own.common);
        if *common != found.size_unit {
            column.key.clone_from(common);
        }
        column.common_unit.clone_from(if common.is_empty() { &column.unit } else { common });
        if column.unit.is_empty() {
            column.unit = bare[side].clone().unwrap_or_default();
        }
    }
}

/// A column whose unit was not the plan's may come with no unit on the next day.
pub fn recall_units(tables: &mut [Table], found: &mut Findings) {
    let columns = tables.iter().flat_map(|table| &table.site.columns);
    let scales: Vec<char> = (columns.filter(|own| own.field.holds == Holds::Temperature))
        .filter_map(|own| measure::temperature_scale(&own.unit))
        .chain(found.temperature_scale)
        .collect();
    let Some(jobs) = tables.iter_mut().find(|table| table.kind == Kind::Jobs) else { return };
    for at in 0..jobs.site.columns.len() {
        let column = &jobs.site.columns[at];
        let is_converted = match column.field.holds {
            Holds::Size if column.key.is_empty() => {
                measure::ratio(&column.unit, &column.common_unit).is_some_and(|own| own != 1.0)
            }
            Holds::Temperature => measure::temperature_scale(&column.unit)
                .is_some_and(|own| scales.iter().any(|other| *other != own)),
            _ => continue,
        };
        let topic = jobs.topic(&format!("{}:earlier unit", column.field.title));
        if !note::words(&column.note).is_empty() || !jobs.unit_in_cells(column).is_empty() {
            found.to_keep.extend(is_converted.then(|| format!("{topic}={}", column.unit)));
        } else if let Some(unit) = found.chosen(&topic).cloned() {
            let text = format!("names no unit, and was in {} before", quoted(&unit));
            let choices =
                [("same", "It is in that unit still"), ("plan", "It is in the plan's unit")];
            let (topic, place) =
                (format!("{topic}:{unit}"), jobs.header_place(Some(column.position)));
            if found.choose(&topic, &place, &text, &choices) == "same" {
                jobs.site.columns[at].unit = unit;
            }
        }
    }
}

/// Beside kilograms or baskets a plain number is the same. Beside tonnes it may be kilograms.
fn unit_of_bare(side: &str, unit: &str, place: &str, found: &mut Findings) -> String {
    let is_scaled = unit.starts_with(char::is_numeric) || unit.contains("thousand") || unit == "%";
    if !is_scaled && !is_among(unit, "t g") {
        return unit.to_owned();
    }
    let text =
        format!("the {side} name no unit, and what they are held against is in {}", quoted(unit));
    let same = format!("The {side} are in {} too", quoted(unit));
    let kilograms = (!is_scaled).then_some(("kg", "They are in kilograms"));
    let choices: Vec<_> = [(unit, &*same)].into_iter().chain(kilograms).collect();
    found.choose(&format!("unit of {side}"), place, &text, &choices).to_owned()
}

fn pairs(sizes: Vec<String>, mut capacities: Vec<String>) -> Vec<Pair> {
    let mut pairs: Vec<(Option<String>, Option<String>)> = Vec::new();
    for size in sizes {
        let at = capacities.iter().position(|unit| converts(&size, unit));
        pairs.push((Some(size), at.map(|at| capacities.remove(at))));
    }
    // A column that names no unit goes with the one column that is left on the other side.
    let mut lone: Vec<_> = pairs.iter_mut().filter(|pair| pair.1.is_none()).collect();
    if lone.len() > 1 && capacities == [""] {
        lone.retain(|pair| pair.0.as_deref().is_some_and(measure::is_mass));
    }
    if let ([(Some(size), free)], [capacity]) = (&mut lone[..], &capacities[..])
        && (size.is_empty() || capacity.is_empty())
    {
        *free = capacities.pop();
    }
    pairs.extend(capacities.into_iter().map(|capacity| (None, Some(capacity))));
    let pair = |(size, capacity): (Option<String>, Option<String>)| {
        let common =
            [&capacity, &size].into_iter().flatten().find(|unit| !unit.is_empty()).cloned();
        Pair { common: common.unwrap_or_default(), size, capacity }
    };
    pairs.into_iter().map(pair).collect()
}
