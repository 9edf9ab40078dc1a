//! Matches the columns of sizes with those of capacities, by their units.

use crate::formats::table::findings::Findings;
use crate::formats::table::header::{Column, Table};
use crate::formats::table::layout::{Holds, Kind};
use crate::formats::table::text::measure;
use crate::model::quoted;

/// The units of a size and of a capacity that limits it. An empty unit is a column that names none.
type Pair = (Option<String>, Option<String>);

/// Gives each such column its dimension and the unit to turn its numbers into. `known` are the
/// further dimensions of machines that come from an earlier instance, and `main` is the unit of a
/// stored plant's sizes.
pub fn pair_sizes(
    tables: &mut [Table],
    known: Option<Vec<String>>,
    main: Option<&str>,
    found: &mut Findings,
) {
    let units = |kind, path| -> Vec<String> {
        let columns = tables
            .iter()
            .filter(|t| t.kind == kind && t.is_whole)
            .flat_map(|t| t.site.columns(path));
        columns.map(|column| column.unit.clone()).collect()
    };
    let sizes = units(Kind::Jobs, "size");
    let mut capacities = known.unwrap_or_else(|| units(Kind::Machines, "capacity"));
    if let Some(main) = main.filter(|unit| !unit.is_empty()) {
        capacities.retain(|unit| !unit.is_empty());
        capacities.insert(0, main.to_owned());
    }
    let mut pairs = pairs(sizes, capacities);
    let lone_size = pairs.iter().find_map(|(size, most)| size.as_ref().filter(|_| most.is_none()));
    let lone_capacity =
        pairs.iter().find_map(|(size, most)| most.as_ref().filter(|_| size.is_none()));
    if let Some((size, capacity)) = lone_size.zip(lone_capacity) {
        let name = |unit: &str| if unit.is_empty() { "no unit".to_owned() } else { quoted(unit) };
        let table = tables.iter().find(|table| table.kind == Kind::Machines).or(tables.first());
        found.faults.add(
            table.map_or("", |table| &table.site.place),
            format!(
                "capacities are in {} but sizes in {}; use one unit for both",
                name(capacity),
                name(size)
            ),
        );
    }

    for pair in &pairs {
        let (Some(size), Some(capacity)) = pair else { continue };
        let unit = format!("{size}{capacity}");
        let is_scaled =
            unit.starts_with(char::is_numeric) || unit.contains("thousand") || unit == "%";
        if is_scaled && (size.is_empty() || capacity.is_empty()) {
            let unit = quoted(&unit);
            found.warn(
                "",
                format!(
                    "sizes and capacities are both taken to be in {unit}, which only one of \
                 them names"
                ),
            );
        }
    }

    // The main dimension is the one with no unit, or else a mass, or else the first.
    pairs.sort_by_key(|(size, capacity)| {
        let is_bare = [size, capacity].into_iter().flatten().any(String::is_empty);
        (
            main.is_some() && capacity.as_deref() != main,
            !is_bare,
            size.is_none() || capacity.is_none(),
            !measure::is_mass(common_unit(size, capacity)),
        )
    });
    found.size_unit = pairs.first().map_or("", |own| common_unit(&own.0, &own.1)).to_owned();
    let columns = tables.iter_mut().flat_map(|table| &mut table.site.columns);
    for column in columns.filter(|column| column.field.holds == Holds::Size) {
        let is_own = |(size, capacity): &Pair| match column.field.path {
            "size" => size.as_ref() == Some(&column.unit),
            "capacity" => capacity.as_ref() == Some(&column.unit),
            _ => true,
        };
        let at = pairs.iter().position(is_own);
        let common =
            at.map(|at| common_unit(&pairs[at].0, &pairs[at].1)).filter(|unit| !unit.is_empty());
        assign(column, common, at > Some(0));
    }
}

fn assign(column: &mut Column, common: Option<&str>, is_further: bool) {
    column.common_unit = common.unwrap_or(&column.unit).to_owned();
    if is_further {
        column.key = column.common_unit.clone();
    }
}

fn common_unit<'a>(size: &'a Option<String>, capacity: &'a Option<String>) -> &'a str {
    [capacity, size].into_iter().flatten().find(|unit| !unit.is_empty()).map_or("", |unit| unit)
}

fn pairs(sizes: Vec<String>, mut capacities: Vec<String>) -> Vec<Pair> {
    let mut pairs: Vec<Pair> = Vec::new();
    for size in sizes {
        let at = capacities.iter().position(|unit| measure::ratio(&size, unit).is_some());
        pairs.push((Some(size), at.map(|at| capacities.remove(at))));
    }
    // A column that names no unit takes that of the one column that is left on the other side.
    let mut lone: Vec<_> = pairs.iter_mut().filter(|pair| pair.1.is_none()).collect();
    if let ([(Some(size), free)], [capacity]) = (&mut lone[..], &capacities[..])
        && (size.is_empty() || capacity.is_empty())
    {
        *free = capacities.pop();
    }
    pairs.extend(capacities.into_iter().map(|capacity| (None, Some(capacity))));
    pairs
}
