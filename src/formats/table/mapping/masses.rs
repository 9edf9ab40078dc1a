//! Which column of the jobs fills a machine, and whether it is for one piece or for all.

use super::columns::size_unit;
use super::{Column, Table};
use crate::formats::table::findings::{Findings, choice, question};
use crate::formats::table::settings::{QUANTITIES, Quantities, SettingValues};
use crate::formats::table::text::number::Readings;
use crate::formats::table::text::{before_brackets, is_among, key, measure, words};

/// No furnace holds this many jobs, so a larger number is rather a mass than an importance.
const LEAST_MASS: f64 = 50.0;

/// `limits` are the units of the machines' capacities. An empty one has no unit.
pub fn find_sizes(jobs: &mut Table, limits: &[String], found: &mut Findings) {
    let layout = jobs.kind.layout();
    let (Some(size), Some(mass)) = (layout.field("size"), layout.field("mass")) else { return };
    let has_mass = |own: &&Column| measure::is_mass(&own.unit);
    let limits_mass = limits.iter().any(|unit| measure::is_mass(unit));
    let has_bare_size = jobs.site.columns("size").any(|own| own.unit.is_empty());
    let is_sized = jobs
        .site
        .columns("size")
        .any(|own| has_mass(&own) || own.is_mapped() && own.unit.is_empty());
    for at in 0..jobs.site.columns.len() {
        let column = &jobs.site.columns[at];
        if !is_among(column.field.path, "weight quantity") {
            continue;
        }
        let unit = Some(size_unit(&column.note)).filter(|own| !own.is_empty());
        let unit = unit.unwrap_or_else(|| size_unit(&jobs.unit_in_cells(column)));
        let is_weight = column.field.path == "weight" && key(&column.header).starts_with("weight");
        // An order may be counted in kilograms, and its size may be that of one of them.
        let is_mass =
            measure::is_mass(&unit) && (is_weight || !column.is_mapped() && !jobs.site.has("size"));
        if is_mass || is_weight && column.is_per_piece {
            jobs.site.columns[at] = Column { field: mass, unit, ..column.clone() };
        } else if is_weight
            && !column.is_mapped()
            && !is_sized
            && !has_bare_size
            && !limits.is_empty()
        {
            let is_large = numbers(jobs, column).any(|own| own >= LEAST_MASS);
            if limits_mass || is_large && !jobs.site.has("size") {
                let choices = [
                    ("Size", "It is a mass, which counts against the capacity"),
                    ("Weight", "It is how much the job's waiting counts"),
                ];
                found.ask(jobs.column_question(
                    column.position,
                    "may be a mass or an importance",
                    &choices,
                ));
                jobs.site.columns[at] = Column { field: mass, rank: 0, ..column.clone() };
            }
        }
    }

    let is_filled = |own: &&Column| jobs.cells(own.position).next().is_some();
    let masses: Vec<&Column> = jobs.site.columns("mass").filter(is_filled).collect();
    let mapped = masses.iter().find(|own| own.is_mapped());
    let may_limit = limits_mass || limits.iter().any(String::is_empty) && !jobs.site.has("size");
    let chosen =
        mapped.or(masses.first().filter(|_| may_limit && !is_sized)).map(|own| own.position);
    if chosen.is_some() && mapped.is_none() && (masses.len() > 1 || !limits_mass || has_bare_size) {
        let mut choices: Vec<_> = (masses.iter())
            .map(|own| {
                jobs.column_choice(
                    format!("Column {} counts against the capacity", own.name()),
                    own.position,
                    "Size",
                )
            })
            .collect();
        let mut none =
            jobs.column_choice("No mass counts against the capacity", masses[0].position, "ignore");
        none.answers.extend(
            masses[1..]
                .iter()
                .flat_map(|own| jobs.column_choice("", own.position, "ignore").answers),
        );
        choices.push(none);
        let text = "is a mass, and may be what fills a machine";
        found.ask(question(&jobs.header_place(chosen), text, choices));
    }
    if let Some(position) = chosen {
        jobs.drop_columns(|own| own.field.path == "size" && own.unit.is_empty());
        jobs.site
            .columns
            .iter_mut()
            .filter(|own| own.position == position)
            .for_each(|own| own.field = size);
    }
    jobs.drop_columns(|own| own.field.path == "mass");
}

