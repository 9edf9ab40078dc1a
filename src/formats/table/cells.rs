//! The value of a cell, or a fault that says how to settle it.

use std::cell::LazyCell;

use chrono::{Datelike, NaiveDate, TimeDelta};
use chrono_tz::Tz;

use super::date::{self, Written};
use super::habits::Habits;
use super::header::{Column, Table};
use super::layout::Holds;
use super::number::{Mark, Readings, plain};
use super::scale::Scale;
use super::settings::{DATE_ORDER, DECIMAL_MARK, DUE_TIME, START_TIME, Settings, Stated};
use super::sheet::{Cell, Row, Stored};
use super::{duration, settings};
use crate::model::{Fault, Faults, quoted};

/// What exports put in a cell that has no number.
const NO_VALUE: [&str; 4] = ["-", "–", "—", "NULL"];

/// What reading has found, over all tables.
#[derive(Default)]
pub struct Findings {
    pub faults: Faults,
    pub warnings: Vec<Fault>,
    /// For each setting that is lacking, the first cell that needs it.
    pub lacking: Vec<(&'static str, Fault)>,
    /// The first time that is a number with no unit, if no unit is known.
    pub unitless: Option<Fault>,
    /// Some cell is a date, or carries its unit.
    pub on_the_clock: bool,
}

type LazyHabits<'a> = LazyCell<Habits, Box<dyn FnOnce() -> Habits + 'a>>;

pub struct Cells<'a> {
    pub table: &'a Table<'a>,
    pub found: &'a mut Findings,
    settings: &'a Settings,
    stated: &'a Stated,
    scale: Scale,
    /// Most files have no doubtful cell, and are never searched for proofs.
    habits: LazyHabits<'a>,
    midnight_warned: Vec<usize>,
}

enum Doubt {
    /// Follows the cell's text.
    Cell(String),
    /// One setting settles every such cell, so only the first is reported.
    Lacks(&'static str, String),
}

impl From<&str> for Doubt {
    fn from(why: &str) -> Self {
        Self::Cell(why.to_owned())
    }
}

impl<'a> Cells<'a> {
    pub fn new(
        table: &'a Table<'a>,
        all: &'a [&'a Table<'a>],
        (settings, stated, scale): (&'a Settings, &'a Stated, Scale),
        found: &'a mut Findings,
    ) -> Self {
        let same_file = all.iter().copied().filter(|other| other.file == table.file);
        let habits: LazyHabits = LazyCell::new(Box::new(move || Habits::of(same_file)));
        Self { table, found, settings, stated, scale, habits, midnight_warned: Vec::new() }
    }

    pub fn fault(&mut self, row: Row, path: &str, message: impl Into<String>) {
        let site = &self.table.site;
        self.found.faults.add(site.cell(row.number(), site.column(path)), message);
    }

    pub fn is_empty(&self, row: Row, path: &str) -> bool {
        let cell = self.table.site.column(path).and_then(|column| row.get(column.position));
        cell.is_none_or(|cell| NO_VALUE.contains(&cell.text))
    }

