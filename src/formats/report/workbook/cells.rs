//! Cells and lists in a worksheet.

use std::borrow::Cow;

use jiff::ZonedDateTime;
use jiff::civil::{Date, DateTime, date};
use rust_xlsxwriter::{Format, FormatBorder, Worksheet, XlsxError};

use crate::formats::report::clock;
use crate::model::Clock;

const DATE_AND_TIME: &str = "yyyy-mm-dd hh:mm";
/// What Excel holds in a cell.
const MOST_CHARS: usize = 32_767;

pub enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    Number(f64),
    Share(f64),
    /// A point in time, written as a date if the instance has a start time.
    Point(f64),
    Day(Date),
}

pub fn text<'a>(text: impl Into<Cow<'a, str>>) -> Cell<'a> {
    Cell::Text(text.into())
}

/// A column of a list whose rows are `T`.
pub struct SheetColumn<'a, T> {
    name: String,
    width: u8,
    cell: Box<dyn Fn(&T) -> Cell<'a> + 'a>,
}

pub fn column<'a, T>(
    name: impl Into<String>,
    width: u8,
    cell: impl Fn(&T) -> Cell<'a> + 'a,
) -> SheetColumn<'a, T> {
    SheetColumn { name: name.into(), width, cell: Box::new(cell) }
}

pub struct Writer<'a> {
    clock: &'a Clock,
    header: Format,
    plain: Formats,
    ruled: Formats,
}

struct Formats {
    general: Format,
    /// Stays text even when a user edits the cell.
    text: Format,
    share: Format,
    time: Format,
    day: Format,
}

impl Formats {
    fn new(base: Format) -> Self {
        Self {
            text: base.clone().set_num_format("@"),
            share: base.clone().set_num_format("0.00%"),
            time: base.clone().set_num_format(DATE_AND_TIME),
            day: base.clone().set_num_format("ddd yyyy-mm-dd"),
            general: base,
        }
    }
}

impl<'a> Writer<'a> {
    pub fn new(clock: &'a Clock) -> Self {
        Self {
            clock,
            header: Format::new().set_bold().set_background_color(0xE8ECF1),
            plain: Formats::new(Format::new()),
            ruled: Formats::new(Format::new().set_border_top(FormatBorder::Thin)),
        }
    }

    /// Fills a sheet with a list that can be sorted, filtered and printed.
    pub fn list<T>(
        &self,
        sheet: &mut Worksheet,
        columns: &[SheetColumn<T>],
        items: &[T],
        has_rule_above: impl Fn(&T) -> bool,
    ) -> Result<(), XlsxError> {
        for (own, at) in columns.iter().zip(0..) {
            sheet.write_string_with_format(0, at, &own.name, &self.header)?;
            sheet.set_column_width(at, own.width)?;
        }
        for (item, row) in items.iter().zip(1..) {
            let formats = if has_rule_above(item) { &self.ruled } else { &self.plain };
            for (own, at) in columns.iter().zip(0..) {
                self.cell(sheet, row, at, &(own.cell)(item), formats)?;
            }
        }
        let (last_row, last_column) = (items.len() as u32, columns.len() as u16 - 1);
        sheet.set_freeze_panes(1, 0)?.autofilter(0, 0, last_row, last_column)?;
        sheet.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
        sheet.set_header("&L&A&RPage &P of &N");
        Ok(())
    }

    /// Writes a small table from a row down, and returns the row for the next.
    pub fn block(
        &self,
        sheet: &mut Worksheet,
        top: u32,
        header: &[&str],
        rows: &[Vec<Cell>],
    ) -> Result<u32, XlsxError> {
        sheet.write_row_with_format(top, 0, header.iter().copied(), &self.header)?;
        for (cells, row) in rows.iter().zip(top + 1..) {
            for (cell, at) in cells.iter().zip(0..) {
                self.cell(sheet, row, at, cell, &self.plain)?;
            }
        }
        Ok(top + rows.len() as u32 + 2)
    }

    fn cell(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        at: u16,
        cell: &Cell,
        formats: &Formats,
    ) -> Result<(), XlsxError> {
        let (number, format) = match *cell {
            Cell::Text(ref text) if !text.is_empty() => {
                let text = &text[..text.floor_char_boundary(MOST_CHARS)];
                return sheet.write_string_with_format(row, at, text, &formats.text).map(drop);
            }
            Cell::Empty | Cell::Text(_) => {
                return sheet.write_blank(row, at, &formats.general).map(drop);
            }
            Cell::Number(number) => (number, Cow::Borrowed(&formats.general)),
            Cell::Share(share) => (share, Cow::Borrowed(&formats.share)),
            Cell::Day(day) => (excel_day(day.into()), Cow::Borrowed(&formats.day)),
            // Excel shows no date before 1901.
            Cell::Point(point) => {
                match clock::local(self.clock, point).filter(|own| own.year() > 1900) {
                    Some(time) => (excel_day(time.datetime()), time_format(&time, formats)),
                    None => (point, Cow::Borrowed(&formats.general)),
                }
            }
        };
        sheet.write_number_with_format(row, at, number, &format).map(drop)
    }
}

/// A time that occurs twice stays a date, and shows its zone.
fn time_format<'a>(time: &ZonedDateTime, formats: &'a Formats) -> Cow<'a, Format> {
    clock::doubled_zone(time).map_or(Cow::Borrowed(&formats.time), |zone| {
        Cow::Owned(formats.time.clone().set_num_format(format!("{DATE_AND_TIME} \"{zone}\"")))
    })
}

fn excel_day(time: DateTime) -> f64 {
    time.duration_since(date(1899, 12, 30).into()).as_secs_f64() / 86_400.0
}
