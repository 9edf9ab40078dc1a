//! Points in time, which a message gives as a number or as a timestamp.

use std::fmt::Display;
use std::time::{Duration, SystemTime};

use jiff::civil::{self, DateTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::TimeZone;
use prost_types::Timestamp;

use super::pb;
use crate::model::{Clock, Faults, Time, TimeUnit};

const NANOS: std::ops::Range<i32> = 0..1_000_000_000;

pub fn duration(
    message: Option<prost_types::Duration>,
    field: &str,
    faults: &mut Faults,
) -> Option<Duration> {
    let message = message?;
    if message.seconds < 0 || !NANOS.contains(&message.nanos) {
        faults.add(field, "must be a valid duration that is not negative");
        return None;
    }
    Some(Duration::new(message.seconds as u64, message.nanos as u32))
}

pub fn time(
    message: Option<Timestamp>,
    field: impl Display,
    faults: &mut Faults,
) -> Option<SystemTime> {
    const YEARS_1_TO_9999: std::ops::Range<i64> = -62_135_596_800..253_402_300_800;
    let message = message?;
    if !(YEARS_1_TO_9999.contains(&message.seconds) && NANOS.contains(&message.nanos)) {
        faults.add(field.to_string(), "must be a valid timestamp in the years 1 to 9999");
        return None;
    }
    SystemTime::try_from(message).ok()
}

/// A date and a time with their offset, as RFC 3339 has them. It is read in pieces, because jiff's
/// own timestamps end a day before the API's.
pub fn parse_time(text: &str) -> Option<Timestamp> {
    let pieces = Pieces::parse(text).ok().filter(|own| own.time_zone_annotation().is_none())?;
    let wall = DateTime::from_parts(pieces.date(), pieces.time()?);
    let days = wall.date().duration_since(civil::date(1970, 1, 1));
    let seconds = days.as_secs() + wall.time().duration_since(civil::Time::midnight()).as_secs();
    let offset = i64::from(pieces.to_numeric_offset()?.seconds());
    Some(Timestamp { seconds: seconds - offset, nanos: wall.subsec_nanosecond() })
}

pub fn time_unit(unit: pb::TimeUnit) -> Option<TimeUnit> {
    match unit {
        pb::TimeUnit::Unspecified => None,
        pb::TimeUnit::Seconds => Some(TimeUnit::Seconds),
        pb::TimeUnit::Minutes => Some(TimeUnit::Minutes),
        pb::TimeUnit::Hours => Some(TimeUnit::Hours),
        pb::TimeUnit::Days => Some(TimeUnit::Days),
    }
}

/// Turns the timestamps of one instance into its numbers.
pub struct Points {
    pub clock: Clock,
    pub faults: Faults,
}

impl Points {
    pub fn of(instance: &pb::Instance) -> Self {
        let mut faults = Faults::default();
        let start = time(instance.start_time, "startTime", &mut faults);
        Self { clock: Clock::new(start, time_unit(instance.time_unit()), TimeZone::UTC), faults }
    }

    /// `field` is the number's path. Its twin's path has `Time` added.
    pub fn read(
        &mut self,
        field: impl Display,
        number: Option<f64>,
        twin: Option<Timestamp>,
    ) -> Option<Time> {
        if twin.is_none() || self.faults.is_full() {
            return number.map(Time);
        }
        let twin = time(twin, format_args!("{field}Time"), &mut self.faults)?;
        let point = self.clock.point(twin);
        if number.is_some() {
            let message = "is given as a number too; give only one of the two";
            self.faults.add(format!("{field}Time"), message);
        } else if point.is_none() {
            self.faults.add(format!("{field}Time"), "needs the instance's startTime and timeUnit");
        }
        point.map(Time)
    }

    /// The `start` and the `end` of an item.
    pub fn span(
        &mut self,
        item: impl Display,
        start: (Option<f64>, Option<Timestamp>),
        end: (Option<f64>, Option<Timestamp>),
    ) -> (Option<Time>, Option<Time>) {
        let start = self.read(format_args!("{item}.start"), start.0, start.1);
        (start, self.read(format_args!("{item}.end"), end.0, end.1))
    }
}
