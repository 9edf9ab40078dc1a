//! Cells that are empty where other rows have a value. They may be forgotten, or meant.

use foldhash::HashSet;

use crate::formats::proto::pb;
use crate::formats::table::grid::Row;
use crate::formats::table::mapping::{Column, row_list};
use crate::formats::table::text::measure;
use crate::formats::table::values::Cells;
use crate::model::quoted;

const TEMPERATURES: [&str; 3] = ["temperature", "minTemperature", "maxTemperature"];

/// Asks what the empty cells at some positions among the rows mean.
pub fn ask<'c>(
    cells: &mut Cells,
    column: &Column,
    gaps: &[usize],
    choices: &[(&'c str, &str)],
) -> Option<&'c str> {
    // A cell that could not be read has its fault.
    let rows = gaps.iter().map(|&at| cells.table.rows[at]);
    let rows = rows.filter(|row| row.value(column.position).is_none());
    let numbers: Vec<u32> = rows.map(Row::number).collect();
    let place = cells.table.site.cell(*numbers.first()?, Some(column));
    let text = format!("is empty in {}, and not in others", row_list(&numbers));
    Some(cells.found.choose(&cells.topic(column, "empty"), &place, &text, choices))
}

/// The positions of the rows that have none of some fields, while a row like them has one. Rows are
/// alike if they agree in the fields `by`.
pub fn find(cells: &Cells, paths: &[&str], by: &[&str]) -> Vec<usize> {
    let (site, rows) = (&cells.table.site, &cells.table.rows);
    let positions = |paths: &[&str]| -> Vec<usize> {
        paths.iter().flat_map(|path| site.columns(path)).map(|column| column.position).collect()
    };
    let (own, by) = (positions(paths), positions(by));
    let has = |row: &Row| own.iter().any(|&at| row.get(at).is_some());
    let group = |row: &Row<'_>| -> Vec<String> {
        by.iter().map(|&at| row.get(at).map_or("", |cell| cell.text).to_owned()).collect()
    };
    if own.is_empty() || rows.iter().all(has) {
        return Vec::new();
    }
    let filled: HashSet<_> = rows.iter().filter(|row| has(row)).map(group).collect();
    (0..rows.len()).filter(|&at| !has(&rows[at]) && filled.contains(&group(&rows[at]))).collect()
}

/// `jobs` has one for each row.
pub fn in_recipes(cells: &mut Cells, jobs: &mut [pb::Job]) {
    let site = &cells.table.site;
    if let Some(column) = site.column("family") {
        let gaps = find(cells, &["family"], &["step", "routing"]);
        let choices = [
            ("none", "They have no family, and share loads only with each other"),
            ("above", "They have the family of the row above"),
        ];
        if ask(cells, column, &gaps, &choices) == Some("above") {
            let count = jobs.len();
            gaps.into_iter()
                .filter(|at| (1..count).contains(at))
                .for_each(|at| jobs[at].family = jobs[at - 1].family.clone());
        }
    }
    if let Some(column) = TEMPERATURES.iter().find_map(|path| site.column(path)) {
        let gaps = find(cells, &TEMPERATURES, &["step", "routing"]);
        ask(cells, column, &gaps, &[("any", "They may run at any temperature")]);
    }
    if let Some(column) = site.column("eligibleMachineIds") {
        let gaps = find(cells, &["eligibleMachineIds", "machineTimes"], &["routing"]);
        ask(cells, column, &gaps, &[("any", "They may run on any machine")]);
    }
}

/// `jobs` has one for each row, with what its earlier steps have passed on.
pub fn in_sizes(cells: &mut Cells, jobs: &mut [pb::Job], machines: &[pb::Machine]) {
    let (table, unit) = (cells.table, cells.found.size_unit.clone());
    let lacking = |jobs: &[pb::Job], has: &dyn Fn(&pb::Job) -> bool| -> Vec<usize> {
        let gaps: Vec<usize> = (0..jobs.len()).filter(|&at| !has(&jobs[at])).collect();
        if gaps.len() < jobs.len() { gaps } else { Vec::new() }
    };
    for column in table.site.columns("size").filter(|own| !own.key.is_empty()) {
        let gaps = lacking(jobs, &|job| job.sizes.contains_key(&column.key));
        ask(cells, column, &gaps, &[("zero", "They take none")]);
    }
    if let Some(column) = table.site.column("quantity") {
        ask(
            cells,
            column,
            &lacking(jobs, &|job| job.quantity.is_some()),
            &[("one", "They are one piece")],
        );
    }
    let mut choices = [("zero", "They take no room"), ("one", "Each counts as 1")];
    choices.swap(0, usize::from(unit.is_empty()));
    let is_measured = !unit.is_empty() && measure::usual(&unit) != "pieces";
    let is_limited = machines.iter().any(|own| own.capacity.is_some());
    let chosen = match table
        .site
        .column("size")
        .filter(|_| jobs.iter().any(|job| job.size.is_some()))
    {
        Some(column) => ask(cells, column, &lacking(jobs, &|job| job.size.is_some()), &choices),
        None if is_measured && is_limited && !jobs.is_empty() && !cells.found.offers("Size") => {
            let text =
                format!("has no size, though the machines' capacity is in {}", quoted(&unit));
            Some(cells.found.choose(
                &table.topic("no size"),
                &table.header_place(None),
                &text,
                &choices,
            ))
        }
        None => None,
    };
    for job in jobs.iter_mut().filter(|_| chosen == Some("zero")) {
        job.size.get_or_insert(0.0);
    }
}

/// `rows` has the number of each job's row.
pub fn in_quantities(cells: &mut Cells, jobs: &[pb::Job], rows: &[(u32, Option<u32>)]) {
    let uncounted = jobs.iter().position(|job| job.unit_time.is_some() && job.quantity.is_none());
    if let Some(at) =
        uncounted.filter(|_| !cells.table.is_filled("quantity") && !cells.found.offers("Quantity"))
    {
        let (topic, place) =
            (cells.table.topic("no quantity"), cells.table.site.cell(rows[at].0, None));
        cells.found.confirm(
            &topic,
            &place,
            "has a time for each piece, and no quantity",
            "Each order is one piece",
        );
    }
}
