//! Points in time and durations as the plant's people read and write them.

use jiff::tz::AmbiguousOffset;
use jiff::{Timestamp, ZonedDateTime};

use super::text::number;
use crate::model::{Clock, TimeUnit};

/// A date that lies further than this from the plan's start shows its year.
const NEAR_SECONDS: f64 = 150.0 * 86_400.0;

pub fn local(clock: &Clock, point: f64) -> Option<ZonedDateTime> {
    Some(Timestamp::try_from(clock.time(point)?).ok()?.to_zoned_datetime(clock.zone().clone()))
}

/// Sums of fractions fall a hair short of the minute that they mean.
pub fn to_the_second(clock: &Clock, point: f64) -> Option<ZonedDateTime> {
    local(clock, point + 0.5 / clock.unit()?.seconds())
}

pub fn zone_name(clock: &Clock) -> &str {
    clock.zone().iana_name().unwrap_or("UTC")
}

pub fn unit_name(unit: TimeUnit) -> &'static str {
    match unit {
        TimeUnit::Seconds => "seconds",
        TimeUnit::Minutes => "minutes",
        TimeUnit::Hours => "hours",
        TimeUnit::Days => "days",
    }
}

/// Such as `CEST`, if the wall clock shows this time twice.
pub fn doubled_zone(time: &ZonedDateTime) -> Option<String> {
    let offset = time.time_zone().to_ambiguous_timestamp(time.datetime()).offset();
    matches!(offset, AmbiguousOffset::Fold { .. }).then(|| time.strftime("%Z").to_string())
}

/// Such as `Mon 4 Jan`.
pub fn day(clock: &Clock, point: f64, time: &ZonedDateTime) -> String {
    let is_near = clock.unit().is_some_and(|unit| point.abs() * unit.seconds() < NEAR_SECONDS);
    time.strftime(if is_near { "%a %-d %b" } else { "%a %-d %b %Y" }).to_string()
}

/// Such as `06:00`, or `02:30 CEST`.
pub fn time_of_day(time: &ZonedDateTime, with_seconds: bool) -> String {
    let text = time.strftime(if with_seconds { "%H:%M:%S" } else { "%H:%M" });
    doubled_zone(time).map_or_else(|| text.to_string(), |zone| format!("{text} {zone}"))
}

/// Such as `Mon 4 Jan 06:00`, or the number if there is no clock time.
pub fn short(clock: &Clock, point: f64) -> String {
    let Some(time) = to_the_second(clock, point) else { return number(point) };
    let with_seconds = clock.unit() == Some(TimeUnit::Seconds) && time.second() != 0;
    format!("{} {}", day(clock, point, &time), time_of_day(&time, with_seconds))
}

/// Such as `2027-01-04 06:00`, or the number if there is no clock time.
pub fn long(clock: &Clock, point: f64) -> String {
    if local(clock, point).is_some() { clock.text(point) } else { number(point) }
}

/// Such as `2 h 30 min`.
pub fn duration(clock: &Clock, length: f64) -> String {
    let Some(unit) = clock.unit() else { return number(length) };
    let seconds = length * unit.seconds();
    let minutes = (seconds / 60.0).round();
    match ((minutes / 60.0).floor(), minutes % 60.0) {
        _ if seconds < 120.0 && seconds % 60.0 != 0.0 => format!("{} s", number(seconds)),
        (0.0, minutes) => format!("{minutes} min"),
        (hours, 0.0) => format!("{} h", number(hours)),
        (hours, minutes) => format!("{} h {minutes} min", number(hours)),
    }
}

/// Such as `-2 h 30 min`.
pub fn signed(clock: &Clock, length: f64) -> String {
    format!("{}{}", if length < 0.0 { "-" } else { "" }, duration(clock, length.abs()))
}

/// For a column of sums, such as `12.5 h`.
pub fn hours(clock: &Clock, length: f64) -> String {
    let hours = clock.unit().map(|unit| length * unit.seconds() / 3_600.0);
    hours.map_or_else(|| number(length), |hours| format!("{hours:.1} h"))
}

/// Such as `Times in Europe/Berlin, from Mon 4 Jan 2027`.
pub fn caption(clock: &Clock) -> String {
    match (local(clock, 0.0), clock.unit()) {
        (Some(zero), _) => {
            format!("Times in {}, from {}", zone_name(clock), zero.strftime("%a %-d %b %Y"))
        }
        (None, Some(unit)) => format!("Times in {}", unit_name(unit)),
        (None, None) => String::new(),
    }
}
