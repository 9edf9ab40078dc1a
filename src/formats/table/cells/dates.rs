//! The day and the moment that a date stands for.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::{Cells, Context, Doubt, about};
use crate::formats::table::file::Row;
use crate::formats::table::header::Column;
use crate::formats::table::settings::{DATE_ORDER, DUE_TIME, START_TIME, TIME_ZONE};
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::is_among;
use crate::formats::table::text::zone::{self, Twice};

/// Less than a year, so that last year's number on a date in January shows.
const FAR_DAYS: f64 = 300.0;
/// The fields where a day without a time may well mean its end.
const DUE_FIELDS: &str = "due deadline";

impl Cells<'_, '_> {
    /// The seconds after the start. `None` for a date that stands for no date.
    pub(super) fn point(
        &mut self,
        row: Row,
        date: Written,
        column: &Column,
    ) -> Result<Option<f64>, Doubt> {
        let (stated, path) = (self.context.stated, column.field.path);
        // Both are asked for in one round, whatever else is wrong with the cell.
        let (start, zone) = (self.start(row, column), self.zone(row, date, column));
        let day = self.day(date, column)?;
        let is_never = day.year() >= 9_000 && is_among(path, "due deadline availableUntil");
        let is_far = (day.year() - stated.year()).abs() > 1;
        if is_far && (day.year() <= 1_970 && !is_among(path, "start end") || is_never) {
            self.warn_once(row, column, "no date", || "is taken to stand for no date".to_owned());
            return Ok(None);
        }
        let beside = column.times_in.and_then(|at| row.get(at)).filter(|cell| !cell.is_blank());
        let beside = beside.map(|cell| time_of_day(cell.text).ok_or("has no time of day after it"));
        let beside = beside.transpose()?;
        let is_day = is_among(path, DUE_FIELDS) && self.survey(column).has_only_midnights;
        let moment = match beside.or(date.time.filter(|_| !is_day)) {
            Some(time) => zone::moment(day, time, &zone?, Twice::Refuse)?,
            None => zone::moment(day, self.time_for_a_day(row, column), &zone?, Twice::First)?,
        };
        if let (Some(0.0), false, Some(_)) =
            (date.time, is_day || beside.is_some(), stated.due_time)
            && is_among(path, DUE_FIELDS)
        {
            self.warn_once(row, column, "00:00", || {
                "has the time 00:00 among other times, so it is due at the start of that day"
                    .to_owned()
            });
        }
        let days = (moment - start) / 86_400.0;
        if days.abs() > FAR_DAYS && stated.start.is_some() {
            let side = if days < 0.0 { "before" } else { "after" };
            self.warn_once(row, column, "far", || {
                format!("is {:.0} days {side} the plan's start; check its year", days.abs())
            });
        }
        Ok(Some(((moment - start) * 1e6).round() / 1e6))
    }

    /// The plan's start. Without one, reading goes on from now so that other faults show too.
    pub fn start(&mut self, row: Row, column: &Column) -> f64 {
        let Context { stated, settings, .. } = self.context;
        self.found.on_the_clock = true;
        stated.start.unwrap_or_else(|| {
            self.found.lacks(START_TIME, || {
                let advice = settings.advice(START_TIME, "2027-01-04T06:00, or now");
                about(
                    self.table,
                    row,
                    column,
                    &format!("is on the clock, so the plan needs a start; {advice}"),
                )
            });
            stated.now
        })
    }

    /// The plan's zone. Without one, reading goes on in UTC.
    pub fn plan_zone(&mut self, row: Row, column: &Column) -> TimeZone {
        let Context { stated, settings, .. } = self.context;
        stated.zone.clone().unwrap_or_else(|| {
            self.found.lacks(TIME_ZONE, || {
                about(
                    self.table,
                    row,
                    column,
                    &format!("needs a time zone; {}", settings.zone_advice()),
                )
            });
            zone::fixed(0)
        })
    }

    /// A cell's own offset wins over its header's zone, and that over the plan's.
    pub fn zone(&mut self, row: Row, date: Written, column: &Column) -> Result<TimeZone, Doubt> {
        if let Some(zone) = date.offset.map(zone::fixed).or_else(|| column.time.zone.clone()) {
            return Ok(zone);
        }
        let (zone, stated) = (self.plan_zone(row, column), self.context.stated);
        let names = &column.time.zone_names;
        let goes_by =
            |name: &String| zone::goes_by(&zone, name, stated.start.unwrap_or(stated.now));
        if names.is_empty() || stated.zone.is_none() || names.iter().any(goes_by) {
            return Ok(zone);
        }
        let target = format!("{} (Europe/Berlin)", column.title());
        let advice = self.context.settings.column_advice(&column.header, &target);
        let name = names.join("/").to_uppercase();
        Err(self.once(
            column,
            "zone",
            format!(
                "is in {name} by its header, which is not the plan's zone; for a zone's full \
             name, {advice}"
            ),
        ))
    }

    pub fn day(&mut self, date: Written, column: &Column) -> Result<Date, Doubt> {
        let Context { stated, settings, .. } = self.context;
        let flag = || settings.place(DATE_ORDER);
        let day = match (column.time.order, stated.order) {
            (Some(own), Some(other))
                if date.in_order(other).is_some() && date.in_order(own) != date.in_order(other) =>
            {
                let why = format!(
                    "is {} by its header, but {} says {}",
                    own.name(),
                    flag(),
                    other.name()
                );
                return Err(self.once(column, "order", why));
            }
            (Some(order), _) => date
                .in_order(order)
                .ok_or_else(|| format!("is not {}, as its header says", order.name()))?,
            (None, Some(order)) => date
                .in_order(order)
                .ok_or_else(|| format!("is not {}, as {} says", order.name(), flag()))?,
            (None, None) => date.day(|| self.habits().order).ok_or_else(|| {
                let advice = settings.advice(DATE_ORDER, &date.choices());
                Doubt::Lacks(DATE_ORDER, format!("could be read two ways; {advice}"))
            })?,
        };
        if date.short_year && stated.start.is_some() && (day.year() - stated.year()).abs() > 1 {
            return Err(format!("would be {day}; write the year with four digits").into());
        }
        Ok(day)
    }

    /// A day without a time is its midnight, as in a spreadsheet. That may surprise at an end.
    fn time_for_a_day(&mut self, row: Row, column: &Column) -> f64 {
        let Context { stated, settings, .. } = self.context;
        let is_due = is_among(column.field.path, DUE_FIELDS);
        if let Some(time) = stated.due_time.filter(|_| is_due) {
            return time;
        }
        if is_due || is_among(column.field.path, "end availableUntil") {
            self.warn_once(row, column, "midnight", || {
                let advice = if is_due {
                    settings.advice(DUE_TIME, "24:00")
                } else {
                    "add the time 24:00".to_owned()
                };
                format!("has no time, so it is read as 00:00; for the end of the day, {advice}")
            });
        }
        0.0
    }
}
