//! The spans in which a machine can work.

use crate::model::ValidMachine;
use crate::solver::plant::bound::numbers::nearly_at_most;

/// A setup and its batch lie within one window. Windows are in order and may have length 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Windows(Vec<(f64, f64)>);

/// A batch that looks for its place on a machine.
#[derive(Clone, Copy)]
pub struct Request {
    /// When the machine can begin the setup.
    pub free: f64,
    pub setup: f64,
    pub release: f64,
    pub duration: f64,
}

impl Windows {
    pub fn of(machine: &ValidMachine) -> Self {
        let mut spans = Vec::new();
        let mut open = machine.available_from;
        for &(start, end) in machine.downtimes.iter().chain(&[(f64::INFINITY, f64::INFINITY)]) {
            let close = start.min(machine.available_until);
            if nearly_at_most(open, close) {
                spans.push((open, close));
            }
            open = open.max(end);
        }
        Self(spans)
    }

    pub fn spans(&self) -> &[(f64, f64)] {
        &self.0
    }

    /// The earliest start in each window that is not over too soon, with that window's end.
    pub fn starts(&self, request: Request) -> impl Iterator<Item = (f64, f64)> {
        let Request { free, setup, release, duration } = request;
        let soonest_end = (free + setup).max(release) + duration;
        let over = self.0.partition_point(|&(_, close)| !nearly_at_most(soonest_end, close));
        let start = move |open: f64| (free.max(open) + setup).max(release);
        self.0[over..].iter().map(move |&(open, close)| (start(open), close))
    }

    /// The earliest start at which the batch ends within its window, as `fits` judges that.
    pub fn earliest_start(&self, request: Request, fits: impl Fn(f64, f64) -> bool) -> Option<f64> {
        let found =
            self.starts(request).find(|&(start, close)| fits(start + request.duration, close));
        found.map(|(start, _)| start)
    }
}
