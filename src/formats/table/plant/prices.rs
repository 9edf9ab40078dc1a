//! Rows as energy prices, in the forms that markets publish.

use super::{days, tariff};
use crate::formats::proto::pb;
use crate::formats::table::cells::{Cells, Doubt};
use crate::formats::table::file::Row;
use crate::formats::table::text::date::Written;
use crate::formats::table::text::number::{Readings, plain};
use crate::formats::table::text::zone::{self, Twice};
use crate::formats::table::text::{is_among, key};

/// A row with a price. Its times are seconds after the plan's start.
struct Period<'a> {
    row: Row<'a>,
    start: f64,
    /// The later moment, if a change of the clocks repeats its start.
    again: f64,
    end: Option<[f64; 2]>,
    price: f64,
}

pub fn read(cells: &mut Cells, instance: &pb::Instance) -> Vec<pb::EnergyPrice> {
    if tariff::is_pattern(cells) {
        return tariff::read(cells, instance);
    }
    let hours = cells.table.site.column("hour").map(|column| cells.table.cells(column.position));
    let counts_from_one =
        hours.is_some_and(|mut hours| !hours.any(|cell| cell.text.parse() == Ok(0)));
    let mut periods: Vec<Period> = cells
        .each(|cells, row| period(cells, row, counts_from_one))
        .into_iter()
        .flatten()
        .collect();
    if periods.first().zip(periods.last()).is_some_and(|(first, last)| first.start > last.start) {
        periods.reverse();
    }
    // The hour that the clocks repeat is listed twice, and the second row is for the later one.
    periods.sort_by(|a, b| a.start.total_cmp(&b.start));
    for at in (1..periods.len()).rev() {
        if periods[at].start == periods[at - 1].start {
            periods[at].start = periods[at].again;
        }
    }
    periods.sort_by(|a, b| a.start.total_cmp(&b.start));
    periods.dedup_by(|a, b| (a.start, a.price) == (b.start, b.price));
    check(cells, &periods);
    let seconds = cells.context.scale.seconds;
    let price = |period: &Period| pb::EnergyPrice {
        start: Some(period.start / seconds),
        start_time: None,
        price: Some(period.price),
    };
    periods.iter().map(price).collect()
}

fn check(cells: &mut Cells, periods: &[Period]) {
    let site = &cells.table.site;
    // An end such as 00:59 is as good as 01:00.
    let has_gap = |pair: &&[Period]| pair[0].end.is_some_and(|end| end[1] + 60.0 < pair[1].start);
    if let Some(pair) = periods.windows(2).find(has_gap) {
        let message = "no price follows the end of this one, so it holds until the next";
        cells.found.warn(site.cell(pair[0].row.number(), None), message);
    }
    for pair in periods.windows(2).filter(|pair| pair[0].start == pair[1].start) {
        let message = format!("row {} has another price for the same moment", pair[0].row.number());
        cells.fault(pair[1].row, "price", message);
    }
}

/// The two ends of `00:00 - 01:00`, with or without dates.
pub fn split_interval(text: &str) -> (&str, Option<&str>) {
    let close = || text.split_once('-').filter(|(first, _)| days::clock_time(first).is_some());
    text.split_once(" - ").or_else(close).map_or((text, None), |(first, last)| (first, Some(last)))
}

fn period<'a>(
    cells: &mut Cells<'a, '_>,
    row: Row<'a>,
    counts_from_one: bool,
) -> Option<Period<'a>> {
    let site = &cells.table.site;
    let path = ["date", "start"].into_iter().find(|path| site.has(path))?;
    let (column, price) = (site.column(path)?, site.column("price")?);
    if cells.cell(row, "price").is_none_or(|cell| is_among(&key(cell.text), "ne na")) {
        cells.warn_once(row, price, "none", || "is no price, so the row is passed over".into());
        return None;
    }
    let price = cells.value(row, "price");
    let text = |path| {
        cells
            .cell(row, path)
            .map(|cell| plain(cell.text).replace(" (CEST)", "+02").replace(" (CET)", "+01"))
    };
    let [date, start, hour, end] = ["date", "start", "hour", "end"].map(text);
    if path == "start" && start.as_ref().is_some_and(|text| Readings::of(text).point.is_some()) {
        let start = cells.value(row, path)? * cells.context.scale.seconds;
        return Some(Period { row, start, again: start, end: None, price: price? });
    }

    // Markets number a day's 23, 24 or 25 hours from 1.
    let number = hour
        .as_ref()
        .and_then(|hour| hour.parse::<u8>().ok())
        .filter(|_| counts_from_one && start.is_none());
    let ends_hour =
        site.column("hour").is_some_and(|column| key(&column.header).ends_with("ending"));
    let ending =
        hour.as_deref().filter(|_| ends_hour && start.is_none()).and_then(days::clock_time);
    let elapsed =
        number.map(|number| f64::from(number) * 3_600.0).or(ending).map(|end| end - 3_600.0);
    let time = start.or(hour).filter(|_| elapsed.is_none()).unwrap_or_default();
    let (first, last) = split_interval(&time);
    let origin = cells.start(row, column);
    let mut moments = |text: &str| -> Result<[f64; 2], Doubt> {
        let own = Written::parse(text);
        let mut written = own
            .or_else(|| Written::parse(date.as_ref()?))
            .ok_or("is not a date and time such as 2027-01-04 06:00")?;
        if own.is_none() && !text.is_empty() {
            written.time =
                Some(days::clock_time(text).ok_or("has no time of day such as 06:00 beside it")?);
        }
        let (zone, day) = (cells.zone(row, written, column)?, cells.day(written, column)?);
        let moment = |twice| {
            Ok::<_, String>(zone::moment(day, written.time.unwrap_or(0.0), &zone, twice)? - origin)
        };
        Ok([moment(Twice::First)?, moment(Twice::Second)?])
    };
    let start = moments(first);
    let end = last.or(end.as_deref()).and_then(|text| moments(text).ok());
    let [start, again] =
        cells.settle(row, column, start)?.map(|start| start + elapsed.unwrap_or(0.0));
    cells.sample(row, column, |cells| cells.clock_text(origin + start));
    Some(Period { row, start, again, end: end.filter(|end| end[1] > start), price: price? })
}
