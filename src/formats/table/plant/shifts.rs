//! The rows of shifts and of holidays, as calendars.

use foldhash::{HashMap, HashSet};
use jiff::civil::{Date, DateTime, Time};

use super::hours::{Hours, Shift, Span};
use crate::formats::proto::pb;
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::Row;
use crate::formats::table::mapping::{Kind, Table};
use crate::formats::table::text::number::plain;
use crate::formats::table::text::{flag, gist, is_among, key};
use crate::formats::table::values::{At, Cells, Context, DAY, days_of, list_items, wall};
use crate::model::{limits, quoted};

/// The one calendar of a table that names none.
pub const UNNAMED: &str = "shifts";
/// A cell with one of these makes its row's hours a time without work.
const NO_WORK: &str =
    "break lunch meal mittag pause closed off holiday shutdown nonworking geschlossen frei";

/// Shifts replace the instance's calendars, and holidays close them.
pub fn read(
    [shifts, holidays]: [Option<&Table>; 2],
    context: Context,
    found: &mut Findings,
    instance: &mut pb::Instance,
) {
    let holidays = holidays.filter(|table| !table.rows.is_empty());
    if let Some(table) = shifts {
        let has_dates = holidays.is_some() || table.site.has("date") || table.site.has("closed");
        replace_calendars(&mut Cells::new(table, context, found), has_dates, instance);
    }
    let mut all = vec![Hours::default(); instance.calendars.len()];
    if holidays.is_some() && all.is_empty() {
        instance.machines.iter_mut().for_each(|machine| machine.calendar_id = UNNAMED.to_owned());
        instance.calendars.push(pb::Calendar { id: UNNAMED.to_owned(), ..Default::default() });
        all.push(Hours {
            shifts: vec![Shift { span: (0.0, DAY), ..Shift::default() }],
            ..Hours::default()
        });
    }
    for table in [shifts, holidays].into_iter().flatten() {
        add_rows(&mut Cells::new(table, context, found), &instance.calendars, &mut all);
    }
    let Some(table) = shifts.or(holidays) else { return };
    let (cells, first) = (
        &mut Cells::new(table, context, found),
        table.rows.first().zip(table.site.columns.first()),
    );
    if let Some((&row, column)) = first {
        let zone = cells.plan_zone(At { row, column });
        all.into_iter()
            .zip(&mut instance.calendars)
            .for_each(|(hours, own)| hours.add_to(own, &zone, cells));
    }
}

