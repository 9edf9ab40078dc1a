//! A plan as CSV: a row for each job in the instance's order, or for each part of a split job.

use std::borrow::Cow;
use std::io::{self, Write};

use jiff::tz::Offset;

use super::outcome::{JobOutcome, JobOutcomes};
use super::{clock, load, words};
use crate::model::{Problem, Solution, at_most, rounded};

/// Programs may read these by position, so a new one goes at the end.
const HEADER: [&str; 28] = [
    "job_id",
    "machine_id",
    "batch_index",
    "family",
    "start",
    "end",
    "start_time",
    "end_time",
    "lateness",
    "reason",
    "message",
    "load_number",
    "order_id",
    "part",
    "parts",
    "quantity",
    "size",
    "sizes",
    "labels",
    "pinned",
    "why_late",
    "load_kwh",
    "load_energy_cost",
    "load_earliest_energy_cost",
    "overrun",
    "overrun_after_job_id",
    "temperature",
    "transit_time",
];
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
/// Where a spreadsheet that is set to another separator than the comma starts a new cell.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\r', '\n'];

type CsvRow<'a> = [Cow<'a, str>; HEADER.len()];

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    write_row(&HEADER.map(Cow::from), out)?;
    for outcome in JobOutcomes::new(problem, solution).all() {
        for at in 0..outcome.parts.len() {
            write_row(&part_row(problem, solution, &outcome, at), out)?;
        }
        if let Some(entry) = outcome.left_out {
            let pinned: f64 = outcome.parts.iter().map(|part| part.quantity).sum();
            let mut row = job_row(problem, &outcome, outcome.job.quantity - pinned);
            row[9] = words::reason(entry.reason).into();
            row[10] = as_text(&entry.message);
            write_row(&row, out)?;
        }
    }
    Ok(())
}

fn job_row<'a>(problem: &'a Problem, outcome: &JobOutcome<'a>, quantity: f64) -> CsvRow<'a> {
    let job = outcome.job;
    let sizes = job.sizes.iter().map(|&(dimension, _)| {
        format!(
            "{}={}",
            problem.dimensions()[dimension as usize],
            rounded(problem.taken(job, dimension, quantity))
        )
    });
    let labels = job.labels.iter().map(|(key, value)| format!("{key}={value}"));
    let list = |items: Vec<String>| as_text(&items.join(", ")).into_owned().into();
    let mut row = CsvRow::default();
    row[0] = without_formula(&job.id);
    row[3] = as_text(&problem.families()[job.family as usize]);
    row[12] = as_text(&job.order_id);
    row[15] = quantity.to_string().into();
    row[16] = (job.size * quantity).to_string().into();
    row[17] = list(sizes.collect());
    row[18] = list(labels.collect());
    if let Some(overrun) = outcome.overrun {
        row[24] = overrun.time.to_string().into();
        row[25] = as_text(problem.job_id(overrun.after_job));
    }
    row
}

fn part_row<'a>(
    problem: &'a Problem,
    solution: &Solution,
    outcome: &JobOutcome<'a>,
    at: usize,
) -> CsvRow<'a> {
    let part = outcome.parts[at];
    let batch = &solution.batches[part.batch()];
    let mut row = job_row(problem, outcome, part.quantity);
    row[1] = as_text(problem.machine_id(batch.machine));
    row[2] = part.batch().to_string().into();
    row[3] = as_text(load::family(problem, batch));
    row[4] = batch.start.to_string().into();
    row[5] = batch.end.to_string().into();
    row[6] = timestamp(problem, batch.start.0).into();
    row[7] = timestamp(problem, batch.end.0).into();
    let (due, is_last) = (outcome.job.due, at + 1 == outcome.parts.len());
    if let Some(end) = outcome.end.filter(|_| is_last && due.is_finite()) {
        let is_on_the_dot = at_most(end, due) && at_most(due, end);
        row[8] = if is_on_the_dot { 0.0 } else { end - due }.to_string().into();
        row[20] = as_text(outcome.why);
    }
    row[26] = batch.temperature.map(|own| own.to_string()).unwrap_or_default().into();
    if outcome.job.transit > 0.0 {
        row[27] = outcome.job.transit.to_string().into();
    }
    row[11] = load::number_of(part.batch()).to_string().into();
    row[13] = (at + 1).to_string().into();
    row[14] = outcome.parts.len().to_string().into();
    row[19] = if batch.pinned { "true" } else { "false" }.into();
    if problem.machines()[batch.machine].power > 0.0 {
        row[21] = batch.energy.to_string().into();
        row[22] = batch.energy_cost.to_string().into();
        row[23] = batch.earliest_energy_cost.to_string().into();
    }
    row
}

/// RFC 3339 with the plant's offset, and with no, three or six decimals.
fn timestamp(problem: &Problem, point: f64) -> String {
    let Some(time) = clock::local(problem.clock(), point) else { return String::new() };
    let decimals = match time.subsec_nanosecond() {
        0 => 0,
        nanos if nanos % 1_000_000 == 0 => 3,
        _ => 6,
    };
    match time.offset() {
        Offset::UTC => format!("{:.decimals$}", time.timestamp()),
        offset => format!("{:.decimals$}", time.timestamp().display_with_offset(offset)),
    }
}

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
fn without_formula(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(FORMULA_STARTS) || text.starts_with(['\t', '\r']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// To a spreadsheet that splits at semicolons, only the first column's quotes open a cell. In any
/// other column, what follows such a separator needs its own apostrophe.
fn as_text(text: &str) -> Cow<'_, str> {
    if !text.contains(OTHER_SEPARATORS) {
        return without_formula(text);
    }
    text.split_inclusive(OTHER_SEPARATORS).map(without_formula).collect::<String>().into()
}

/// The `csv` crate cannot be told to quote a cell for a separator other than its own.
fn write_row(row: &CsvRow, out: &mut dyn Write) -> io::Result<()> {
    for (column, cell) in row.iter().enumerate() {
        out.write_all(if column == 0 { b"" } else { b"," })?;
        if cell.contains([',', '"']) || cell.contains(OTHER_SEPARATORS) {
            write!(out, "\"{}\"", cell.replace('"', "\"\""))?;
        } else {
            out.write_all(cell.as_bytes())?;
        }
    }
    writeln!(out)
}
