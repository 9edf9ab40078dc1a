//! Durations and points in time, in the instance's unit.

use super::amounts::as_shown;
use super::{At, Cells, Wrong, about};
use crate::formats::table::findings::{choice, question};
use crate::formats::table::grid::{Cell, Stored};
use crate::formats::table::mapping::{Holds, Kind};
use crate::formats::table::settings::TIME_UNIT;
use crate::formats::table::text::date::{self, Written};
use crate::formats::table::text::duration;
use crate::formats::table::text::number::{all_digits, plain};
use crate::model::quoted;

/// A smaller number of no unit is likelier hours than minutes.
const MOST_HOURS: f64 = 24.0;

impl Cells<'_, '_> {
    /// `None` for what an export writes in place of a date.
    pub(super) fn time(&mut self, at: At, cell: Cell) -> Result<Option<f64>, Wrong> {
        // A format may show 130 as 01:30.
        let shown = cell.shown.filter(|own| duration::clock(own).is_some());
        let cell =
            shown.map_or(cell, |text| Cell { text, stored: Stored::Text, shown: None, ..cell });
        let (text, column) = (plain(cell.text), at.column);
        let is_point = column.field.holds == Holds::Point;
        if is_point && self.is_no_date(at, &text) {
            return Ok(None);
        }
        if column.note == "hhmm" && !is_point && all_digits(&text) && text.len() <= 4 {
            let digits = format!("{text:0>4}");
            let seconds = duration::clock(&format!("{}:{}", &digits[..2], &digits[2..]));
            self.found.has_unit = true;
            return Ok(Some(
                seconds.ok_or("does not have the header's form")? / self.context.scale.seconds,
            ));
        }
        let in_digits = column.time.order.filter(|_| column.time.in_digits);
        let mut date = in_digits.and_then(|order| Written::from_digits(&text, order));
        if let Some(number) = self.number(at, cell.text, cell.stored).filter(|_| date.is_none()) {
            let has_unit = column.time.unit.is_some() || column.unit_of(at.row, cell).is_some();
            date = if is_point && !has_unit { self.lost_date(at, cell, number)? } else { None };
            if date.is_none() {
                return self.plain_time(at, cell, number).map(Some);
            }
        }
        let seconds = if let Some(date) =
            date.or_else(|| is_point.then(|| Written::parse(&text))?)
        {
            let Some(seconds) = self.point(at, date)? else { return Ok(None) };
            seconds
        } else if is_point && self.context.stated.is_on_the_clock && is_clock(&text, cell.stored) {
            return Err("could be a time of day or a time after the start; \
                        add the date, or write it like 14h30m"
                .into());
        } else if let Some(seconds) = self.clock(at, cell, &text)? {
            seconds
        } else {
            let unknown = match (column.field.holds, self.table.kind) {
                (Holds::Point, _) => "is not a number, or a date such as 2027-01-04 06:00",
                (_, Kind::Routings) => {
                    "is not a length of time such as 90, 1:30 or 1.5 h, or a column of the orders such as [Soak time]"
                }
                _ => "is not a length of time such as 90, 1:30 or 1.5 h",
            };
            let parts = duration::parts(&text).ok_or(unknown)?.into_iter();
            let each =
                parts.map(|(number, unit)| Some(self.number(at, &number, Stored::Text)? * unit));
            each.sum::<Option<f64>>().ok_or(unknown)?
        };
        self.found.has_unit = true;
        Ok(Some(seconds / self.context.scale.seconds))
    }

    fn plain_time(&mut self, at: At, cell: Cell, number: f64) -> Result<f64, Wrong> {
        let (scale, column, note) = (self.context.scale, at.column, &at.column.time);
        if let Some(name) = column.unit_of(at.row, cell) {
            let Some(unit) = duration::unit_of_cell(&name) else {
                let why = format!(
                    "is in {}, which is no known unit of time such as min or h",
                    quoted(&name)
                );
                return Err(self.once(column, "unit", why));
            };
            if let Some(other) = note.unit.filter(|&other| other != unit) {
                let (own, other) = (duration::unit_name(unit), duration::unit_name(other));
                return Err(format!("is in {own}, but the header says {other}").into());
            }
            self.found.has_unit = true;
            return Ok(scale.convert(as_shown(number, cell), unit));
        }
        if column.field.holds == Holds::Point && note.unit > Some(86_400.0) {
            self.confirm(
                at,
                "weeks",
                "may be a week of the year, and is not read so",
                "It counts weeks from the start",
            );
        }
        let is_unknown = note.is_unknown || note.form.is_some() && note.unit.is_none();
        let is_borrowed = note.unit.is_none() && scale.is_borrowed_by(self.table.kind);
        if number != 0.0 && (is_unknown || is_borrowed || note.unit.or(scale.plain).is_none()) {
            self.ask_for_unit(at, number, is_unknown);
        }
        Ok(note
            .unit
            .or(scale.plain)
            .filter(|_| !is_unknown)
            .map_or(number, |unit| scale.convert(number, unit)))
    }

