//! What is stored of a plant. The messages here are kept as protobuf, so their tags never change.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::next::{ELSEWHERE, MOST_FIGURES, PLACEHOLDER_LABEL, REST};
use super::{Micros, micros, rework};
use crate::formats::proto::{self, pb};

/// The part of a plant that bears on some question: never its whole history.
#[derive(Clone, Default)]
pub struct Records {
    pub name: String,
    pub definition: pb::Definition,
    /// By id.
    pub orders: Vec<StoredOrder>,
    /// The versions that hold, and the loads that were assumed under earlier plans.
    pub reports: Vec<StoredReport>,
    pub plan: Option<Plan>,
    /// The definition is newer than the plan.
    pub is_definition_changed: bool,
    /// It rises with each write and each release.
    pub generation: u64,
}

#[derive(Clone, PartialEq, prost::Message)]
pub struct StoredOrder {
    /// As it was last sent.
    #[prost(message, required, tag = 1)]
    pub order: pb::Order,
    /// Its routing's steps. Once it has begun, they no longer follow the definition.
    #[prost(message, repeated, tag = 2)]
    pub routing: Vec<pb::Job>,
    #[prost(bool, tag = 3)]
    pub has_begun: bool,
    /// One for each step that a list has named.
    #[prost(message, repeated, tag = 4)]
    pub progress: Vec<StoredProgress>,
    /// The time of the newest list that spoke of it.
    #[prost(int64, tag = 5)]
    pub as_of: Micros,
    #[prost(bool, tag = 6)]
    pub is_cancelled: bool,
    #[prost(bool, tag = 7)]
    pub is_missing: bool,
    /// What counts as finished since a complete list lacked the order.
    #[prost(message, repeated, tag = 8)]
    pub closing: Vec<StoredProgress>,
    /// What follows from the reports and the lists alone, for queries.
    #[prost(message, required, tag = 9)]
    pub summary: OrderSummary,
}

#[derive(Clone, PartialEq, prost::Message)]
pub struct StoredProgress {
    #[prost(string, tag = 1)]
    pub step_id: String,
    /// As those of [`super::next::Listed`].
    #[prost(message, repeated, tag = 2)]
    pub figures: Vec<StoredFigure>,
    #[prost(int64, optional, tag = 3)]
    pub end: Option<Micros>,
}

#[derive(Clone, Copy, PartialEq, prost::Message)]
pub struct StoredFigure {
    #[prost(int64, tag = 1)]
    pub time: Micros,
    #[prost(double, tag = 2)]
    pub quantity: f64,
}

impl StoredProgress {
    pub fn new(step_id: &str, figure: StoredFigure) -> Self {
        Self { step_id: step_id.to_owned(), figures: vec![figure], end: None }
    }

    /// Takes a newer list's figure, which corrects those that were higher or later.
    pub fn add(&mut self, figure: StoredFigure) {
        if self.newest().quantity != figure.quantity {
            self.end = None;
        }
        self.figures.retain(|own| own.quantity <= figure.quantity && own.time <= figure.time);
        self.figures.dedup_by_key(|own| own.quantity);
        if self.figures.len() > MOST_FIGURES {
            self.figures.remove(1);
        }
        self.figures.push(figure);
    }

    pub fn newest(&self) -> StoredFigure {
        self.figures.last().copied().unwrap_or_default()
    }

    /// The time of the first list that gave the newest quantity.
    pub fn since(&self) -> Micros {
        let newest = self.newest();
        self.figures.iter().find(|own| own.quantity == newest.quantity).unwrap_or(&newest).time
    }
}

#[derive(Clone, PartialEq, prost::Message)]
pub struct OrderSummary {
    /// Never HELD, which depends on the time.
    #[prost(enumeration = "pb::OrderState", tag = 1)]
    pub state: i32,
    /// A plan may have to do something for it.
    #[prost(bool, tag = 2)]
    pub is_open: bool,
    /// The latest end of its holds, which may be `Micros::MAX`.
    #[prost(int64, optional, tag = 3)]
    pub held_until: Option<Micros>,
    /// With the counts that no plan and no clock bears on.
    #[prost(message, repeated, tag = 4)]
    pub steps: Vec<pb::StepStatus>,
}

/// A version of a report, or with no report a load that was assumed.
#[derive(Clone, PartialEq, prost::Message)]
pub struct StoredReport {
    /// With its `report_time` and `reported_by`.
    #[prost(message, optional, tag = 1)]
    pub report: Option<pb::Report>,
    /// What a time that it leaves out stands for.
    #[prost(int64, tag = 2)]
    pub time: Micros,
    /// The load that its `batch_id` means, with timestamps and all its quantities.
    #[prost(message, optional, tag = 3)]
    pub planned: Option<pb::GivenBatch>,
    /// Its sender gave no `report_time`.
    #[prost(bool, tag = 4)]
    pub is_timed_by_arrival: bool,
    /// By job id, the quantities that its parts leave out.
    #[prost(btree_map = "string, double", tag = 5)]
    pub estimates: BTreeMap<String, f64>,
}

