//! What a table's columns cannot say. It comes from flags, the page's form or a Settings sheet.

use std::collections::BTreeMap;

use chrono::{DateTime, SubsecRound, TimeDelta, Utc};
use chrono_tz::{TZ_VARIANTS, Tz};

use super::date::{self, Order, Written};
use super::layout::key;
use super::number::{Mark, Readings};
use super::sheet::{Sheet, Stored};
use super::{Origin, duration};
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, Terms, quoted};

pub const NAME: &str = "Name";
pub const OBJECTIVE: &str = "Objective";
pub const TIME_UNIT: &str = "Time unit";
pub const START_TIME: &str = "Start time";
pub const TIME_ZONE: &str = "Time zone";
pub const DUE_TIME: &str = "Due time";
pub const DECIMAL_MARK: &str = "Decimal mark";
pub const DATE_ORDER: &str = "Date order";
pub const SPEEDS: &str = "Speeds";
const ALL: [&str; 9] =
    [NAME, OBJECTIVE, TIME_UNIT, START_TIME, TIME_ZONE, DUE_TIME, DECIMAL_MARK, DATE_ORDER, SPEEDS];

/// Settings as they were typed, each with its place.
pub struct Settings {
    pub(super) origin: Origin,
    entries: BTreeMap<&'static str, Entry>,
}

struct Entry {
    value: String,
    place: String,
}

/// Settings that have been understood.
pub(super) struct Stated {
    pub name: Option<String>,
    pub objective: Option<pb::Objective>,
    pub unit: Option<pb::TimeUnit>,
    pub start: Option<DateTime<Utc>>,
    pub zone: Option<Tz>,
    pub due_time: Option<TimeDelta>,
    pub mark: Option<Mark>,
    pub order: Option<Order>,
    pub speeds: Option<Vec<f64>>,
}

impl Settings {
    pub fn new(origin: Origin) -> Self {
        Self { origin, entries: BTreeMap::new() }
    }

    /// Takes a setting by any spelling of its name, such as `time-zone`. An empty one is not set.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Fault> {
        let name = known(name).map_err(|message| Fault::new("", message))?;
        self.add(name, value, self.label(name));
        Ok(())
    }

    /// Adds the rows of a Settings sheet. What is already set stands.
    pub(super) fn add_sheet(&mut self, sheet: &Sheet, place: &str, faults: &mut Faults) {
        let first = |row: super::sheet::Row| row.cells().next().map(|cell| key(cell.text));
        let header = sheet.rows().position(|row| first(row).as_deref() == Some("setting"));
        let mut seen = Vec::new();
        for row in sheet.rows().skip(header.map_or(0, |header| header + 1)) {
            let place = format!("{place}, row {}", row.number());
            let Some((name, value)) =
                row.cells().next().and_then(|name| Some((name, row.get(name.column + 1)?)))
            else {
                continue;
            };
            match known(name.text) {
                _ if value.stored == Stored::Broken => {
                    faults.add(place, format!("holds {}", value.text));
                }
                Ok(name) if seen.contains(&name) => faults.add(place, format!("repeats {name:?}")),
                Ok(name) => {
                    seen.push(name);
                    self.add(name, value.text, place);
                }
                Err(message) => faults.add(place, message),
            }
        }
    }

    fn add(&mut self, name: &'static str, value: &str, place: String) {
        if !value.trim().is_empty() {
            self.entries.entry(name).or_insert(Entry { value: value.trim().to_owned(), place });
        }
    }

    fn label(&self, name: &str) -> String {
        match self.origin {
            Origin::CommandLine => format!("--{}", name.to_lowercase().replace(' ', "-")),
            Origin::Page => name.to_owned(),
        }
    }

    /// Where a setting was given, or else where it can be.
    pub(super) fn place(&self, name: &str) -> String {
        self.entries.get(name).map_or_else(|| self.label(name), |entry| entry.place.clone())
    }

    /// Tells the user how to give a setting.
    pub(super) fn advice(&self, name: &str, example: &str) -> String {
        match self.origin {
            Origin::CommandLine => format!("give {} {example}", self.label(name)),
            Origin::Page => format!("set {name:?} to {example}"),
        }
    }

    pub(super) fn understand(&self, faults: &mut Faults) -> Stated {
        let zone = self.parse(TIME_ZONE, faults, zone);
        let order = self.parse(DATE_ORDER, faults, |text| match key(text).as_str() {
            "dayfirst" | "dmy" => Ok(Order::DayFirst),
            "monthfirst" | "mdy" => Ok(Order::MonthFirst),
            _ => Err("is neither day-first nor month-first".to_owned()),
        });
        let mark = self.parse(DECIMAL_MARK, faults, |text| match text.to_lowercase().as_str() {
            "point" | "." => Ok(Mark::Point),
            "comma" | "," => Ok(Mark::Comma),
            _ => Err("is neither point nor comma".to_owned()),
        });
        Stated {
            name: self.parse(NAME, faults, |text| Ok(text.to_owned())),
            objective: self.parse(OBJECTIVE, faults, objective),
            unit: self.parse(TIME_UNIT, faults, |text| {
                let unit = duration::unit(&key(text).replace("timeunit", "")).and_then(time_unit);
                unit.ok_or_else(|| "is not seconds, minutes, hours or days".to_owned())
            }),
            start: self.parse(START_TIME, faults, |text| self.start(text, zone, order)),
            due_time: self.parse(DUE_TIME, faults, |text| {
                date::time_of_day(text).ok_or_else(|| "is not a time such as 17:00".to_owned())
            }),
            speeds: self.parse(SPEEDS, faults, speeds),
            zone,
            mark,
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
        zone: Option<Tz>,
        order: Option<Order>,
    ) -> Result<DateTime<Utc>, String> {
        if text.eq_ignore_ascii_case("now") {
            let now = Utc::now().trunc_subsecs(0);
            return Ok(now + TimeDelta::seconds(60 - now.timestamp().rem_euclid(60)));
        }
        let written =
            Written::parse(text).ok_or("is neither a date such as 2027-01-04 06:00 nor now")?;
        let day =
            written.day(order).ok_or("could be read two ways; write it as 2027-01-04 06:00")?;
        let time = written.time.unwrap_or_default();
        match (written.offset, zone) {
            (Some(offset), _) => Ok(date::moment(day, time, Tz::UTC)? - offset),
            (None, Some(zone)) => date::moment(day, time, zone),
            (None, None) => Err(format!("needs a time zone; {}", self.zone_advice())),
        }
    }

    pub(super) fn zone_advice(&self) -> String {
        self.advice(TIME_ZONE, "Europe/Berlin, or your own zone")
    }
}

