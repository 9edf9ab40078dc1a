//! How the tables were read, to show to the user.

use serde::Serialize;

use super::file::{Cell, column_letters};
use super::findings::Findings;
use super::header::{Column, HeaderNames, Table};
use super::layout::Holds;
use super::settings::Target;
use super::text::duration;

/// How many rows of each table are shown as they were understood.
pub const SAMPLE_ROWS: usize = 5;
const MOST_COLUMNS: usize = 200;
const MOST_PASSED_OVER: usize = 100;
const MOST_MACHINE_CHOICES: usize = 50;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TableReading {
    pub title: &'static str,
    pub place: String,
    pub header_row: u32,
    pub row_count: usize,
    /// The numbers of the rows that the columns' samples come from.
    pub sample_rows: Vec<u32>,
    pub columns: Vec<ColumnReading>,
    /// The first rows that hold no data, each with the reason.
    pub passed_over: Vec<(u32, &'static str)>,
    pub passed_over_count: usize,
    /// What a column of this table may be mapped to.
    pub choices: Vec<String>,
    /// The choices that may have a unit.
    pub measured: Vec<&'static str>,
}

#[derive(Serialize)]
pub struct ColumnReading {
    pub letter: String,
    pub header: String,
    /// As a mapping names it. Empty for a column that is not used.
    pub field: String,
    /// The unit or form that its cells are read in.
    pub unit: String,
    /// As understood, or as written where there is nothing to understand.
    pub samples: Vec<String>,
}

impl TableReading {
    pub(super) fn new(
        table: &Table,
        names: &HeaderNames,
        plain_unit: Option<f64>,
        found: &Findings,
    ) -> Self {
        let rows = &table.rows[..table.rows.len().min(SAMPLE_ROWS)];
        let (columns, fields) = (&table.site.columns, table.kind.layout().fields);
        let column = |header: Cell| {
            let position = header.column;
            let own = columns.iter().find(|column| column.position == position);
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
                let written = row.get(position).map_or("", |cell| cell.shown.unwrap_or(cell.text));
                let understood = found.samples.get(&(table.kind, row.number(), position));
                short(understood.map_or(written, String::as_str), 60)
            });
            ColumnReading {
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
        Self {
            title: table.kind.title(),
            place: table.site.place.clone(),
            header_row: table.header.number(),
            row_count: table.rows.len(),
            sample_rows: rows.iter().map(|row| row.number()).collect(),
            columns: table.header.cells().take(MOST_COLUMNS).map(column).collect(),
            passed_over,
            passed_over_count: table.passed_over.len(),
            choices: choices(table, &names.machines),
            measured: fields.iter().filter(|own| !own.is_text()).map(|own| own.title).collect(),
        }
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
            "familyCapacities" => {}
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
