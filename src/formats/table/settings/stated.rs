//! Settings that have been understood.

use jiff::tz::TimeZone;

use super::*;
use crate::formats::proto::pb;
use crate::formats::table::text::date::{self, Order, Written};
use crate::formats::table::text::duration;
use crate::formats::table::text::number::Mark;
use crate::formats::table::text::zone::{self, Twice};

const UNITS: [(pb::TimeUnit, f64); 4] = [
    (pb::TimeUnit::Seconds, 1.0),
    (pb::TimeUnit::Minutes, 60.0),
    (pb::TimeUnit::Hours, 3_600.0),
    (pb::TimeUnit::Days, 86_400.0),
];

/// Moments are Unix seconds, and a time of day is seconds since midnight.
pub struct SettingValues {
    pub name: Option<String>,
    pub objective: Option<pb::Objective>,
    pub unit: Option<pb::TimeUnit>,
    pub start: Option<f64>,
    pub now: f64,
    pub zone: Option<TimeZone>,
    pub due_time: Option<f64>,
    pub mark: Option<Mark>,
    pub order: Option<Order>,
    pub speeds: Option<Vec<f64>>,
    pub quantities: Option<Quantities>,
    pub split_step: Option<f64>,
    pub skips_hidden_rows: Option<bool>,
}

/// What a column of quantities means for the sizes.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantities {
    UnitSize,
    TotalSize,
    Ignore,
}

impl SettingValues {
    /// The year in which the plan starts.
    pub fn year(&self) -> i16 {
        zone::wall_clock(self.start.unwrap_or(self.now), &TimeZone::UTC).map_or(0, |at| at.year())
    }
}

impl Settings {
    /// `usual_zone` holds unless a zone is set.
    pub(in crate::formats::table) fn understand(
        &self,
        usual_zone: Option<TimeZone>,
        faults: &mut Faults,
    ) -> SettingValues {
        let zone = self.parse(TIME_ZONE, faults, |text| {
            zone::named(text)
                .ok_or("is not a time zone such as Europe/Berlin, America/Chicago or UTC".into())
        });
        let zone = zone.or(usual_zone);
        let order = self.parse(DATE_ORDER, faults, |text| match key(text).as_str() {
            "dayfirst" | "dmy" => Ok(Order::Dmy),
            "monthfirst" | "mdy" => Ok(Order::Mdy),
            "yearfirst" | "ymd" => Ok(Order::Ymd),
            _ => Err("is not day-first, month-first or year-first".into()),
        });
        SettingValues {
            name: self.parse(NAME, faults, |text| Ok(text.to_owned())),
            objective: self.parse(OBJECTIVE, faults, |text| lists::objective(text, self)),
            unit: self.parse(TIME_UNIT, faults, |text| {
                let unit = duration::unit(&key(text).replace("timeunit", "")).and_then(time_unit);
                unit.ok_or("is not seconds, minutes, hours or days".into())
            }),
            start: self.parse(START_TIME, faults, |text| self.start(text, zone.as_ref(), order)),
            now: self.now as f64,
            due_time: self.parse(DUE_TIME, faults, |text| {
                date::time_of_day(text).ok_or("is not a time such as 17:00".into())
            }),
            mark: self.parse(DECIMAL_MARK, faults, |text| match text.to_lowercase().as_str() {
                "point" | "." => Ok(Mark::Point),
                "comma" | "," => Ok(Mark::Comma),
                _ => Err("is neither point nor comma".into()),
            }),
            speeds: self.parse(SPEEDS, faults, lists::speeds),
            quantities: self.parse(QUANTITIES, faults, |text| match key(text).as_str() {
                "unitsize" => Ok(Quantities::UnitSize),
                "totalsize" => Ok(Quantities::TotalSize),
                "ignore" => Ok(Quantities::Ignore),
                _ => Err("is not unit-size, total-size or ignore".into()),
            }),
            split_step: self.parse(SPLIT_STEP, faults, |text| {
                lists::item_number(text)
                    .filter(|&step| step > 0.0)
                    .ok_or("is not a positive number".into())
            }),
            skips_hidden_rows: self.parse(HIDDEN_ROWS, faults, |text| match key(text).as_str() {
                "skip" => Ok(true),
                "use" => Ok(false),
                _ => Err("is neither use nor skip".into()),
            }),
            zone,
            order,
        }
    }

    fn parse<T>(
        &self,
        name: &str,
        faults: &mut Faults,
        parser: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let Entry { value, place } = self.entries.get(name)?;
        parser(value).map_err(|why| faults.add(place, format!("{} {why}", quoted(value)))).ok()
    }

    fn start(
        &self,
        text: &str,
        zone: Option<&TimeZone>,
        order: Option<Order>,
    ) -> Result<f64, String> {
        if text.eq_ignore_ascii_case("now") {
            return Ok((self.now.div_euclid(60) as f64 + 1.0) * 60.0);
        }
        let written =
            Written::parse(text).ok_or("is neither a date such as 2027-01-04 06:00 nor now")?;
        let day = order.and_then(|order| written.in_order(order)).or_else(|| written.day(|| None));
        let day = day.ok_or("could be read two ways; write it as 2027-01-04 06:00")?;
        let twice = if written.time.is_some() { Twice::Refuse } else { Twice::First };
        let zone = match written.offset.map(zone::fixed).or(zone.cloned()) {
            Some(zone) => zone,
            // The zone has a fault of its own.
            None if self.has(TIME_ZONE) => TimeZone::UTC,
            None => return Err(format!("needs a time zone; {}", self.zone_advice())),
        };
        zone::moment(day, written.time.unwrap_or_default(), &zone, twice)
    }
}

pub fn time_unit(seconds: f64) -> Option<pb::TimeUnit> {
    UNITS.into_iter().find(|unit| unit.1 == seconds).map(|unit| unit.0)
}

pub fn seconds_in(unit: pb::TimeUnit) -> Option<f64> {
    UNITS.into_iter().find(|own| own.0 == unit).map(|own| own.1)
}
