//! A plan, or the template, as a file to save.

use std::sync::Arc;

use axum::extract::rejection::PathRejection;
use axum::extract::{Path, State};
use axum::http::HeaderMap;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};

use super::stored::{self, failure};
use crate::api::{ApiError, Role, Service};
use crate::formats::proto::pb;
use crate::formats::table::template;
use crate::formats::{json, report};
use crate::model::quoted;

const PLAN_FILES: [&str; 4] = ["plan.xlsx", "plan.csv", "plan.svg", "plan.json"];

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
        let content =
            stored::with_plan(&service, &id, |instance, plan| write(&file, instance, plan));
        Ok(attachment(&file, content.await?))
    };
    service.measured("DownloadPlan", call).await
}

pub async fn template(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    service.tokens.authorize(&headers, Role::Read)?;
    Ok(attachment("plant.xlsx", template::build(false, None).map_err(failure)?))
}

pub async fn large_template(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
) -> Result<Response, ApiError> {
    service.tokens.authorize(&headers, Role::Read)?;
    Ok(attachment("heat-treater.xlsx", template::build(true, None).map_err(failure)?))
}

fn write(file: &str, instance: pb::Instance, message: &pb::Solution) -> Result<Vec<u8>, ApiError> {
    // Without this mark, Excel reads a CSV file in a code page of its own.
    let mut out = Vec::from(if file == "plan.csv" { "\u{feff}" } else { "" });
    let writer = match file {
        "plan.xlsx" => report::workbook::write,
        "plan.csv" => report::csv::write,
        "plan.svg" => report::svg::write,
        _ => return json::write(message, &mut out).map(|()| out).map_err(failure),
    };
    let (problem, solution) = stored::read(instance, message)?;
    writer(&problem, &solution, &mut out).map_err(failure)?;
    Ok(out)
}

fn attachment(file: &str, content: Vec<u8>) -> Response {
    let disposition = format!("attachment; filename=\"{file}\"");
    let headers = [(CONTENT_TYPE, super::content_type(file)), (CONTENT_DISPOSITION, &disposition)];
    (headers, content).into_response()
}
