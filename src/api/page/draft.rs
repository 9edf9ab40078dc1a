//! A plan with changes by hand: the rules that it breaks, and how it looks. Nothing is stored.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::response::Response;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::edits::{self, Edit, EditedLoad};
use super::stored::{self, failure};
use crate::api::http::json_reply;
use crate::api::{ApiError, Role, Service};
use crate::formats::proto::{self, pb};
use crate::formats::report::view;
use crate::model::{Batch, Problem, check};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Draft {
    edits: Vec<Edit>,
}

#[derive(Serialize)]
struct BrokenRule<'a> {
    load: Option<&'a str>,
    message: String,
    /// No re-plan mends it, as it lies among the pins alone.
    stays: bool,
}

pub async fn answer(
    State(service): State<Arc<Service>>,
    request: Request,
) -> Result<Response, ApiError> {
    let call = async {
        service.tokens.authorize(request.headers(), Role::Write)?;
        let (id, Draft { edits }, _received) = stored::request(&service, request).await?;
        stored::with_plan(&service, &id, |instance, plan| reply(instance, plan, &edits)).await
    };
    service.measured("CheckDraft", call).await
}

fn reply(
    mut instance: pb::Instance,
    plan: &pb::Solution,
    edits: &[Edit],
) -> Result<Response, ApiError> {
    let (original, solution) = stored::read(instance.clone(), plan)?;
    let ids = stored::batch_ids(plan);
    let mut loads = edits::apply(&original, solution.batches, ids, edits)?;
    loads.retain(|load| !load.batch.jobs.is_empty());

    // The checker lets a pin break rules, so it gets the changed loads as free ones.
    let (new_pins, old_pins): (Vec<&EditedLoad>, Vec<&EditedLoad>) =
        loads.iter().filter(|load| load.batch.pinned).partition(|load| load.is_changed);
    instance.pinned_batches = old_pins.iter().map(|load| load.as_pin(&original, 0.0)).collect();
    let problem = proto::problem(instance.clone())?;
    let batches = loads.iter().map(|load| same_in(&problem, &original, load)).collect();
    let mut review = check::review(&problem, batches, solution.unscheduled).map_err(failure)?;
    for (batch, load) in review.solution.batches.iter_mut().zip(&loads) {
        batch.pinned = load.batch.pinned;
    }

    let broken = review.violations.into_iter().map(|own| BrokenRule {
        load: own.batch.map(|at| loads[at].id.as_str()),
        message: own.message,
        stays: false,
    });
    let broken = merged(broken.collect(), lasting_faults(instance, &original, &new_pins));

    let changed: Vec<_> = loads.iter().filter(|own| own.is_changed).map(|own| &own.id).collect();
    let ids: Vec<_> = loads.iter().map(|load| load.id.clone()).collect();
    let head = format!(r#"{{"broken":{},"changed":{},"view":"#, json!(broken), json!(changed));
    let mut out = head.into_bytes();
    view::write(&problem, &review.solution, &ids, &mut out).map_err(failure)?;
    out.push(b'}');
    Ok(json_reply(out))
}

/// A pin may be all that names a family, so families can be numbered otherwise without it.
fn same_in(problem: &Problem, original: &Problem, load: &EditedLoad) -> Batch {
    let mut batch = load.batch.clone();
    if problem.families() != original.families() {
        let name = &original.families()[batch.family as usize];
        let found = problem.families().iter().position(|own| own == name);
        batch.family = found.map_or(problem.jobs()[batch.jobs[0]].family, |at| at as u32);
    }
    batch
}

/// What a re-plan would say of the new pins: its refusals, or else its warnings.
fn lasting_faults<'a>(
    mut instance: pb::Instance,
    original: &Problem,
    pins: &[&'a EditedLoad],
) -> Vec<BrokenRule<'a>> {
    // Only the first few pins draw warnings.
    instance.pinned_batches.splice(..0, pins.iter().map(|load| load.as_pin(original, 0.0)));
    let (faults, is_refused) = match proto::problem(instance) {
        Ok(problem) => (check::pin_warnings(&problem), false),
        Err(faults) => (faults.as_slice().to_vec(), true),
    };
    let rules = faults.into_iter().filter_map(|fault| {
        let at = fault.field.split(['[', ']']).nth(1).and_then(|at| at.parse::<usize>().ok());
        let load = at.and_then(|at| pins.get(at)).map(|own| own.id.as_str());
        (is_refused || load.is_some()).then_some(BrokenRule {
            load,
            message: fault.message,
            stays: true,
        })
    });
    rules.collect()
}

/// Both lists can have one rule, in the same words from the machine's name on. Lasting faults
/// come first.
fn merged<'a>(
    mut broken: Vec<BrokenRule<'a>>,
    lasting: Vec<BrokenRule<'a>>,
) -> Vec<BrokenRule<'a>> {
    for fault in lasting {
        let is_same = |rule: &&mut BrokenRule| {
            let words = rule.message.split_once(" on ");
            rule.load == fault.load && words.is_some_and(|own| fault.message.contains(own.1))
        };
        match broken.iter_mut().find(is_same) {
            Some(rule) => rule.stays = true,
            None => broken.push(fault),
        }
    }
    broken.sort_by_key(|rule| !rule.stays);
    broken
}
