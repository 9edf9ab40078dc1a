//! An instance's numbers as clock times, and back.

use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone, TimeZoneDatabase};

use super::{TimeUnit, rounded};

/// The label that names the zone of reports where the instance has no `timeZone`.
pub const ZONE_LABEL: &str = "timeZone";

/// The years 1 to 9999, which every client's timestamp type can hold.
const CLOCK_MICROS: std::ops::Range<i128> = -62_135_596_800_000_000..253_402_300_800_000_000;

#[derive(Clone, Debug)]
pub struct Clock {
    start: Option<SystemTime>,
    unit: Option<TimeUnit>,
    zone: TimeZone,
}

impl Clock {
    pub fn new(start: Option<SystemTime>, unit: Option<TimeUnit>, zone: TimeZone) -> Self {
        Self { start, unit, zone }
    }

    pub fn start(&self) -> Option<SystemTime> {
        self.start
    }

    pub fn unit(&self) -> Option<TimeUnit> {
        self.unit
    }

    pub fn zone(&self) -> &TimeZone {
        &self.zone
    }

    /// To the microsecond, if there is a start time and the point lies in the years 1 to 9999.
    pub fn time(&self, point: f64) -> Option<SystemTime> {
        let offset = (point * self.unit?.seconds() * 1e6).round() as i128;
        let micros = micros(self.start?).saturating_add(offset);
        let distance = Duration::from_micros(micros.unsigned_abs() as u64);
        match micros {
            _ if !CLOCK_MICROS.contains(&micros) => None,
            ..0 => SystemTime::UNIX_EPOCH.checked_sub(distance),
            _ => SystemTime::UNIX_EPOCH.checked_add(distance),
        }
    }

    /// The number of a clock time, if there is a start time.
    pub fn point(&self, time: SystemTime) -> Option<f64> {
        Some((micros(time) - micros(self.start?)) as f64 / 1e6 / self.unit?.seconds())
    }

    /// A point for a message: its clock time to the second, or its number if there is none. A time
    /// that occurs twice gets its zone's name.
    pub fn text(&self, point: f64) -> String {
        let half_second = Duration::from_millis(500);
        let time = self.time(point).and_then(|time| Timestamp::try_from(time + half_second).ok());
        let Some(local) = time.map(|time| time.to_zoned_datetime(self.zone.clone())) else {
            return rounded(point);
        };
        let offset = self.zone.to_ambiguous_timestamp(local.datetime()).offset();
        let seconds = if local.second() == 0 { "" } else { ":%S" };
        let name = if matches!(offset, AmbiguousOffset::Fold { .. }) { " %Z" } else { "" };
        local.strftime(&format!("%Y-%m-%d %H:%M{seconds}{name}")).to_string()
    }

    /// A duration for a message, with its unit if there is one.
    pub fn duration_text(&self, duration: f64) -> String {
        let unit = match self.unit {
            None => "",
            Some(TimeUnit::Seconds) => " s",
            Some(TimeUnit::Minutes) => " min",
            Some(TimeUnit::Hours) => " h",
            Some(TimeUnit::Days) => " d",
        };
        format!("{}{unit}", rounded(duration))
    }
}

/// The zone of an IANA name in any letter case. The rules are bundled, so that every host agrees.
pub fn zone_named(name: &str) -> Option<TimeZone> {
    TimeZoneDatabase::bundled().get(name).ok().filter(|zone| !zone.is_unknown())
}

fn micros(time: SystemTime) -> i128 {
    match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(after) => after.as_micros() as i128,
        Err(before) => -(before.duration().as_micros() as i128),
    }
}
