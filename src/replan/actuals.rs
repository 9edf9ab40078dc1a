//! What the floor reports. It is a fact, so reports that contradict each other are mended.

use foldhash::HashMap;

use super::loads::{Load, Loads, State};
use crate::formats::proto::{Points, pb};
use crate::model::{Faults, quoted};

pub struct Report<'a> {
    batch_id: &'a str,
    start: Option<f64>,
    end: Option<f64>,
    aborted: bool,
}

pub fn read<'a>(actuals: &'a [pb::Actual], points: &mut Points) -> Vec<Report<'a>> {
    let report = |(item, actual): (usize, &'a pb::Actual)| {
        let path = format!("changes.actuals[{item}]");
        let span =
            points.span(&path, (actual.start, actual.start_time), (actual.end, actual.end_time));
        let (start, end) = (span.0.map(f64::from), span.1.map(f64::from));
        if !start.iter().chain(&end).all(|time| time.is_finite()) {
            points.faults.add(path, "its times must be finite numbers");
        } else if start.zip(end).is_some_and(|(start, end)| end < start) {
            let field = if actual.end_time.is_some() { "endTime" } else { "end" };
            points.faults.add(format!("{path}.{field}"), "is before the batch's reported start");
        }
        Report { batch_id: &actual.batch_id, start, end, aborted: actual.aborted }
    };
    actuals.iter().enumerate().map(report).collect()
}

impl Load {
    fn take(&mut self, report: &Report) {
        let (planned, duration) = ((self.start, self.end), self.end - self.start);
        self.start = match (report.start, report.end) {
            (Some(start), _) => start,
            (None, Some(end)) if end <= self.start => end - duration,
            (None, _) => self.start,
        };
        self.has_reported_end |= report.end.is_some();
        self.end = match report.end {
            Some(end) => end,
            None if report.aborted => self.end.min(0.0).max(self.start),
            None if self.has_reported_end || self.start == planned.0 => self.end.max(self.start),
            None => self.start + duration,
        };
        self.is_moved |= (self.start, self.end) != planned;
        self.is_displaced = report.aborted;
        self.state = if report.aborted { State::Aborted } else { State::Reported };
    }
}

impl Loads {
    pub fn report(&mut self, reports: &[Report], unpinned: &[String]) -> Result<(), Faults> {
        let positions: HashMap<String, usize> =
            self.all.iter().map(|own| own.id.clone()).zip(0..).collect();
        let mut faults = Faults::default();
        let mut find = |id: &str, path: std::fmt::Arguments| {
            let found = positions.get(id).copied();
            if found.is_none() {
                faults.add(path.to_string(), format!("the plan has no batch {}", quoted(id)));
            }
            found
        };
        for (item, id) in unpinned.iter().enumerate() {
            if let Some(load) = find(id, format_args!("changes.unpinBatchIds[{item}]"))
                && self.all[load].state == State::Held
            {
                self.all[load].free();
            }
        }
        for (item, report) in reports.iter().enumerate() {
            if let Some(load) =
                find(report.batch_id, format_args!("changes.actuals[{item}].batchId"))
            {
                self.all[load].take(report);
            }
        }
        self.hold_earlier_steps();
        self.part_overlapping_reports();
        faults.into_result()
    }

    /// A load that ran ahead of its turn pins the steps before it where they were planned.
    fn hold_earlier_steps(&mut self) {
        let mut open = self.in_state(State::Reported);
        while let Some(load) = open.pop() {
            for need in self.all[load].needs.clone() {
                let earlier = &mut self.all[need.load];
                if earlier.state == State::Baseline && !earlier.is_displaced {
                    earlier.state = State::Held;
                    open.push(need.load);
                }
            }
        }
    }

    /// The plan goes on from the loads' ends, so a reported end is kept where two reports overlap.
    fn part_overlapping_reports(&mut self) {
        let mut reported = self.in_state(State::Reported);
        reported.sort_by(|&a, &b| {
            let (a, b) = (&self.all[a], &self.all[b]);
            a.machine
                .cmp(&b.machine)
                .then(a.start.total_cmp(&b.start))
                .then(a.end.total_cmp(&b.end))
        });
        for pair in reported.windows(2) {
            let [first, next] = self.all.get_disjoint_mut([pair[0], pair[1]]).expect("two loads");
            if first.machine != next.machine || first.end <= next.start {
                continue;
            }
            if !first.has_reported_end {
                (first.end, first.is_moved) = (next.start.max(first.start), true);
            }
            next.start = first.end;
            (next.end, next.is_moved) = (next.end.max(next.start), true);
        }
    }

    pub fn in_state(&self, state: State) -> Vec<usize> {
        (0..self.all.len()).filter(|&load| self.all[load].state == state).collect()
    }
}
