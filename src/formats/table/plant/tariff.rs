//! Prices as a daily or weekly pattern of peak and off-peak hours.

use jiff::ToSpan;

use super::days::{clock, clock_time, week_days};
use super::prices::split_interval;
use crate::formats::proto::pb;
use crate::formats::table::Purpose;
use crate::formats::table::cells::{Cells, Context};
use crate::formats::table::file::Row;
use crate::formats::table::text::number::plain;
use crate::formats::table::text::zone::{self, Twice};

/// In minutes.
const DAY: usize = 24 * 60;
const WEEK: usize = 7 * DAY;
const MOST_ROWS: usize = WEEK / 5;
const LEAST_DAYS: f64 = 35.0;
const MOST_DAYS: f64 = 366.0;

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

fn time_path(cells: &Cells) -> &'static str {
    if cells.table.site.has("start") { "start" } else { "hour" }
}

/// Whether the table has times of day and no dates. A plain number under `Start` is no such time.
pub fn is_pattern(cells: &Cells) -> bool {
    let (table, path) = (cells.table, time_path(cells));
    let is_time = |text: &str| {
        let (first, last) = split_interval(text);
        clock_time(first).is_some()
            && (path == "hour" || last.is_some() || first.parse::<u8>().is_err())
    };
    let mut starts = table.site.column(path).into_iter().flat_map(|c| table.cells(c.position));
    !table.site.has("date")
        && starts.next().is_none_or(|first| path == "hour" || is_time(&plain(first.text)))
}

pub fn read(cells: &mut Cells, instance: &pb::Instance) -> Vec<pb::EnergyPrice> {
    let table = cells.table;
    let (Some(&row), Some(column)) = (table.rows.first(), table.site.column(time_path(cells)))
    else {
        return Vec::new();
    };
    if table.rows.len() > MOST_ROWS {
        cells.fault(row, "", format!("a pattern of prices exceeds the limit of {MOST_ROWS} rows"));
        return Vec::new();
    }
    let (origin, zone) = (cells.start(row, column), cells.plan_zone(row, column));
    let rates: Option<Vec<Rate>> = cells.each(rate).into_iter().collect();
    let (Some(week), Some(now)) =
        (rates.and_then(|rates| week(cells, rates)), zone::wall_clock(origin, &zone))
    else {
        return Vec::new();
    };
    let seconds = cells.context.scale.seconds;
    let mut prices: Vec<pb::EnergyPrice> = Vec::new();
    for date in now.date().series(1.day()).take(horizon(instance, cells.context)) {
        let first = date.weekday().to_monday_zero_offset() as usize * DAY;
        for (minute, &price) in week[first..first + DAY].iter().enumerate() {
            if prices.last().is_none_or(|last| last.price != Some(price))
                && let Ok(moment) = zone::moment(date, minute as f64 * 60.0, &zone, Twice::First)
            {
                let start = Some((moment - origin) / seconds);
                // An hour that the clocks skip takes no time.
                while prices.pop_if(|last| last.start >= start).is_some() {}
                prices.push(pb::EnergyPrice { start, start_time: None, price: Some(price) });
            }
        }
    }
    prices
}

/// The days to repeat the pattern for: past the last date, with time to run every job alone.
fn horizon(instance: &pb::Instance, Context { scale, purpose, .. }: Context) -> usize {
    if matches!(purpose, Purpose::Definition) {
        return MOST_DAYS as usize;
    }
    let dates = instance.jobs.iter().flat_map(|job| [job.release, job.due, job.deadline]).flatten();
    let times = instance
        .jobs
        .iter()
        .map(|job| job.machine_times.values().fold(job.processing_time(), |a, b| a.max(*b)));
    let work = times.sum::<f64>() / instance.machines.len().max(1) as f64;
    let days = (dates.fold(0.0, f64::max) + 2.0 * work) * scale.seconds / 86_400.0;
    (days + LEAST_DAYS).clamp(LEAST_DAYS, MOST_DAYS) as usize
}

fn rate<'a>(cells: &mut Cells<'a, '_>, row: Row<'a>) -> Option<Rate<'a>> {
    let path = time_path(cells);
    let text = cells.cell(row, path).map(|cell| plain(cell.text));
    let (first, last) = text.as_deref().map(split_interval).unzip();
    let end = cells.cell(row, "end").map(|cell| ("end", cell.text));
    let [start, end] =
        [first.map(|text| (path, text)), last.flatten().map(|text| (path, text)).or(end)].map(
            |own| {
                let Some((path, text)) = own else { return Some(None) };
                let time = clock_time(text).ok_or("is not a time of day such as 06:00".into());
                Some(Some(
                    cells.settle(row, cells.table.site.column(path)?, time)? as usize / 60 % DAY,
                ))
            },
        );
    if cells.cell(row, "price").is_none() {
        cells.fault(row, "price", "is required");
    }
    let (days, price) = (week_days(cells, row), cells.value(row, "price"));
    Some(Rate { row, days: days?, start: start?, end: end?, price: price? })
}

/// The price in each minute from Monday 00:00. A row with days or times wins over one without.
fn week(cells: &mut Cells, mut rates: Vec<Rate>) -> Option<Vec<f64>> {
    let rank = |rate: &Rate| (!rate.days.is_empty(), rate.start.is_some());
    rates.sort_by_key(rank);
    let has_ends = rates.iter().any(|rate| rate.end.is_some());
    let is_on =
        |rate: &Rate, day: usize| rate.days.is_empty() || rate.days.contains(&(day as i32 % 7 + 1));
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
