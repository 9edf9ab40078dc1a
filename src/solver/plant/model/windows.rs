//! The spans in which a machine can work.

use super::{larger, within};
use crate::model::ValidMachine;

/// A setup and its batch lie within one window. They are in order.
#[derive(Clone, Debug)]
pub struct Windows(Vec<Window>);

/// It may be a single moment.
#[derive(Clone, Copy, Debug)]
struct Window {
    open: f64,
    close: f64,
    next_longer: usize,
}

impl Windows {
    /// The machine's availability, without its downtimes, while its calendar is open.
    pub fn new(machine: &ValidMachine, calendar: Option<&[(f64, f64)]>) -> Self {
        let always = [(f64::NEG_INFINITY, f64::INFINITY)];
        let mut shifts = calendar.unwrap_or(&always);
        let mut windows = Vec::new();
        let mut up = machine.available_from;
        for &(start, end) in machine.downtimes.iter().chain(&[(f64::INFINITY, f64::INFINITY)]) {
            let down = start.min(machine.available_until);
            shifts = &shifts[shifts.partition_point(|shift| !within(up, shift.1))..];
            for shift in shifts.iter().take_while(|shift| within(shift.0, down)) {
                let (open, close) = (up.max(shift.0), down.min(shift.1));
                if open.is_finite() && within(open, close) {
                    windows.push(Window { open, close, next_longer: 0 });
                }
            }
            up = up.max(end);
        }
        for index in (0..windows.len()).rev() {
            let length = |window: &Window| window.close - window.open;
            let mut next = index + 1;
            while next < windows.len() && length(&windows[next]) <= length(&windows[index]) {
                next = windows[next].next_longer;
            }
            windows[index].next_longer = next;
        }
        Self(windows)
    }

    pub fn spans(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0.iter().map(|window| (window.open, window.close))
    }

    /// The first start from `earliest` on at which a setup and a run fit, and its window's close.
    #[inline]
    pub fn fit(&self, earliest: f64, setup_time: f64, duration: f64) -> Option<(f64, f64)> {
        let mut index = first_that(&self.0, |window| within(earliest + duration, window.close));
        loop {
            let window = self.0.get(index)?;
            let start = larger(earliest, window.open + setup_time);
            if within(start + duration, window.close) {
                return Some((start, window.close));
            }
            index = window.next_longer;
        }
    }

    /// The first start from `earliest` on that has its setup before it in a window, and some work after.
    pub fn begin(&self, earliest: f64, setup_time: f64) -> Option<f64> {
        let mut index = first_that(&self.0, |window| !within(window.close, earliest));
        loop {
            let window = self.0.get(index)?;
            let start = larger(earliest, window.open + setup_time);
            if !within(window.close, start) {
                return Some(start);
            }
            index = window.next_longer;
        }
    }
}

/// The first moment from `earliest` on at which a calendar is open.
#[inline]
pub fn next_open(calendar: &[(f64, f64)], earliest: f64) -> Option<f64> {
    let span = calendar.get(first_that(calendar, |span| within(earliest, span.1)))?;
    Some(if within(span.0, earliest) { earliest } else { span.0 })
}

/// Calendars reach far beyond most plans, so the search starts at the front.
#[inline]
fn first_that<T>(items: &[T], holds: impl Fn(&T) -> bool) -> usize {
    const NEAR: usize = 8;
    match items.iter().take(NEAR).position(&holds) {
        Some(index) => index,
        None => items.partition_point(|item| !holds(item)),
    }
}
