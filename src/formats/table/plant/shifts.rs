//! Rows as calendars: weekly shifts, holidays and extra shifts.

use jiff::ToSpan;
use jiff::civil::Date;

use super::lists;
use crate::formats::proto::pb;
use crate::formats::table::cells::{Cells, Doubt};
use crate::formats::table::file::Row;
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::days;
use crate::formats::table::text::number::plain;
use crate::formats::table::text::zone::{self, Twice};
use crate::model::{limits, quoted};

/// The one calendar of a table that names none.
const UNNAMED: &str = "shifts";
const DAY: f64 = 86_400.0;

/// Replaces the instance's calendars.
pub fn read(cells: &mut Cells, instance: &mut pb::Instance) {
    let mut ids: Vec<&str> = Vec::new();
    cells.each(|cells, row| {
        let names = cells.cell(row, "start").and(cells.cell(row, "calendar"));
        let names =
            names.map(|cell| cell.shown.unwrap_or(cell.text)).into_iter().flat_map(lists::items);
        for id in names.filter(|id| *id != "*") {
            if !ids.contains(&id) && ids.len() <= limits::CALENDARS {
                ids.push(id);
            }
        }
    });
    if ids.is_empty() && !cells.table.rows.is_empty() {
        ids.push(UNNAMED);
        let has_none = |m: &pb::Machine| {
            [&m.calendar_id, &m.start_calendar_id, &m.end_calendar_id]
                .iter()
                .all(|id| id.is_empty())
        };
        if instance.machines.iter().all(has_none) {
            instance
                .machines
                .iter_mut()
                .for_each(|machine| machine.calendar_id = UNNAMED.to_owned());
        }
    }
    let calendar = |id: &str| pb::Calendar { id: id.to_owned(), ..Default::default() };
    instance.calendars = ids.into_iter().map(calendar).collect();
    add_rows(cells, &mut instance.calendars, shift);
}

pub fn add_holidays(cells: &mut Cells, calendars: &mut [pb::Calendar]) {
    if calendars.is_empty() && !cells.table.rows.is_empty() {
        let message = "the sheet is not used: holidays close shifts, and there are none";
        return cells.found.warn(&cells.table.site.place, message);
    }
    add_rows(cells, calendars, holiday);
}

/// `read` gives what a row adds to each of its calendars.
fn add_rows<'a>(
    cells: &mut Cells<'a, '_>,
    calendars: &mut [pb::Calendar],
    read: fn(&mut Cells<'a, '_>, Row<'a>) -> Option<pb::Calendar>,
) {
    let mut count = 0;
    cells.each(|cells, row| {
        let names: Vec<&str> =
            cells.text(row, "calendar").into_iter().flat_map(lists::items).collect();
        if let Some(name) =
            names.iter().find(|&&id| id != "*" && calendars.iter().all(|own| own.id != id))
        {
            cells.fault(
                row,
                "calendar",
                format!("no shift belongs to the calendar {}", quoted(name)),
            );
        }
        let Some(more) = read(cells, row) else { return };
        if names.is_empty() && calendars.len() > 1 && !more.shifts.is_empty() {
            cells.fault(row, "calendar", "is empty; name a calendar, or write * for all");
        }
        let is_named = |id: &str| names.is_empty() || names.contains(&"*") || names.contains(&id);
        for calendar in calendars.iter_mut().filter(|calendar| is_named(&calendar.id)) {
            count += more.shifts.len() + more.closed_dates.len() + more.extra_shifts.len();
            if count > limits::CALENDAR_DATES {
                return cells.fault(
                    row,
                    "",
                    format!("exceeds the limit of {} dates", limits::CALENDAR_DATES),
                );
            }
            calendar.shifts.extend_from_slice(&more.shifts);
            calendar.closed_dates.extend_from_slice(&more.closed_dates);
            calendar.extra_shifts.extend_from_slice(&more.extra_shifts);
        }
    });
}

fn holiday<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<pb::Calendar> {
    let closed_dates = dates(cells, row)?.iter().map(Date::to_string).collect();
    Some(pb::Calendar { closed_dates, ..Default::default() })
}

