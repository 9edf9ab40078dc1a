use std::collections::BTreeMap;

use super::TemperatureRange;
use crate::model::{Size, Time, Weight};

/// A lot, an order, or one step of an order. It is placed whole or left out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Job {
    pub id: String,
    /// At speed 1. Required unless it has `machine_times` or a `unit_time`.
    pub processing_time: Option<Time>,
    /// Left out, 1.
    pub weight: Option<Weight>,
    /// The room that one unit takes. Left out, 1.
    pub size: Option<Size>,
    /// A batch holds one family.
    pub family: String,
    /// Its batch starts no earlier.
    pub release: Option<Time>,
    /// It is late if its last batch ends after this.
    pub due: Option<Time>,
    /// Its last batch ends by this, or it is left unscheduled.
    pub deadline: Option<Time>,
    /// Where it may run. Empty means anywhere.
    pub eligible_machine_ids: Vec<String>,
    /// No job in its batch has a longer processing time than this.
    pub max_processing_time: Option<Time>,
    /// How many units it has. Times and `weight` are for the whole job. Left out, 1.
    pub quantity: Option<f64>,
    /// It may run in parts, each a multiple of this but for at most one. Left out, never split.
    pub split_step: Option<f64>,
    /// What one unit takes of each further dimension, such as baskets.
    pub sizes: BTreeMap<String, Size>,
    /// It may ride in a batch of one of these families too.
    pub other_families: Vec<String>,
    /// Its duration by machine id, not scaled by speed. With no `processing_time` it runs only on
    /// these machines.
    pub machine_times: BTreeMap<String, Time>,
    /// The steps before it. It is placed only if they are.
    pub after: Vec<Lag>,
    /// For reports. It binds nothing.
    pub order_id: String,
    /// For reports, and for the instance's `separations`.
    pub labels: BTreeMap<String, String>,
    /// A part takes this for each of its units, divided by speed, on top of the job's time.
    pub unit_time: Option<Time>,
    /// The job ends this long after its batch, and the machine is free meanwhile.
    pub transit_time: Option<Time>,
    /// Its batch's temperature lies in this range.
    pub temperature: Option<TemperatureRange>,
    /// The equipment that it keeps across steps.
    pub holds: Vec<Hold>,
}

impl Job {
    pub fn new(id: impl Into<String>, processing_time: Time) -> Self {
        Self { id: id.into(), processing_time: Some(processing_time), ..Self::default() }
    }
}

/// Ties a job to a step before it. Between split jobs it holds unit by unit, first in, first out.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lag {
    /// The step before.
    pub job_id: String,
    /// The least time from that step's end to this job's start.
    pub min_lag: Time,
    /// The most such time. With it, the two jobs are placed together or not at all.
    pub max_lag: Option<Time>,
}

impl Lag {
    pub fn new(job_id: impl Into<String>) -> Self {
        Self { job_id: job_id.into(), ..Self::default() }
    }
}

/// Equipment that an order keeps from the start of one step to the end of a later one.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Hold {
    pub resource_id: String,
    /// The job itself or a step after it. Empty means the job itself.
    pub until_job_id: String,
    /// Held from the job's first start to that job's last end. Left out, 1.
    pub amount: Option<f64>,
    /// In place of `amount`, this dimension of the units that have started the job and not yet
    /// ended that one.
    pub size_name: Option<String>,
}

impl Hold {
    pub fn new(resource_id: impl Into<String>, until_job_id: impl Into<String>) -> Self {
        let (resource_id, until_job_id) = (resource_id.into(), until_job_id.into());
        Self { resource_id, until_job_id, ..Self::default() }
    }
}
