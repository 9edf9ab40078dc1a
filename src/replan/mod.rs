//! From a plan and what has happened since to the next instance. It works on the API's messages
//! alone, and `docs/replanning.md` states its rules.

mod actuals;
mod baseline;
mod changes;
mod compare;
mod done;
mod loads;
mod origins;
mod pins;
mod price;
mod rebase;
mod settle;

use prost_types::Timestamp;

pub use baseline::baseline;
pub use compare::{Planned, compare};

use crate::formats::proto::{self, Points, pb};
use crate::model::Faults;
use loads::{Loads, State};
use origins::Origins;
use rebase::Now;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// With neither this nor `now`, the system's clock, or 0 for a plan with no start time.
    pub now_time: Option<Timestamp>,
    /// Counts from the parent's start.
    pub now: Option<f64>,
    pub freeze: Option<prost_types::Duration>,
    pub changes: pb::Changes,
    pub keep_promises: bool,
}

/// The instance of a re-plan. Faults have their paths in the request.
pub fn instance(
    parent: pb::Instance,
    plan: &pb::Solution,
    request: Request,
) -> Result<pb::Instance, Faults> {
    let before = proto::problem(parent.clone())?;
    let solution = proto::read_solution(&before, plan).map_err(|own| Faults::one("id", own.0))?;
    let now = Now::of(&request, &before)?;
    let Request { mut changes, keep_promises, .. } = request;

    let mut instance = parent;
    rebase::instance(&mut instance, &now);
    let mut points = Points::of(&instance);
    let removed = std::mem::take(&mut changes.remove_job_ids);
    let mut origins = Origins::default();
    let downtimes =
        changes::apply(&mut instance, &mut changes, &removed, &mut origins, &mut points);
    let reports = actuals::read(&changes.actuals, &mut points);
    points.faults.into_result()?;

    // The changed shop with the new pins alone: it gives their times, and the jobs' quantities.
    instance.pinned_batches = changes.pins;
    origins.appended("pinnedBatches", "changes.pins", 0, instance.pinned_batches.len());
    let shop = proto::problem(instance.clone()).map_err(|faults| origins.locate(faults))?;

    let mut loads = Loads::new(&before, &solution, plan, &now, &shop, &removed);
    loads.report(&reports, &changes.unpin_batch_ids)?;
    loads.pin(&shop);
    loads.settle(&shop, &downtimes);
    let is_done = loads.finish(&shop, &mut instance);

    let pins = loads.given(&shop, &is_done, State::is_pinned);
    instance
        .pinned_batches
        .iter_mut()
        .zip(loads.pin_ids.drain(..))
        .for_each(|(pin, id)| pin.id = id);
    instance.pinned_batches.extend(pins);
    instance.baseline = loads.given(&shop, &is_done, |state| state == State::Baseline);
    instance.keep_promises = keep_promises && !instance.baseline.is_empty();
    let mut is_done = is_done.into_iter();
    instance.jobs.retain(|_| is_done.next() == Some(false));
    price::set_default(&mut instance, &shop, &loads);

    if origins.has_pins() {
        proto::problem(instance.clone()).map_err(|faults| origins.locate(faults))?;
    }
    Ok(instance)
}