/// Times make a weekly shift, a date a holiday, and both an extra shift.
fn shift<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<pb::Calendar> {
    let [has_days, has_start, has_end, has_date] =
        ["days", "start", "end", "date"].map(|path| cells.cell(row, path).is_some());
    if has_date && !has_start && !has_end {
        return holiday(cells, row);
    }
    let column = cells.table.site.column("start")?;
    let (origin, zone) = (cells.start(row, column), cells.plan_zone(row, column));
    let [start, end] = ["start", "end"].map(|path| time(cells, row, path));
    let days = week_days(cells, row);
    let (start, end) = (start? % DAY, end?);
    if !has_date {
        let shift = pb::Shift { days: days?, start: clock(start), end: clock(end) };
        return Some(pb::Calendar { shifts: vec![shift], ..Default::default() });
    }
    let (dates, days) = (dates(cells, row)?, days?);
    let is_wanted =
        |date: &&Date| !has_days || days.contains(&date.weekday().to_monday_one_offset().into());
    let point = |date: Date, time| {
        Some(
            (zone::moment(date, time, &zone, Twice::First).ok()? - origin)
                / cells.context.scale.seconds,
        )
    };
    let extra = |&date: &Date| pb::ExtraShift {
        start: point(date, start),
        end: point(date, if end <= start { end + DAY } else { end }),
        ..Default::default()
    };
    let extra_shifts: Vec<_> = dates.iter().filter(is_wanted).map(extra).collect();
    if extra_shifts.is_empty() {
        cells.fault(
            row,
            "date",
            "is on none of the row's days; give a holiday a row with no times",
        );
    }
    Some(pb::Calendar { extra_shifts, ..Default::default() })
}

/// The days that a row names, or none for all.
pub fn week_days<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Vec<i32>> {
    let Some(text) = cells.cell(row, "days").and_then(|_| cells.text(row, "days")) else {
        return Some(Vec::new());
    };
    let days = days::list(text).ok_or("is not a list of days such as Mon-Fri, or Sat, Sun".into());
    cells.settle(row, cells.table.site.column("days")?, days)
}

/// The seconds since midnight in `06:00`, `6 am` or `6`.
pub fn clock_time(text: &str) -> Option<f64> {
    let hour =
        || text.parse::<u8>().ok().filter(|&hour| hour <= 24).map(|h| f64::from(h) * 3_600.0);
    time_of_day(&plain(text)).or_else(hour).filter(|seconds| seconds % 60.0 == 0.0)
}

fn time<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, path: &str) -> Option<f64> {
    let column = cells.table.site.column(path)?;
    let time = cells.cell(row, path).and_then(|cell| clock_time(cell.text));
    let time =
        cells.settle(row, column, time.ok_or("is not a time of day from 00:00 to 24:00".into()))?;
    cells.sample(row, column, |_| clock(time));
    Some(time)
}

pub fn clock(seconds: f64) -> String {
    let minutes = (seconds / 60.0) as u32;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The dates of a row: one, a list, or a range in one cell or up to its `Until`.
fn dates<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Vec<Date>> {
    let site = &cells.table.site;
    let column = site.column("date")?;
    let text = plain(cells.cell(row, "date").map_or("", |cell| cell.text)).replace(" to ", " - ");
    let until = cells.cell(row, "until").map(|cell| cell.text).zip(site.column("until"));
    let items = if Written::parse(&text).is_some() || text.is_empty() {
        vec![&*text]
    } else {
        lists::items(&text).collect()
    };
    let mut dates = Vec::new();
    for item in items {
        let (first, last) = item.split_once(" - ").unwrap_or((item, item));
        let [first, last] =
            [(first, column), until.unwrap_or((last, column))].map(|(text, column)| {
                let date =
                    Written::parse(text).filter(|date| date.time.is_none_or(|time| time == 0.0));
                let day = date
                    .ok_or(Doubt::from("is not a date such as 2027-03-29"))
                    .and_then(|date| cells.day(date, column));
                (column, day)
            });
        let (first, last) =
            (cells.settle(row, first.0, first.1)?, cells.settle(row, last.0, last.1)?);
        let days = last.duration_since(first).as_hours() / 24;
        if !(0..=limits::CALENDAR_DAYS as i64).contains(&days)
            || dates.len() > limits::CALENDAR_DAYS
        {
            cells.fault(row, "date", "must run forwards, and for at most two years");
            return None;
        }
        dates.extend(first.series(1.day()).take(days as usize + 1));
        cells.sample(row, column, |_| {
            if days == 0 { first.to_string() } else { format!("{first} to {last}") }
        });
    }
    Some(dates)
}
