//! Round marks for a chart's time axis.

use chrono::{DateTime, TimeZone};

use super::clock::Clock;
use super::words::number;
use crate::model::Problem;

const MOST_TICKS: f64 = 10.0;
const DAY: i64 = 86_400;
const CLOCK_STEPS: [i64; 14] =
    [1, 5, 15, 30, 60, 300, 900, 1_800, 3_600, 7_200, 10_800, 21_600, 43_200, DAY];

pub struct Tick {
    pub point: f64,
    pub label: String,
    /// The date, under the first tick of each day.
    pub below: String,
}

/// Ticks from `from` to `until`, which is later.
pub fn ticks(problem: &Problem, from: f64, until: f64) -> Vec<Tick> {
    clock_ticks(problem, from, until).unwrap_or_else(|| {
        let step = round_step((until - from) / MOST_TICKS);
        let first = (from / step).ceil();
        (0..=MOST_TICKS as u32)
            .map(|n| (first + f64::from(n)) * step)
            .filter(|point| *point <= until)
            .map(|point| Tick { point, label: number(point), below: String::new() })
            .collect()
    })
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|n| n * power).into_iter().find(|s| *s >= least).unwrap_or(10.0 * power)
}

fn clock_ticks(problem: &Problem, from: f64, until: f64) -> Option<Vec<Tick>> {
    let clock = Clock::new(problem);
    let (zero, first, last) = (clock.local(0.0)?, clock.local(from)?, clock.local(until)?);
    let unit = problem.time_unit()?.seconds();
    let least = (until - from) * unit / MOST_TICKS;
    let step = CLOCK_STEPS.into_iter().find(|&step| step as f64 >= least);
    let step = step.unwrap_or_else(|| round_step(least / DAY as f64) as i64 * DAY);
    let pattern = match step {
        ..60 => "%H:%M:%S",
        60..DAY => "%H:%M",
        _ => "%Y-%m-%d",
    };

    // Steps are taken on the wall clock, so that they stay round when summer time begins.
    let wall = first.naive_local().and_utc().timestamp();
    let mut day = None;
    let ticks = (0..=MOST_TICKS as i64 + 1)
        .filter_map(|n| DateTime::from_timestamp((wall.div_euclid(step) + n) * step, 0))
        .filter_map(|wall| zero.timezone().from_local_datetime(&wall.naive_utc()).earliest())
        .filter(|time| (first..=last).contains(time))
        .map(|time| {
            let new_day = day.replace(time.date_naive()) != Some(time.date_naive()) && step < DAY;
            Tick {
                point: (time - zero).as_seconds_f64() / unit,
                label: time.format(pattern).to_string(),
                below: if new_day { time.format("%a %Y-%m-%d").to_string() } else { String::new() },
            }
        });
    Some(ticks.collect())
}
