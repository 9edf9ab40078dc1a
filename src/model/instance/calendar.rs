use jiff::civil;

use crate::model::Time;

/// When a crew or a machine works, by the wall clock. Spans that touch are one span.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Calendar {
    pub id: String,
    /// They repeat each week for two years from the instance's start.
    pub shifts: Vec<Shift>,
    /// Such as `2027-03-29`. The shifts that begin on these dates are dropped.
    pub closed_dates: Vec<String>,
    pub extra_shifts: Vec<ExtraShift>,
}

impl Calendar {
    pub fn new(id: impl Into<String>, shifts: Vec<Shift>) -> Self {
        Self { id: id.into(), shifts, ..Self::default() }
    }
}

/// A span of the wall clock on some days of the week.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Shift {
    /// From 1 (Monday) to 7. Empty means every day.
    pub days: Vec<u32>,
    /// Such as `06:00`.
    pub start: String,
    /// At or before `start`, it is on the next day. `24:00` is midnight.
    pub end: String,
}

impl Shift {
    pub fn new(days: Vec<u32>, start: impl Into<String>, end: impl Into<String>) -> Self {
        Self { days, start: start.into(), end: end.into() }
    }
}

/// One open span, such as a Saturday's overtime.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ExtraShift {
    pub start: Time,
    pub end: Time,
}

impl ExtraShift {
    pub fn new(start: Time, end: Time) -> Self {
        Self { start, end }
    }
}

/// Reads `6:00`, `06:00` or `06:00:30`. `24:00` is midnight.
pub fn time_of_day(text: &str) -> Option<civil::Time> {
    let two_digits = |part: &str| {
        let digits = (1..=2).contains(&part.len()) && part.bytes().all(|c| c.is_ascii_digit());
        part.parse::<i8>().ok().filter(|_| digits)
    };
    match text.splitn(4, ':').map(two_digits).collect::<Option<Vec<_>>>()?[..] {
        [24, 0] | [24, 0, 0] => Some(civil::Time::midnight()),
        [hour, minute] => civil::Time::new(hour, minute, 0, 0).ok(),
        [hour, minute, second] => civil::Time::new(hour, minute, second, 0).ok(),
        _ => None,
    }
}

/// Reads `2027-03-29`.
pub fn date(text: &str) -> Option<civil::Date> {
    text.parse().ok().filter(|date: &civil::Date| date.to_string() == text)
}
