//! Columns that belong to another: its units, or its times of day.

use super::{Column, HeaderNames, Holds, Table, named};
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::{Cell, Row, Stored};
use crate::formats::table::settings::Target;
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::{before_brackets, duration, is_among, key, measure};

/// Each search may pass over all rows.
pub const SEARCHED_COLUMNS: usize = 300;
const UNIT_WORDS: &str = "unit uom um uofm un me einheit eh unité unidad";

impl Column {
    /// The unit that a cell has of its own, from its format or from a column of units.
    pub fn unit_of(&self, row: Row, cell: Cell) -> Option<String> {
        let is_numeral =
            |c: char| c.is_ascii_digit() || c.is_whitespace() || "-+.,'()/".contains(c);
        let shown = cell
            .shown
            .filter(|_| cell.stored == Stored::Number || cell.text.chars().all(is_numeral));
        let in_format = shown.map(|shown| match shown.trim_start_matches(is_numeral) {
            // The digit of `m3` is part of the unit.
            rest if rest.len() < shown.len() => rest,
            _ => shown.trim_end_matches(is_numeral),
        });
        let beside = || row.value(self.units_in?).map(|cell| cell.text);
        let unit = in_format.filter(|unit| !measure::without_currency(unit).is_empty());
        unit.or_else(beside).map(str::to_lowercase)
    }
}

