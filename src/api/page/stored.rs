//! What the page's calls share: reading their requests, and reading a stored plan.

use axum::extract::{FromRequestParts, Path, Request};
use serde::de::DeserializeOwned;

use crate::api::receiving::{Packing, Received, Room};
use crate::api::{ApiError, Service};
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::model::{Problem, Solution};
use crate::store::StoreError;

/// Roughly how many times its stored size a plan takes while its workbook is built.
const GROWTH: usize = 40;

/// The schedule's id from the path, and the body with its reservation.
pub async fn request<T: DeserializeOwned>(
    service: &Service,
    request: Request,
) -> Result<(String, T, Received), ApiError> {
    let (mut head, body) = request.into_parts();
    let id = Path::<String>::from_request_parts(&mut head, &()).await;
    let Path(id) = id.map_err(|_| ApiError::invalid("id", "is not UTF-8 text"))?;
    let received = service.receive(body, Packing::Plain, Room::SMALL).await?;
    let body = serde_json::from_slice(&received.bytes)
        .map_err(|error| ApiError::invalid("", format!("the body cannot be read: {error}")))?;
    Ok((id, body, received))
}

/// Works on a schedule's instance and plan. It waits for its turn before they are read.
pub async fn with_plan<T>(
    service: &Service,
    id: &str,
    work: impl FnOnce(pb::Instance, &pb::Solution) -> Result<T, ApiError>,
) -> Result<T, ApiError> {
    let outline = match id.parse() {
        Ok(id) => service.store.outline(id).await?,
        Err(_) => None,
    };
    let stored_bytes =
        outline.map_or(0, |own| own.instance_bytes + own.solution_bytes.unwrap_or(0));
    let bytes = stored_bytes * GROWTH;
    let _turn = service.turns.for_work(bytes).await;
    let request = pb::GetScheduleRequest { id: id.to_owned(), ..Default::default() };
    let schedule = service.get_schedule(request).await?.schedule.unwrap_or_default();
    let solution = schedule.solution.ok_or_else(|| ApiError::invalid("id", "has no plan"))?;
    let stored = service.get_instance(pb::GetInstanceRequest { id: id.to_owned() }).await?;
    let instance = proto::as_solved(stored.instance.unwrap_or_default(), &solution);
    blocking::sized(bytes, || work(instance, &solution))
}

pub fn read(instance: pb::Instance, plan: &pb::Solution) -> Result<(Problem, Solution), ApiError> {
    let problem = proto::problem(instance).map_err(failure)?;
    let solution = proto::read_solution(&problem, plan).map_err(failure)?;
    Ok((problem, solution))
}

pub fn batch_ids(plan: &pb::Solution) -> Vec<String> {
    plan.batches.iter().map(|batch| batch.id.clone()).collect()
}

pub fn failure(error: impl std::fmt::Display) -> ApiError {
    StoreError::Refused(format!("the plan cannot be shown: {error}")).into()
}