fn known(name: &str) -> Result<&'static str, String> {
    let wanted = key(name);
    let found = ALL.into_iter().find(|known| key(known) == wanted);
    found.ok_or_else(|| format!("{} is not one of the settings: {}", quoted(name), ALL.join(", ")))
}

fn zone(text: &str) -> Result<Tz, String> {
    let name = text.replace(' ', "_");
    let found = TZ_VARIANTS.into_iter().find(|zone| zone.name().eq_ignore_ascii_case(&name));
    found.ok_or_else(|| {
        "is not a time zone such as Europe/Berlin, America/Chicago or UTC".to_owned()
    })
}

pub const UNITS: [(pb::TimeUnit, f64); 4] = [
    (pb::TimeUnit::Seconds, 1.0),
    (pb::TimeUnit::Minutes, 60.0),
    (pb::TimeUnit::Hours, 3_600.0),
    (pb::TimeUnit::Days, 86_400.0),
];

pub fn time_unit(seconds: f64) -> Option<pb::TimeUnit> {
    UNITS.into_iter().find(|unit| unit.1 == seconds).map(|unit| unit.0)
}

/// The items of `1, 1.5` or of `1; 1,5`.
fn items(text: &str) -> impl Iterator<Item = &str> {
    let separator = if text.contains(';') { ';' } else { ',' };
    text.split(separator).map(str::trim).filter(|item| !item.is_empty())
}

/// In a list, no mark groups thousands.
fn item_number(text: &str) -> Option<f64> {
    Readings::of(&text.trim().replace(',', ".")).point
}

fn speeds(text: &str) -> Result<Vec<f64>, String> {
    let speeds: Option<Vec<f64>> = items(text).map(item_number).collect();
    speeds.ok_or_else(|| "is not a list of numbers such as 1,1,2".to_owned())
}

fn objective(text: &str) -> Result<pb::Objective, String> {
    let terms = Terms::default().named().map(|term| term.0);
    let mut factors = [None; 10];
    for item in items(text) {
        let (name, factor) = item.split_once(['=', ':']).unwrap_or((item, "1"));
        let named = |term: &&str| [key(name), key(&format!("weighted{name}"))].contains(&key(term));
        let term = terms.iter().position(named).ok_or_else(|| {
            format!("has the unknown term {}; the terms are {}", quoted(name), terms.join(", "))
        })?;
        let factor = item_number(factor).ok_or("is not like weightedTardiness=10,makespan=1")?;
        if factors[term].replace(factor).is_some() {
            return Err(format!("names {} twice", terms[term]));
        }
    }
    Ok(pb::Objective {
        weighted_completion: factors[0],
        weighted_tardiness: factors[1],
        weighted_late_jobs: factors[2],
        makespan: factors[3],
        run_time: factors[4],
        setup_cost: factors[5],
        setup_time: factors[6],
        changed_batches: factors[7],
        weighted_delay: factors[8],
        energy_cost: factors[9],
    })
}
