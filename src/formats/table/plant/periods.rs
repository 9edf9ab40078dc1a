//! How a list of prices names its periods: by their starts, by their ends, or by their numbers.

use crate::formats::table::mapping::Column;
use crate::formats::table::text::date::Written;
use crate::formats::table::text::number::plain;
use crate::formats::table::text::{is_among, words};
use crate::formats::table::values::{At, Cells, DAY, clock_time, split_interval};

const HOUR: f64 = 3_600.0;
/// Each usual length of a period, in seconds, as a question names it.
const LENGTHS: [(f64, &str, &str); 4] = [
    (HOUR, "60", "Each is an hour"),
    (1_800.0, "30", "Each is half an hour"),
    (900.0, "15", "Each is a quarter of an hour"),
    (300.0, "5", "Each is five minutes"),
];
const MOST_PERIODS: u16 = 300;

#[derive(Clone, Copy)]
pub struct Periods<'a> {
    /// The column that tells one period of a day from the next.
    pub column: &'a Column,
    pub naming: Naming,
}

/// With the seconds in one period.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    Start,
    End(f64),
    /// And the number of a day's first.
    Number(f64, f64),
}

impl<'a> Periods<'a> {
    pub fn of(cells: &mut Cells<'a, '_>) -> Option<Self> {
        let table = cells.table;
        let column = ["start", "hour", "end", "date"]
            .into_iter()
            .find_map(|path| table.site.column(path))?;
        let (path, header) = (column.field.path, words(&column.header));
        let has_word = |known| header.iter().any(|word| is_among(word, known));
        let texts = || table.cells(column.position).map(|cell| cell.text);
        let has_ends = path != "end" && table.site.has("end");
        let is_ending = path == "end" || path == "hour" && has_word("ending he");
        let number = |text: &str| {
            text.parse::<u16>().ok().filter(|&own| own <= MOST_PERIODS && text.len() < 4)
        };
        let may_count = path != "date" && !has_ends && (path == "hour" || table.site.has("date"));
        let numbers: Option<Vec<u16>> = texts().map(number).collect();

        let naming = if let Some(numbers) = numbers.filter(|own| may_count && !own.is_empty()) {
            let at = At {
                row: *table.rows.iter().find(|row| row.value(column.position).is_some())?,
                column,
            };
            let (least, most) = (*numbers.iter().min()?, f64::from(*numbers.iter().max()?));
            let choices = [
                ("1", "Period 1 begins at midnight"),
                ("0", "Period 0 begins at midnight, as on a clock"),
            ];
            let is_clock = path == "start" && least > 1 && most < 24.0 && !has_word("time");
            let from_one = least > 0
                && !is_clock
                && (least == 1
                    || is_ending
                    || most == 24.0
                    || cells.choose(at, "first", "may count from 0 or from 1", &choices) == "1");
            let count = most + f64::from(u8::from(!from_one));
            // A day has 23, 24 or 25 hours.
            let fills_a_day =
                LENGTHS.into_iter().find(|own| (23.0..=25.0).contains(&(count * own.0 / HOUR)));
            let named = has_word("quarter")
                .then_some(900.0)
                .or((count <= 25.0 && (path != "hour" || has_word("hour hours he stunde")))
                    .then_some(HOUR));
            let length = named.or(fills_a_day.map(|own| own.0)).unwrap_or_else(|| {
                let fitting: Vec<_> = LENGTHS
                    .iter()
                    .filter(|own| count * own.0 <= DAY + HOUR)
                    .map(|own| (own.1, own.2))
                    .collect();
                60.0 * cells
                    .choose(at, "minutes", "numbers periods that do not fill a day", &fitting)
                    .parse()
                    .unwrap_or(60.0)
            });
            Naming::Number(length, f64::from(u8::from(from_one)))
        } else if is_ending || !has_ends && texts().any(|text| time_of(text) == Some(DAY)) {
            let mut times: Vec<f64> = texts().filter_map(time_of).collect();
            times.sort_by(f64::total_cmp);
            let steps = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0);
            Naming::End(steps.fold(HOUR, f64::min))
        } else {
            Naming::Start
        };
        Some(Self { column, naming })
    }

    /// The seconds from midnight to the start of the period that a text with no date names.
    pub fn start_in(self, text: &str) -> Option<f64> {
        match self.naming {
            Naming::Number(length, first) => Some((text.parse::<f64>().ok()? - first) * length),
            _ => Some(self.start_at(clock_time(text)?)),
        }
    }

    /// The same for the time of day that names it.
    pub fn start_at(self, time: f64) -> f64 {
        if let Naming::End(length) = self.naming { time - length } else { time }
    }

    pub fn length(self) -> Option<f64> {
        match self.naming {
            Naming::Start => None,
            Naming::End(length) | Naming::Number(length, _) => Some(length),
        }
    }
}

/// `None` for an interval.
fn time_of(text: &str) -> Option<f64> {
    let text = plain(text);
    let is_one = split_interval(&text).1.is_none();
    Written::parse(&text).map_or_else(|| clock_time(&text), |date| date.time).filter(|_| is_one)
}