impl Table<'_> {
    pub(super) fn find_neighbours(&mut self, names: &HeaderNames, found: &mut Findings) {
        let mut loose = Vec::new();
        for cell in self.header.cells().take(SEARCHED_COLUMNS) {
            let (columns, target) = (&self.site.columns, names.target(cell, self.kind));
            let left = columns.iter().position(|column| column.position + 1 == cell.column);
            let (times, owner) = match target {
                _ if self.site.all_columns().any(|column| column.position == cell.column) => {
                    continue;
                }
                Some(Target::Unit) => (None, left.filter(|&at| !columns[at].field.is_text())),
                Some(Target::TimeOfDay) => {
                    (left.filter(|&at| columns[at].field.holds == Holds::Point), None)
                }
                Some(_) => continue,
                None => (
                    left.filter(|&at| self.has_times_of(&columns[at], cell.column)),
                    self.owner_of_units(cell, left),
                ),
            };
            if let Some(at) = times {
                self.site.columns[at].times_in = Some(cell.column);
            } else if let Some(at) = owner.filter(|&at| columns[at].units_in.is_none()) {
                self.site.columns[at].units_in = Some(cell.column);
            } else if target.is_some() {
                let (place, name) = (&self.site.place, named(cell.column, cell.text));
                found.faults.add(
                    place,
                    format!("column {name} must come right after the column that it belongs to"),
                );
            } else if is_unit_header(cell.text) && self.has_time_units(cell.column) {
                loose.push(cell);
            }
        }
        // One column of time units may serve several of times, wherever it stands.
        let is_bare = |column: &&mut Column| {
            column.field.holds == Holds::Duration
                && column.note.is_empty()
                && column.units_in.is_none()
        };
        let units = loose.first().map(|cell| cell.column).or_else(|| {
            let timed = self.site.columns.iter().filter(|column| column.field.is_time());
            let is_general =
                |&at: &usize| self.header.get(at).is_some_and(|c| is_unit_header(c.text));
            timed.filter_map(|column| column.units_in).find(is_general)
        });
        let bare: Vec<String> =
            self.site.columns.iter_mut().filter(is_bare).map(|own| own.name()).collect();
        if let Some(position) = units.filter(|_| !bare.is_empty()) {
            let text =
                format!("holds units of time, and column {} names none", bare.join(" and column "));
            let choices = [
                ("shared", "They hold for those times too"),
                ("apart", "They are for something else"),
            ];
            let topic = format!("{}:units", self.setting_name(position));
            if found.choose(&topic, &self.header_place(Some(position)), &text, &choices) == "shared"
            {
                self.site.columns.iter_mut().filter(is_bare).for_each(|own| own.units_in = units);
            }
        }
        self.doubt_bare_time(found);
    }

    /// The used column whose units stand under this header.
    fn owner_of_units(&self, header: Cell, left: Option<usize>) -> Option<usize> {
        let (columns, name, position) = (&self.site.columns, key(header.text), header.column);
        let is_named = |column: &Column| {
            let own = key(before_brackets(&column.header));
            let rest = name.strip_prefix(&own).or_else(|| name.strip_suffix(&own));
            !column.field.is_text() && rest.is_some_and(is_unit_header)
        };
        // `Units` may also be a quantity, and `Unit` a part of the plant, such as `Line 2`.
        let is_word = |text: &str| !text.contains(char::is_numeric) || measure::is_known(text);
        let is_bare = || is_unit_header(header.text) && self.holds_units(position, is_word);
        let of_time = || self.holds_units(position, is_time_unit);
        let fits = |at: &usize| match columns[*at].field.holds {
            // After a duration it may still be the unit of a quantity.
            Holds::Duration => {
                of_time() || is_bare() && !self.holds_units(position, measure::is_known)
            }
            Holds::Point => of_time() && self.is_numeric(columns[*at].position),
            Holds::Size | Holds::Number => {
                !of_time() && (is_bare() || self.holds_units(position, measure::is_mass))
            }
            _ => false,
        };
        columns.iter().position(is_named).or_else(|| left.filter(fits))
    }

    fn has_time_units(&self, position: usize) -> bool {
        self.cells(position).any(|cell| is_time_unit(&cell.text.to_lowercase()))
    }

    fn holds_units(&self, position: usize, is_unit: fn(&str) -> bool) -> bool {
        self.holds(position, |cell| is_unit(&cell.text.to_lowercase()))
    }

    fn is_numeric(&self, position: usize) -> bool {
        self.holds(position, |cell| {
            cell.text.chars().all(|c| c.is_ascii_digit() || ".,: ".contains(c))
        })
    }

    /// Such as `Due time` or `Time` after `Due date`.
    pub(super) fn has_times_of(&self, dates: &Column, position: usize) -> bool {
        let name = self.header.get(position).map(|cell| key(cell.text)).unwrap_or_default();
        let stem = key(&dates.header).replace("date", "").replace("datum", "");
        let word = name.strip_prefix(&stem).unwrap_or(&name);
        dates.field.holds == Holds::Point
            && dates.position + 1 == position
            && is_among(word, "time timeofday hour at zeit uhrzeit heure hora")
            && self.has_days(dates.position)
            && self.holds(position, |cell| time_of_day(cell.text).is_some())
    }

    fn has_days(&self, position: usize) -> bool {
        let mut dates =
            self.cells(position).filter_map(|cell| Written::parse(cell.text)).peekable();
        dates.peek().is_some() && dates.all(|date| date.time.is_none_or(|time| time == 0.0))
    }

    /// A column that is only called `Time` may hold the time of day of a date.
    fn doubt_bare_time(&self, found: &mut Findings) {
        let Some(column) = self.site.column("processingTime").filter(|c| !c.is_mapped()) else {
            return;
        };
        let name = key(before_brackets(&column.header));
        if name == "time"
            && self.holds(column.position, |cell| time_of_day(cell.text).is_some())
            && self.header.cells().take(SEARCHED_COLUMNS).any(|cell| self.has_days(cell.column))
        {
            let before =
                self.site.columns.iter().any(|own| self.has_times_of(own, column.position));
            let choices = [
                ("Time of day", "It is the time of day of the date before it"),
                ("Processing time", "It is how long the job takes"),
                ("ignore", "Plan without it"),
            ];
            let text = "may be a time of day or the processing time";
            found.ask(self.column_question(
                column.position,
                text,
                &choices[usize::from(!before)..],
            ));
        }
    }

    /// The unit of the first cell that has one of its own, such as `800 kg`.
    pub(super) fn unit_in_cells(&self, column: &Column) -> String {
        let own = |row: &Row| {
            let cell = row.value(column.position)?;
            let typed = || measure::split(cell.text).1.map(str::to_lowercase);
            let unit = column.unit_of(*row, cell).filter(|unit| unit != "%");
            unit.or_else(|| typed().filter(|unit| unit != "%" && measure::is_known(unit)))
        };
        self.rows.iter().find_map(own).unwrap_or_default()
    }
}

fn is_time_unit(text: &str) -> bool {
    duration::unit_of_cell(text).is_some()
}

/// Such as `Unit`, `UoM`, `Time unit` or `Unit of Meas. Code`.
fn is_unit_header(text: &str) -> bool {
    let name = key(text);
    let name = ["time", "zeit"].iter().find_map(|word| name.strip_prefix(word)).unwrap_or(&name);
    is_among(name.trim_end_matches('s'), UNIT_WORDS) || name.starts_with("unitof")
}
