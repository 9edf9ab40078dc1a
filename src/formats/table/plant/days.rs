//! Cells that hold days of the week, times of day, or dates with no time.

use jiff::ToSpan;
use jiff::civil::Date;

use super::lists;
use crate::formats::table::cells::{Cells, Doubt};
use crate::formats::table::file::Row;
use crate::formats::table::text::date::{Written, time_of_day};
use crate::formats::table::text::days;
use crate::formats::table::text::number::plain;
use crate::model::limits;

/// The days that a row names, or none for all.
pub fn week_days<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Vec<i32>> {
    let Some(text) = cells.cell(row, "days").and_then(|_| cells.text(row, "days")) else {
        return Some(Vec::new());
    };
    let days = days::list(text).ok_or("is not a list of days such as Mon-Fri, or Sat, Sun".into());
    cells.settle(row, cells.table.site.column("days")?, days)
}

/// The seconds since midnight in `06:00`, `6 am` or `6`.
pub fn clock_time(text: &str) -> Option<f64> {
    let hour =
        || text.parse::<u8>().ok().filter(|&hour| hour <= 24).map(|h| f64::from(h) * 3_600.0);
    time_of_day(&plain(text)).or_else(hour).filter(|seconds| seconds % 60.0 == 0.0)
}

pub fn time<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, path: &str) -> Option<f64> {
    let column = cells.table.site.column(path)?;
    let time = cells.cell(row, path).and_then(|cell| clock_time(cell.text));
    let time =
        cells.settle(row, column, time.ok_or("is not a time of day from 00:00 to 24:00".into()))?;
    cells.sample(row, column, |_| clock(time));
    Some(time)
}

pub fn clock(seconds: f64) -> String {
    let minutes = (seconds / 60.0) as u32;
    format!("{:02}:{:02}", minutes / 60, minutes % 60)
}

/// The dates of a row: one, a list, or a range in one cell or up to its `Until`.
pub fn dates<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Vec<Date>> {
    let site = &cells.table.site;
    let column = site.column("date")?;
    let text = plain(cells.cell(row, "date").map_or("", |cell| cell.text)).replace(" to ", " - ");
    let until = cells.cell(row, "until").map(|cell| cell.text).zip(site.column("until"));
    let items = if Written::parse(&text).is_some() || text.is_empty() {
        vec![&*text]
    } else {
        lists::items(&text).collect()
    };
    let mut dates = Vec::new();
    for item in items {
        let (first, last) = item.split_once(" - ").unwrap_or((item, item));
        let [first, last] =
            [(first, column), until.unwrap_or((last, column))].map(|(text, column)| {
                let date =
                    Written::parse(text).filter(|date| date.time.is_none_or(|time| time == 0.0));
                let day = date
                    .ok_or(Doubt::from("is not a date such as 2027-03-29"))
                    .and_then(|date| cells.day(date, column));
                (column, day)
            });
        let (first, last) =
            (cells.settle(row, first.0, first.1)?, cells.settle(row, last.0, last.1)?);
        let days = last.duration_since(first).as_hours() / 24;
        if !(0..=limits::CALENDAR_DAYS as i64).contains(&days)
            || dates.len() > limits::CALENDAR_DAYS
        {
            cells.fault(row, "date", "must run forwards, and for at most two years");
            return None;
        }
        dates.extend(first.series(1.day()).take(days as usize + 1));
        cells.sample(row, column, |_| {
            if days == 0 { first.to_string() } else { format!("{first} to {last}") }
        });
    }
    Some(dates)
}
