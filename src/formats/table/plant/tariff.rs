//! Prices as a daily or weekly pattern of peak and off-peak hours.

use super::periods::{Naming, Periods};
use crate::formats::proto::pb;
use crate::formats::table::grid::Row;
use crate::formats::table::text::number::plain;
use crate::formats::table::values::{At, Cells, clock, clock_time, split_interval};
use crate::model::limits;

/// In minutes.
const DAY: usize = 24 * 60;
const WEEK: usize = 7 * DAY;

/// A row of the pattern. Its times are minutes since midnight.
struct Rate<'a> {
    row: Row<'a>,
    /// Empty for every day.
    days: Vec<i32>,
    /// With none, it holds at all other times.
    start: Option<usize>,
    end: Option<usize>,
    price: f64,
}

/// Whether the table has times of day and no dates. A plain number under `Start` is no such time.
pub fn is_pattern(cells: &Cells, periods: Periods) -> bool {
    let number = |row: Row, path| {
        cells
            .table
            .site
            .column(path)
            .and_then(|own| row.value(own.position)?.text.parse::<u8>().ok())
    };
    // Only on a clock can an end come before its start.
    let runs_overnight = cells.table.rows.iter().any(|&row| {
        number(row, "start").zip(number(row, "end")).is_some_and(|(start, end)| end < start)
    });
    let is_time = |text: &str| {
        let (first, last) = split_interval(text);
        let is_number = first.parse::<f64>().is_ok() && !first.starts_with('0') || first == "0";
        matches!(periods.naming, Naming::Number(..))
            || clock_time(first).is_some()
                && (last.is_some()
                    || !is_number
                    || runs_overnight
                    || periods.column.field.path == "hour")
    };
    let first = cells.table.cells(periods.column.position).next();
    !cells.table.site.has("date") && first.is_none_or(|first| is_time(&plain(first.text)))
}

/// Each change of the price in a week.
pub fn read<'a>(cells: &mut Cells<'a, '_>, periods: Periods<'a>) -> Option<Vec<pb::WeeklyPrice>> {
    let table = cells.table;
    if table.rows.len() > limits::WEEKLY_PRICES {
        let message =
            format!("a pattern of prices exceeds the limit of {} rows", limits::WEEKLY_PRICES);
        cells.found.faults.add(&table.site.place, message);
        return None;
    }
    let rates: Option<Vec<Rate>> =
        cells.each(|cells, row| rate(cells, row, periods)).into_iter().collect();
    let week = week(cells, rates?)?;
    let changes = (0..WEEK).filter(|&minute| minute == 0 || week[minute] != week[minute - 1]);
    let price = |minute: usize| pb::WeeklyPrice {
        day: (minute / DAY) as i32 + 1,
        start: clock((minute % DAY * 60) as f64),
        price: week[minute],
    };
    Some(changes.map(price).collect())
}

fn rate<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>, periods: Periods<'a>) -> Option<Rate<'a>> {
    let at = At { row, column: periods.column };
    let text = at.cell().map(|cell| plain(cell.text));
    let (first, last) = text.as_deref().map(split_interval).unzip();
    let minute = |seconds: f64| seconds.rem_euclid(60.0 * DAY as f64) as usize / 60;
    let (start, end) = match (first, periods.length()) {
        (None, _) => (None, None),
        (Some(first), Some(length)) => {
            let start = cells.settle(
                at,
                periods.start_in(first).ok_or("is not a time of day such as 06:00".into()),
            )?;
            (Some(start), (periods.naming == Naming::End(length)).then_some(start + length))
        }
        (Some(first), None) => {
            let own = cells.at(row, "end").and_then(|own| Some((own, own.cell()?.text)));
            let end = last
                .flatten()
                .map(|text| (at, text))
                .or(own)
                .map(|(at, text)| cells.time_in(at, text, true));
            (Some(cells.time_in(at, first, false)?), end.map_or(Some(None), |own| own.map(Some))?)
        }
    };
    if cells.cell(row, "price").is_none() {
        cells.fault(row, "price", "is required");
    }
    let (days, price) = (cells.week_days(row), cells.value(row, "price"));
    Some(Rate { row, days: days?, start: start.map(minute), end: end.map(minute), price: price? })
}

/// The price in each minute from Monday 00:00. A row with days or times wins over one without.
fn week(cells: &mut Cells, mut rates: Vec<Rate>) -> Option<Vec<f64>> {
    let rank = |rate: &Rate| (!rate.days.is_empty(), rate.start.is_some());
    rates.sort_by_key(rank);
    let has_ends = rates.iter().any(|rate| rate.end.is_some());
    let is_on =
        |rate: &Rate, day: usize| rate.days.is_empty() || rate.days.contains(&(day as i32 % 7 + 1));
    // If Saturday has a row of its own from 00:00, a night's price is for both ends of its own day.
    let is_taken = |night: &Rate, day: usize| {
        let is_next = |other: &Rate| {
            other.start == Some(0) && rank(other) == rank(night) && is_on(other, day + 1)
        };
        is_on(night, day) && !is_on(night, day + 1) && rates.iter().any(is_next)
    };
    let is_night = |rate: &&Rate| rate.end > Some(0) && rate.end < rate.start;
    let keeps_to_days =
        rates.iter().filter(is_night).any(|own| (0..7).any(|day| is_taken(own, day)));
    let mut week: Vec<Option<&Rate>> = vec![None; WEEK];
    for (rate, day) in rates.iter().flat_map(|rate| (0..7).map(move |day| (rate, day))) {
        if !is_on(rate, day) {
            continue;
        }
        let start = rate.start.unwrap_or(0);
        // With no end, a price holds until the day's next start.
        let others = rates.iter().filter(|other| rank(other) == rank(rate) && is_on(other, day));
        let next = || others.filter_map(|other| other.start).filter(|&other| other > start).min();
        let end = rate.end.unwrap_or_else(|| next().unwrap_or(DAY));
        for minute in start..if end <= start { end + DAY } else { end } {
            let minute = if keeps_to_days { minute % DAY } else { minute };
            let slot = &mut week[(day * DAY + minute) % WEEK];
            if let Some(other) = slot
                .replace(rate)
                .filter(|other| rank(other) == rank(rate) && other.price != rate.price)
            {
                let (number, time) = (other.row.number(), clock((minute % DAY * 60) as f64));
                cells.fault(
                    rate.row,
                    "price",
                    format!("row {number} has another price for {time}"),
                );
                return None;
            }
        }
    }
    if let Some(minute) = week.iter().position(Option::is_none).filter(|_| has_ends) {
        let (day, time) = (minute / DAY + 1, clock((minute % DAY * 60) as f64));
        let message = format!(
            "no row has a price for {time} on day {day} of the week; add one, or a \
                 row with only a price for all other times"
        );
        cells.found.faults.add(&cells.table.site.place, message);
        return None;
    }
    // The hours before a day's first start go on at the evening's price.
    let mut price = week.iter().flatten().next_back()?.price;
    let carry = |rate: &Option<&Rate>| {
        price = rate.map_or(price, |rate| rate.price);
        price
    };
    Some(week.iter().map(carry).collect())
}
