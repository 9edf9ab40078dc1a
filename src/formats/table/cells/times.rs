//! Durations and points in time, in the instance's unit.

use super::{Cells, Context, Doubt, about};
use crate::formats::table::file::{Cell, Row, Stored};
use crate::formats::table::header::Column;
use crate::formats::table::layout::Holds;
use crate::formats::table::settings::TIME_UNIT;
use crate::formats::table::text::date::{self, Written};
use crate::formats::table::text::duration;
use crate::formats::table::text::number::plain;
use crate::model::quoted;

impl Cells<'_, '_> {
    /// `None` for what an export writes in place of a date.
    pub(super) fn time(
        &mut self,
        row: Row,
        cell: Cell,
        column: &Column,
    ) -> Result<Option<f64>, Doubt> {
        let (text, is_point) = (plain(cell.text), column.field.holds == Holds::Point);
        if is_point && self.is_no_date(row, &text, column) {
            return Ok(None);
        }
        let in_digits = column.time.order.filter(|_| column.time.in_digits);
        let digits = in_digits.and_then(|order| Written::from_digits(&text, order));
        if let Some(number) = self.number(cell.text, cell.stored).filter(|_| digits.is_none()) {
            return self.plain_time(row, cell, number?, column).map(Some);
        }
        let seconds = if let Some(date) =
            digits.or_else(|| is_point.then(|| Written::parse(&text))?)
        {
            self.found.on_the_clock = true;
            let Some(seconds) = self.point(row, date, column)? else { return Ok(None) };
            seconds
        } else if is_point && self.context.stated.start.is_some() && is_clock(&text, cell.stored) {
            return Err("could be a time of day or a time after the start; \
                        add the date, or write it like 14h30m"
                .into());
        } else if let Some(seconds) = self.clock(row, cell, &text, column)? {
            seconds
        } else {
            let unknown = || match column.field.holds {
                Holds::Point => "is not a number, or a date such as 2027-01-04 06:00",
                _ => "is not a length of time such as 90, 1:30 or 1.5 h",
            };
            let parts = duration::parts(&text).ok_or_else(unknown)?.into_iter();
            parts
                .map(|(n, unit)| Ok(self.number(&n, Stored::Text).ok_or_else(unknown)?? * unit))
                .sum::<Result<f64, Doubt>>()?
        };
        self.found.on_the_clock = true;
        Ok(Some(seconds / self.context.scale.seconds))
    }

    fn plain_time(
        &mut self,
        row: Row,
        cell: Cell,
        number: f64,
        column: &Column,
    ) -> Result<f64, Doubt> {
        let (Context { scale, settings, .. }, note) = (self.context, &column.time);
        if let Some(name) = column.unit_of(row, cell) {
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
            self.found.on_the_clock = true;
            return Ok(scale.convert(number, unit));
        }
        if column.field.holds == Holds::Point && note.unit.is_none() {
            self.doubt_lost_date(row, cell, number, column)?;
        }
        if column.field.holds == Holds::Point && note.unit > Some(86_400.0) {
            self.warn_once(row, column, "weeks", || {
                "is read as weeks after the start, and not as a week of the year".into()
            });
        }
        if number == 0.0 {
            return Ok(number);
        }
        if note.is_unknown || note.form.is_some() && note.unit.is_none() {
            self.unknown_unit(row, column);
            return Ok(number);
        }
        match note.unit.or(scale.plain) {
            None if self.found.unitless.is_none() => {
                let advice = settings.advice(TIME_UNIT, "minutes, or hours, seconds or days");
                self.found.unitless =
                    Some(about(self.table, row, column, &format!("has no unit; {advice}")));
            }
            Some(unit) if note.unit.is_none() && scale.is_borrowed_by(self.table.kind) => {
                self.warn_once(row, column, "unit", || {
                    let unit = duration::unit_name(unit);
                    format!(
                        "has no unit, and is read in {unit} like another table's times; \
                         add the unit to the header"
                    )
                });
            }
            _ => {}
        }
        Ok(note.unit.or(scale.plain).map_or(number, |unit| scale.convert(number, unit)))
    }

    /// Whether that is a fault depends on the other times, which may all be in the same unit.
    fn unknown_unit(&mut self, row: Row, column: &Column) {
        if self.said.insert((column.position, "unknown")) {
            let target = format!("{} (h)", column.title());
            let advice = self.context.settings.column_advice(&column.header, &target);
            let why = format!(
                "has no known unit, as the header says {}; rename it, or for hours {advice}",
                quoted(&column.note)
            );
            self.found
                .unknown_units
                .push((column.note.clone(), about(self.table, row, column, &why)));
        }
    }

    /// The seconds in a text with colons. `None` if it is no such text.
    fn clock(
        &mut self,
        row: Row,
        cell: Cell,
        text: &str,
        column: &Column,
    ) -> Result<Option<f64>, Doubt> {
        let form = column.time.form.as_deref();
        let starts_with_hours = form.is_none_or(|form| form[0] == 3_600.0);
        let stated = form
            .filter(|_| cell.stored == Stored::Text)
            .and_then(|form| duration::in_form(text, form));
        if let Some(seconds) = stated.or_else(|| duration::days_and_clock(text)) {
            return Ok(Some(seconds));
        }
        let Some(seconds) = duration::clock(text) else { return Ok(None) };
        if column.time.is_unknown {
            self.unknown_unit(row, column);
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
        let own = column.unit_of(row, cell).and_then(|name| duration::unit_of_cell(&name));
        let advice = self
            .context
            .settings
            .column_advice(&column.header, &format!("{} (mm:ss)", column.title()));
        let two_ways =
            || format!("could be h:mm or m:ss; write it as h:mm:ss, or {advice} or (hh:mm)");
        match (form, own.or(column.time.unit)) {
            (Some(_), _) if !starts_with_hours => {
                return Err("does not have the header's form".into());
            }
            (Some(_), _) => {
                self.warn_once(row, column, "clock", || "is read as hours and minutes".to_owned())
            }
            (None, Some(60.0)) if self.is_typed_by_hand(column) => {
                self.warn_once(row, column, "clock", || "is read as hours and minutes".to_owned());
            }
            (None, Some(unit)) if unit <= 60.0 => {
                return Err(self.once(column, "clock", two_ways()));
            }
            (None, Some(unit)) if unit > 3_600.0 => {
                return Err("could be d:hh or h:mm; write it as h:mm:ss".into());
            }
            (None, None) if self.context.scale.plain == Some(1.0) => {
                return Err(self.once(column, "clock", two_ways()));
            }
            _ => {}
        }
        Ok(Some(seconds))
    }

    /// A program writes a whole column in one form, and a person mixes `90` with `1:30`.
    fn is_typed_by_hand(&mut self, column: &Column) -> bool {
        self.survey(column).has_numbers
    }
}

fn is_clock(text: &str, stored: Stored) -> bool {
    duration::clock(text).is_some() || date::time_of_day(text).is_some() || stored == Stored::Time
}
