//! Cells that hold days of the week, times of day, or spans of the wall clock.

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, ToSpan};

use super::{At, Cells, Wrong, list_items};
use crate::formats::table::grid::{Cell, Row};
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::number::{Readings, all_digits, plain};
use crate::formats::table::text::{days, duration};
use crate::model::limits;

pub const DAY: f64 = 86_400.0;

/// The seconds since midnight in `06:00`, `6 am`, `6`, `0630` or `6h30`.
pub fn clock_time(text: &str) -> Option<f64> {
    let text = plain(text);
    let text = text.trim().trim_end_matches("Uhr").trim_end();
    let digits = || match text.len() {
        _ if !all_digits(text) => None,
        1 | 2 => duration::clock(&format!("{text}:00")),
        3 | 4 => {
            duration::clock(&format!("{}:{}", &text[..text.len() - 2], &text[text.len() - 2..]))
        }
        _ => None,
    };
    let french = || {
        text.split_once('h')
            .and_then(|(hours, minutes)| duration::clock(&format!("{hours}:{minutes:0>2}")))
    };
    time_of_day(text)
        .or_else(digits)
        .or_else(french)
        .filter(|seconds| (0.0..=DAY).contains(seconds))
}

pub fn clock(seconds: f64) -> String {
    let minutes = (seconds / 60.0) as u32;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The two ends of `00:00 - 01:00`, with or without dates.
pub fn split_interval(text: &str) -> (&str, Option<&str>) {
    let close = || {
        text.split_once('-')
            .filter(|(first, last)| clock_time(first).and(clock_time(last)).is_some())
    };
    let ends = text.split_once(" - ").or_else(|| text.split_once(" to ")).or_else(close);
    ends.map_or((text, None), |(first, last)| (first, Some(last)))
}

/// An end such as 23:59 or 16:59:59 is the last minute or second that is included.
fn full_minute(seconds: f64, is_end: bool) -> f64 {
    let minutes = (seconds / 60.0).round();
    60.0 * (minutes + f64::from(u8::from(is_end && minutes % 30.0 == 29.0)))
}

impl<'a> Cells<'a, '_> {
    /// The days that a row names, or none for all.
    pub fn week_days(&mut self, row: Row<'a>) -> Option<Vec<i32>> {
        let Some(at) = self.at(row, "days").filter(|at| at.cell().is_some()) else {
            return Some(Vec::new());
        };
        let days = self.text_at(at).and_then(days::list);
        self.settle(at, days.ok_or("is not a list of days such as Mon-Fri, or Sat, Sun".into()))
    }

    /// The seconds since midnight in a cell, in whole minutes.
    pub fn time_of_day(&mut self, at: At<'a>, is_end: bool) -> Option<f64> {
        let time = self.time_in(at, at.cell().map_or("", |cell| cell.text), is_end)?;
        self.sample(at, |_| clock(time));
        Some(time)
    }

    /// The same for a part of a cell.
    pub fn time_in(&mut self, at: At<'a>, text: &str, is_end: bool) -> Option<f64> {
        let has_shares =
            self.choices.iter().any(|(slot, choice)| (slot.1, *choice) == ("share", "day"));
        let time = clock_time(if has_shares && text == "1" { "24" } else { text })
            .or_else(|| self.decimal_hours(at, text.trim()));
        let time = time.ok_or("is not a time of day from 00:00 to 24:00".into());
        self.settle(at, time).map(|time| full_minute(time, is_end))
    }

    /// `8.5` is half past eight. So is `8.30` to some, and a spreadsheet's 0.25 is six o'clock.
    fn decimal_hours(&mut self, at: At<'a>, text: &str) -> Option<f64> {
        let Readings { point, comma } = Readings::of(&text.replace(',', "."));
        let hours = point.or(comma).filter(|hours| (0.0..=24.0).contains(hours))?;
        let minutes = (hours.fract() * 100.0 * 1e6).round() / 1e6;
        let is_small =
            |cell: Cell| cell.text.replace(',', ".").parse().is_ok_and(|own: f64| own <= 1.0);
        let choices = [("day", "It is a share of the day"), ("hours", "It is a number of hours")];
        let is_share = |cells: &Self| {
            cells
                .table
                .rows
                .iter()
                .take(100)
                .filter_map(|row| row.value(at.column.position))
                .all(is_small)
        };
        if hours < 1.0
            && hours > 0.0
            && is_share(self)
            && self.choose(at, "share", "may be a time that lost its format", &choices) == "day"
        {
            return Some(hours * DAY);
        }
        let choices = [
            ("minutes", "The digits after the mark are minutes"),
            ("decimal", "It is in decimal hours"),
        ];
        let is_doubtful = minutes.fract() == 0.0 && minutes < 60.0 && minutes % 25.0 != 0.0;
        let is_chosen =
            self.found.is_chosen(&self.topic(at.column, "decimals"), "minutes") && minutes < 60.0;
        let has_minutes = is_chosen
            || is_doubtful
                && self.choose(at, "decimals", "could be read two ways", &choices) == "minutes";
        Some(if has_minutes { hours.trunc() * 3_600.0 + minutes * 60.0 } else { hours * 3_600.0 })
    }

    /// The spans that a cell of dates gives: one, a list, or a range in the cell or up to `until`. A
    /// last day with no time is included.
    pub fn spans(
        &mut self,
        at: At<'a>,
        until: Option<At<'a>>,
    ) -> Option<Vec<(DateTime, DateTime)>> {
        let text = plain(at.cell().map_or("", |cell| cell.text));
        let until = until.and_then(|own| Some((own.cell()?.text, own)));
        let is_one = Written::parse(&text).is_some() || text.is_empty();
        let items = if is_one { vec![&*text] } else { list_items(&text).collect() };
        let (mut spans, mut count) = (Vec::new(), 0);
        for item in items {
            let (first, last) = split_interval(item);
            let [first, last] =
                [(first, at), until.unwrap_or((last.unwrap_or(first), at))].map(|(text, at)| {
                    let date =
                        Written::parse(text).ok_or(Wrong::from("is not a date such as 2027-03-29"));
                    let day =
                        date.and_then(|date| Ok((self.day(at, date)?, date.time.unwrap_or(0.0))));
                    (at, day)
                });
            let (first, last) = (self.settle(first.0, first.1)?, self.settle(last.0, last.1)?);
            let start = wall(first.0, full_minute(first.1, false));
            let is_to_midnight = last.1 == 0.0 || first == last;
            let end = wall(last.0, if is_to_midnight { DAY } else { full_minute(last.1, true) });
            count += end.duration_since(start).as_hours() / 24 + 1;
            if end <= start || count > limits::CALENDAR_DAYS as i64 + 1 {
                return self.settle(at, Err("must run forwards, and for at most two years".into()));
            }
            spans.push((start, end));
            self.sample(at, |_| {
                if first.0 == last.0 {
                    first.0.to_string()
                } else {
                    format!("{} to {}", first.0, last.0)
                }
            });
        }
        Some(spans)
    }
}

/// What the clocks show some seconds after a day's midnight, if they do not change.
pub fn wall(day: Date, seconds: f64) -> DateTime {
    DateTime::from(day).saturating_add(SignedDuration::from_secs(seconds as i64))
}

/// The days that a span touches.
pub fn days_of((start, end): (DateTime, DateTime)) -> impl Iterator<Item = Date> {
    start.date().series(1.day()).take_while(move |day| DateTime::from(*day) < end)
}
