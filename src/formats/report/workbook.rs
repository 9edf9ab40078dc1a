//! A plan as an Excel workbook: a summary, a load list for each machine, and the jobs left out.

use std::io::{self, Write};

use chrono::{DateTime, Datelike};
use chrono_tz::Tz;
use rust_xlsxwriter::{Format, FormatBorder, Workbook, Worksheet, XlsxError};

use super::clock::Clock;
use super::sheet_names::SheetNames;
use super::{by_machine, job_family, late_by, words};
use crate::model::{Batch, Problem, Solution, Unscheduled};

/// Excel's rows, less the header. A longer list goes on in another sheet.
const MOST_ROWS: usize = 1_048_575;
/// Excel's number for 1 January 1970.
const UNIX_EPOCH_DAY: f64 = 25_569.0;

const LOAD_LIST: [(&str, u8); 11] = [
    ("Machine", 16),
    ("Batch", 8),
    ("Setup", 8),
    ("Start", 18),
    ("End", 18),
    ("Family", 16),
    ("Job", 20),
    ("Size", 8),
    ("Processing time", 17),
    ("Due", 18),
    ("Late by", 10),
];

enum Cell<'a> {
    Empty,
    Text(&'a str),
    Number(f64),
    Share(f64),
    /// A point in time, written as a date if the instance has a start time.
    Point(f64),
}
use Cell::{Empty, Number, Point, Share, Text};

pub fn write(problem: &Problem, solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&build(problem, solution).map_err(io::Error::other)?)
}

fn build(problem: &Problem, solution: &Solution) -> Result<Vec<u8>, XlsxError> {
    let writer = Writer::new(problem);
    let mut names = SheetNames::new();
    let mut book = Workbook::new();
    writer.summary(solution, book.add_worksheet().set_name(names.take("Summary"))?)?;
    for entries in solution.unscheduled.chunks(MOST_ROWS) {
        writer.unscheduled(entries, book.add_worksheet().set_name(names.take("Unscheduled"))?)?;
    }
    for (machine, batches) in by_machine(problem, solution).iter().enumerate() {
        let rows: Vec<(usize, &Batch, usize)> = (batches.iter())
            .flat_map(|&(index, batch)| batch.jobs.iter().map(move |&job| (index, batch, job)))
            .collect();
        for part in rows.chunks(MOST_ROWS).chain(rows.is_empty().then_some(&[][..])) {
            let name = names.take(problem.machine_id(machine));
            writer.load_list(part, book.add_worksheet().set_name(name)?)?;
        }
    }
    book.save_to_buffer()
}

struct Writer<'a> {
    problem: &'a Problem,
    clock: Clock<'a>,
    header: Format,
    plain: Formats,
    /// For the first row of a batch.
    ruled: Formats,
}

struct Formats {
    general: Format,
    /// Stays text even when a user edits the cell.
    text: Format,
    share: Format,
    date: Format,
}

impl Formats {
    fn new(base: Format) -> Self {
        Self {
            text: base.clone().set_num_format("@"),
            share: base.clone().set_num_format("0.00%"),
            date: base.clone().set_num_format("yyyy-mm-dd hh:mm"),
            general: base,
        }
    }
}

