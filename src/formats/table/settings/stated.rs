//! Settings that have been understood.

use jiff::tz::TimeZone;

use super::*;
use crate::formats::table::Earlier;
use crate::formats::table::findings::{choice, question};
use crate::formats::table::mapping::Kind;
use crate::formats::table::text::date::{self, Order, Written};
use crate::formats::table::text::number::Mark;
use crate::formats::table::text::zone::{self, Twice};
use crate::formats::table::text::{duration, measure};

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
    /// It is known to be on the clock, whatever its cells are.
    pub is_on_the_clock: bool,
    /// The next whole minute, unless it is set.
    pub start: f64,
    pub zone: Option<TimeZone>,
    pub due_time: Option<f64>,
    pub mark: Option<Mark>,
    pub order: Option<Order>,
    pub speeds: Option<Vec<f64>>,
    pub quantities: Option<Quantities>,
    pub split_step: Option<f64>,
    pub skips_hidden_rows: Option<bool>,
    pub whole_sizes: Vec<String>,
    pub separations: Vec<pb::Separation>,
    /// For one kind of table, or for the one that the first file is given for.
    pub header_rows: Vec<(Option<Kind>, u32)>,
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
        zone::wall_clock(self.start, &TimeZone::UTC).map_or(0, |at| at.year())
    }
}

impl Settings {
    /// What is not set comes from `earlier`. `is_stored` says that it is for a stored plant.
    pub fn understand(
        &self,
        earlier: Option<&Earlier>,
        is_stored: bool,
        found: &mut Findings,
    ) -> SettingValues {
        let (faults, before) = (&mut Faults::default(), earlier.map(|own| &own.instance));
        let zone = self.parse(TIME_ZONE, faults, |text| {
            zone::named(text)
                .ok_or("is not a time zone such as Europe/Berlin, America/Chicago or UTC".into())
        });
        let zone = zone.or_else(|| earlier?.zone());
        let order = self.parse(DATE_ORDER, faults, |text| match key(text).as_str() {
            "dayfirst" | "dmy" => Ok(Order::Dmy),
            "monthfirst" | "mdy" => Ok(Order::Mdy),
            "yearfirst" | "ymd" => Ok(Order::Ymd),
            _ => Err("is not day-first, month-first or year-first".into()),
        });
        let next_minute = (jiff::Timestamp::now().as_second().div_euclid(60) + 1) as f64 * 60.0;
        let start = self.parse(START_TIME, faults, |text| match text.eq_ignore_ascii_case("now") {
            true => Ok(next_minute),
            false => self.start(text, (zone.as_ref(), order), found),
        });
        found.temperature_scale = self.parse(TEMPERATURE_SCALE, faults, |text| {
            measure::temperature_scale(text).ok_or("is neither °C nor °F".into())
        });
        let mut separations = self.parse_all(KEEP_APART, faults, lists::separation);
        let older = before.iter().flat_map(|own| &own.separations);
        let older =
            older.filter(|own| !self.all(KEEP_APART).any(|new| new.subject == gist(&own.label)));
        separations.extend(older.cloned());
        let whole_sizes = self.parse(WHOLE_SIZES, faults, |text| Ok(lists::units(text)));
        let values = SettingValues {
            separations,
            whole_sizes: whole_sizes
                .or_else(|| Some(before?.whole_sizes.clone()))
                .unwrap_or_default(),
            header_rows: self.parse_all(HEADER_ROW, faults, lists::header_row),
            name: self.parse(NAME, faults, |text| Ok(text.to_owned())),
            objective: self.parse(OBJECTIVE, faults, |text| lists::objective(text, self)),
            unit: self.parse(TIME_UNIT, faults, |text| {
                let unit = duration::unit(&key(text).replace("timeunit", "")).and_then(time_unit);
                unit.ok_or("is not seconds, minutes, hours or days".into())
            }),
            is_on_the_clock: is_stored
                || start.is_some()
                || before.is_some_and(|own| own.start_time.is_some()),
            start: start.unwrap_or(next_minute),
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
        };
        found.faults.extend(std::mem::take(faults));
        values
    }

    fn parse<T>(
        &self,
        name: &str,
        faults: &mut Faults,
        parser: impl FnMut(&str) -> Result<T, String>,
    ) -> Option<T> {
        self.parse_all(name, faults, parser).pop()
    }

    fn parse_all<T>(
        &self,
        name: &str,
        faults: &mut Faults,
        mut parser: impl FnMut(&str) -> Result<T, String>,
    ) -> Vec<T> {
        let parse = |Entry { value, place, .. }: &Entry| {
            parser(value).map_err(|why| faults.add(place, format!("{} {why}", quoted(value)))).ok()
        };
        self.all(name).filter_map(parse).collect()
    }

    fn start(
        &self,
        text: &str,
        (zone, order): (Option<&TimeZone>, Option<Order>),
        found: &mut Findings,
    ) -> Result<f64, String> {
        let written =
            Written::parse(text).ok_or("is neither a date such as 2027-01-04 06:00 nor now")?;
        let day = order.and_then(|order| written.in_order(order)).or_else(|| written.day(|| None));
        let day = day.ok_or("could be read two ways; write it as 2027-01-04 06:00")?;
        let twice = if written.time.is_some() { Twice::Refuse } else { Twice::First };
        let zone = written.offset.map(zone::fixed).or(zone.cloned()).unwrap_or_else(|| {
            // One that is set has a fault of its own.
            if !self.has(TIME_ZONE) {
                found.ask(zone_question(&self.place(START_TIME)));
            }
            TimeZone::UTC
        });
        zone::moment(day, written.time.unwrap_or_default(), &zone, twice)
    }
}

pub fn zone_question(place: &str) -> pb::Question {
    let system = TimeZone::try_system().ok();
    let own = system.as_ref().and_then(TimeZone::iana_name).filter(|name| !name.ends_with("UTC"));
    let choices = own.into_iter().chain(["UTC"]).map(|name| choice(name, TIME_ZONE, name));
    let text = "is on the clock; which time zone is the shop in, such as Europe/Berlin?";
    pb::Question { other: Some(setting(TIME_ZONE, "")), ..question(place, text, choices.collect()) }
}

pub fn time_unit(seconds: f64) -> Option<pb::TimeUnit> {
    UNITS.into_iter().find(|unit| unit.1 == seconds).map(|unit| unit.0)
}

pub fn seconds_in(unit: pb::TimeUnit) -> Option<f64> {
    UNITS.into_iter().find(|own| own.0 == unit).map(|own| own.1)
}
