//! Turns the page's forms and changes by hand into a call of `ReplanSchedule`.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;
use serde::Deserialize;
use serde_json::json;

use super::edits::{self, Edit, EditedLoad, field};
use super::rush_order::RushOrder;
use super::stored;
use crate::api::http::json_reply;
use crate::api::{ApiError, Role, Service};
use crate::formats::proto::pb;
use crate::formats::report::clock;
use crate::model::{Faults, Problem};

/// Times are as a form's fields hold them.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
struct Form {
    now: String,
    seconds: u32,
    request_id: String,
    edits: Vec<Edit>,
    breakdown: Option<Breakdown>,
    rush_order: Option<RushOrder>,
    #[serde(default)]
    keep_promises: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Breakdown {
    machine: String,
    from: String,
    until: String,
    /// The load that it interrupts is planned again.
    abort: bool,
}

pub async fn answer(
    State(service): State<Arc<Service>>,
    request: Request,
) -> Result<Response, ApiError> {
    let call = async {
        let caller = service.tokens.authorize(request.headers(), Role::Write)?;
        let (id, form, _received) = stored::request::<Form>(&service, request).await?;
        let request =
            stored::with_plan(&service, &id, |instance, plan| form.request(&id, instance, plan));
        match service.replan_schedule(caller, request.await?).await {
            Err(ApiError::Invalid(faults)) => Err(in_the_forms_words(&faults).into()),
            reply => {
                Ok(json_reply(json!({"id": reply?.schedule.unwrap_or_default().id}).to_string()))
            }
        }
    };
    service.measured("ReplanSchedule", call).await
}

impl Form {
    fn request(
        self,
        id: &str,
        instance: pb::Instance,
        plan: &pb::Solution,
    ) -> Result<pb::ReplanScheduleRequest, ApiError> {
        let known_jobs =
            self.rush_order.as_ref().map(|_| instance.jobs.clone()).unwrap_or_default();
        let (problem, solution) = stored::read(instance, plan)?;
        let ids = stored::batch_ids(plan);
        let loads = edits::apply(&problem, solution.batches, ids, &self.edits)?;
        // The field has whole minutes, and a plan may start between two.
        let is_start = self.now == clock::to_field(problem.clock(), 0.0);
        let now = if is_start { 0.0 } else { field(&problem, "Re-plan from", &self.now)? };

        let mut changes = pb::Changes::default();
        for load in loads.iter().filter(|load| load.is_changed) {
            let was_unpinned = self
                .edits
                .iter()
                .any(|edit| matches!(edit, Edit::Pin { load: id, .. } if *id == load.id));
            let has_begun = load.batch.start.0 < now && !was_unpinned;
            if (load.batch.pinned || has_begun) && !load.batch.jobs.is_empty() {
                changes.pins.push(load.as_pin(&problem, now));
            } else {
                changes.unpin_batch_ids.push(load.id.clone());
            }
        }
        if let Some(breakdown) = self.breakdown {
            breakdown.add_to(&mut changes, &problem, &loads, now)?;
        }
        if let Some(order) = self.rush_order {
            let due =
                (!order.due.is_empty()).then(|| field(&problem, "Due", &order.due)).transpose()?;
            changes.jobs = order.jobs(&known_jobs, due.map(|due| due - now))?;
        }
        let time_limit = prost_types::Duration { seconds: self.seconds.into(), nanos: 0 };
        Ok(pb::ReplanScheduleRequest {
            id: id.to_owned(),
            now: Some(now),
            changes: Some(changes),
            keep_promises: self.keep_promises,
            options: Some(pb::Options { time_limit: Some(time_limit), ..Default::default() }),
            request_id: self.request_id,
            ..Default::default()
        })
    }
}

impl Breakdown {
    fn add_to(
        self,
        changes: &mut pb::Changes,
        problem: &Problem,
        loads: &[EditedLoad],
        now: f64,
    ) -> Result<(), ApiError> {
        let (from, until) =
            (field(problem, "Down from", &self.from)?, field(problem, "Back at", &self.until)?);
        if until <= from {
            return Err(ApiError::invalid("Back at", "must be after Down from"));
        }
        let is_interrupted = |load: &&EditedLoad| {
            let (start, end) = (load.batch.start.0, load.batch.end.0);
            let is_there = problem.machine_id(load.batch.machine) == self.machine;
            self.abort && is_there && !load.is_changed && start < now.min(until) && from < end
        };
        changes.actuals.extend(loads.iter().filter(is_interrupted).map(|load| pb::Actual {
            batch_id: load.id.clone(),
            end: Some(from.max(load.batch.start.0) - now),
            aborted: true,
            ..Default::default()
        }));
        changes.downtimes.push(pb::MachineDowntime {
            machine_id: self.machine,
            start: Some(from - now),
            end: Some(until - now),
            redo_load: Some(self.abort),
            ..Default::default()
        });
        Ok(())
    }
}

/// The faults of a re-plan name paths in its request or its instance, which the form never showed.
fn in_the_forms_words(faults: &Faults) -> Faults {
    const NAMES: [(&str, &str); 9] = [
        ("pin", "A load that you changed"),
        ("downtimes", "The breakdown"),
        (".quantity", "Quantity"),
        (".size", "Size of one"),
        (".weight", "Weight"),
        (".processingTime", "Takes"),
        (".family", "Family"),
        ("jobs", "Order"),
        ("now", "Re-plan from"),
    ];
    let mut worded = Faults::default();
    for fault in faults.as_slice() {
        let name = NAMES.into_iter().find(|(part, _)| fault.field.contains(part));
        worded.add(name.map_or("", |own| own.1), fault.message.clone());
    }
    worded
}
