//! When a machine can run a batch.

use super::windows::{Windows, next_open};
use super::{Load, Setups, larger, within};
use crate::model::{Dimension, Phase, Problem, ValidMachine, ValidUse};

#[derive(Clone, Debug)]
pub struct Machine<'a> {
    pub speed: f64,
    pub capacity: f64,
    /// The state before its first batch.
    pub initial: Cursor,
    /// The further sizes that it limits or that its shared equipment counts, each with its limit.
    pub dimensions: Vec<(Dimension, f64)>,
    /// Beside `dimensions`: the limit, or what the shared equipment has if that is less.
    pub usable: Vec<f64>,
    pub min_load: f64,
    pub max_jobs: u32,
    pub uses: &'a [ValidUse],
    pub power: f64,
    /// Sorted by family.
    family_capacities: Vec<(u32, f64)>,
    windows: Windows,
    start_calendar: Option<&'a [(f64, f64)]>,
    end_calendar: Option<&'a [(f64, f64)]>,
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

impl<'a> Machine<'a> {
    pub fn new(problem: &'a Problem, machine: &'a ValidMachine, setups: &mut Setups) -> Self {
        let open = |calendar: Option<usize>| calendar.map(|at| &problem.calendars()[at].open[..]);
        let family = setups.initial(machine.initial_family);
        let mut dimensions = machine.capacities.to_vec();
        for dimension in machine.uses.iter().filter_map(|own| own.dimension) {
            if dimensions.iter().all(|known| known.0 != dimension) {
                dimensions.push((dimension, f64::INFINITY));
            }
        }
        let usable = |&(dimension, limit): &(Dimension, f64)| {
            let holds = |own: &&ValidUse| {
                own.dimension == Some(dimension) && (own.phase == Phase::Run || own.time > 0.0)
            };
            let capacities = machine
                .uses
                .iter()
                .filter(holds)
                .map(|own| problem.resources()[own.resource].capacity);
            capacities.fold(limit, f64::min)
        };
        let mut by_name = machine.family_capacities.to_vec();
        by_name.sort_by_key(|own| &problem.families()[own.0 as usize]);
        let mut family_capacities: Vec<(u32, f64)> =
            by_name.into_iter().map(|(family, most)| (setups.number(family), most)).collect();
        family_capacities.sort_by_key(|own| own.0);
        Self {
            speed: machine.speed,
            capacity: machine.capacity,
            initial: Cursor { free: machine.available_from, close: f64::NEG_INFINITY, family },
            usable: dimensions.iter().map(usable).collect(),
            dimensions,
            min_load: machine.min_load,
            max_jobs: machine.max_jobs,
            uses: &machine.uses,
            power: machine.power,
            family_capacities,
            windows: Windows::new(machine, open(machine.calendar)),
            start_calendar: open(machine.start_calendar),
            end_calendar: open(machine.end_calendar),
        }
    }

    #[inline]
    pub fn capacity_for(&self, family: u32) -> f64 {
        let own = self.family_capacities.binary_search_by_key(&family, |own| own.0);
        own.map_or(self.capacity, |index| self.family_capacities[index].1)
    }

    /// The spans in which it can work, in order.
    pub fn windows(&self) -> impl Iterator<Item = (f64, f64)> {
        self.windows.spans()
    }

    /// Whether it can work at any time once it is available.
    pub fn never_closes(&self) -> bool {
        let is_open = self.windows.fit(0.0, 0.0, 0.0) == Some((self.initial.free, f64::INFINITY));
        is_open && self.start_calendar.or(self.end_calendar).is_none()
    }

    /// How long a processing time takes here.
    #[inline]
    pub fn duration(&self, time: f64) -> f64 {
        time / self.speed
    }

    /// The first start from `earliest` on that its availability, downtimes and calendars allow.
    #[inline]
    pub fn earliest_start(&self, mut earliest: f64, setup_time: f64, duration: f64) -> Option<f64> {
        loop {
            let (start, _) = self.windows.fit(earliest, setup_time, duration)?;
            earliest = self.start_calendar.map_or(Some(start), |open| next_open(open, start))?;
            if let Some(open) = self.end_calendar {
                let end = next_open(open, earliest + duration)?;
                if end > earliest + duration {
                    earliest = larger(end - duration, earliest.next_up());
                }
            }
            if earliest == start {
                return Some(start);
            }
        }
    }

    /// In a single stage: the earliest that a load can run after `before` and a setup, if it can
    /// meet its deadline. The cursor saves the search for a window.
    #[inline]
    pub fn run(&self, before: &Cursor, setup_time: f64, load: &Load) -> Option<Timing> {
        let duration = self.duration(load.time);
        let (mut start, mut close) = (larger(before.free + setup_time, load.release), before.close);
        if !within(start + duration, close) {
            (start, close) = self.later_window(start, setup_time, duration)?;
        }
        let after = Cursor { free: start + duration, close, family: load.family };
        within(after.free, load.deadline).then_some(Timing { start, after })
    }

    #[cold]
    fn later_window(&self, earliest: f64, setup_time: f64, duration: f64) -> Option<(f64, f64)> {
        self.windows.fit(earliest, setup_time, duration)
    }
}
