//! How the tables were read, to show to the user.

use super::findings::Findings;
use super::grid::{Cell, column_letters};
use super::mapping::{Column, HeaderNames, Holds, Table};
use super::settings::Target;
use super::text::{days, duration};
use crate::formats::proto::pb;

/// How many rows of each table are shown as they were understood.
pub const SAMPLE_ROWS: usize = 5;
const MOST_COLUMNS: usize = 200;
const MOST_PASSED_OVER: usize = 100;
const MOST_MACHINE_CHOICES: usize = 50;

pub fn of(
    table: &Table,
    names: &HeaderNames,
    plain_unit: Option<f64>,
    found: &Findings,
) -> pb::TableReading {
    let rows = &table.rows[..table.rows.len().min(SAMPLE_ROWS)];
    let (columns, fields) = (&table.site.columns, table.kind.layout().fields);
    let column = |header: Cell| {
        let position = header.column;
        let own = table.site.all_columns().find(|column| column.position == position);
        let is_units = columns.iter().any(|column| column.units_in == Some(position))
            || matches!(names.target(header, table.kind), Some(Target::Unit));
        let field = match own {
            Some(column) => column.title(),
            None if is_units => "Unit".to_owned(),
            None if columns.iter().any(|c| c.times_in == Some(position)) => {
                "Time of day".to_owned()
            }
            None => String::new(),
        };
        let samples = rows.iter().map(|row| {
            let written = row.get(position).map_or("", |cell| cell.name());
            let understood = found.samples.get(&(table.kind, row.number(), position));
            short(understood.map_or(written, String::as_str), 60)
        });
        pb::ColumnReading {
            name: table.setting_name(position),
            letter: column_letters(position),
            header: short(header.text, 300),
            field,
            unit: own.map(|column| unit(table, column, plain_unit)).unwrap_or_default(),
            samples: samples.collect(),
        }
    };
    let mut passed_over = table.passed_over.clone();
    passed_over.sort_unstable();
    passed_over.truncate(MOST_PASSED_OVER);
    pb::TableReading {
        title: table.kind.title().to_owned(),
        place: table.site.place.clone(),
        header_row: table.header.number(),
        row_count: table.rows.len() as u32,
        sample_rows: rows.iter().map(|row| row.number()).collect(),
        columns: table.header.cells().take(MOST_COLUMNS).map(column).collect(),
        passed_over: passed_over
            .into_iter()
            .map(|(row, why)| pb::PassedRow { row, reason: why.to_owned() })
            .collect(),
        passed_over_count: table.passed_over.len() as u32,
        fields: choices(table, &names.machines),
        measured_fields: fields
            .iter()
            .filter(|own| !own.is_text())
            .map(|own| own.title.to_owned())
            .collect(),
    }
}

fn unit(table: &Table, column: &Column, plain_unit: Option<f64>) -> String {
    if let Some(position) = column.units_in {
        return format!("by column {}", column_letters(position));
    }
    let first = table.cells(column.position).next();
    let is_plain = first.is_some_and(|cell| {
        cell.shown.is_none() && cell.text.replace(',', ".").parse::<f64>().is_ok()
    });
    match column.field.holds {
        Holds::Duration | Holds::Point
            if is_plain && !column.time.is_unknown && !column.time.in_digits =>
        {
            column.time.unit.or(plain_unit).map_or("", duration::unit_name).to_owned()
        }
        Holds::Duration | Holds::Point => column.note.clone(),
        Holds::Size if column.field.path == "size" && table.is_filled("quantity") => format!(
            "{} {}",
            column.unit,
            if column.is_per_piece { "for each piece" } else { "for all" }
        )
        .trim()
        .to_owned(),
        _ => column.unit.clone(),
    }
}

fn choices(table: &Table, machines: &[String]) -> Vec<String> {
    let mut choices = Vec::new();
    for field in table.kind.layout().fields {
        match field.path {
            "machineTimes" => {
                let machines = machines.iter().take(MOST_MACHINE_CHOICES);
                choices.extend(machines.map(|id| format!("{} {id}", field.title)));
            }
            "weekday" => choices.extend((1..=7).map(|day| days::name(day).to_owned())),
            "familyCapacities" | "mass" => {}
            _ => choices.push(field.title.to_owned()),
        }
    }
    choices
}

fn short(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}
