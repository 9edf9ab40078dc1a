//! The items of a problem, with their defaults filled in. What is unbounded is infinite.

use super::{Interval, WorkingHours};
use crate::model::{Phase, at_most};

/// A position in [`Problem::families`](super::Problem::families). The empty family is 0.
pub type Family = u32;
/// A position in [`Problem::dimensions`](super::Problem::dimensions).
pub type Dimension = u32;

#[derive(Clone, Debug)]
pub struct ValidMachine {
    pub id: Box<str>,
    pub speed: f64,
    pub capacity: f64,
    /// At least 0.
    pub available_from: f64,
    pub available_until: f64,
    /// `(start, end)`, sorted. They may overlap.
    pub downtimes: Vec<(f64, f64)>,
    pub initial_family: Option<Family>,
    /// Sorted.
    pub capacities: Box<[(Dimension, f64)]>,
    /// Sorted.
    pub family_capacities: Box<[(Family, f64)]>,
    pub min_load: f64,
    /// `u32::MAX` if there is no limit.
    pub max_jobs: u32,
    pub calendar: Option<usize>,
    pub start_calendar: Option<usize>,
    pub end_calendar: Option<usize>,
    pub uses: Box<[ValidUse]>,
    /// In kW.
    pub power: f64,
    pub temperature: Interval,
    /// In degrees for each unit of time.
    pub heating_rate: f64,
    pub cooling_rate: f64,
    pub initial_temperature: Option<f64>,
    /// If its batches pause: when it works.
    pub pauses: Option<WorkingHours>,
    /// For reports.
    pub groups: Box<[String]>,
}

impl ValidMachine {
    pub fn capacity_for(&self, family: Family) -> f64 {
        look_up(&self.family_capacities, family).unwrap_or(self.capacity)
    }

    /// The most units of a job that its limits and temperatures may allow in one batch.
    pub fn most_units(&self, job: &ValidJob) -> f64 {
        let units = |room: f64, size: f64| if size > 0.0 { room / size } else { f64::INFINITY };
        let room = job.families().map(|own| self.capacity_for(own)).fold(0.0, f64::max);
        let further = self.capacities.iter().map(|&(name, most)| units(most, job.size_in(name)));
        let most = further.fold(units(room, job.size), f64::min);
        if job.temperature.intersect(self.temperature).is_empty() { 0.0 } else { most }
    }

    /// Whether a change of temperature can take time.
    pub fn ramps(&self) -> bool {
        self.heating_rate.min(self.cooling_rate).is_finite()
    }

    /// The time from one temperature to another.
    pub fn ramp(&self, from: f64, to: f64) -> f64 {
        if to > from { (to - from) / self.heating_rate } else { (from - to) / self.cooling_rate }
    }

    /// When a batch that works for so long ends. Past the machine's last shift it does not pause.
    pub fn end(&self, start: f64, work: f64) -> f64 {
        self.pauses.as_ref().and_then(|hours| hours.end(start, work)).unwrap_or(start + work)
    }

    /// The stretches of a batch in which it works.
    pub fn working_spans(&self, start: f64, end: f64) -> impl Iterator<Item = (f64, f64)> {
        let pieces = self.pauses.iter().flat_map(move |hours| hours.spans(start, end));
        pieces.chain(self.pauses.is_none().then_some((start, end)))
    }

