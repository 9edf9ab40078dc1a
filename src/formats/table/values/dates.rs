//! The day and the moment that a date stands for.

use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::{At, Cells, Context, DAY, Wrong, about};
use crate::formats::proto::pb::TablePurpose;
use crate::formats::table::findings::{choice, question};
use crate::formats::table::settings::{DATE_ORDER, START_TIME, TIME_ZONE, zone_question};
use crate::formats::table::text::date::{Order, Written, time_of_day};
use crate::formats::table::text::is_among;
use crate::formats::table::text::zone::{self, Twice};

/// Less than a year, so that last year's number on a date in January shows.
const FAR_DAYS: f64 = 300.0;

impl Cells<'_, '_> {
    /// The seconds after the start. `None` for a date that stands for no date.
    pub(super) fn point(&mut self, at: At, date: Written) -> Result<Option<f64>, Wrong> {
        let (stated, column) = (self.context.stated, at.column);
        let (path, day) = (column.field.path, self.day(at, date)?);
        let is_never = day.year() >= 9_000 && is_among(path, "due deadline availableUntil");
        let is_far = (day.year() - stated.year()).abs() > 1;
        if is_far && (day.year() <= 1_970 && !is_among(path, "start end") || is_never) {
            return Ok(None);
        }
        let zone = self.zone(at, date)?;
        let beside = column.times_in.and_then(|position| at.row.value(position));
        let beside = beside.map(|cell| time_of_day(cell.text).ok_or("has no time of day after it"));
        // With one date for both, an end at or before the start is on the next day.
        let start = self.table.site.column("start").filter(|own| own.position == column.position);
        let start = start.and_then(|own| time_of_day(at.row.value(own.times_in?)?.text));
        let is_next = path == "end" && start.is_some() && beside.and_then(Result::ok) <= start;
        let day = if is_next { day.tomorrow().unwrap_or(day) } else { day };
        let (is_due, due_time) = (is_among(path, "due deadline"), stated.due_time.unwrap_or(DAY));
        let mut is_whole_day = |text| {
            let choices = [
                ("end", "It means the end of that day"),
                ("start", "It means the start of that day"),
            ];
            self.choose(at, "day", text, &choices) == "end"
        };
        let (time, twice) = match (beside.transpose()?, date.time) {
            (None, None) if is_due => (due_time, Twice::First),
            (None, None)
                if is_among(path, "end availableUntil") && is_whole_day("has no time of day") =>
            {
                (DAY, Twice::First)
            }
            (None, None) => (0.0, Twice::First),
            // Exports write a day as its midnight.
            (None, Some(0.0)) if is_due && date.offset.is_none() => {
                let has_days = self.survey(column).has_only_midnights;
                let choices = [
                    ("day", "It is a day with no time"),
                    ("midnight", "It is the start of that day"),
                ];
                let is_day = has_days
                    || self.choose(at, "00:00", "has the time 00:00 among other times", &choices)
                        == "day";
                (if is_day { due_time } else { 0.0 }, Twice::First)
            }
            (Some(time), _) | (_, Some(time)) => (time, Twice::Refuse),
        };
        let seconds = zone::moment(day, time, &zone, twice)? - stated.start;
        self.doubt_year(at, seconds / DAY);
        Ok(Some((seconds * 1e6).round() / 1e6))
    }

    /// A far date is doubtful beside a start that the user has typed, or beside dates that are near.
    fn doubt_year(&mut self, at: At, days: f64) {
        let Context { settings, purpose, .. } = self.context;
        let mut survey = self.survey(at.column);
        survey.has_near_and_far[usize::from(days.abs() > FAR_DAYS)] = true;
        self.surveys.insert(at.column.position, survey);
        let is_typed = settings.has(START_TIME) && purpose == TablePurpose::Instance;
        let is_event = is_among(at.column.field.path, "start end availableFrom availableUntil");
        let [has_near, has_far] = survey.has_near_and_far;
        if has_far && (has_near || is_typed) && !is_event && self.is_first(at.column, "year") {
            let side = if days < 0.0 { "before" } else { "after" };
            let text = match days.abs() > FAR_DAYS {
                true => format!(
                    "is {:.0} days {side} the plan's start, so its year may be wrong",
                    days.abs()
                ),
                false => format!(
                    "follows a date more than {FAR_DAYS} days from the plan's start, whose year may be wrong"
                ),
            };
            self.confirm(at, "year", &text, "Take such dates as they are written");
        }
    }

