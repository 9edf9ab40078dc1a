//! The spans in which a machine can work.

use crate::solver::plant::bound::numbers::nearly_at_most;

/// After so many of its spans, a calendar counts as open until its last one closes.
pub const MOST_SHIFTS: usize = 2_000;

type Spans = [(f64, f64)];

#[derive(Clone, Debug, PartialEq)]
pub struct RelaxedWindows<'a> {
    /// A setup and its batch lie within one. They are in order and may have length 0.
    spans: Vec<(f64, f64)>,
    /// When a batch may start, and when it may end.
    attended: [Option<&'a Spans>; 2],
}

/// A batch that looks for its place on a machine.
#[derive(Clone, Copy)]
pub struct RunRequest {
    /// When the machine can begin the setup.
    pub free: f64,
    pub setup: f64,
    pub release: f64,
    pub duration: f64,
}

pub struct EarliestRun {
    pub start: f64,
    pub end: f64,
    /// It ends within its window.
    pub fits: bool,
}

impl<'a> RelaxedWindows<'a> {
    pub fn new((mut open, until): (f64, f64), mut closed: Vec<(f64, f64)>) -> Self {
        closed.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut spans = Vec::new();
        for &(start, end) in closed.iter().chain(&[(f64::INFINITY, f64::INFINITY)]) {
            let close = start.min(until);
            if nearly_at_most(open, close) {
                spans.push((open, close));
            }
            open = open.max(end);
        }
        Self { spans, attended: [None; 2] }
    }

    pub fn within(self, calendar: Option<&Spans>) -> Self {
        let Some(calendar) = calendar else {
            return self;
        };
        let mut shifts = calendar[..calendar.len().min(MOST_SHIFTS)].to_vec();
        if let Some((kept, last)) = shifts.last_mut().zip(calendar.last()) {
            kept.1 = last.1;
        }
        let mut spans = Vec::new();
        for &(open, close) in &self.spans {
            let over = shifts.partition_point(|shift| !nearly_at_most(open, shift.1));
            let met = shifts[over..].iter().take_while(|shift| nearly_at_most(shift.0, close));
            spans.extend(met.map(|shift| (open.max(shift.0), close.min(shift.1))));
        }
        Self { spans, ..self }
    }

    pub fn attended(self, at_start: Option<&'a Spans>, at_end: Option<&'a Spans>) -> Self {
        Self { attended: [at_start, at_end], ..self }
    }

    pub fn spans(&self) -> &Spans {
        &self.spans
    }

    /// The earliest run from each window on that is not over too soon. The batch may be longer
    /// than requested, so a calendar for its end does not move its start.
    pub fn runs(&self, request: RunRequest) -> impl Iterator<Item = EarliestRun> {
        let (RunRequest { free, setup, release, duration }, [at_start, at_end]) =
            (request, self.attended);
        let soonest_end = (free + setup).max(release) + duration;
        let over = self.spans.partition_point(|&(_, close)| !nearly_at_most(soonest_end, close));
        self.spans[over..].iter().map_while(move |&(open, close)| {
            let start = next_open(at_start, (free.max(open) + setup).max(release))?;
            let end = next_open(at_end, start + duration)?;
            Some(EarliestRun { start, end, fits: nearly_at_most(end, close) })
        })
    }

    pub fn earliest_start(&self, request: RunRequest) -> Option<f64> {
        self.runs(request).find(|run| run.fits).map(|run| run.start)
    }
}

fn next_open(calendar: Option<&Spans>, moment: f64) -> Option<f64> {
    let Some(shifts) = calendar else {
        return Some(moment);
    };
    let over = shifts.partition_point(|shift| !nearly_at_most(moment, shift.1));
    Some(moment.max(shifts.get(over)?.0))
}
