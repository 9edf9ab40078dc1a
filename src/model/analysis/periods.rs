//! The days and shifts of a plan, by the plant's clock.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};

use super::Span;
use crate::model::{Problem, time_of_day};

#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    /// The day on which it begins.
    pub day: Date,
    /// Such as `06:00–14:00`. Empty for the whole day.
    pub shift: String,
    pub span: Span,
}

/// The first days up to a time, each followed by the shifts of a calendar that begin on it. There are
/// none without a start time.
pub fn periods(
    problem: &Problem,
    calendar: Option<usize>,
    until: f64,
    most_days: usize,
) -> Vec<Period> {
    let clock = problem.clock();
    let point =
        |time: DateTime| clock.point(clock.zone().to_timestamp(time).ok()?.try_into().ok()?);
    let start = clock.start().and_then(|own| Timestamp::try_from(own).ok());
    let Some(first) = start.map(|own| clock.zone().to_datetime(own).date()) else {
        return Vec::new();
    };
    let stated = problem.stated_calendars();
    let calendar = calendar.or((stated.len() == 1).then_some(0));
    let shifts = calendar.map_or(&[][..], |own| &stated[own].shifts);

    let mut all = Vec::new();
    // A night shift of the day before may still be on.
    let days = std::iter::successors(first.yesterday().ok(), |day| day.tomorrow().ok());
    for day in days.take(most_days + 1) {
        let Some(next) = day.tomorrow().ok() else { break };
        let Some(span) = point(day.into()).zip(point(next.into())).filter(|own| own.0 < until)
        else {
            break;
        };
        let weekday = day.weekday().to_monday_one_offset() as u32;
        let worked = shifts.iter().filter(|own| own.days.is_empty() || own.days.contains(&weekday));
        let mut times: Vec<_> =
            worked.filter_map(|own| time_of_day(&own.start).zip(time_of_day(&own.end))).collect();
        times.sort();
        times.dedup();
        let shifts = times.into_iter().filter_map(|(opens, closes)| {
            let last_day = if closes <= opens { next } else { day };
            let span = (point(day.to_datetime(opens))?, point(last_day.to_datetime(closes))?);
            let shift = format!("{}–{}", opens.strftime("%H:%M"), closes.strftime("%H:%M"));
            Some(Period { day, shift, span })
        });
        all.extend([Period { day, shift: String::new(), span }].into_iter().chain(shifts));
    }
    all.retain(|own| own.span.1 > 0.0 && own.span.0 < until);
    all
}
