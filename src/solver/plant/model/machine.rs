//! When a machine can run a batch.

use super::windows::{Windows, next_open};
use super::{Condition, Setups, UNKNOWN, larger, within};
use crate::model::{Dimension, Phase, Problem, ValidMachine, ValidUse, WorkingHours};

/// A batch that must end after a pause leaves at least this share of its work for then, and more
/// than the tolerance of the time.
const SLIVER: f64 = 1e-3;

#[derive(Clone, Debug)]
pub struct Machine<'a> {
    pub source: &'a ValidMachine,
    pub speed: f64,
    pub capacity: f64,
    pub initial: Initial,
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
    /// It can work at any time once it is available.
    pub never_closes: bool,
    /// If its batches pause: when it works.
    pub pauses: Option<&'a WorkingHours>,
    /// No batch works for longer.
    pub longest_run: f64,
    /// A change of temperature can take time.
    pub ramps: bool,
    start_calendar: Option<&'a [(f64, f64)]>,
    end_calendar: Option<&'a [(f64, f64)]>,
}

/// A machine before its first batch.
#[derive(Clone, Copy, Debug)]
pub struct Initial {
    pub free: f64,
    pub condition: Condition,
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
        let windows = Windows::new(machine, open(machine.calendar));
        let is_open = windows.fit(0.0, 0.0, 0.0) == Some((machine.available_from, f64::INFINITY));
        let temperature =
            machine.initial_temperature.filter(|_| machine.ramps()).unwrap_or(UNKNOWN);
        let longest = windows.spans().fold(0.0, |longest, own| larger(longest, own.1 - own.0));
        Self {
            source: machine,
            pauses: machine.pauses.as_ref(),
            longest_run: if machine.pauses.is_some() { f64::INFINITY } else { longest },
            ramps: machine.ramps(),
            never_closes: is_open && machine.start_calendar.or(machine.end_calendar).is_none(),
            speed: machine.speed,
            capacity: machine.capacity,
            initial: Initial {
                free: machine.available_from,
                condition: Condition { family, temperature },
            },
            usable: dimensions.iter().map(usable).collect(),
            dimensions,
            min_load: machine.min_load,
            max_jobs: machine.max_jobs,
            uses: &machine.uses,
            power: machine.power,
            family_capacities,
            windows,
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

    /// When a batch that works for so long ends.
    #[inline(always)]
    pub fn end(&self, start: f64, duration: f64) -> f64 {
        if self.pauses.is_some() { self.source.end(start, duration) } else { start + duration }
    }

    /// The first start from which such a batch ends no sooner than `end`.
    #[inline(always)]
    pub fn start_to_reach(&self, end: f64, duration: f64) -> f64 {
        let sliver = || larger(SLIVER * duration, 1e-8 * end.abs());
        self.pauses.map_or(end - duration, |hours| hours.start_to_reach(end, duration, sliver()))
    }

    /// The first start from `earliest` on that its availability, downtimes and calendars allow.
    #[inline]
    pub fn earliest_start(&self, mut earliest: f64, setup_time: f64, duration: f64) -> Option<f64> {
        if self.never_closes {
            return Some(larger(earliest, self.initial.free + setup_time));
        }
        if let Some(hours) = self.pauses.filter(|_| duration > 0.0) {
            return self.earliest_start_with_pauses(hours, earliest, setup_time, duration);
        }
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

    #[inline(never)]
    fn earliest_start_with_pauses(
        &self,
        hours: &WorkingHours,
        mut earliest: f64,
        setup_time: f64,
        duration: f64,
    ) -> Option<f64> {
        loop {
            let start = self.windows.begin(earliest, setup_time)?;
            earliest = self.start_calendar.map_or(Some(start), |open| next_open(open, start))?;
            let end = hours
                .end(earliest, duration)
                .filter(|&end| within(end, self.source.available_until))?;
            let allowed = self.end_calendar.map_or(Some(end), |open| next_open(open, end))?;
            if allowed > end {
                earliest = larger(self.start_to_reach(allowed, duration), earliest.next_up());
            }
            if earliest == start {
                return Some(start);
            }
        }
    }
}
