//! Numbers in a column of dates: zeros for none, and dates that lost their format.

use std::ops::Range;

use jiff::civil::Date;

use super::{At, Cells, Wrong};
use crate::formats::table::grid::Cell;
use crate::formats::table::mapping::Column;
use crate::formats::table::text::date::{Order, Written};
use crate::formats::table::text::is_among;
use crate::formats::table::text::number::Readings;

const YEARS: Range<i16> = 2_020..2_051;
/// The same years as a spreadsheet counts their days.
const SERIAL_DAYS: Range<f64> = 43_831.0..55_153.0;
/// A later point is more likely given as a date than as a number.
const NEAR: f64 = 60.0 * 86_400.0;
const FORMS: [(&str, Option<Order>); 4] = [
    ("serial", None),
    ("yyyymmdd", Some(Order::Ymd)),
    ("ddmmyyyy", Some(Order::Dmy)),
    ("mmddyyyy", Some(Order::Mdy)),
];

/// What a whole column of times holds.
#[derive(Clone, Copy)]
pub struct Survey {
    has_dates: bool,
    pub has_numbers: bool,
    /// It has dates, and each with a time is at 00:00, as exports write days.
    pub has_only_midnights: bool,
    /// All its numbers look like dates.
    has_lost_dates: bool,
    /// Some date so far was close to the plan's start, and some was not.
    pub has_near_and_far: [bool; 2],
}

impl Cells<'_, '_> {
    pub(super) fn survey(&mut self, column: &Column) -> Survey {
        if let Some(survey) = self.surveys.get(&column.position) {
            return *survey;
        }
        let cells = self.table.cells(column.position);
        let mut dates = cells.clone().filter_map(|cell| Written::parse(cell.text)).peekable();
        let numbers = cells.map(|cell| Readings::of(cell.text)).filter_map(|n| n.point.or(n.comma));
        let has_start = self.context.stated.is_on_the_clock;
        // Without a start, a 0 beside 45000 may be two plain times.
        let is_like = |n: f64| self.is_like_a_date(n) || n == 0.0 && has_start;
        let survey = Survey {
            has_dates: dates.peek().is_some() || column.time.in_digits,
            has_only_midnights: dates
                .all(|date| date.offset.is_none() && date.time.is_none_or(|time| time == 0.0)),
            has_near_and_far: [false; 2],
            has_numbers: numbers.clone().next().is_some(),
            has_lost_dates: numbers.clone().all(is_like) && numbers.clone().any(|n| n != 0.0)
                || numbers.clone().filter(|&n| n != 0.0).all(|n| n > 1e7 && is_like(n))
                    && numbers.clone().any(|n| n != 0.0),
        };
        *self.surveys.entry(column.position).or_insert(survey)
    }

    fn is_like_a_date(&self, number: f64) -> bool {
        self.forms(number).next().is_some()
    }

    /// The forms in which a number such as 46391.25, 20270104 or 270104 is a likely date, with that date.
    fn forms(&self, number: f64) -> impl Iterator<Item = (&'static str, Date)> {
        let stated = self.context.stated;
        let years = match stated.is_on_the_clock {
            _ if number >= 1e6 || SERIAL_DAYS.contains(&number) => YEARS,
            true if number > 1e4 => stated.year() - 1..stated.year() + 2,
            _ => 0..0,
        };
        FORMS.into_iter().filter_map(move |(name, order)| {
            let date = (!years.is_empty()).then(|| in_form(number, order))??;
            Some((name, date.in_order(Order::Ymd).filter(|day| years.contains(&day.year()))?))
        })
    }

    /// Whether a cell is a 0 among dates, or a date of zeros such as `00.00.0000`.
    pub(super) fn is_no_date(&mut self, at: At, text: &str) -> bool {
        let path = at.column.field.path;
        if at.column.time.unit.is_some() || !text.bytes().all(|byte| b"0-./: ".contains(&byte)) {
            return false;
        }
        let date = text.split(':').next().unwrap_or_default();
        let is_long = date.matches('0').count() >= 6 && !date.starts_with("0.0");
        let survey = self.survey(at.column);
        let choices = [("none", "There is no date"), ("start", "It is the plan's start")];
        is_long
            || (survey.has_dates || survey.has_lost_dates) && !is_among(path, "start end")
            || is_among(path, "due deadline availableUntil")
                && self.context.stated.is_on_the_clock
                && self.choose(at, "zero", "may stand for no date", &choices) == "none"
    }

    /// The date that a plain number stands for, in a column of points in time that names no unit.
    /// `None` if it is a time after the start.
    pub(super) fn lost_date(
        &mut self,
        at: At,
        cell: Cell,
        number: f64,
    ) -> Result<Option<Written>, Wrong> {
        let (survey, context) = (self.survey(at.column), self.context);
        let is_far = (number * context.scale.plain.unwrap_or(context.scale.seconds)).abs() > NEAR;
        let is_padded = number >= 1.0 && cell.text.starts_with('0');
        let month = cell
            .text
            .split_once(['.', ','])
            .map(|own| own.1)
            .filter(|_| (1.0..32.0).contains(&number));
        let has_month = month.is_some_and(|own| own.len() == 2 && ("01"..="12").contains(&own));
        // Hardly a job is due within the hour, so this is rather a day, a week or a time of day.
        let is_soon = is_among(at.column.field.path, "due deadline")
            && context.stated.unit.is_none()
            && number * context.scale.plain.unwrap_or(f64::INFINITY) < 3_600.0;
        let is_odd =
            context.stated.is_on_the_clock && (is_far || is_padded || has_month || is_soon);
        if number == 0.0 || !(survey.has_dates || survey.has_lost_dates || is_odd) {
            return Ok(None);
        }
        let dates: Vec<_> =
            self.forms(number).map(|(name, day)| (name, format!("It is the date {day}"))).collect();
        let mut choices: Vec<_> = dates.iter().map(|(name, label)| (*name, &**label)).collect();
        choices.push(("offset", "It is a time after the plan's start"));
        let topic = if dates.is_empty() { "number" } else { "digits" };
        let chosen = self.choose(at, topic, "may be a date that lost its format", &choices);
        let form = FORMS.into_iter().find(|form| form.0 == chosen);
        form.map(|(name, order)| {
            in_form(number, order).ok_or(format!("is no date of the form {name}").into())
        })
        .transpose()
    }
}

fn in_form(number: f64, order: Option<Order>) -> Option<Written> {
    match order {
        Some(order) => Written::from_digits(&number.to_string(), order)?.only(order),
        None => Written::from_serial(number).filter(|_| SERIAL_DAYS.contains(&number)),
    }
}
