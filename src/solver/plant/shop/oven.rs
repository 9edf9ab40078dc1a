use super::{Load, larger, within};
use crate::model::ValidMachine;

/// A machine, with its working time as a list of windows.
#[derive(Clone, Debug)]
pub struct Oven {
    pub speed: f64,
    pub capacity: f64,
    /// The state before its first batch.
    pub initial: Cursor,
    windows: Vec<Window>,
}

/// A span with no downtime inside. It may be a single moment.
#[derive(Clone, Copy, Debug)]
struct Window {
    open: f64,
    close: f64,
    next_longer: usize,
}

/// A machine's state between two batches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cursor {
    pub free: f64,
    /// The end of the window in which `free` lies.
    pub close: f64,
    pub family: u32,
}

/// When a batch runs.
#[derive(Clone, Copy, Debug)]
pub struct Timing {
    pub start: f64,
    pub after: Cursor,
}

impl Oven {
    pub fn new(machine: &ValidMachine, family: u32) -> Self {
        let windows = windows(machine);
        let initial = Cursor { free: machine.available_from, close: f64::NEG_INFINITY, family };
        Self { speed: machine.speed, capacity: machine.capacity, initial, windows }
    }

    /// The earliest that a load can run after `before` and a setup, if it can meet its deadline.
    #[inline]
    pub fn run(&self, before: &Cursor, setup_time: f64, load: &Load) -> Option<Timing> {
        let duration = load.time / self.speed;
        let (mut start, mut close) = (larger(before.free + setup_time, load.release), before.close);
        if !within(start + duration, close) {
            (start, close) = self.later_window(start, setup_time, duration)?;
        }
        let after = Cursor { free: start + duration, close, family: load.family };
        within(after.free, load.deadline).then_some(Timing { start, after })
    }

    /// Returns the start and the window's close.
    #[cold]
    fn later_window(&self, earliest: f64, setup_time: f64, duration: f64) -> Option<(f64, f64)> {
        let mut index = self.windows.partition_point(|w| !within(earliest + duration, w.close));
        loop {
            let window = self.windows.get(index)?;
            let start = earliest.max(window.open + setup_time);
            if within(start + duration, window.close) {
                return Some((start, window.close));
            }
            index = window.next_longer;
        }
    }
}

fn windows(machine: &ValidMachine) -> Vec<Window> {
    let mut windows = Vec::new();
    let mut open = machine.available_from;
    let last = (f64::INFINITY, f64::INFINITY);
    for &(start, end) in machine.downtimes.iter().chain([&last]) {
        let close = start.min(machine.available_until);
        if open.is_finite() && within(open, close) {
            windows.push(Window { open, close, next_longer: 0 });
        }
        open = open.max(end);
    }
    for index in (0..windows.len()).rev() {
        let length = |window: &Window| window.close - window.open;
        let mut next = index + 1;
        while next < windows.len() && length(&windows[next]) <= length(&windows[index]) {
            next = windows[next].next_longer;
        }
        windows[index].next_longer = next;
    }
    windows
}
