//! A validated request, ready to be stored.

use std::collections::BTreeSet;

use uuid::Uuid;

use super::{Summary, Timestamptz, tag};
use crate::formats::proto::pb;
use crate::model::Problem;

pub struct Submission {
    pub retry: Option<RetryKey>,
    pub submitted_by: String,
    /// The instance as protobuf.
    pub instance: Vec<u8>,
    pub options: Option<pb::Options>,
    pub problem: Problem,
    /// One for each of the problem's jobs.
    pub jobs: Vec<JobRow>,
    /// Each is a field and a message.
    pub warnings: Vec<[String; 2]>,
    /// It is not claimed while its token has this many schedules running.
    pub running_limit: Option<i32>,
    pub lineage: Option<Box<Lineage>>,
    pub plant: Option<PlantOrigin>,
}

/// What tells a retry from another request with the same id.
#[derive(Clone)]
pub struct RetryKey {
    pub request_id: String,
    pub digest: Vec<u8>,
}

pub struct JobRow {
    pub order_id: Option<String>,
    pub quantity: Option<f64>,
}

/// Where a schedule comes from, and what it has learnt on the way.
#[derive(Default)]
pub struct Lineage {
    pub parent_id: Uuid,
    /// A stored plant's plan begins a chain of its own.
    pub chain: Option<Chain>,
    pub actuals: Vec<ActualRow>,
    /// The routes that drop out.
    pub dropped: Option<pb::Instance>,
}

/// The stored plant that a schedule is made for.
#[derive(Clone)]
pub struct PlantOrigin {
    pub plant: String,
    /// The revision that it is made from. A plan that holds changes of its own has none.
    pub revision: Option<i64>,
}

/// Where a schedule stands among the re-plans that descend from one submission.
#[derive(Clone, Copy)]
pub struct Chain {
    /// The id of that submission.
    pub id: Uuid,
    /// The schedule's time 0, counted from that submission's.
    pub time_offset: f64,
}

/// Each pair is a start and an end. Numbers count from the start of the chain.
pub struct ActualRow {
    pub batch_id: String,
    pub numbers: [Option<f64>; 2],
    pub times: [Option<Timestamptz>; 2],
    pub aborted: bool,
    pub job_ids: Vec<String>,
}

#[derive(Clone, Debug)]
pub enum Admission {
    Stored(Summary),
    /// The request id is known, with the same content.
    Repeated(Summary),
    /// The request id is known, with other content.
    Conflict(Uuid),
    /// The queue has this many pending schedules, which is its limit.
    QueueFull(u64),
    /// Likewise for the caller's token.
    TokenFull(u64),
}

impl JobRow {
    pub fn of(job: &pb::Job) -> Self {
        let order_id = Some(&job.order_id).filter(|id| !id.is_empty()).cloned();
        Self { order_id, quantity: job.quantity }
    }
}

impl Submission {
    pub(super) fn tags(&self) -> impl Iterator<Item = String> {
        let problem = &self.problem;
        let name = Some(problem.name()).filter(|name| !name.is_empty()).map(tag::name);
        let parent = self.lineage.as_ref().map(|own| tag::parent(own.parent_id));
        let labels = problem.labels().iter().map(|(key, value)| tag::label(key, value));
        let machines = problem.machines().iter().map(|machine| tag::machine(&machine.id));
        let orders: BTreeSet<_> =
            self.jobs.iter().flat_map(|job| job.order_id.as_deref()).collect();
        let orders = orders.into_iter().map(tag::order);
        name.into_iter().chain(parent).chain(labels).chain(machines).chain(orders)
    }
}
