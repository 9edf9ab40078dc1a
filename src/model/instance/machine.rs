use std::collections::BTreeMap;

use super::TemperatureRange;
use crate::model::{Size, Time};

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
    /// A limit for each further dimension of the jobs' `sizes`.
    pub capacities: BTreeMap<String, Size>,
    /// Replaces `capacity`, up or down, for batches of a family.
    pub family_capacities: BTreeMap<String, Size>,
    /// The least that the sizes in a batch add up to.
    pub min_load: Option<Size>,
    /// The most jobs in a batch; 1 makes an ordinary machine.
    pub max_jobs: Option<u32>,
    /// A setup and its batch lie inside one open span of this calendar.
    pub calendar_id: Option<String>,
    /// A batch starts while this calendar is open, and may then run unattended.
    pub start_calendar_id: Option<String>,
    /// A batch ends while this calendar is open.
    pub end_calendar_id: Option<String>,
    /// The shared equipment that each of its batches holds.
    pub uses: Vec<ResourceUse>,
    /// The kW that it draws while a batch runs.
    pub power: Option<f64>,
    /// The temperatures at which it can run a batch.
    pub temperature: Option<TemperatureRange>,
    /// In degrees for each unit of time. Left out, there is no wait.
    pub heating_rate: Option<f64>,
    pub cooling_rate: Option<f64>,
    /// Left out, its first temperature needs no wait.
    pub initial_temperature: Option<f64>,
    /// A batch stops while `calendar_id` is closed or the machine is down, and goes on afterwards.
    pub pauses: bool,
    /// Reports sum machines up by these names. They bind nothing.
    pub groups: Vec<String>,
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

/// Equipment that machines share, such as a quench tank, a crane or the site's power.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Resource {
    pub id: String,
    /// The most in use at one moment. Left out, 1, or 0 if it has `calendar_capacities`.
    pub capacity: Option<f64>,
    /// By calendar id, what is added to `capacity` while that calendar is open.
    pub calendar_capacities: BTreeMap<String, f64>,
}

impl Resource {
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }
}

/// What each batch of a machine holds of a resource. The span includes its start and not its end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ResourceUse {
    pub resource_id: String,
    pub phase: Phase,
    /// How long it is held, for [`Phase::Start`] and [`Phase::End`].
    pub time: Time,
    /// Left out, 1.
    pub amount: Option<f64>,
    /// In place of `amount`, the batch's sum of this dimension of the jobs' `sizes`.
    pub size_name: Option<String>,
}

impl ResourceUse {
    pub fn new(resource_id: impl Into<String>, phase: Phase, time: Time) -> Self {
        Self { resource_id: resource_id.into(), phase, time, ..Self::default() }
    }
}

/// When a batch holds a resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// From its start to its end.
    #[default]
    Run,
    /// For a time from its start.
    Start,
    /// For a time from its end. The machine itself is free.
    End,
}
