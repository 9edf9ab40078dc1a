//! From a plan and what has happened since to the next instance.

mod carrying;
mod comparing;
mod facts;
mod rules;

use kilnplan::formats::proto::{self, pb};
use kilnplan::replan::{Replan, Request};
use serde_json::{Value, json};

use crate::support::{message, plan};

/// An instance with its plan.
pub struct Parent(Value, pb::Solution);

/// Orders 1 to 3 are hardened on "h" from hours 0, 4 and 8, and then tempered on "t" within 2.
/// Each batch has the id of its one job.
fn shop() -> Parent {
    let (mut jobs, mut batches) = (Vec::new(), Vec::new());
    for (order, start) in [(1, 0), (2, 4), (3, 8)] {
        let (harden, temper) = (format!("h{order}"), format!("t{order}"));
        jobs.push(json!({"id": harden, "family": format!("x{order}"), "machineTimes": {"h": 4}}));
        jobs.push(json!({"id": temper, "family": "y", "machineTimes": {"t": 3}, "due": start + 8,
                         "after": [{"jobId": harden, "maxLag": 2}]}));
        batches
            .push(json!({"machineId": "h", "start": start, "end": start + 4, "jobIds": [harden]}));
        batches.push(
            json!({"machineId": "t", "start": start + 4, "end": start + 7, "jobIds": [temper]}),
        );
    }
    let instance = json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T00:00:00Z",
        "machines": [{"id": "h"}, {"id": "t"}], "jobs": jobs, "objective": {"runTime": 1}});
    Parent::new(instance, &batches.into())
}

impl Parent {
    fn new(instance: Value, batches: &Value) -> Self {
        let mut plan = plan(&instance, batches);
        plan.batches.iter_mut().for_each(|batch| batch.id = batch.job_ids.join("+"));
        Self(instance, plan)
    }

    /// The request is a `ReplanScheduleRequest`. The instance that comes of it must be valid.
    fn try_replan(&self, request: Value) -> Result<pb::Instance, String> {
        let pb::ReplanScheduleRequest { now_time, now, freeze, changes, keep_promises, .. } =
            message(&request);
        let request =
            Request { now_time, now, freeze, changes: changes.unwrap_or_default(), keep_promises };
        let replanned = Replan::new(message(&self.0), &self.1, request).and_then(Replan::next);
        let instance = replanned.map_err(|own| own.to_string())?.next.instance;
        proto::problem(instance.clone()).unwrap();
        Ok(instance)
    }

    fn replan(&self, request: Value) -> pb::Instance {
        self.try_replan(request).unwrap()
    }
}

/// The pins with their times, then the baseline's ids. A question mark follows an assumed pin's id.
fn loads(instance: &pb::Instance) -> String {
    let pin = |pin: &pb::GivenBatch| {
        format!("{}{} {}..{}", pin.id, if pin.assumed { "?" } else { "" }, pin.start(), pin.end())
    };
    let mut pins: Vec<_> = instance.pinned_batches.iter().collect();
    pins.sort_by(|a, b| a.start().total_cmp(&b.start()).then(a.end().total_cmp(&b.end())));
    let pins: Vec<String> = pins.into_iter().map(pin).collect();
    let baseline: Vec<&str> = instance.baseline.iter().map(|old| old.id.as_str()).collect();
    format!("{} | {}", pins.join(", "), baseline.join(" "))
}

fn job_ids(instance: &pb::Instance) -> String {
    instance.jobs.iter().map(|job| job.id.as_str()).collect::<Vec<_>>().join(" ")
}
