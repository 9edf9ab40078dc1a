//! The upload form: tables or a JSON instance, previewed and then submitted like any other.

mod form;

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::response::Response;
use axum::routing::post;
use form::Form;
use serde_json::{Value, json};

use crate::api::http::json_reply;
use crate::api::{ApiError, Role, Service};
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::formats::table::{Earlier, Import, Reading};
use crate::model::{Fault, limits};

const ASSETS: &[(&str, &str)] = &[
    ("upload.html", include_str!("../assets/upload.html")),
    ("upload.css", include_str!("../assets/upload.css")),
    ("upload.js", include_str!("../assets/upload.js")),
    ("upload-fields.js", include_str!("../assets/upload-fields.js")),
    ("upload-mappings.js", include_str!("../assets/upload-mappings.js")),
    ("upload-preview.js", include_str!("../assets/upload-preview.js")),
];

pub fn routes() -> Router<Arc<Service>> {
    let router =
        Router::new().route("/ui/schedules", post(submit)).route("/ui/preview", post(preview));
    super::with_assets(router, ASSETS)
}

async fn submit(
    State(service): State<Arc<Service>>,
    request: Request,
) -> Result<Response, ApiError> {
    service.measured("SubmitInstance", answer(&service, request)).await
}

async fn answer(service: &Service, request: Request) -> Result<Response, ApiError> {
    let caller = service.tokens.authorize(request.headers(), Role::Write)?;
    let (mut form, _received) = Form::read(service, request).await?;
    let request_id = form.take("requestId").unwrap_or_default();
    let time_limit = form.take("timeLimit").map(|text| time_limit(&text)).transpose()?;
    let options = Some(pb::Options { time_limit, ..Default::default() });
    let earlier = earlier(service, &mut form).await?;

    // A small workbook may unpack to a large one.
    let import = blocking::sized(limits::REQUEST_BYTES, || form.reading(earlier)?.into_result())?;
    let warnings = import.warning_messages();
    let Import { instance, places, .. } = import;
    let request =
        pb::SubmitInstanceRequest { instance: Some(instance), options, request_id, warnings };
    let schedule = match service.submit_instance(caller, request).await {
        Err(ApiError::Invalid(faults)) => return Err(places.locate_all(faults).into()),
        reply => reply?.schedule.unwrap_or_default(),
    };
    let warnings = schedule.warnings.into_iter().map(|own| Fault::new(own.field, own.message));
    let warnings = listed(warnings.map(|warning| places.locate(warning)));
    Ok(json_reply(json!({"id": schedule.id, "warnings": warnings}).to_string()))
}

/// How the form's files are read, with every fault and warning that submitting them would bring.
async fn preview(
    State(service): State<Arc<Service>>,
    request: Request,
) -> Result<Response, ApiError> {
    service.tokens.authorize(request.headers(), Role::Write)?;
    let (mut form, _received) = Form::read(&service, request).await?;
    form.take("timeLimit");
    let earlier = earlier(&service, &mut form).await?;
    let reply = blocking::sized(limits::REQUEST_BYTES, || {
        let reading =
            form.reading(earlier).unwrap_or_else(|faults| Reading { faults, ..Reading::default() });
        let Reading { tables, mut faults, import, saved_settings } = reading;
        let Import { instance, mut warnings, places, .. } = import;
        let (jobs, machines) = (instance.jobs.len(), instance.machines.len());
        match faults.is_empty().then(|| proto::problem(instance)) {
            Some(Ok(problem)) => {
                warnings.extend(problem.warnings().iter().map(|own| places.locate(own.clone())))
            }
            Some(Err(later)) => faults = places.locate_all(later),
            None => {}
        }
        json!({
            "tables": tables, "jobs": jobs, "machines": machines, "settings": saved_settings,
            "faults": listed(faults), "warnings": listed(warnings),
            "now": jiff::Timestamp::now().as_second(),
        })
    });
    Ok(json_reply(reply.to_string()))
}

async fn earlier(service: &Service, form: &mut Form) -> Result<Option<Earlier>, ApiError> {
    let Some(id) = form.take("reuse") else { return Ok(None) };
    let instance = service.get_instance(pb::GetInstanceRequest { id }).await?.instance;
    Ok(instance.map(|instance| Earlier { name: "The earlier plan".to_owned(), instance }))
}

fn listed(faults: impl IntoIterator<Item = Fault>) -> Vec<Value> {
    faults.into_iter().map(|own| json!({"field": own.field, "message": own.message})).collect()
}

fn time_limit(text: &str) -> Result<prost_types::Duration, ApiError> {
    let duration = humantime::parse_duration(text).ok().and_then(|own| own.try_into().ok());
    duration.ok_or_else(|| ApiError::invalid("Time to solve", "is not a duration such as 10s"))
}
