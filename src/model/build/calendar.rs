//! Unrolls a calendar's weeks into open spans.

use foldhash::HashSet;
use jiff::civil::{Date, Time};
use jiff::{Timestamp, ToSpan};

use crate::model::instance::{date, time_of_day};
use crate::model::{Calendar, Clock, Instance, Shift, TimeUnit, ValidCalendar, limits};

/// A shift that is open at 0 began at most this many days before.
const DAYS_BEFORE: i32 = 2;

/// A load that pauses may have begun much longer ago. A re-plan asks about such loads.
const DAYS_BEFORE_PAUSES: i32 = 31;

/// How many days before the start the calendars are needed.
pub fn days_before(instance: &Instance) -> i32 {
    if !instance.machines.iter().any(|machine| machine.pauses) {
        return DAYS_BEFORE;
    }
    let first = instance.pinned_batches.iter().fold(0.0, |first, pin| pin.start.0.min(first));
    let days = -first * instance.time_unit.map_or(0.0, TimeUnit::seconds) / 86_400.0;
    DAYS_BEFORE + (days.ceil() as i32).clamp(DAYS_BEFORE_PAUSES, limits::CALENDAR_DAYS as i32)
}

pub fn unroll(calendar: &Calendar, clock: &Clock, days_before: i32) -> ValidCalendar {
    let extra = calendar.extra_shifts.iter().map(|shift| (shift.start.0 + 0.0, shift.end.0 + 0.0));
    let mut spans: Vec<(f64, f64)> = extra.collect();
    let closed: HashSet<Date> = calendar.closed_dates.iter().filter_map(|day| date(day)).collect();
    let week: Vec<Vec<(Time, Time)>> = (1..=7).map(|day| hours(&calendar.shifts, day)).collect();
    for day in days(clock, days_before).into_iter().flatten().filter(|day| !closed.contains(day)) {
        let shifts = &week[day.weekday().to_monday_zero_offset() as usize];
        spans.extend(shifts.iter().filter_map(|&(start, end)| span(clock, day, start, end)));
    }
    spans.sort_by(|a, b| a.0.total_cmp(&b.0));
    spans.dedup_by(|next, open| {
        let touches = next.0 <= open.1;
        if touches {
            open.1 = open.1.max(next.1);
        }
        touches
    });
    spans.shrink_to_fit();
    ValidCalendar { id: calendar.id.as_str().into(), open: spans }
}

fn hours(shifts: &[Shift], weekday: u32) -> Vec<(Time, Time)> {
    let today = shifts.iter().filter(|own| own.days.is_empty() || own.days.contains(&weekday));
    today.filter_map(|shift| time_of_day(&shift.start).zip(time_of_day(&shift.end))).collect()
}

fn days(clock: &Clock, before: i32) -> Option<impl Iterator<Item = Date>> {
    let today = clock.zone().to_datetime(Timestamp::try_from(clock.time(0.0)?).ok()?).date();
    let days = today.saturating_sub(before.days()).series(1.day());
    Some(days.take(before as usize + limits::CALENDAR_DAYS + 1))
}

/// A time that occurs twice is the first, and one that is skipped takes the offset from before the
/// change. A short shift can then end before it starts, and is dropped.
fn span(clock: &Clock, day: Date, start: Time, end: Time) -> Option<(f64, f64)> {
    let point = |day: Date, time: Time| {
        clock.point(clock.zone().to_timestamp(day.to_datetime(time)).ok()?.try_into().ok()?)
    };
    let last_day = if end <= start { day.tomorrow().ok()? } else { day };
    Some((point(day, start)?, point(last_day, end)?)).filter(|(start, end)| start <= end)
}