impl<'a> Writer<'a> {
    fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            clock: Clock::new(problem),
            header: Format::new().set_bold().set_background_color(0xE8ECF1),
            plain: Formats::new(Format::new()),
            ruled: Formats::new(Format::new().set_border_top(FormatBorder::Thin)),
        }
    }

    fn summary(&self, solution: &Solution, sheet: &mut Worksheet) -> Result<(), XlsxError> {
        let tally = words::tally(self.problem, solution);
        let units = words::units(self.problem).unwrap_or_default();
        let mut rows = vec![
            vec![Text("Status"), Text(words::status(solution))],
            vec![Text("Value"), Number(solution.objective_value)],
            vec![Text("Lower bound"), Number(solution.lower_bound)],
            vec![Text("Gap"), Share(solution.gap)],
            vec![Text("Jobs"), Text(&tally)],
        ];
        rows.extend((!units.is_empty()).then(|| vec![Text("Units"), Text(&units)]));
        let terms = (words::terms(self.problem, solution).iter())
            .map(|term| vec![Text(term.name), Number(term.value), Number(term.factor)])
            .collect();
        let machines = (solution.machines.iter().enumerate())
            .map(|(machine, usage)| {
                vec![
                    Text(self.problem.machine_id(machine)),
                    Number(usage.batch_count as f64),
                    Number(usage.busy_time.0),
                    Number(usage.setup_time.0),
                    usage.mean_fill.map_or(Empty, Share),
                ]
            })
            .collect();
        let blocks: [(&[&str], Vec<Vec<Cell>>); 3] = [
            (&["Plan", self.problem.name()], rows),
            (&["Term", "Value", "Factor"], terms),
            (&["Machine", "Batches", "Busy time", "Setup time", "Mean fill"], machines),
        ];
        let mut row = 0;
        for (header, rows) in blocks {
            sheet.write_row_with_format(row, 0, header.iter().copied(), &self.header)?;
            for cells in &rows {
                row += 1;
                self.row(sheet, row, cells, &self.plain)?;
            }
            row += 2;
        }
        sheet.set_column_range_width(0, 1, 24)?.set_column_range_width(2, 4, 12)?;
        Ok(())
    }

    fn unscheduled(&self, entries: &[Unscheduled], sheet: &mut Worksheet) -> Result<(), XlsxError> {
        self.list_header(sheet, &[("Job", 20), ("Reason", 18), ("Why", 90)], entries.len())?;
        for (entry, row) in entries.iter().zip(1..) {
            let id = self.problem.job_id(entry.job);
            let cells = [Text(id), Text(words::reason(entry.reason)), Text(&entry.message)];
            self.row(sheet, row, &cells, &self.plain)?;
        }
        Ok(())
    }

    fn load_list(
        &self,
        rows: &[(usize, &Batch, usize)],
        sheet: &mut Worksheet,
    ) -> Result<(), XlsxError> {
        self.list_header(sheet, &LOAD_LIST, rows.len())?;
        for (&(index, batch, position), row) in rows.iter().zip(1..) {
            let job = &self.problem.jobs()[position];
            let first = batch.jobs[0] == position;
            let cells = [
                Text(self.problem.machine_id(batch.machine)),
                Number(index as f64),
                if first && batch.setup_time.0 > 0.0 { Number(batch.setup_time.0) } else { Empty },
                Point(batch.start.0),
                Point(batch.end.0),
                Text(job_family(self.problem, job)),
                Text(&job.id),
                Number(job.size),
                Number(job.time),
                if job.due.is_finite() { Point(job.due) } else { Empty },
                late_by(job, batch).map_or(Empty, Number),
            ];
            self.row(sheet, row, &cells, if first { &self.ruled } else { &self.plain })?;
        }
        Ok(())
    }

    fn list_header(
        &self,
        sheet: &mut Worksheet,
        columns: &[(&str, u8)],
        rows: usize,
    ) -> Result<(), XlsxError> {
        for (&(name, width), column) in columns.iter().zip(0..) {
            sheet.write_string_with_format(0, column, name, &self.header)?;
            sheet.set_column_width(column, width)?;
        }
        sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, rows as u32, columns.len() as u16 - 1)?;
        sheet.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
        Ok(())
    }

    fn row(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        cells: &[Cell],
        formats: &Formats,
    ) -> Result<(), XlsxError> {
        for (cell, column) in cells.iter().zip(0..) {
            match *cell {
                Empty | Text("") => sheet.write_blank(row, column, &formats.general),
                Text(text) => sheet.write_string_with_format(row, column, text, &formats.text),
                Number(n) => sheet.write_number_with_format(row, column, n, &formats.general),
                Share(n) => sheet.write_number_with_format(row, column, n, &formats.share),
                Point(point) => match self.clock.local(point).and_then(excel_day) {
                    Some(day) => sheet.write_number_with_format(row, column, day, &formats.date),
                    None => sheet.write_number_with_format(row, column, point, &formats.general),
                },
            }?;
        }
        Ok(())
    }
}

/// Excel shows no date outside these years.
fn excel_day(time: DateTime<Tz>) -> Option<f64> {
    let seconds = time.naive_local().and_utc().timestamp_millis() as f64 / 1e3;
    (1901..=9999).contains(&time.year()).then_some(UNIX_EPOCH_DAY + seconds / 86_400.0)
}
