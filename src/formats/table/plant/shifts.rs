//! Rows as calendars: weekly shifts, holidays and extra shifts.

use foldhash::{HashMap, HashSet};
use jiff::civil::Date;

use super::days::{clock, dates, time, week_days};
use super::lists;
use crate::formats::proto::pb;
use crate::formats::table::cells::Cells;
use crate::formats::table::file::Row;
use crate::formats::table::text::gist;
use crate::formats::table::text::zone::{self, Twice};
use crate::model::{limits, quoted};

/// The one calendar of a table that names none.
const UNNAMED: &str = "shifts";
const DAY: f64 = 86_400.0;

/// Replaces the instance's calendars.
pub fn read(cells: &mut Cells, instance: &mut pb::Instance) {
    let (mut ids, mut gists) = (Vec::new(), HashSet::default());
    cells.each(|cells, row| {
        let list = cells.cell(row, "start").and(cells.cell(row, "calendar"));
        let names = lists::items(list.map_or("", |cell| cell.shown.unwrap_or(cell.text)));
        ids.extend(names.filter(|&id| id != "*" && gists.insert(gist(id))));
    });
    ids.truncate(limits::CALENDARS + 1);
    let is_unnamed = ids.is_empty() && !cells.table.rows.is_empty();
    ids.extend(is_unnamed.then_some(UNNAMED));
    let by_gist: HashMap<String, &str> =
        (ids.iter().filter(|id| id.len() <= limits::ID_BYTES)).map(|&id| (gist(id), id)).collect();
    let mut are_named = false;
    for machine in &mut instance.machines {
        let pb::Machine { calendar_id, start_calendar_id, end_calendar_id, .. } = machine;
        for id in [calendar_id, start_calendar_id, end_calendar_id]
            .into_iter()
            .filter(|id| !id.is_empty())
        {
            are_named = true;
            by_gist.get(&gist(id)).into_iter().for_each(|&known| known.clone_into(id));
        }
    }
    for machine in instance.machines.iter_mut().filter(|_| is_unnamed && !are_named) {
        machine.calendar_id = UNNAMED.to_owned();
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
    let positions: HashMap<String, usize> =
        calendars.iter().map(|own| gist(&own.id)).zip(0..).collect();
    let mut count = 0;
    cells.each(|cells, row| {
        let list = cells.text(row, "calendar");
        let mut named = Vec::new();
        for name in lists::items(list.unwrap_or("*")) {
            match positions.get(&gist(name)) {
                Some(&at) => named.push(at),
                None if name == "*" => named = (0..calendars.len()).collect(),
                None => cells.fault(
                    row,
                    "calendar",
                    format!("no shift belongs to the calendar {}", quoted(name)),
                ),
            }
        }
        let Some(more) = read(cells, row) else { return };
        if list.is_none() && calendars.len() > 1 && !more.shifts.is_empty() {
            cells.fault(row, "calendar", "is empty; name a calendar, or write * for all");
        }
        for at in named {
            let calendar = &mut calendars[at];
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
