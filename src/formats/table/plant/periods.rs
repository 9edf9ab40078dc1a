//! How a list of prices names its periods: by their starts, by their ends, or by their numbers.

use crate::formats::table::grid::Row;
use crate::formats::table::mapping::{Column, Table};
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
    /// A day's last period ends at 0 or 00:00 of the same date.
    wraps: bool,
    /// For a column that divides the hours: its position, its first number, and the seconds in 1.
    part: Option<(usize, f64, f64)>,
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
        let number = |text: &str| {
            bare(text).parse::<u16>().ok().filter(|&own| own <= MOST_PERIODS && text.len() < 4)
        };
        let wraps = wraps(table, column);
        let times: Vec<f64> = texts().filter_map(time_of).collect();
        // A list that runs from just after midnight to midnight is likely to name its ends.
        let is_like_ends =
            matches!(times[..], [first, second, .., 0.0] if first > 0.0 && second == 2.0 * first);
        let first = table.rows.iter().find(|row| row.value(column.position).is_some());
        let choices =
            [("end", "Each price holds until its time"), ("start", "It holds from its time")];
        let is_ending = path == "end"
            || !has_ends && has_word("ending end he") && !has_word("start beginning")
            || first.filter(|_| !has_ends && (wraps || is_like_ends)).is_some_and(|&row| {
                cells.choose(At { row, column }, "naming", "may be the end of a period", &choices)
                    == "end"
            });
        let may_count = path != "date" && !has_ends && (path == "hour" || table.site.has("date"));
        let numbers: Option<Vec<u16>> = texts().map(number).collect();

        let naming = if let Some(numbers) = numbers.filter(|own| may_count && !own.is_empty()) {
            let at = At { row: *first?, column };
            let (least, most) = (*numbers.iter().min()?, f64::from(*numbers.iter().max()?));
            let choices = [
                ("1", "Period 1 begins at midnight"),
                ("0", "Period 0 begins at midnight, as on a clock"),
            ];
            let is_clock = path == "start" && least > 1 && most < 24.0 && !has_word("time");
            let from_one = (least > 0 || is_ending)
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
            let mut times = times;
            times.sort_by(f64::total_cmp);
            let steps = times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0);
            Naming::End(steps.fold(HOUR, f64::min))
        } else {
            Naming::Start
        };
        let part = table.site.column("partOfHour").and_then(|own| {
            let mut parts: Vec<u16> =
                table.cells(own.position).filter_map(|cell| number(cell.text)).collect();
            parts.sort_unstable();
            parts.dedup();
            let ([first, second, ..], Naming::Number(length, _)) = (&parts[..], naming) else {
                return None;
            };
            Some((
                own.position,
                f64::from(*first),
                length / parts.len() as f64 / f64::from(second - first),
            ))
        });
        Some(Self { column, naming, wraps: wraps && is_ending, part })
    }

    /// The seconds from the start of a row's hour to that of its part.
    pub fn part_in(self, row: Row) -> f64 {
        let seconds = |(position, first, each): (usize, f64, f64)| {
            Some((row.value(position)?.text.parse::<f64>().ok()? - first) * each)
        };
        self.part.and_then(seconds).unwrap_or(0.0)
    }

    /// The seconds from midnight to the start of the period that a text with no date names.
    pub fn start_in(self, text: &str) -> Option<f64> {
        match self.naming {
            _ if self.wraps && clock_time(text) == Some(0.0) => Some(DAY - self.length()?),
            Naming::Number(length, first) => {
                Some((bare(text).parse::<f64>().ok()? - first) * length)
            }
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

/// Without the letter that marks the hour which the clocks repeat, as in `3B` or `02X`.
fn bare(number: &str) -> &str {
    number.trim_end_matches(['A', 'B', 'X', 'a', 'b', '*'])
}

/// Whether a 0 follows the late hours of its own date.
fn wraps(table: &Table, column: &Column) -> bool {
    let time = |row: Row| clock_time(row.value(column.position)?.text);
    table.site.column("date").is_some_and(|date| {
        table.rows.windows(2).any(|pair| {
            let [before, own] =
                [pair[0], pair[1]].map(|row| row.get(date.position).map(|own| own.text));
            before == own && time(pair[1]) == Some(0.0) && time(pair[0]) >= Some(DAY - HOUR)
        })
    }) && table.rows.first().is_some_and(|&row| time(row) != Some(0.0))
}

/// `None` for an interval.
fn time_of(text: &str) -> Option<f64> {
    let text = plain(text);
    let is_one = split_interval(&text).1.is_none();
    Written::parse(&text).map_or_else(|| clock_time(&text), |date| date.time).filter(|_| is_one)
}