    pub fn working_time(&self, start: f64, end: f64) -> f64 {
        self.working_spans(start, end).fold(0.0, |sum, span| sum + (span.1 - span.0))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ValidUse {
    pub resource: usize,
    pub phase: Phase,
    pub time: f64,
    /// With a `dimension`, the batch's sum of that is held instead.
    pub amount: f64,
    pub dimension: Option<Dimension>,
}

#[derive(Clone, Debug)]
pub struct ValidJob {
    pub id: Box<str>,
    /// Infinite if it runs only where `machine_times` says.
    pub time: f64,
    pub unit_time: f64,
    pub transit: f64,
    /// [`Interval::ANY`] if it has no range.
    pub temperature: Interval,
    pub weight: f64,
    /// Of one unit.
    pub size: f64,
    pub family: Family,
    /// At least 0.
    pub release: f64,
    pub due: f64,
    pub deadline: f64,
    /// Sorted positions of machines. Empty means anywhere.
    pub eligible: Box<[u32]>,
    pub max_time: f64,
    pub quantity: f64,
    /// 0 if it is never split.
    pub split_step: f64,
    /// Of one unit. Sorted.
    pub sizes: Box<[(Dimension, f64)]>,
    /// Sorted, and without its own.
    pub other_families: Box<[Family]>,
    /// By position of the machine. Sorted.
    pub machine_times: Box<[(u32, f64)]>,
    /// No job is named twice.
    pub after: Box<[ValidLag]>,
    pub order_id: Box<str>,
    /// Sorted by key.
    pub labels: Box<[(Box<str>, Box<str>)]>,
    /// It may not be left out to make room for a job that is not promised.
    pub promised: bool,
    /// A chain of limits on waiting joins it to pinned work, so it is the last to be left out.
    pub is_tied_to_pins: bool,
}

impl ValidJob {
    /// Whether `eligible` allows it. The job needs a time there too.
    pub fn may_run_on(&self, machine: usize) -> bool {
        self.eligible.is_empty() || self.eligible.binary_search(&(machine as u32)).is_ok()
    }

    /// How long so much of it takes on the machine at a position, if it has a time there.
    pub fn time_on(&self, machine: usize, speed: f64, quantity: f64) -> Option<f64> {
        let usual = || self.time.is_finite().then(|| self.time / speed);
        let fixed = look_up(&self.machine_times, machine as u32).or_else(usual)?;
        Some(if self.unit_time > 0.0 { fixed + self.unit_time * quantity / speed } else { fixed })
    }

    /// When a part of it is through, if its batch ends then. Due dates and later steps go by this.
    pub fn end(&self, batch_end: f64) -> f64 {
        batch_end + self.transit
    }

    /// The reverse.
    pub fn batch_end(&self, end: f64) -> f64 {
        end - self.transit
    }

    /// What one unit takes of a dimension.
    pub fn size_in(&self, dimension: Dimension) -> f64 {
        look_up(&self.sizes, dimension).unwrap_or(0.0)
    }

    /// Its own family, then the others that it may ride in.
    pub fn families(&self) -> impl Iterator<Item = Family> {
        std::iter::once(self.family).chain(self.other_families.iter().copied())
    }
}

#[derive(Clone, Copy, Debug)]
pub struct ValidLag {
    /// The position of the step before.
    pub job: u32,
    pub min: f64,
    pub max: f64,
}

#[derive(Clone, Debug)]
pub struct ValidCalendar {
    pub id: Box<str>,
    /// `(start, end)`, sorted and joined, from shortly before 0 to the calendars' horizon.
    pub open: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub struct ValidResource {
    pub id: Box<str>,
    /// The most that it ever has.
    pub capacity: f64,
    /// What it has while none of its calendars is open.
    pub least_capacity: f64,
    pub calendars: Box<[usize]>,
    /// Each moment at which its capacity changes, with the new one. Sorted.
    pub changes: Box<[(f64, f64)]>,
}

impl ValidResource {
    /// Its capacity at a moment, and the changes after that.
    #[inline]
    pub fn capacity_from(&self, time: f64) -> (f64, &[(f64, f64)]) {
        let (past, later) =
            self.changes.split_at(self.changes.partition_point(|change| at_most(change.0, time)));
        (past.last().map_or(self.least_capacity, |change| change.1), later)
    }
}

/// Equipment that is kept from the start of one job to the end of another, or of the same.
#[derive(Clone, Copy, Debug)]
pub struct ValidHold {
    pub job: usize,
    pub until: usize,
    pub resource: usize,
    /// With a `dimension`, the size of the units in between is held instead.
    pub amount: f64,
    pub dimension: Option<Dimension>,
}

#[derive(Clone, Debug)]
pub struct ValidSeparation {
    pub label: Box<str>,
    /// Sorted. Empty means all.
    pub values: Box<[String]>,
}

impl ValidSeparation {
    /// The value by which the job is kept from others, if it has one.
    pub fn value_of<'a>(&self, job: &'a ValidJob) -> Option<&'a str> {
        let at = job.labels.binary_search_by(|own| own.0.cmp(&self.label)).ok()?;
        let value = &*job.labels[at].1;
        let is_listed = self.values.binary_search_by(|own| own.as_str().cmp(value)).is_ok();
        (is_listed || self.values.is_empty()).then_some(value)
    }
}

/// A pinned batch, or one of the baseline.
#[derive(Clone, Debug)]
pub struct ValidBatch {
    /// It may be empty.
    pub id: Box<str>,
    pub machine: usize,
    pub start: f64,
    pub end: f64,
    pub family: Family,
    /// Each job's position, with its quantity. Never empty.
    pub jobs: Vec<(usize, f64)>,
    pub assumed: bool,
    /// As stated.
    pub temperature: Option<f64>,
}

/// A setup row for one machine or all. `None` stands for any.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValidSetup {
    pub machine: Option<usize>,
    pub from: Option<Family>,
    pub to: Option<Family>,
    pub time: f64,
    pub cost: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Changeover {
    pub time: f64,
    pub cost: f64,
}

fn look_up(sorted: &[(u32, f64)], key: u32) -> Option<f64> {
    sorted.binary_search_by_key(&key, |entry| entry.0).ok().map(|found| sorted[found].1)
}