/// A released plan, or one that is to be.
#[derive(Clone, Default)]
pub struct Plan {
    pub start: Micros,
    /// In one of its units of time.
    pub seconds: f64,
    /// Each with all its quantities. Placeholders are not among their jobs.
    pub batches: Vec<pb::Batch>,
    /// By job id.
    pub reasons: HashMap<String, String>,
    pub order_ids: Vec<String>,
    /// It was made from the stored plant, so what it pins in the past is stored too.
    pub is_of_plant: bool,
    /// The machines that stop for good in it.
    pub stopped_ids: Vec<String>,
    /// By the server's clock.
    pub release_time: Option<Micros>,
}

impl Plan {
    /// A plan with no clock says nothing of a stored plant.
    pub fn new(instance: pb::Instance, solution: pb::Solution, is_of_plant: bool) -> Option<Self> {
        let seconds = proto::time_unit(instance.time_unit())?.seconds();
        let is_real = |job: &&pb::Job| !job.labels.contains_key(PLACEHOLDER_LABEL);
        let placeholders: HashSet<&String> =
            instance.jobs.iter().filter(|job| !is_real(job)).map(|job| &job.id).collect();
        let mut batches = solution.batches;
        batches.retain(|batch| {
            batch.machine_id != ELSEWHERE
                && !batch.job_ids.iter().any(|id| placeholders.contains(id))
        });
        fill_quantities(&instance, &mut batches);
        let mut order_ids: Vec<String> =
            instance.jobs.iter().filter(is_real).map(|job| job.order_id.clone()).collect();
        order_ids.dedup();
        let reasons = solution.unscheduled.into_iter();
        let reasons = reasons.map(|own| {
            (own.job_id.strip_suffix(REST).unwrap_or(&own.job_id).to_owned(), own.message)
        });
        let start = micros(instance.start_time?);
        let stopped = instance.machines.iter().filter(|own| own.available_until.is_some());
        Some(Self {
            start,
            seconds,
            batches,
            reasons: reasons.collect(),
            order_ids,
            is_of_plant,
            stopped_ids: stopped.map(|own| own.id.clone()).filter(|id| id != ELSEWHERE).collect(),
            release_time: None,
        })
    }

    /// From its start to its last end.
    pub fn span(&self) -> (Micros, Micros) {
        let first =
            self.batches.iter().filter(|_| !self.is_of_plant).flat_map(|own| own.start_time);
        let last = self.batches.iter().flat_map(|own| own.end_time);
        (
            first.map(micros).fold(self.start, Micros::min),
            last.map(micros).fold(self.start, Micros::max),
        )
    }

    /// The loads that a report's `batch_id` may mean from now on, and did not under the plan before.
    /// Each comes with this plan's start.
    pub fn new_loads(&self, before: Option<&Self>) -> Vec<(Micros, pb::GivenBatch)> {
        let known: HashMap<&str, &pb::Batch> =
            before.iter().flat_map(|own| &own.batches).map(|own| (&*own.id, own)).collect();
        let is_new = |batch: &&pb::Batch| {
            known
                .get(&*batch.id)
                .is_none_or(|old| batch.start >= 0.0 && on_the_clock(old) != on_the_clock(batch))
        };
        self.batches.iter().filter(is_new).map(|batch| (self.start, on_the_clock(batch))).collect()
    }
}

/// A batch that holds whole jobs states no quantities, and a job's may be another in a later instance.
pub fn fill_quantities(instance: &pb::Instance, batches: &mut [pb::Batch]) {
    let whole: HashMap<&String, f64> =
        instance.jobs.iter().map(|job| (&job.id, job.quantity.unwrap_or(1.0))).collect();
    for batch in batches.iter_mut().filter(|own| own.quantities.is_empty()) {
        batch.quantities = batch.job_ids.iter().flat_map(|id| whole.get(id)).copied().collect();
    }
}

pub fn on_the_clock(batch: &pb::Batch) -> pb::GivenBatch {
    let (start_time, end_time) = (batch.start_time, batch.end_time);
    pb::GivenBatch { start_time, end_time, ..proto::untimed(batch.clone()) }
}

/// A job's id without the marks of a rework or a rest, and with a final slash. It then begins with
/// its order's id and a slash.
pub fn job_key(job_id: &str) -> String {
    format!("{}/", rework::unmarked(job_id.strip_suffix(REST).unwrap_or(job_id)))
}

/// The orders that a job's key may belong to, since an order's id may hold slashes too.
pub fn order_ids_in(key: &str) -> impl Iterator<Item = &str> {
    key.match_indices('/').map(|(at, _)| &key[..at])
}
