//! The rows of shifts and of holidays, as calendars.

use foldhash::{HashMap, HashSet};
use jiff::civil::{Date, DateTime, Time};

use super::hours::{Hours, LONGEST_BREAK, Shift, Span};
use crate::formats::proto::pb;
use crate::formats::table::findings::Findings;
use crate::formats::table::grid::Row;
use crate::formats::table::mapping::{Kind, Table};
use crate::formats::table::text::date::Written;
use crate::formats::table::text::number::plain;
use crate::formats::table::text::{days, duration, flag, gist, is_among, key, words};
use crate::formats::table::values::{
    At, Cells, Context, DAY, clock_time, days_of, list_items, wall,
};
use crate::model::{limits, quoted};

/// The one calendar of a table that names none.
pub const UNNAMED: &str = "shifts";
/// A cell with one of these makes its row's hours a time without work.
const NO_WORK: &str =
    "break lunch meal mittag pause closed off holiday shutdown nonworking geschlossen frei";

/// A cell that has one of these among other words may do so.
const BREAKS: &str = "break breaks breakfast lunch meal mittag pause";
const CLOSURES: &str = "closed shutdown maintenance cleaning geschlossen wartung";
const WORK: &str = "working workday overtime extra open arbeitstag";

/// Shifts replace the instance's calendars, and holidays close them.
pub fn read(
    [shifts, holidays]: [Option<&Table>; 2],
    context: Context,
    found: &mut Findings,
    instance: &mut pb::Instance,
) {
    let holidays = holidays.filter(|table| !table.rows.is_empty());
    if let Some(table) = shifts {
        replace_calendars(&mut Cells::new(table, context, found), holidays.is_some(), instance);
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

/// A calendar of the same name keeps its dates, unless new holidays come with the shifts.
fn replace_calendars(cells: &mut Cells, has_holidays: bool, instance: &mut pb::Instance) {
    let (mut ids, mut gists) = (Vec::new(), HashSet::default());
    cells.each(|cells, row| {
        let has_hours = cells.cell(row, "start").or(cells.cell(row, "length")).is_some()
            || cells.table.site.has("weekday");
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
    for machine in instance.machines.iter_mut().filter(|_| !are_named) {
        // Shifts may be listed by machine.
        let own = if is_unnamed { Some(UNNAMED) } else { by_gist.get(&gist(&machine.id)).copied() };
        own.unwrap_or_default().clone_into(&mut machine.calendar_id);
    }
    let mut earlier: HashMap<_, _> =
        instance.calendars.drain(..).map(|own| (gist(&own.id), own)).collect();
    let calendar = |id: &str| {
        let dates = earlier.remove(&gist(id)).filter(|_| !has_holidays).unwrap_or_default();
        pb::Calendar { id: id.to_owned(), shifts: Vec::new(), ..dates }
    };
    instance.calendars = ids.into_iter().map(calendar).collect();
}

fn add_rows(cells: &mut Cells, calendars: &[pb::Calendar], all: &mut [Hours]) {
    let positions: HashMap<String, usize> =
        calendars.iter().map(|own| gist(&own.id)).zip(0..).collect();
    let (mut count, mut above) = (0, None);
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
        let is_alike = |own: &Row| {
            list.is_none() || cells.cell(*own, "calendar").map(|cell| cell.name()) == list
        };
        above = cells.cell(row, "days").map(|_| row).or(above.filter(is_alike));
        let Some(more) = hours(cells, row, above) else { return };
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
/// `above` is the last row of its calendar that names days.
fn hours<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, above: Option<Row<'a>>) -> Option<Hours> {
    let (site, mut hours) = (&cells.table.site, Hours::default());
    let filled = |path| cells.at(row, path).filter(|at| at.cell().is_some());
    let (date, closed, until) = (filled("date"), filled("closed"), filled("until"));
    // `Closed` may also hold a yes or a no, beside a date or a day of the week.
    let says = |at: Option<At>| flag(at?.cell()?.text);
    let is_closed = says(closed).or(says(filled("open")).map(|is_open| !is_open));
    let closed = closed.filter(|_| says(closed).is_none());
    let is_time = |at: &At| at.cell().is_some_and(|cell| !is_among(&key(cell.text), NO_WORK));
    let has_times = filled("start").or(filled("end")).is_some_and(|at| is_time(&at));
    let length = filled("length").filter(|_| filled("end").is_none()).filter(is_time);
    let span = match length {
        Some(at) if has_times || !site.has("start") => Some(span_by_length(cells, at)),
        _ => has_times.then(|| span_of(cells, row, ["start", "end"])),
    };
    let mut days = days(cells, row, &mut hours);
    let span = span.map_or(Some(None), |own| own.map(Some))?;
    let is_weekly = closed.or(date).is_none();
    let is_off = closed.is_some()
        || is_closed == Some(true)
        || cells.table.kind == Kind::Holidays
        || is_labelled_off(cells, row, span);
    if let Some(at) = cells.at(row, "start").filter(|_| is_weekly && !is_off && span.is_some()) {
        if span == Some((0.0, DAY)) && is_day_off(cells, at) {
            return Some(hours);
        }
        let choices =
            [("above", "It has the days of the row above"), ("all", "It holds every day")];
        if let Some((above, at)) = above.zip(cells.at(row, "days"))
            && at.cell().is_none()
            && !site.has("weekday")
            && cells.choose(at, "empty", "is empty below a row with days", &choices) == "above"
        {
            days = cells.week_days(above).map(Some);
        }
    }
    let (days, number) = (days?, row.number());
    let Some(date) = closed.or(date) else {
        match (span, days) {
            (Some(span), Some(days)) if is_off => {
                hours.breaks.push(Shift { days, span, breaks: Vec::new(), row: number })
            }
            (Some(span), Some(days)) => hours.shifts.push(Shift {
                days,
                span,
                breaks: breaks(cells, row, span),
                row: number,
            }),
            // A day that is named with no hours is a day off.
            (None, Some(days)) if !is_off && days.is_empty() => {
                cells.fault(row, "start", "is empty; give the hours, or a date for a holiday")
            }
            (None, _) if !site.has("days") && !site.has("weekday") => {
                cells.fault(row, "date", "is required")
            }
            _ => {}
        }
        return Some(hours);
    };
    let mut spans = cells.spans(date, until)?;
    if let Some(at) = until {
        settle_last_day(cells, at, &mut spans);
    }
    let choices = [
        ("work", "It has the hours of the week's first working day"),
        ("closed", "It is a holiday"),
    ];
    let is_worked = span.is_none()
        && !is_off
        && (is_closed == Some(false) && site.has("open") || mention(cells, row, WORK).is_some())
        && cells.choose(date, "no hours", "may be a working day, but has no hours", &choices)
            == "work";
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
            None if is_worked => hours.worked.extend(days_of(dated)),
            None if is_whole(&dated) => hours.holidays.extend(days_of(dated)),
            None => hours.closed.push(dated),
            Some((start, end)) if is_off => hours.closed.extend(
                days_of(dated).filter(is_wanted).map(|day| (wall(day, start), wall(day, end))),
            ),
            Some(span) => {
                let shift =
                    Shift { days: Vec::new(), span, breaks: breaks(cells, row, span), row: number };
                hours
                    .dated
                    .extend(days_of(dated).filter(is_wanted).map(|day| (day, shift.clone())));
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

/// The cells of a row that no field takes.
fn labels<'a>(table: &'a Table, row: Row<'a>) -> impl Iterator<Item = &'a str> {
    let is_free = move |at: usize| table.site.columns.iter().all(|own| own.position != at);
    row.cells().filter(move |cell| is_free(cell.column)).map(|cell| cell.text)
}

fn mention<'a>(cells: &Cells<'a, '_>, row: Row<'a>, known: &str) -> Option<&'a str> {
    labels(cells.table, row).find(|text| {
        let words = words(text);
        let is_one =
            |word: &String| is_among(word, known) || known == BREAKS && word.ends_with("pause");
        words.iter().any(is_one) && !words.iter().any(|word| is_among(word, "no non not without"))
    })
}

/// A shift may mention its break, so a mention makes a break only of a short row.
fn is_labelled_off<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, span: Option<Span>) -> bool {
    let table = cells.table;
    let is_break = |name: &str| is_among(name, BREAKS);
    if labels(table, row).map(key).any(|name| is_among(&name, NO_WORK) && !is_break(&name)) {
        return true;
    }
    let Some((start, end)) = span else { return false };
    let flagged = table
        .site
        .columns("break")
        .find(|own| row.value(own.position).and_then(|cell| flag(cell.text)) == Some(true));
    let has_times = cells.cell(row, "breakStart").is_some()
        || cells.cell(row, "break").is_some_and(|cell| cell.text.contains(':'));
    let of_break = mention(cells, row, BREAKS).or(flagged.map(|own| &*own.header));
    let mut choices =
        [("work", "It is all working time"), ("off", "There is no work in these hours")];
    let label = match (mention(cells, row, CLOSURES), of_break.filter(|_| !has_times)) {
        (_, Some(_)) if end - start <= LONGEST_BREAK => return true,
        (Some(label), _) => {
            choices.swap(0, 1);
            label
        }
        (None, Some(label)) => label,
        (None, None) => return false,
    };
    let text = format!("says {}, which may be all of its hours or a part", quoted(label));
    let place = table.site.cell(row.number(), None);
    cells.found.choose(&table.topic(label), &place, &text, &choices) == "off"
}

/// Beside shorter shifts, 00:00 to 00:00 is how an export may write a day off.
fn is_day_off<'a>(cells: &mut Cells<'a, '_>, start: At<'a>) -> bool {
    let time = |row: Row<'a>, path| clock_time(cells.cell(row, path)?.text);
    let choices = [("off", "Such a row is a day off"), ("all", "It is work around the clock")];
    time(start.row, "end") == Some(0.0)
        && cells.table.rows.iter().take(100).any(|&row| time(row, "start") > Some(0.0))
        && cells.choose(start, "zeros", "is both the start and the end", &choices) == "off"
}

/// Calendar programs end a day at 00:00 of the next, and other programs write every date so.
fn settle_last_day<'a>(
    cells: &mut Cells<'a, '_>,
    until: At<'a>,
    spans: &mut [(DateTime, DateTime)],
) {
    let own = until.cell().and_then(|cell| Written::parse(cell.text)?.time);
    let time = own.or_else(|| clock_time(cells.cell(until.row, "end")?.text));
    let choices = [("before", "That day is open again"), ("included", "That day is closed too")];
    for (start, end) in spans.iter_mut().filter(|_| time == Some(0.0)) {
        let midnight = wall(end.date(), -DAY);
        if midnight > *start && cells.choose(until, "00:00", "ends at 00:00", &choices) == "before"
        {
            *end = midnight;
        }
    }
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
        let is_count =
            |at: &At| cells.table.holds(at.column.position, |own| is_among(own.text, "5 6 7"));
        let choices =
            [("count", "It is that many days from Monday"), ("day", "It is that day of the week")];
        if let Some(at) =
            cells.at(row, "days").filter(|at| cells.table.rows.len() < 100 && is_count(at))
            && cells.choose(at, "number", "could be read two ways", &choices) == "count"
        {
            return Some(days::list(&format!("1-{}", at.cell().map_or("7", |own| own.text))));
        }
        return cells.week_days(row).map(Some);
    }
    let of = |key: &str| days::list(key).unwrap_or_default();
    // Columns for the weekend alone add to the working week.
    let adds = site.has("start")
        && site.columns("weekday").all(|own| of(&own.key).iter().all(|&day| day > 5));
    let mut days: Vec<i32> = (1..=5).filter(|_| adds).collect();
    for at in site.columns("weekday").map(|column| At { row, column }) {
        let (own, text) = (of(&at.column.key), plain(at.cell().map_or("no", |cell| cell.text)));
        match flag(&text).or(is_among(&key(&text), NO_WORK).then_some(false)) {
            Some(is_on) => days.extend(own.iter().filter(|_| is_on)),
            None => {
                for item in list_items(&text) {
                    let span = interval(
                        cells,
                        at,
                        item,
                        "is neither yes, no, nor hours such as 06:00-14:00",
                    )?;
                    hours.shifts.push(Shift {
                        days: own.clone(),
                        span,
                        breaks: breaks(cells, row, span),
                        row: row.number(),
                    });
                }
            }
        }
    }
    days.sort_unstable();
    days.dedup();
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
    let (span, at) = (forwards(start?, end?), cells.at(row, paths[1])?);
    // `8:00` to `5:00` would be 21 hours.
    let is_bare = !at.cell()?.text.contains(char::is_alphabetic) && end? > 0.0 && end? < start?;
    let choices = [("pm", "It is in the afternoon"), ("am", "It is on the next morning")];
    let is_pm = is_bare
        && cells.table.kind == Kind::Shifts
        && start? < DAY / 2.0 + 3_600.0
        && end? + DAY / 2.0 > start?
        && cells.choose(at, "half", "comes before its start", &choices) == "pm";
    Some(if is_pm { (span.0, span.1 - DAY / 2.0) } else { span })
}

/// From a start and a length, or from hours such as `06:00-14:00`.
fn span_by_length<'a>(cells: &mut Cells<'a, '_>, at: At<'a>) -> Option<Span> {
    let text = plain(at.cell()?.text);
    let Some(start) = cells.at(at.row, "start") else {
        return interval(cells, at, &text, "is not like 06:00-14:00");
    };
    let unit = duration::unit(&at.column.note).unwrap_or(3_600.0);
    let number = text.replace(',', ".").parse::<f64>().ok().map(|own| own * unit);
    let length = number.or(duration::clock(&text)).filter(|own| (60.0..=DAY).contains(own));
    let length = cells.settle(at, length.ok_or("is not a length of up to 24 hours".into()))?;
    let start = cells.time_of_day(start, false)? % DAY;
    Some((start, start + length))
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
