//! Numbers in a column of dates: zeros for none, and dates that lost their format.

use std::ops::Range;

use super::{Cells, Doubt};
use crate::formats::table::file::{Cell, Row};
use crate::formats::table::header::Column;
use crate::formats::table::text::date::{Order, Written};
use crate::formats::table::text::is_among;
use crate::formats::table::text::number::Readings;

const YEARS: Range<i16> = 2_020..2_051;
/// The same years as a spreadsheet counts their days.
const SERIAL_DAYS: Range<f64> = 43_831.0..55_153.0;
/// A later point is more likely given as a date than as a number.
const NEAR: f64 = 60.0 * 86_400.0;
const TWO_YEARS: f64 = 2.0 * 365.0 * 86_400.0;

/// What a whole column of times holds.
#[derive(Clone, Copy)]
pub struct Survey {
    has_dates: bool,
    pub has_numbers: bool,
    /// It has dates, and each with a time is at 00:00, as exports write days.
    pub has_only_midnights: bool,
    /// All its numbers look like dates.
    has_lost_dates: bool,
}

impl Cells<'_, '_> {
    pub(super) fn survey(&mut self, column: &Column) -> Survey {
        if let Some(survey) = self.surveys.get(&column.position) {
            return *survey;
        }
        let cells = self.table.cells(column.position);
        let mut dates = cells.clone().filter_map(|cell| Written::parse(cell.text)).peekable();
        let numbers = cells.map(|cell| Readings::of(cell.text)).filter_map(|n| n.point.or(n.comma));
        let has_start = self.context.stated.start.is_some();
        // Without a start, a 0 beside 45000 may be two plain times.
        let is_like = |n: f64| self.is_like_a_date(n) || n == 0.0 && has_start;
        let survey = Survey {
            has_dates: dates.peek().is_some() || column.time.in_digits,
            has_only_midnights: dates
                .all(|date| date.offset.is_none() && date.time.is_none_or(|time| time == 0.0)),
            has_numbers: numbers.clone().next().is_some(),
            has_lost_dates: numbers.clone().all(is_like) && numbers.clone().any(|n| n != 0.0)
                || numbers.clone().filter(|&n| n != 0.0).all(|n| n > 1e7 && is_like(n))
                    && numbers.clone().any(|n| n != 0.0),
        };
        *self.surveys.entry(column.position).or_insert(survey)
    }

    /// Such as 46391.25, 20270104, 4012027 or 270104.
    fn is_like_a_date(&self, number: f64) -> bool {
        let stated = self.context.stated;
        let years = match stated.start {
            _ if number >= 1e6 => YEARS,
            Some(_) => stated.year() - 1..stated.year() + 2,
            None => 0..0,
        };
        let is_in = |order| {
            let day = Written::from_digits(&number.to_string(), order)
                .and_then(|date| date.in_order(order));
            day.is_some_and(|day| years.contains(&day.year()))
        };
        SERIAL_DAYS.contains(&number)
            || number > 1e4 && [Order::Ymd, Order::Dmy, Order::Mdy].into_iter().any(is_in)
    }

    /// Whether a cell is a 0 among dates, or a date of zeros such as `00.00.0000`.
    pub(super) fn is_no_date(&mut self, row: Row, text: &str, column: &Column) -> bool {
        if column.time.unit.is_some() || !text.bytes().all(|byte| b"0-./: ".contains(&byte)) {
            return false;
        }
        let date = text.split(':').next().unwrap_or_default();
        let is_long = date.matches('0').count() >= 6 && !date.starts_with("0.0");
        let survey = self.survey(column);
        let is_none = is_long || survey.has_dates && !is_among(column.field.path, "start end");
        if is_none {
            self.warn_once(row, column, "no date", || "is taken to stand for no date".to_owned());
        }
        is_none
    }

    /// For a plain number where a point in time belongs, in a column that names no unit.
    pub(super) fn doubt_lost_date(
        &mut self,
        row: Row,
        cell: Cell,
        number: f64,
        column: &Column,
    ) -> Result<(), Doubt> {
        let (survey, context) = (self.survey(column), self.context);
        let has_start = context.stated.start.is_some();
        let seconds = context.scale.plain.map(|unit| (number * unit).abs());
        let is_far = has_start && seconds > Some(TWO_YEARS);
        let is_padded = number >= 1.0 && cell.text.starts_with('0');
        let day_and_month =
            cell.text.split_once(['.', ',']).filter(|_| (1.0..32.0).contains(&number));
        let month =
            day_and_month.and_then(|(_, month)| Some((month.len(), month.parse::<u8>().ok()?)));
        if number != 0.0 && (survey.has_lost_dates || is_far)
            || survey.has_dates
                && (self.is_like_a_date(number) || matches!(month, Some((_, 1..=31))))
        {
            let target = format!("{} (yyyymmdd)", column.title());
            let advice = context.settings.column_advice(&column.header, &target);
            let why = format!(
                "may be a date that lost its format; write dates like 2027-01-04 06:00, \
                 add the numbers' unit to the header like \"Due (min)\", or {advice}"
            );
            return Err(self.once(column, "lost", why));
        }
        let is_end = is_among(column.field.path, "due deadline availableUntil");
        let what = match month {
            _ if survey.has_dates => "is a number among dates, and",
            Some((2, 1..=12)) if has_start => "may be a day and a month, but",
            _ if has_start && (is_padded || seconds > Some(NEAR)) => {
                "may be a date or a week's number, but"
            }
            _ if number == 0.0 && is_end && has_start => "may stand for no date, but",
            _ => return Ok(()),
        };
        self.warn_once(row, column, "number", || {
            format!("{what} is read as a time after the start")
        });
        Ok(())
    }
}
