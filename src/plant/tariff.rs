//! A tariff that repeats each week, as the prices of the year ahead.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

use super::{Micros, timestamp};
use crate::formats::proto::pb;
use crate::model::{Fault, time_of_day};

/// From the day before the start, whose last price may still hold.
const DAYS: usize = 368;

/// What [`faults`] finds is passed over.
pub fn prices(tariff: &[pb::WeeklyPrice], zone: &TimeZone, start: Micros) -> Vec<pb::EnergyPrice> {
    let parse = |own: &pb::WeeklyPrice| Some((own.day, time_of_day(&own.start)?, own.price));
    let mut week: Vec<_> = tariff.iter().filter_map(parse).collect();
    week.sort_by_key(|&(day, time, _)| (day, time));
    let (Some(&(.., last)), Ok(now)) = (week.last(), Timestamp::from_microsecond(start)) else {
        return Vec::new();
    };
    let first_day = zone.to_datetime(now).date().saturating_sub(1.day());
    let weekday = |date: jiff::civil::Date| i32::from(date.weekday().to_monday_one_offset());
    let before = week.iter().rfind(|own| own.0 < weekday(first_day)).map_or(last, |own| own.2);

    let mut changes = vec![(start, before)];
    for date in first_day.series(1.day()).take(DAYS) {
        for &(_, time, price) in week.iter().filter(|own| own.0 == weekday(date)) {
            let Ok(moment) = zone.to_timestamp(date.to_datetime(time)) else { continue };
            let moment = moment.as_microsecond().max(start);
            // An hour that the clocks skip takes no time.
            while changes.pop_if(|last| last.0 >= moment).is_some() {}
            if changes.last().is_none_or(|last| last.1 != price) {
                changes.push((moment, price));
            }
        }
    }
    let price = |(moment, price)| pb::EnergyPrice {
        start: None,
        start_time: Some(timestamp(moment)),
        price: Some(price),
    };
    changes.into_iter().map(price).collect()
}

pub fn faults(tariff: &[pb::WeeklyPrice]) -> impl Iterator<Item = Fault> {
    tariff.iter().enumerate().filter_map(|(at, own)| {
        let (field, message) = if !(1..=7).contains(&own.day) {
            ("day", "must be from 1 to 7")
        } else if time_of_day(&own.start).is_none() || own.start.starts_with("24") {
            ("start", "must be a time of day from \"00:00\" to \"23:59\"")
        } else if !own.price.is_finite() {
            ("price", "must be a finite number")
        } else if tariff[..at]
            .iter()
            .any(|other| (other.day, &other.start) == (own.day, &own.start))
        {
            ("start", "already has a price on that day")
        } else {
            return None;
        };
        Some(Fault::new(format!("weeklyPrices[{at}].{field}"), message))
    })
}