    /// Whether the answer is needed depends on the other times, which may all be in the same unit.
    fn ask_for_unit(&mut self, at: At, number: f64, is_unknown: bool) {
        if !self.is_first(at.column, "no unit") || !is_unknown && self.has_minutes() {
            return;
        }
        let mut units = duration::USUAL;
        let mut columns = self.table.site.columns.iter();
        let beside = columns.find_map(|own| {
            duration::unit_of_cell(&at.row.value(own.units_in?)?.text.to_lowercase())
        });
        let named = units.iter().position(|own| duration::unit(own.0) == beside);
        units.swap(0, named.unwrap_or(usize::from(number.abs() <= MOST_HOURS)));
        let is_matrix = self.table.kind == Kind::Setups && !at.column.key.is_empty();
        let (note, question) = if is_unknown && !is_matrix {
            let text = format!("has no known unit, as the header says {}", quoted(&at.column.note));
            (at.column.note.clone(), self.unit_question(at, &text, &units))
        } else if is_unknown {
            let why = format!(
                "has no known unit, as the corner says {}; write \"From/To (min)\"",
                quoted(&at.column.note)
            );
            return self.found.faults.add(self.place(at), about(at, &why));
        } else {
            let choices = units
                .map(|(_, name)| choice(format!("Times with no unit are {name}"), TIME_UNIT, name));
            (String::new(), question(&self.place(at), &about(at, "has no unit"), choices.into()))
        };
        self.found.unit_questions.push((note, question));
    }

    /// The other tables count in minutes, and a setup is too long to be in hours. A firing may last days.
    fn has_minutes(&self) -> bool {
        let columns =
            self.table.site.all_columns().filter(|own| own.field.holds == Holds::Duration);
        let mut cells = columns.flat_map(|own| self.table.cells(own.position));
        self.table.kind == Kind::Setups
            && self.context.scale.plain == Some(60.0)
            && cells.any(|cell| cell.text.parse().is_ok_and(|own: f64| own > MOST_HOURS))
    }

    /// The seconds in a text with colons. `None` if it is no such text.
    fn clock(&mut self, at: At, cell: Cell, text: &str) -> Result<Option<f64>, Wrong> {
        let (column, form) = (at.column, at.column.time.form.as_deref());
        let starts_with_hours = form.is_none_or(|form| form[0] == 3_600.0);
        let stated = form
            .filter(|_| cell.stored == Stored::Text)
            .and_then(|form| duration::in_form(text, form));
        if let Some(seconds) = stated.or_else(|| duration::days_and_clock(text)) {
            return Ok(Some(seconds));
        }
        let Some(seconds) = duration::clock(text) else { return Ok(None) };
        if column.time.is_unknown {
            let text = format!("stands under {}, which is not understood", quoted(&column.note));
            self.confirm(at, "header", &text, "Read such cells as they are");
        }
        if text.matches(':').count() == 2 {
            // A spreadsheet takes a typed 45:30 for hours and minutes, whatever the header says.
            let is_mistaken = match form {
                Some([60.0, ..]) => seconds >= 3_600.0 && seconds % 60.0 == 0.0,
                _ => !starts_with_hours,
            };
            if is_mistaken && cell.stored == Stored::Time {
                return Err("is stored as hours, minutes and seconds, unlike the header's form; \
                            format the column as text and type it again"
                    .into());
            }
            return Ok(Some(seconds));
        }
        let own = column.unit_of(at.row, cell).and_then(|name| duration::unit_of_cell(&name));
        let in_seconds = self.context.scale.plain.filter(|&unit| unit == 1.0);
        match (form, own.or(column.time.unit).or(in_seconds)) {
            (Some(_), _) if !starts_with_hours => Err("does not have the header's form".into()),
            (None, Some(unit)) if unit <= 60.0 => {
                let mut choices =
                    [("mm:ss", "Minutes and seconds"), ("hh:mm", "Hours and minutes")];
                // A program writes a whole column in one form, and a person mixes `90` with `1:30`.
                choices.swap(0, usize::from(self.survey(column).has_numbers));
                let form = self.choose(at, "form", "could be h:mm or m:ss", &choices);
                Ok(Some(if form == "mm:ss" { seconds / 60.0 } else { seconds }))
            }
            (None, Some(unit)) if unit > 3_600.0 => {
                Err("could be d:hh or h:mm; write it as h:mm:ss".into())
            }
            _ => Ok(Some(seconds)),
        }
    }
}

fn is_clock(text: &str, stored: Stored) -> bool {
    duration::clock(text).is_some() || date::time_of_day(text).is_some() || stored == Stored::Time
}
