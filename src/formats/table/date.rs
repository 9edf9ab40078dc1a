//! Dates as people write them, with the day or the month first.

use chrono::{DateTime, FixedOffset, LocalResult, Month, NaiveDate, TimeDelta, TimeZone, Utc};
use chrono_tz::Tz;

use super::duration;
use super::number::all_digits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// A date that is valid in at least one order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    pub day_first: Option<NaiveDate>,
    pub month_first: Option<NaiveDate>,
    pub short_year: bool,
    /// Since midnight.
    pub time: Option<TimeDelta>,
    pub offset: Option<FixedOffset>,
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        let (date, time) = match text.find(':') {
            Some(colon) => text.split_at(text[..colon].trim_end_matches(is_digit).len()),
            None => (text, ""),
        };
        let (time, offset) = if time.is_empty() { (None, None) } else { time_and_offset(time)? };
        let date = date.trim_end_matches(['T', 't']).trim_end_matches([' ', ',']);
        let mut words = date.split(['-', '/', '.', ' ', ',']).filter(|word| !word.is_empty());
        let first = words.find(|word| word.parse::<chrono::Weekday>().is_err())?;
        let (second, third) = (words.next()?, words.next()?);
        if words.next().is_some() {
            return None;
        }

        let only = |year, month, day| (calendar(year, month, day), calendar(year, month, day));
        let year_first = first.len() == 4 && all_digits(first);
        let (day_first, month_first) = if year_first {
            only(first, second, third)
        } else if !all_digits(first) {
            only(third, first, second)
        } else if !all_digits(second) || date.contains('.') {
            only(third, second, first)
        } else {
            (calendar(third, second, first), calendar(third, first, second))
        };
        let short_year = !year_first && third.len() == 2;
        day_first.or(month_first).map(|_| Self { day_first, month_first, short_year, time, offset })
    }

    /// The order that the text proves its writer to use.
    pub fn proof(&self) -> Option<Order> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(Order::DayFirst),
            (None, Some(_)) => Some(Order::MonthFirst),
            _ => None,
        }
    }

    /// The day, unless that depends on an order that is not known.
    pub fn day(&self, order: Option<Order>) -> Option<NaiveDate> {
        match self.proof().or(order) {
            Some(Order::DayFirst) => self.day_first,
            Some(Order::MonthFirst) => self.month_first,
            None => self.day_first.filter(|_| self.day_first == self.month_first),
        }
    }
}

/// The moment that a zone's clocks show a time, or why there is no single one.
pub fn moment(day: NaiveDate, time: TimeDelta, zone: Tz) -> Result<DateTime<Utc>, String> {
    match zone.from_local_datetime(&(day.and_time(chrono::NaiveTime::MIN) + time)) {
        LocalResult::Single(moment) => Ok(moment.to_utc()),
        LocalResult::Ambiguous(first, second) => Err(format!(
            "happens twice in {zone}, as the clocks go back; add {} or {} to it",
            first.format("%:z"),
            second.format("%:z")
        )),
        LocalResult::None => Err(format!("does not exist in {zone}, as the clocks go forward")),
    }
}

/// From `00:00` to `24:00`, or with AM or PM.
pub fn time_of_day(text: &str) -> Option<TimeDelta> {
    let lower = text.to_ascii_lowercase().replace(".m.", "m");
    let half = |suffix, hours: f64| Some((lower.strip_suffix(suffix)?, Some(hours)));
    let (clock, half) = half("am", 0.0).or_else(|| half("pm", 12.0)).unwrap_or((&lower, None));
    let seconds = duration::clock(clock.trim())?;
    let seconds = match half {
        Some(half) if (3_600.0..46_800.0).contains(&seconds) => seconds % 43_200.0 + half * 3_600.0,
        None if (0.0..=86_400.0).contains(&seconds) => seconds,
        _ => return None,
    };
    Some(TimeDelta::microseconds((seconds * 1e6).round() as i64))
}

fn time_and_offset(text: &str) -> Option<(Option<TimeDelta>, Option<FixedOffset>)> {
    let (time, zone) =
        text.split_at(text.find(['+', '-', 'Z', 'z', 'U', 'G']).unwrap_or(text.len()));
    let offset = match zone.trim_start_matches("UTC").trim_start_matches("GMT") {
        _ if zone.is_empty() => None,
        "" | "Z" | "z" => FixedOffset::east_opt(0),
        hours if hours.len() == 3 => Some(format!("{hours}:00").parse().ok()?),
        offset if offset.len() <= 6 => Some(offset.parse().ok()?),
        _ => return None,
    };
    Some((Some(time_of_day(time.trim())?), offset))
}

fn calendar(year: &str, month: &str, day: &str) -> Option<NaiveDate> {
    let number = |text: &str| text.parse::<u32>().ok().filter(|_| all_digits(text));
    let year = match year.len() {
        2 => 2_000 + number(year)?,
        4 => number(year)?,
        _ => return None,
    };
    let name = if month.eq_ignore_ascii_case("sept") { "sep" } else { month };
    let month = number(month).or_else(|| Some(name.parse::<Month>().ok()?.number_from_month()))?;
    NaiveDate::from_ymd_opt(year as i32, month, number(day)?)
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

#[cfg(test)]
mod tests {
    use super::{Order, Written};

    #[test]
    fn the_usual_spellings_give_one_day_and_time() {
        for text in [
            "2027-01-14 14:30",
            "2027-01-14T14:30:00.000",
            "2027/1/14 14:30",
            "14.01.2027, 14:30",
            "14/1/27 14:30",
            "1/14/2027 2:30 PM",
            "14-Jan-27 14:30",
            "Thursday, January 14, 2027 2:30 p.m.",
        ] {
            let written = Written::parse(text).expect(text);
            assert_eq!(written.day(None).unwrap().to_string(), "2027-01-14", "{text}");
            assert_eq!(
                (written.time.unwrap().num_minutes(), written.offset),
                (870, None),
                "{text}"
            );
        }
        for text in ["2027-02-30", "13/13/2027", "1/2", "2027-01-14 25:00", "2027-01-14 14:30 CET"]
        {
            assert_eq!(Written::parse(text), None, "{text}");
        }
    }

    #[test]
    fn offsets_and_the_twelfth_hour() {
        let offset = |text| Written::parse(text).unwrap().offset.unwrap().local_minus_utc() / 60;
        let texts = ["2027-01-14T14:30Z", "2027-01-14 14:30 UTC", "2027-01-14 14:30-05"];
        assert_eq!(texts.map(offset), [0, 0, -300]);
        assert_eq!(offset("2027-01-14 14:30 +05:30"), 330);
        let minutes = |text| super::time_of_day(text).unwrap().num_minutes();
        assert_eq!(["12:10 AM", "12:10 PM", "24:00"].map(minutes), [10, 730, 1_440]);
    }

    #[test]
    fn slashes_need_an_order_unless_the_numbers_settle_it() {
        let written = Written::parse("03/04/2027").unwrap();
        assert_eq!(written.day(None), None);
        assert_eq!(written.day(Some(Order::MonthFirst)).unwrap().to_string(), "2027-03-04");
        assert!(Written::parse("04/04/2027").unwrap().day(None).is_some());
    }
}