/// A calendar of the same name keeps its dates, unless the tables give dates of their own.
fn replace_calendars(cells: &mut Cells, has_dates: bool, instance: &mut pb::Instance) {
    let (mut ids, mut gists) = (Vec::new(), HashSet::default());
    cells.each(|cells, row| {
        let has_hours = cells.cell(row, "start").is_some() || cells.table.site.has("weekday");
        let names = list_items(
            cells.cell(row, "calendar").filter(|_| has_hours).map_or("", |cell| cell.name()),
        );
        ids.extend(names.filter(|&id| id != "*" && gists.insert(gist(id))));
    });
    ids.truncate(limits::CALENDARS + 1);
    let is_unnamed = ids.is_empty() && !cells.table.rows.is_empty();
    ids.extend(is_unnamed.then_some(UNNAMED));
    let by_gist: HashMap<String, &str> =
        (ids.iter().filter(|id| id.len() <= limits::ID_BYTES)).map(|&id| (gist(id), id)).collect();
    let mut are_named = false;
    for pb::Machine { calendar_id, start_calendar_id, end_calendar_id, .. } in
        &mut instance.machines
    {
        if calendar_id == UNNAMED && !by_gist.contains_key(UNNAMED) {
            calendar_id.clear();
        }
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
    let mut earlier: HashMap<_, _> =
        instance.calendars.drain(..).map(|own| (gist(&own.id), own)).collect();
    let calendar = |id: &str| {
        let dates = earlier.remove(&gist(id)).filter(|_| !has_dates).unwrap_or_default();
        pb::Calendar { id: id.to_owned(), shifts: Vec::new(), ..dates }
    };
    instance.calendars = ids.into_iter().map(calendar).collect();
}

fn add_rows(cells: &mut Cells, calendars: &[pb::Calendar], all: &mut [Hours]) {
    let positions: HashMap<String, usize> =
        calendars.iter().map(|own| gist(&own.id)).zip(0..).collect();
    let mut count = 0;
    cells.each(|cells, row| {
        let list = cells.text(row, "calendar");
        let mut named = Vec::new();
        for name in list_items(list.unwrap_or("*")) {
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
        let Some(more) = hours(cells, row) else { return };
        if list.is_none() && calendars.len() > 1 && !more.shifts.is_empty() {
            cells.fault(row, "calendar", "is empty; name a calendar, or write * for all");
        }
        count += named.len() * more.count();
        if count > limits::CALENDAR_DATES {
            return cells.fault(
                row,
                "",
                format!("exceeds the limit of {} dates", limits::CALENDAR_DATES),
            );
        }
        named.into_iter().for_each(|at| all[at].extend(&more));
    });
}

/// Times make a weekly shift or break, a date a holiday, and both the hours of that date.
fn hours<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Hours> {
    let (site, mut hours) = (&cells.table.site, Hours::default());
    let filled = |path| cells.at(row, path).filter(|at| at.cell().is_some());
    let (date, closed, until) = (filled("date"), filled("closed"), filled("until"));
    let has_times = filled("start").or(filled("end")).is_some();
    let is_free = |at: usize| site.columns.iter().all(|own| own.position != at);
    let says_no_work = row.cells().filter(|cell| is_free(cell.column)).any(|cell| {
        let name = key(cell.text);
        is_among(&name, NO_WORK)
            || name.ends_with("break") && !name.contains("no")
            || name.ends_with("pause")
    });
    let is_break = site
        .columns("break")
        .any(|own| row.value(own.position).and_then(|cell| flag(cell.text)) == Some(true));
    // `Closed` may also hold a yes or a no, beside a date or a day of the week.
    let closed_flag = closed.and_then(|at| flag(at.cell()?.text));
    let closed = closed.filter(|_| closed_flag.is_none());
    let is_off = says_no_work
        || is_break
        || closed.is_some()
        || closed_flag == Some(true)
        || cells.table.kind == Kind::Holidays;

    let span = if has_times { Some(span_of(cells, row, ["start", "end"])) } else { None };
    let days = days(cells, row, &mut hours);
    let (span, days) = (span.map_or(Some(None), |own| own.map(Some))?, days?);
    let Some(date) = closed.or(date) else {
        match (span, days) {
            (Some(span), Some(days)) if is_off => {
                hours.breaks.push(Shift { days, span, breaks: Vec::new() })
            }
            (Some(span), Some(days)) => {
                hours.shifts.push(Shift { days, span, breaks: breaks(cells, row, span) })
            }
            (None, Some(_)) if !is_off => {
                cells.fault(row, "start", "is empty; give the hours, or a date for a holiday")
            }
            (None, _) if !site.has("days") && !site.has("weekday") => {
                cells.fault(row, "date", "is required")
            }
            _ => {}
        }
        return Some(hours);
    };
    let spans = cells.spans(date, until)?;
    let is_wanted = |day: &Date| {
        days.as_ref().is_none_or(|own| {
            own.is_empty() || own.contains(&day.weekday().to_monday_one_offset().into())
        })
    };
    let is_whole = |(start, end): &(DateTime, DateTime)| {
        [start, end].iter().all(|own| own.time() == Time::midnight())
    };
    for dated in spans {
        match span {
            None if is_whole(&dated) => hours.holidays.extend(days_of(dated)),
            None => hours.closed.push(dated),
            Some((start, end)) if is_off => hours.closed.extend(
                days_of(dated).filter(is_wanted).map(|day| (wall(day, start), wall(day, end))),
            ),
            Some(span) => {
                let shift = Shift { days: Vec::new(), span, breaks: breaks(cells, row, span) };
                hours.dated.extend(
                    days_of(dated).filter(is_wanted).map(|day| (day, shift.clone(), row.number())),
                );
            }
        }
    }
    if hours.count() == 0 {
        cells.fault(
            row,
            "date",
            "is on none of the row's days; give a holiday a row with no times",
        );
    }
    Some(hours)
}

/// The days of a row's times, where an empty list means all. The inner `None` means no day. A
/// column for one weekday may also hold hours of its own, which go to `hours`.
fn days<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    hours: &mut Hours,
) -> Option<Option<Vec<i32>>> {
    let site = &cells.table.site;
    if !site.has("weekday") || cells.cell(row, "days").is_some() {
        return cells.week_days(row).map(Some);
    }
    let mut days = Vec::new();
    for at in site.columns("weekday").map(|column| At { row, column }) {
        let (day, text) =
            (at.column.key.parse().unwrap_or(1), plain(at.cell().map_or("no", |cell| cell.text)));
        match flag(&text).or(is_among(&key(&text), NO_WORK).then_some(false)) {
            Some(is_on) => days.extend(is_on.then_some(day)),
            None => {
                for item in list_items(&text) {
                    let span = interval(
                        cells,
                        at,
                        item,
                        "is neither yes, no, nor hours such as 06:00-14:00",
                    )?;
                    hours.shifts.push(Shift {
                        days: vec![day],
                        span,
                        breaks: breaks(cells, row, span),
                    });
                }
            }
        }
    }
    days.sort_unstable();
    Some(Some(days).filter(|own| !own.is_empty()))
}

/// An end at or before the start is on the next day.
fn forwards(start: f64, end: f64) -> Span {
    (start % DAY, if end <= start % DAY { end + DAY } else { end })
}

fn span_of<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, paths: [&str; 2]) -> Option<Span> {
    let [start, end] = paths.map(|path| match cells.at(row, path) {
        Some(at) => cells.time_of_day(at, path == paths[1]),
        None => {
            cells.fault(row, "", "has only one of a start and an end");
            None
        }
    });
    Some(forwards(start?, end?))
}

