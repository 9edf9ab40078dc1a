//! When an idle machine could start a batch.

use crate::model::{Problem, at_most, quoted};

/// A search for a start gives up after this many shifts and downtimes, with a time that is early.
const MOST_JUMPS: usize = 200;

/// What holds a start back.
#[derive(Clone, Copy)]
pub enum Obstacle {
    NotAvailable,
    Downtime,
    Calendar(usize),
}

pub struct Windows<'a> {
    problem: &'a Problem,
    /// For each machine, each downtime's start with the latest end so far.
    downtimes: Vec<Vec<(f64, f64)>>,
}

impl<'a> Windows<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let downtimes = problem.machines().iter().map(|machine| {
            let latest = |end: &mut f64, down: &(f64, f64)| {
                *end = end.max(down.1);
                Some((down.0, *end))
            };
            machine.downtimes.iter().scan(f64::NEG_INFINITY, latest).collect()
        });
        Self { problem, downtimes: downtimes.collect() }
    }

    /// The first start from `ready` on, with the last thing that held it back. It may be infinite.
    pub fn first_start(
        &self,
        machine: usize,
        ready: f64,
        setup: f64,
        duration: f64,
    ) -> (f64, Option<Obstacle>) {
        // A batch that pauses need only be able to start.
        let pauses = self.problem.machines()[machine].pauses.is_some();
        let (mut found, duration) = ((ready, None), if pauses { 0.0 } else { duration });
        for _ in 0..MOST_JUMPS {
            match self.obstacle(machine, found.0, setup, duration) {
                Some((later, obstacle)) if later > found.0 => found = (later, Some(obstacle)),
                _ => break,
            }
        }
        found
    }

    fn obstacle(
        &self,
        at: usize,
        start: f64,
        setup: f64,
        duration: f64,
    ) -> Option<(f64, Obstacle)> {
        let (machine, end) = (&self.problem.machines()[at], start + duration);
        if !at_most(machine.available_from + setup, start) {
            return Some((machine.available_from + setup, Obstacle::NotAvailable));
        } else if !at_most(end, machine.available_until) {
            return Some((f64::INFINITY, Obstacle::NotAvailable));
        }
        let begun = self.downtimes[at].partition_point(|down| !at_most(end, down.0));
        if let Some(down) = self.downtimes[at][..begun].last()
            && !at_most(down.1 + setup, start)
        {
            return Some((down.1 + setup, Obstacle::Downtime));
        }
        // Each calendar, with how long before the start it must be open, and until when.
        let calendars = [
            (machine.calendar, setup, end),
            (machine.start_calendar, 0.0, start),
            (machine.end_calendar.filter(|_| machine.pauses.is_none()), -duration, end),
        ];
        calendars.into_iter().find_map(|(calendar, lead, until)| {
            let open = &self.problem.calendars()[calendar?].open;
            let span = open.get(open.partition_point(|span| !at_most(until, span.1)));
            let earliest = span.map_or(f64::INFINITY, |span| span.0 + lead);
            (!at_most(earliest, start)).then_some((earliest, Obstacle::Calendar(calendar?)))
        })
    }

    /// Words that follow "waits for".
    pub fn describe(&self, machine: usize, obstacle: Obstacle) -> String {
        let name = quoted(self.problem.machine_id(machine));
        match obstacle {
            Obstacle::NotAvailable => format!("{name} to become available"),
            Obstacle::Downtime => format!("the end of a downtime of {name}"),
            Obstacle::Calendar(calendar) => {
                format!("a shift of {} on {name}", quoted(&self.problem.calendars()[calendar].id))
            }
        }
    }
}
