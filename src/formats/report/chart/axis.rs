//! Round marks for a chart's time axis.

use jiff::Timestamp;

use crate::formats::report::{clock, number};
use crate::model::Clock;

const MOST_TICKS: usize = 400;
const DAY: i64 = 86_400;
const CLOCK_STEPS: [i64; 14] =
    [1, 5, 15, 30, 60, 300, 900, 1_800, 3_600, 7_200, 10_800, 21_600, 43_200, DAY];

#[derive(Default)]
pub struct Tick {
    pub point: f64,
    pub label: String,
    /// Its date, or for a mark of a whole day its month. It stands over the first mark that has it.
    pub day: String,
    pub starts_day: bool,
    /// The clocks went back, and the mark before is too near: the label goes on the upper line.
    pub is_raised: bool,
}

/// Ticks from `from` to `until`, at least `least` apart but where the clocks change.
pub fn ticks(clock: &Clock, from: f64, until: f64, least: f64) -> Vec<Tick> {
    clock_ticks(clock, from, until, least).unwrap_or_else(|| {
        let step = round_step(least);
        let first = (from / step).ceil();
        (0..MOST_TICKS)
            .map(|n| (first + n as f64) * step + 0.0)
            .take_while(|point| *point <= until)
            .map(|point| Tick { point, label: number(point), ..Tick::default() })
            .collect()
    })
}

/// The least of 1, 2 or 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|n| n * power).into_iter().find(|s| *s >= least).unwrap_or(10.0 * power)
}

fn clock_ticks(clock: &Clock, from: f64, until: f64, least: f64) -> Option<Vec<Tick>> {
    let first = clock::local(clock, from)?.timestamp();
    let last = clock::local(clock, until)?.timestamp();
    let seconds = Some(least * clock.unit()?.seconds()).filter(|seconds| *seconds >= 0.2)?;
    let step = CLOCK_STEPS.into_iter().find(|&step| step as f64 >= seconds);
    let days = || round_step(seconds / DAY as f64).min(1e7) as i64 * DAY;
    let step = step.unwrap_or_else(days);

    let mut ticks: Vec<Tick> = Vec::new();
    for instant in round_instants(clock, first, last, step).take(MOST_TICKS) {
        let (point, time) = (
            clock.point(instant.try_into().ok()?)?,
            instant.to_zoned_datetime(clock.zone().clone()),
        );
        let (label, day) = if step < DAY {
            (clock::time_of_day(&time, step < 60), clock::day(clock, point, &time))
        } else {
            (time.strftime("%a %-d").to_string(), time.strftime("%b %Y").to_string())
        };
        let starts_day = ticks.last().is_some_and(|last| last.day != day);
        let is_near = ticks.last().is_some_and(|last| point - last.point < 0.99 * least);
        let is_raised = is_near && clock::doubled_zone(&time).is_some();
        ticks.push(Tick { point, label, day, starts_day, is_raised });
    }
    Some(ticks)
}

/// The instants at which the wall clock shows a multiple of `step` seconds. An hour that occurs
/// twice has its marks twice.
fn round_instants(
    clock: &Clock,
    first: Timestamp,
    last: Timestamp,
    step: i64,
) -> impl Iterator<Item = Timestamp> {
    let changes = clock.zone().following(first).map(|change| change.timestamp());
    let starts: Vec<_> =
        [first].into_iter().chain(changes.take_while(|own| *own <= last)).collect();
    (0..starts.len()).flat_map(move |at| {
        let offset = i64::from(clock.zone().to_offset(starts[at]).seconds());
        let end = starts.get(at + 1).map_or(last.as_second() + 1, |next| next.as_second());
        let start = starts[at].as_second() + i64::from(starts[at].subsec_nanosecond() > 0);
        let round = start + (-start - offset).rem_euclid(step);
        (round..end).step_by(step as usize).filter_map(|own| Timestamp::from_second(own).ok())
    })
}