fn interval<'a>(cells: &mut Cells<'a, '_>, at: At<'a>, text: &str, wrong: &str) -> Option<Span> {
    let (start, end) = cells
        .settle(at, text.split_once('-').or_else(|| text.split_once(" to ")).ok_or(wrong.into()))?;
    Some(forwards(cells.time_in(at, start, false)?, cells.time_in(at, end, true)?))
}

/// The breaks that a shift's own row gives it.
fn breaks<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, shift: Span) -> Vec<Span> {
    let (site, paths) = (&cells.table.site, ["breakStart", "breakEnd"]);
    let has_ends = paths.iter().any(|path| cells.cell(row, path).is_some());
    let mut breaks: Vec<Span> =
        has_ends.then(|| span_of(cells, row, paths)).flatten().into_iter().collect();
    for at in site.columns("break").map(|column| At { row, column }) {
        let Some(text) =
            at.cell().map(|cell| plain(cell.text)).filter(|own| flag(own).is_none() && !has_ends)
        else {
            continue;
        };
        if text.contains('-') || text.contains(" to ") {
            breaks.extend(
                list_items(&text)
                    .filter_map(|item| interval(cells, at, item, "is not like 12:00-12:30")),
            );
        } else if text.contains(|c: char| ('1'..='9').contains(&c)) {
            cells.confirm(
                at,
                "length",
                "does not say when the break is, as 12:00-12:30 would",
                "Plan as if there were no break",
            );
        }
    }
    breaks
        .into_iter()
        .map(|(start, end)| if end <= shift.0 { (start + DAY, end + DAY) } else { (start, end) })
        .collect()
}
