//! A plan, or the template, as a file to save.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use prost::Message;

use crate::api::{ApiError, Role, Service};
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::formats::table::template;
use crate::formats::{json, report};
use crate::model::quoted;
use crate::store::StoreError;

const PLAN_FILES: [&str; 4] = ["plan.xlsx", "plan.csv", "plan.svg", "plan.json"];
/// Roughly what a job takes in a workbook that is being built.
const BYTES_PER_JOB: usize = 1_000;

pub async fn plan(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
    path: Result<Path<(String, String)>, PathRejection>,
) -> Result<Response, ApiError> {
    let call = async {
        service.tokens.authorize(&headers, Role::Read)?;
        let Path((id, file)) = path.map_err(|_| ApiError::invalid("id", "is not UTF-8 text"))?;
        if !PLAN_FILES.contains(&file.as_str()) {
            return Err(ApiError::NoSuchCall(format!("file {}", quoted(&file))));
        }
        let request = pb::GetScheduleRequest { id: id.clone(), ..Default::default() };
        let schedule = service.get_schedule(request).await?.schedule.unwrap_or_default();
        let solution = schedule.solution.ok_or_else(|| ApiError::invalid("id", "has no plan"))?;
        let bytes = solution.encoded_len() + schedule.job_count as usize * BYTES_PER_JOB;
        let _turn = service.turn(bytes).await;
        let stored = service.get_instance(pb::GetInstanceRequest { id }).await?;
        let instance = stored.instance.unwrap_or_default();
        let content = blocking::sized(bytes, || write(&file, instance, &solution));
        Ok(attachment(&file, content.map_err(failure)?))
    };
    service.measured("DownloadPlan", call).await
}

pub async fn template(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    service.tokens.authorize(&headers, Role::Read)?;
    Ok(attachment("plant.xlsx", template::build().map_err(failure)?))
}

fn write(file: &str, instance: pb::Instance, message: &pb::Solution) -> anyhow::Result<Vec<u8>> {
    let mut out = Vec::new();
    let writer = match file {
        "plan.xlsx" => report::workbook::write,
        "plan.csv" => report::csv::write,
        "plan.svg" => report::svg::write,
        _ => return Ok(json::write(message, &mut out).map(|()| out)?),
    };
    let problem = proto::problem(instance)?;
    let solution = proto::read_solution(&problem, message).map_err(|b| anyhow::anyhow!(b.0))?;
    writer(&problem, &solution, &mut out)?;
    Ok(out)
}

fn attachment(file: &str, content: Vec<u8>) -> Response {
    let disposition = format!("attachment; filename=\"{file}\"");
    let headers = [(CONTENT_TYPE, super::content_type(file)), (CONTENT_DISPOSITION, &disposition)];
    (headers, content).into_response()
}

fn failure(error: impl std::fmt::Display) -> StoreError {
    StoreError::Refused(format!("the file cannot be written: {error}"))
}
