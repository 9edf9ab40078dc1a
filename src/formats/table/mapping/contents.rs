//! Columns that are known by what they hold, whatever their headers say.

use super::rows::is_ended;
use super::{Column, HeaderNames, Holds, Kind, Table, hints};
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::Cell;
use crate::formats::table::text::date::{listed_day, time_of_day};
use crate::formats::table::text::{days, flag, is_among, key, measure, words, zone};
use crate::formats::table::values::split_interval;

/// Of a column that may hold statuses under any header.
const SEARCHED_CELLS: usize = 10_000;

impl<'a> Table<'a> {
    pub(super) fn take_by_contents(&mut self, names: &HeaderNames, found: &mut Findings) {
        match self.kind {
            Kind::Prices => self.take_times_of_prices(names, found),
            Kind::Shifts => self.take_initials_of_days(),
            Kind::Downtimes => self.take_dates_of_downtimes(names),
            _ => {}
        }
        let is_status = |header: Cell| {
            let is_named = words(header.text).last().is_some_and(|own| own == "status");
            let may_be = matches!(self.kind, Kind::Jobs | Kind::Machines)
                && hints::fields(self.kind, header.text).is_empty()
                && !hints::is_note(header.text);
            let is_one = |cell: Cell| !cell.text.contains(' ') && is_ended(cell.text, self.kind);
            is_named && !self.holds(header.column, |cell| flag(cell.text).is_some())
                || may_be && self.cells(header.column).take(SEARCHED_CELLS).any(is_one)
        };
        let statuses = self.free_where(names, is_status);
        self.take(statuses.into_iter().map(|cell| (cell, "Status")));
    }