    pub fn text(&mut self, row: Row<'a>, path: &str) -> Option<&'a str> {
        let cell = row.get(self.table.site.column(path)?.position)?;
        match cell.stored {
            Stored::Text | Stored::Number => {}
            Stored::Broken => self.fault(row, path, format!("holds {}", cell.text)),
            Stored::Time => {
                let advice = "format the column as text and type it again";
                self.fault(
                    row,
                    path,
                    format!("was turned into the date or time {}; {advice}", cell.text),
                );
            }
        }
        Some(cell.text)
    }

    /// A number, or a time in the instance's unit.
    pub fn value(&mut self, row: Row, path: &str) -> Option<f64> {
        let column = self.table.site.column(path)?;
        let cell = row.get(column.position).filter(|cell| !NO_VALUE.contains(&cell.text))?;
        let value = match column.field.holds {
            _ if cell.stored == Stored::Broken => {
                self.fault(row, path, format!("holds {}", cell.text));
                return None;
            }
            Holds::Duration | Holds::Point => self.time(row, cell, column),
            Holds::Number | Holds::Text => {
                let text = cell.text.trim_matches(['€', '$', '£', '¥', ' ', '\u{a0}']);
                self.number(text, cell.stored).unwrap_or_else(|| Err("is not a number".into()))
            }
        };
        match value {
            Ok(value) => return Some(value),
            Err(Doubt::Cell(why)) => self.fault(row, path, format!("{} {why}", quoted(cell.text))),
            Err(Doubt::Lacks(setting, why)) => self.lacks(setting, row, column, &why),
        }
        None
    }

    fn about(&self, row: Row, column: &Column, why: &str) -> Fault {
        let text = quoted(row.get(column.position).map_or("", |cell| cell.text));
        Fault::new(self.table.site.cell(row.number(), Some(column)), format!("{text} {why}"))
    }

    fn lacks(&mut self, setting: &'static str, row: Row, column: &Column, why: &str) {
        if self.found.lacking.iter().all(|known| known.0 != setting) {
            self.found.lacking.push((setting, self.about(row, column, why)));
        }
    }

    /// `None` if the text is no number at all.
    fn number(&self, text: &str, stored: Stored) -> Option<Result<f64, Doubt>> {
        let (point, comma) = match Readings::of(text) {
            Readings { point: Some(point), comma: Some(comma) } if point != comma => (point, comma),
            Readings { point, comma } => return point.or(comma).map(Ok),
        };
        let in_cell = (stored == Stored::Number).then_some(Mark::Point);
        Some(match in_cell.or(self.stated.mark).or_else(|| self.habits.mark) {
            Some(Mark::Point) => Ok(point),
            Some(Mark::Comma) => Ok(comma),
            None if self.habits.plain_points && text.contains('.') => Ok(point),
            None => {
                let advice = self
                    .settings
                    .advice(DECIMAL_MARK, &format!("point for {point}, or comma for {comma}"));
                Err(Doubt::Lacks(DECIMAL_MARK, format!("could be read two ways; {advice}")))
            }
        })
    }

    fn time(&mut self, row: Row, cell: Cell, column: &Column) -> Result<f64, Doubt> {
        if let Some(number) = self.number(cell.text, cell.stored) {
            return self.plain_time(row, number?, column);
        }
        let (text, is_point) = (plain(cell.text), column.field.holds == Holds::Point);
        let seconds = if let Some(date) = Written::parse(&text).filter(|_| is_point) {
            self.date(row, date, column)?
        } else if is_point && self.stated.start.is_some() && is_clock(&text, cell.stored) {
            return Err("could be a time of day or a time after the start; \
                        add the date, or write it like 14h30m"
                .into());
        } else if let Some(seconds) = duration::clock(&text) {
            self.clock(&text, seconds, column)?
        } else {
            let unknown = || match column.field.holds {
                Holds::Point => "is not a number, or a date such as 2027-01-04 06:00".into(),
                _ => Doubt::from("is not a length of time such as 90, 1:30 or 1.5 h"),
            };
            let parts = duration::parts(&text).ok_or_else(unknown)?.into_iter();
            parts
                .map(|(n, unit)| Ok(self.number(&n, Stored::Text).ok_or_else(unknown)?? * unit))
                .sum::<Result<f64, Doubt>>()?
        };
        self.found.on_the_clock = true;
        Ok(seconds / self.scale.seconds)
    }

    fn plain_time(&mut self, row: Row, number: f64, column: &Column) -> Result<f64, Doubt> {
        let unit = duration::unit(&column.note).or(self.scale.plain);
        if unit.is_none() && self.found.unitless.is_none() {
            let advice =
                self.settings.advice(settings::TIME_UNIT, "minutes, or hours, seconds or days");
            self.found.unitless = Some(self.about(row, column, &format!("has no unit; {advice}")));
        }
        Ok(unit.map_or(number, |unit| self.scale.convert(number, unit)))
    }

    fn clock(&self, text: &str, seconds: f64, column: &Column) -> Result<f64, Doubt> {
        match duration::unit(&column.note).or(self.scale.plain) {
            _ if text.matches(':').count() == 2 => Ok(seconds),
            _ if ["mm:ss", "m:ss"].contains(&column.note.as_str()) => Ok(seconds / 60.0),
            Some(1.0) => Err("could be h:mm or m:ss; write it as h:mm:ss".into()),
            _ => Ok(seconds),
        }
    }

    /// The seconds after the start.
    fn date(&mut self, row: Row, date: Written, column: &Column) -> Result<f64, Doubt> {
        let settings = self.settings;
        let no_start = || {
            let advice = settings.advice(START_TIME, "2027-01-04T06:00, or now");
            format!("is a date, so the plan needs a start; {advice}")
        };
        if self.stated.start.is_none() {
            self.lacks(START_TIME, row, column, &no_start());
        }
        let zone = date.offset.map(|_| Tz::UTC).or(self.stated.zone);
        let no_zone = || format!("needs a time zone; {}", settings.zone_advice());
        if zone.is_none() {
            self.lacks(settings::TIME_ZONE, row, column, &no_zone());
        }
        let day = self.day(date)?;
        let (Some(start), Some(zone)) = (self.stated.start, zone) else {
            return Ok(0.0);
        };
        if date.short_year && (day.year() - start.year()).abs() > 1 {
            return Err(Doubt::Cell(format!("would be {day}; write the year with four digits")));
        }
        let time = date.time.unwrap_or_else(|| self.time_for_a_day(row, column));
        let moment = date::moment(day, time, zone).map_err(Doubt::Cell)?;
        Ok((date.offset.map_or(moment, |offset| moment - offset) - start).as_seconds_f64())
    }

    fn day(&self, date: Written) -> Result<NaiveDate, Doubt> {
        let day = date.day(self.stated.order).or_else(|| date.day(self.habits.order));
        day.ok_or_else(|| {
            let words = |day: Option<NaiveDate>| day.unwrap_or_default().format("%-d %B");
            let (one, other) = (words(date.day_first), words(date.month_first));
            let choice = format!("day-first for {one}, or month-first for {other}");
            let advice = self.settings.advice(DATE_ORDER, &choice);
            Doubt::Lacks(DATE_ORDER, format!("could be read two ways; {advice}"))
        })
    }

    /// A day without a time is its midnight, as in a spreadsheet. That may surprise at an end.
    fn time_for_a_day(&mut self, row: Row, column: &Column) -> TimeDelta {
        let advice = match (column.field.path, self.stated.due_time) {
            ("due" | "deadline", Some(time)) => return time,
            _ if self.midnight_warned.contains(&column.position) => return TimeDelta::zero(),
            ("due" | "deadline", None) => self.settings.advice(DUE_TIME, "24:00"),
            ("end" | "availableUntil", _) => "add the time 24:00".to_owned(),
            _ => return TimeDelta::zero(),
        };
        let why = format!("has no time, so it is read as 00:00; for the end of the day, {advice}");
        self.found.warnings.push(self.about(row, column, &why));
        self.midnight_warned.push(column.position);
        TimeDelta::zero()
    }

    /// A column of dates that lost its format holds numbers such as 46391.25, or 20270104.
    pub fn doubt_numbers_like_dates(&mut self) {
        let table = self.table;
        let points = table.site.columns.iter().filter(|column| column.field.holds == Holds::Point);
        for column in points.filter(|column| duration::unit(&column.note).is_none()) {
            let filled = |&row: &Row<'a>| Some((row, row.get(column.position)?));
            let mut numbers = (table.rows.iter().filter_map(filled))
                .filter_map(|(row, cell)| Some((row, self.number(cell.text, cell.stored)?.ok()?)))
                .peekable();
            let Some(&(first, _)) = numbers.peek() else { continue };
            // The years 2020 to 2050, in both forms.
            let years = [43_831.0..55_153.0, 20_200_101.0..20_510_101.0];
            if !numbers.all(|(_, number)| years.iter().any(|years| years.contains(&number))) {
                continue;
            }
            let why = "may be a date that lost its format; write dates like 2027-01-04 06:00, \
                       or add the numbers' unit to the header, like \"Due (min)\"";
            let doubt = self.about(first, column, why);
            self.found.faults.extend([doubt]);
        }
    }
}

fn is_clock(text: &str, stored: Stored) -> bool {
    duration::clock(text).is_some() || date::time_of_day(text).is_some() || stored == Stored::Time
}