    /// The plan's zone. Until it is known, reading goes on in UTC.
    pub fn plan_zone(&mut self, at: At) -> TimeZone {
        self.found.needs_start = true;
        self.context.stated.zone.clone().unwrap_or_else(|| {
            // One that is set has a fault of its own.
            if !self.context.settings.has(TIME_ZONE) && self.is_first(at.column, "zone") {
                self.found.ask(zone_question(&self.place(at)));
            }
            TimeZone::UTC
        })
    }

    /// A cell's own offset wins over its header's zone, and that over the plan's.
    pub fn zone(&mut self, at: At, date: Written) -> Result<TimeZone, Wrong> {
        self.found.needs_start = true;
        if let Some(zone) = date.offset.map(zone::fixed).or_else(|| at.column.time.zone.clone()) {
            return Ok(zone);
        }
        let (zone, stated, names) =
            (self.plan_zone(at), self.context.stated, &at.column.time.zone_names);
        let goes_by = |name: &String| zone::goes_by(&zone, name, stated.start);
        if !names.is_empty()
            && stated.zone.is_some()
            && !names.iter().any(goes_by)
            && self.is_first(at.column, "name")
        {
            let text = format!(
                "is in {} by its header, which is not the plan's zone",
                names.join("/").to_uppercase()
            );
            let mut zones: Vec<&str> =
                names.iter().filter_map(|name| zone::usual_for(name)).take(1).collect();
            zones.extend(zone.iana_name());
            let choices: Vec<_> = zones.into_iter().map(|name| (name, name)).collect();
            self.found.ask(self.unit_question(at, &text, &choices));
        }
        Ok(zone)
    }

    pub fn day(&mut self, at: At, date: Written) -> Result<Date, Wrong> {
        let Context { stated, settings, .. } = self.context;
        let flag = || settings.place(DATE_ORDER);
        let day = match (at.column.time.order, stated.order) {
            (Some(own), Some(other))
                if date.in_order(other).is_some() && date.in_order(own) != date.in_order(other) =>
            {
                let why = format!(
                    "is {} by its header, but {} says {}",
                    own.name(),
                    flag(),
                    other.name()
                );
                return Err(self.once(at.column, "order", why));
            }
            (Some(order), _) => date
                .in_order(order)
                .ok_or_else(|| format!("is not {}, as its header says", order.name()))?,
            (None, Some(order)) => date
                .in_order(order)
                .ok_or_else(|| format!("is not {}, as {} says", order.name(), flag()))?,
            (None, None) => match date.day(|| self.habits().order) {
                Some(day) => day,
                None => return self.ask_for_order(at, date).ok_or("is not a date".into()),
            },
        };
        if date.short_year && (day.year() - stated.year()).abs() > 1 {
            return Err(format!("would be {day}; write the year with four digits").into());
        }
        Ok(day)
    }

    /// The likely order is the one that gives the day closest to the plan's start.
    fn ask_for_order(&mut self, at: At, date: Written) -> Option<Date> {
        let start = zone::wall_clock(self.context.stated.start, &TimeZone::UTC)?.date();
        let mut days: Vec<_> = Order::ALL
            .into_iter()
            .filter_map(|order| Some((order, date.in_order(order)?)))
            .collect();
        days.retain(|&(order, _)| order != Order::Ymd || date.short_year);
        days.sort_by_key(|(_, day)| day.duration_since(start).abs());
        if self.is_first(at.column, "order") {
            let each = days.iter().map(|(order, day)| {
                choice(day.strftime("It is %-d %B %Y").to_string(), DATE_ORDER, order.name())
            });
            self.found.ask(question(
                &self.place(at),
                &about(at, "could be read two ways"),
                each.collect(),
            ));
        }
        days.first().map(|own| own.1)
    }
}