    fn free_where(&self, names: &HeaderNames, test: impl Fn(Cell) -> bool) -> Vec<Cell<'a>> {
        let free = self.free_columns(names).filter(|cell| test(*cell));
        free.filter_map(|cell| self.header.get(cell.column)).collect()
    }

    fn free_holding(&self, names: &HeaderNames, test: fn(Cell) -> bool) -> Vec<Cell<'a>> {
        self.free_where(names, |header| self.holds(header.column, test))
    }

    /// Each is a header's cell and the title of its field.
    fn take(&mut self, each: impl IntoIterator<Item = (Cell<'a>, &'static str)>) {
        for (cell, title) in each {
            let column = self.column_as(cell, title);
            self.site.columns.extend(column);
        }
    }

    /// Markets head their dates, hours and times in their own languages.
    fn take_times_of_prices(&mut self, names: &HeaderNames, found: &mut Findings) {
        let has_time =
            |table: &Self| ["start", "hour", "end"].iter().any(|own| table.site.has(own));
        let has_dates = |own: &Column| {
            own.field.holds == Holds::Point
                && self
                    .cells(own.position)
                    .any(|cell| listed_day(split_interval(cell.text).0).is_some())
        };
        if !self.site.has("date") && !self.site.columns.iter().any(has_dates) {
            let days = self.free_holding(names, is_day);
            if let [first, _, ..] = days[..] {
                let choices = [("Date", "Each price holds on this day"), ("ignore", "It does not")];
                found.ask(self.column_question(first.column, "is one of several dates", &choices));
            }
            self.take(days.into_iter().zip(["Date"]));
        }
        if has_time(self) || !self.site.has("date") {
            return;
        }
        let times = self.free_holding(names, is_time);
        if let [only] = times[..] {
            let mut choices = [
                ("Start", "Each price holds from this time"),
                ("End", "Each price holds until this time"),
            ];
            choices.swap(0, usize::from(hints::fields(self.kind, only.text) == ["end"]));
            found.ask(self.column_question(only.column, "holds times of day", &choices));
        }
        self.take(times.into_iter().zip(["Start", "End"]));
        let counts = |header: Cell| {
            let first = self.cells(header.column).map(|cell| cell.text.parse::<u8>().ok()).take(3);
            matches!(
                first.collect::<Vec<_>>()[..],
                [Some(0), Some(1), Some(2)] | [Some(1), Some(2), Some(3)]
            )
        };
        if !has_time(self) {
            self.take(self.free_where(names, counts).into_iter().zip(["Hour"]));
        }
    }

    /// In `M T W T F S S`, only their order tells the days apart.
    fn take_initials_of_days(&mut self) {
        let cells: Vec<Cell> = self.header.cells().collect();
        for first in [7, 1] {
            let names = || (first..first + 7).map(days::name);
            let fits = |(cell, name): &(&Cell, &str)| {
                cell.text.len() < 3 && key(name).starts_with(&cell.text.to_lowercase())
            };
            let run = |at: usize| cells[at..].iter().zip(names()).take_while(fits).count();
            if let Some(at) = (0..cells.len()).find(|&at| run(at) >= 5) {
                let own = &cells[at..at + run(at)];
                self.site
                    .columns
                    .retain(|used| own.iter().all(|cell| cell.column != used.position));
                return self.take(own.iter().copied().zip(names()));
            }
        }
    }

    /// One date may serve both times of day.
    fn take_dates_of_downtimes(&mut self, names: &HeaderNames) {
        let [date] = self.free_holding(names, is_day)[..] else { return };
        for at in 0..self.site.columns.len() {
            let Column { position, field, .. } = self.site.columns[at];
            if field.holds == Holds::Point && self.holds(position, is_time) {
                let own = &mut self.site.columns[at];
                (own.position, own.times_in) = (date.column, Some(position));
                date.text.clone_into(&mut own.header);
            }
        }
    }

    /// A column of one value, or a title, may say what a header's brackets would.
    pub(super) fn take_zone_and_money(&mut self, names: &HeaderNames, found: &mut Findings) {
        let (mut zone, mut cents) = (None, None);
        for header in self.free_columns(names) {
            let Some(first) = self.cells(header.column).next().map(|cell| cell.text) else {
                continue;
            };
            let has = |known| words(header.text).iter().any(|word| is_among(word, known));
            let is_zone = has("zone timezone tz zeitzone")
                && (zone::offset(first).is_some()
                    || first.contains('/') && zone::named(first).is_some());
            let is_cents = has("currency unit währung") && measure::is_cents(&first.to_lowercase());
            if (is_zone || is_cents) && self.holds(header.column, |cell| cell.text == first) {
                *(if is_zone { &mut zone } else { &mut cents }) = Some(first.to_lowercase());
            }
        }
        let titles = self.sheet.rows().take_while(|row| row.number() < self.header.number());
        let stated = (titles.flat_map(|row| row.cells()))
            .flat_map(|cell| cell.text.split([' ', '(', ')', ',']))
            .map(|word| word.trim_end_matches('.'))
            .find(|word| word.starts_with(['U', 'G']) && zone::offset(word).is_some())
            .filter(|_| zone.is_none() && matches!(self.kind, Kind::Prices | Kind::Downtimes));
        if let Some(word) = stated {
            let choices =
                [("title", "Its times are in that zone"), ("plan", "They are in the plan's zone")];
            let (topic, text) = (self.topic("zone"), format!("has a title that says {word}"));
            let is_meant = found.choose(&topic, &self.site.place, &text, &choices) == "title";
            zone = is_meant.then(|| word.to_lowercase());
        }
        for column in &mut self.site.columns {
            let more = match (column.field.holds, column.field.path) {
                (Holds::Point, _) => zone.as_ref(),
                (_, "price") => cents.as_ref(),
                _ => None,
            };
            // What the header says itself comes later, and wins.
            more.into_iter().for_each(|more| column.note = format!("{more} {}", column.note));
        }
    }
}

fn is_day(cell: Cell) -> bool {
    listed_day(cell.text).is_some_and(|date| date.time.is_none_or(|time| time == 0.0))
}

fn is_time(cell: Cell) -> bool {
    time_of_day(cell.text).is_some()
}