/// Says for each size whether it is that of one piece. `counts_pieces` says that some time is.
pub fn settle_quantities(
    jobs: &mut Table,
    (limits, counts_pieces): (&[String], bool),
    stated: &SettingValues,
    found: &mut Findings,
) {
    let is_split = stated.split_step.is_some() || jobs.is_filled("splitStep");
    let by_header = |column: &Column| {
        let words = words(&column.header);
        let has = |known| words.iter().any(|word| is_among(word, known));
        let is_per_piece = column.is_per_piece || has("unit piece part stückgewicht");
        let is_total = has("total order lot load gesamtgewicht");
        // The setting is for the columns whose headers do not say.
        (is_per_piece.then_some(true).or(is_total.then_some(false)))
            .or(stated.quantities.map(|own| own != Quantities::TotalSize))
            .or((is_split && key(before_brackets(&column.header)) == "size").then_some(true))
    };
    let quantity = jobs
        .site
        .column("quantity")
        .filter(|own| jobs.cells(own.position).any(|cell| cell.text != "1"));
    let open = jobs.site.columns("size").find(|own| by_header(own).is_none());
    // With no size, each piece or each order counts as 1 against a capacity that has no unit.
    let is_counted = !jobs.site.has("size") && limits.iter().any(String::is_empty) && !is_split;
    let mut meaning = stated.quantities;
    if let Some(quantity) = quantity
        .filter(|_| meaning.is_none() && (open.is_some() && !limits.is_empty() || is_counted))
    {
        let (text, each, all) = match open {
            Some(size) => (
                format!(
                    "stands beside column {}, which may be for one piece or for all",
                    size.name()
                ),
                "The size is for one piece",
                "The size is for the whole order",
            ),
            None => (
                "may count against the capacity".to_owned(),
                "The capacity counts pieces",
                "The capacity counts orders",
            ),
        };
        let mut choices =
            vec![choice(each, QUANTITIES, "unit-size"), choice(all, QUANTITIES, "total-size")];
        let is_total = open.map_or(counts_pieces, |size| {
            numbers(jobs, size).next() >= numbers(jobs, quantity).next()
        });
        choices.rotate_left(usize::from(is_total));
        choices.push(choice("Plan without the quantity", QUANTITIES, "ignore"));
        found.ask(question(&jobs.header_place(Some(quantity.position)), &text, choices));
        meaning = Some(if is_total { Quantities::TotalSize } else { Quantities::UnitSize });
    }
    for column in jobs.site.columns.iter_mut().filter(|own| own.field.path == "size") {
        column.is_per_piece = by_header(column).unwrap_or(meaning != Some(Quantities::TotalSize));
    }
    if meaning == Some(Quantities::Ignore) {
        jobs.drop_columns(|own| own.field.path == "quantity");
    }
}

fn numbers(table: &Table, column: &Column) -> impl Iterator<Item = f64> {
    let each = table.cells(column.position).map(|cell| Readings::of(measure::split(cell.text).0));
    each.filter_map(|Readings { point, comma }| point.or(comma))
}

/// A ton is one of three masses, which matters beside a capacity in another unit.
pub fn settle_tons(jobs: &mut Table, limits: &[String], found: &mut Findings) {
    let is_tons = |own: &Column| own.field.path == "size" && own.unit == "tons";
    let differs = limits.iter().any(|unit| unit != "tons" && measure::is_mass(unit));
    let Some(at) = jobs.site.columns.iter().position(is_tons).filter(|_| differs) else { return };
    let mut choices = [
        ("t", "A ton is 1,000 kg"),
        ("short tons", "A ton is 2,000 lb"),
        ("long tons", "A ton is 2,240 lb"),
    ];
    choices.swap(0, usize::from(limits.iter().any(|unit| unit == "lb")));
    let place = jobs.header_place(Some(jobs.site.columns[at].position));
    let unit = found.choose(&jobs.topic("tons"), &place, "does not say which ton", &choices);
    unit.clone_into(&mut jobs.site.columns[at].unit);
}
