use std::collections::BTreeMap;
use std::time::SystemTime;

use super::{Cost, Size, Terms, Time, TimeUnit, Weight};

/// Jobs and machines as a user states them, not yet validated.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Instance {
    pub name: String,
    pub labels: BTreeMap<String, String>,
    /// Required when `start_time` is given.
    pub time_unit: Option<TimeUnit>,
    /// The clock time of 0. Nothing starts before it.
    pub start_time: Option<SystemTime>,
    pub machines: Vec<Machine>,
    pub jobs: Vec<Job>,
    pub setups: Vec<Setup>,
    /// A factor for each term. Left out, the weighted completion time is minimised.
    pub objective: Option<Terms>,
}

impl Instance {
    pub fn new(machines: Vec<Machine>, jobs: Vec<Job>) -> Self {
        Self { machines, jobs, ..Self::default() }
    }
}

/// An oven, kiln or furnace. It runs one batch at a time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Machine {
    pub id: String,
    /// A batch runs for its longest job's time divided by this. Left out, 1.
    pub speed: Option<f64>,
    /// The most that the sizes in a batch add up to. Left out, unbounded.
    pub capacity: Option<Size>,
    pub available_from: Option<Time>,
    pub available_until: Option<Time>,
    /// In any order; they may overlap.
    pub downtimes: Vec<Downtime>,
    /// What it was last set up for. Left out, its first batch needs no setup.
    pub initial_family: Option<String>,
}

impl Machine {
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }
}

/// A span that no setup or batch may cross. One of length 0 is a moment, such as a shift change.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Downtime {
    pub start: Time,
    pub end: Time,
}

impl Downtime {
    pub fn new(start: Time, end: Time) -> Self {
        Self { start, end }
    }
}

/// A lot or order that goes into one batch.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Job {
    pub id: String,
    /// At speed 1. Required.
    pub processing_time: Option<Time>,
    /// Left out, 1.
    pub weight: Option<Weight>,
    /// Left out, 1.
    pub size: Option<Size>,
    /// A batch holds one family.
    pub family: String,
    /// Its batch starts no earlier.
    pub release: Option<Time>,
    /// It is late if its batch ends after this.
    pub due: Option<Time>,
    /// Its batch ends by this, or it is left unscheduled.
    pub deadline: Option<Time>,
    /// Where it may run. Empty means anywhere.
    pub eligible_machine_ids: Vec<String>,
    /// No job in its batch has a longer processing time than this.
    pub max_processing_time: Option<Time>,
}

impl Job {
    pub fn new(id: impl Into<String>, processing_time: Time) -> Self {
        Self { id: id.into(), processing_time: Some(processing_time), ..Self::default() }
    }
}

/// The changeover before a batch. Either family may be `*`, which stands for any other family.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    pub from_family: String,
    pub to_family: String,
    pub time: Time,
    pub cost: Cost,
}

impl Setup {
    pub fn new(from: impl Into<String>, to: impl Into<String>, time: Time, cost: Cost) -> Self {
        Self { from_family: from.into(), to_family: to.into(), time, cost }
    }
}
