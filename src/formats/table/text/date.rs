//! Dates as people write them, with the day, the month or the year first.

use jiff::Span;
use jiff::civil::Date;

use super::number::all_digits;
use super::{days, duration, zone};

const MONTHS: &str =
    "january february march april may june july august september october november december";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    Dmy,
    Mdy,
    Ymd,
}

impl Order {
    pub const ALL: [Self; 3] = [Self::Dmy, Self::Mdy, Self::Ymd];

    pub fn name(self) -> &'static str {
        ["day-first", "month-first", "year-first"][self as usize]
    }
}

/// A date that is valid in at least one order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written {
    /// For each `Order`.
    days: [Option<Date>; 3],
    /// With dots, the day comes first unless the user says otherwise.
    dotted: bool,
    pub short_year: bool,
    /// Seconds since midnight.
    pub time: Option<f64>,
    /// Seconds east of UTC.
    pub offset: Option<i32>,
}

/// A date in a market's list, where it may be eight digits.
pub fn listed_day(text: &str) -> Option<Written> {
    let digits = || Written::from_digits(text, Order::Ymd).filter(|_| text.len() == 8);
    Written::parse(text).or_else(digits)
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
        let first = words.find(|word| days::weekday(word).is_none())?;
        let (second, third) = (words.next()?, words.next()?);
        if words.next().is_some() {
            return None;
        }

        let year_first = first.len() == 4 && all_digits(first);
        let (day_first, as_year) = (calendar(third, second, first), calendar(first, second, third));
        let days = if year_first {
            [as_year; 3]
        } else if !all_digits(first) {
            [calendar(third, first, second); 3]
        } else if !all_digits(second) {
            [day_first, day_first, if third.len() == 4 { day_first } else { as_year }]
        } else {
            [day_first, calendar(third, first, second), as_year]
        };
        let (short_year, dotted) = (!year_first && third.len() <= 2, date.contains('.'));
        days.iter().any(Option::is_some).then_some(Self { days, dotted, short_year, time, offset })
    }

    /// Digits alone, such as `20270104`, in an order that is known.
    pub fn from_digits(text: &str, order: Order) -> Option<Self> {
        // A spreadsheet drops the zero that leads a day or a month.
        let text = if text.len() % 2 == 1 { format!("0{text}") } else { text.to_owned() };
        if !(all_digits(&text) && [6, 8, 12, 14].contains(&text.len())) {
            return None;
        }
        let (date, time) = text.split_at(text.len().min(8));
        let cut = if order == Order::Ymd { date.len() - 4 } else { 2 };
        let date = format!("{}/{}/{}", &date[..cut], &date[cut..cut + 2], &date[cut + 2..]);
        let parts: Vec<&str> = (0..time.len()).step_by(2).map(|at| &time[at..at + 2]).collect();
        Self::parse(&format!("{date} {}", parts.join(":")))
    }

    /// A spreadsheet's number of days, such as `46391.25`.
    pub fn from_serial(days: f64) -> Option<Self> {
        let whole = Span::new().try_days(days as i64).ok()?;
        let day = Date::constant(1899, 12, 30).checked_add(whole).ok();
        let time = Some((days.fract() * 86_400.0).round()).filter(|&time| time > 0.0);
        day.map(|_| Self { days: [day; 3], dotted: false, short_year: false, time, offset: None })
    }

    pub fn in_order(&self, order: Order) -> Option<Date> {
        self.days[order as usize]
    }

    /// With its order settled.
    pub fn only(self, order: Order) -> Option<Self> {
        Some(Self { days: [Some(self.in_order(order)?); 3], ..self })
    }

    /// The order that the text proves its writer to use.
    pub fn proof(&self) -> Option<Order> {
        match self.days {
            _ if self.dotted => None,
            [Some(_), None, _] => Some(Order::Dmy),
            [None, Some(_), _] => Some(Order::Mdy),
            _ => None,
        }
    }

    /// The day if no order is stated, unless that depends on a habit that is not known.
    pub fn day(&self, habit: impl FnOnce() -> Option<Order>) -> Option<Date> {
        if self.dotted || self.days[0] == self.days[1] {
            return self.days[0];
        }
        self.in_order(self.proof().or_else(habit)?)
    }
}

/// The seconds since midnight, from `00:00` to `24:00`, or with AM or PM.
pub fn time_of_day(text: &str) -> Option<f64> {
    let lower = text.to_ascii_lowercase().replace(".m.", "m");
    let half = |suffix, hours: f64| Some((lower.strip_suffix(suffix)?, Some(hours)));
    let (clock, half) = half("am", 0.0).or_else(|| half("pm", 12.0)).unwrap_or((&lower, None));
    let hour = || half.and(clock.trim().parse::<u8>().ok()).map(|hour| f64::from(hour) * 3_600.0);
    let seconds = duration::clock(clock.trim()).or_else(hour)?;
    match half {
        Some(half) if (3_600.0..46_800.0).contains(&seconds) => {
            Some(seconds % 43_200.0 + half * 3_600.0)
        }
        None if (0.0..=86_400.0).contains(&seconds) => Some(seconds),
        _ => None,
    }
}

fn time_and_offset(text: &str) -> Option<(Option<f64>, Option<i32>)> {
    let (time, zone) =
        text.split_at(text.find(['+', '-', 'Z', 'z', 'U', 'G']).unwrap_or(text.len()));
    let offset = if zone.is_empty() { None } else { Some(zone::offset(zone)?) };
    Some((Some(time_of_day(time.trim())?), offset))
}

fn calendar(year: &str, month: &str, day: &str) -> Option<Date> {
    let number = |text: &str| text.parse::<i8>().ok().filter(|_| all_digits(text));
    let year = match year.len() {
        2 => 2_000 + i16::from(number(year)?),
        4 if all_digits(year) => year.parse().ok()?,
        _ => return None,
    };
    let by_name = || {
        let name = month.to_ascii_lowercase();
        let at = MONTHS.split(' ').position(|full| name.len() >= 3 && full.starts_with(&name))?;
        Some(at as i8 + 1)
    };
    Date::new(year, number(month).or_else(by_name)?, number(day)?).ok()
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
            assert_eq!(written.day(|| None).unwrap().to_string(), "2027-01-14", "{text}");
            assert_eq!((written.time, written.offset), (Some(870.0 * 60.0), None), "{text}");
        }
        for text in ["2027-02-30", "13/13/2027", "1/2", "2027-01-14 25:00", "2027-01-14 14:30 CET"]
        {
            assert_eq!(Written::parse(text), None, "{text}");
        }
    }

    #[test]
    fn offsets_and_the_twelfth_hour() {
        let offset = |text| Written::parse(text).unwrap().offset.unwrap() / 60;
        let texts = ["2027-01-14T14:30Z", "2027-01-14 14:30 UTC", "2027-01-14 14:30-05"];
        assert_eq!(texts.map(offset), [0, 0, -300]);
        assert_eq!(offset("2027-01-14 14:30 +05:30"), 330);
        let minutes = |text| super::time_of_day(text).unwrap() / 60.0;
        assert_eq!(["12:10 AM", "12:10 PM", "24:00"].map(minutes), [10.0, 730.0, 1_440.0]);
    }

    #[test]
    fn slashes_need_an_order_unless_the_numbers_settle_it() {
        let written = Written::parse("03/04/2027").unwrap();
        assert_eq!(written.day(|| None), None);
        assert_eq!(written.day(|| Some(Order::Mdy)).unwrap().to_string(), "2027-03-04");
        assert!(Written::parse("04/04/2027").unwrap().day(|| None).is_some());
    }
}
