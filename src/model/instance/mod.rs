//! What a user writes.

mod calendar;
mod job;
mod machine;

use std::collections::BTreeMap;
use std::time::SystemTime;

pub use calendar::{Calendar, ExtraShift, Shift, date, time_of_day};
pub use job::{Hold, Job, Lag};
pub use machine::{Downtime, Machine, Phase, Resource, ResourceUse};

use super::{Cost, Terms, Time, TimeUnit};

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
    /// An IANA name such as `Europe/Berlin`, for calendars and reports. Left out, UTC.
    pub time_zone: Option<String>,
    /// The unit of `size` and `capacity`, such as `kg`, for reports.
    pub size_unit: String,
    pub machines: Vec<Machine>,
    pub jobs: Vec<Job>,
    pub setups: Vec<Setup>,
    /// They need `start_time`.
    pub calendars: Vec<Calendar>,
    pub resources: Vec<Resource>,
    /// Customers or materials that must not share a batch.
    pub separations: Vec<Separation>,
    /// Dimensions of the jobs' `sizes` in which each part's amount is rounded up.
    pub whole_sizes: Vec<String>,
    /// Facts: each is in the plan as given. One that breaks a rule draws a warning and stays.
    pub pinned_batches: Vec<GivenBatch>,
    /// An earlier plan to start from. Jobs and machines that no longer exist are passed over.
    pub baseline: Vec<GivenBatch>,
    /// No job of the baseline ends after both its due date and its end in the baseline, and none
    /// is left out to make room for another job.
    pub keep_promises: bool,
    /// The service names new batches after it. It binds nothing.
    pub generation: u64,
    /// In any order. The first also holds before its start, and the last for ever.
    pub energy_prices: Vec<EnergyPrice>,
    /// A factor for each term. Left out, the weighted completion time is minimised.
    pub objective: Option<Terms>,
}

impl Instance {
    pub fn new(machines: Vec<Machine>, jobs: Vec<Job>) -> Self {
        Self { machines, jobs, ..Self::default() }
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
    /// The row is for these machines, and wins there over the general rows. Empty means all.
    pub machine_ids: Vec<String>,
}

impl Setup {
    pub fn new(from: impl Into<String>, to: impl Into<String>, time: Time, cost: Cost) -> Self {
        Self { from_family: from.into(), to_family: to.into(), time, cost, machine_ids: Vec::new() }
    }
}

/// Jobs with different values of a label never share a batch. A job without it shares with all.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Separation {
    pub label: String,
    /// Only these values are kept from each other. Empty means any two different values.
    pub values: Vec<String>,
}

impl Separation {
    pub fn new(label: impl Into<String>, values: Vec<String>) -> Self {
        Self { label: label.into(), values }
    }
}

/// Degrees on any one scale. Both ends are included, and one that is left out is no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct TemperatureRange {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl TemperatureRange {
    pub fn new(min: f64, max: f64) -> Self {
        Self { min: Some(min), max: Some(max) }
    }
}

/// A batch that is pinned, or one of a baseline.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GivenBatch {
    /// The name that the batch keeps in the service's plans. It may be empty.
    pub id: String,
    pub machine_id: String,
    /// It may lie in the past.
    pub start: Time,
    /// Left out, the batch takes its usual time.
    pub end: Option<Time>,
    /// Left out, its first job's.
    pub family: Option<String>,
    pub job_ids: Vec<String>,
    /// One for each job. Empty means the jobs' whole quantities.
    pub quantities: Vec<f64>,
    /// Nobody has reported this pin. It binds nothing.
    pub assumed: bool,
    /// Left out, one that suits its jobs, if any of them has a range.
    pub temperature: Option<f64>,
}

impl GivenBatch {
    pub fn new(machine_id: impl Into<String>, start: Time, job_ids: Vec<String>) -> Self {
        Self { machine_id: machine_id.into(), start, job_ids, ..Self::default() }
    }
}

/// The price of a kWh, from a start until the next.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EnergyPrice {
    pub start: Time,
    /// It may be negative.
    pub price: Cost,
}

impl EnergyPrice {
    pub fn new(start: Time, price: Cost) -> Self {
        Self { start, price }
    }
}
