//! The upload form: tables or a JSON instance, submitted like any other instance.

use std::collections::BTreeMap;
use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, Request, State};
use axum::response::Response;
use bytes::Bytes;
use serde_json::json;

use crate::api::http::{json_reply, read_body};
use crate::api::{ApiError, Role, Service};
use crate::blocking;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::table::{self, File, Files, Import, Origin, Places, Settings};
use crate::model::{Fault, Faults, limits};

const MOST_FIELDS: usize = 32;
const MOST_FIELD_BYTES: usize = 64 << 10;

pub fn routes() -> axum::Router<Arc<Service>> {
    let router = axum::Router::new().route("/ui/schedules", axum::routing::post(submit));
    super::with_assets(router, &[("upload.js", include_str!("assets/upload.js"))])
}
const FILE_NAME_CHARS: usize = 100;

#[derive(Default)]
struct Form {
    /// Each with the name that the user gave it.
    files: BTreeMap<String, (String, Bytes)>,
    texts: BTreeMap<String, String>,
}

pub async fn submit(
    State(service): State<Arc<Service>>,
    request: Request,
) -> Result<Response, ApiError> {
    service.measured("SubmitInstance", answer(&service, request)).await
}

async fn answer(service: &Service, request: Request) -> Result<Response, ApiError> {
    let caller = service.tokens.authorize(request.headers(), Role::Write)?;
    let mut form = Form::read(request).await?;
    let request_id = form.texts.remove("requestId").unwrap_or_default();
    let time_limit = form.texts.remove("timeLimit").map(|text| time_limit(&text)).transpose()?;
    let options = Some(pb::Options { time_limit, ..Default::default() });

    // A small workbook may unpack to a large one.
    let _turn = service.turn(limits::REQUEST_BYTES).await;
    let Import { instance, mut warnings, places } =
        blocking::sized(limits::REQUEST_BYTES, || form.import())?;
    let request = pb::SubmitInstanceRequest {
        instance: Some(instance),
        options,
        request_id,
        ..Default::default()
    };
    let schedule = match service.submit_instance(caller, request).await {
        Err(ApiError::Invalid(faults)) => return Err(places.locate_all(faults).into()),
        reply => reply?.schedule.unwrap_or_default(),
    };
    let later = schedule.warnings.into_iter().map(|own| Fault::new(own.field, own.message));
    warnings.extend(later.map(|warning| places.locate(warning)));
    let warnings: Vec<_> =
        warnings.iter().map(|own| json!({"field": own.field, "message": own.message})).collect();
    Ok(json_reply(json!({"id": schedule.id, "warnings": warnings}).to_string()))
}

fn time_limit(text: &str) -> Result<prost_types::Duration, ApiError> {
    let duration = humantime::parse_duration(text).ok().and_then(|own| own.try_into().ok());
    duration.ok_or_else(|| ApiError::invalid("timeLimit", "is not a duration such as 10s"))
}

impl Form {
    async fn read(request: Request) -> Result<Self, ApiError> {
        fn unreadable(error: impl std::fmt::Display) -> ApiError {
            ApiError::invalid("", format!("the form cannot be read: {error}"))
        }
        let (head, body) = request.into_parts();
        let body = read_body(body, limits::REQUEST_BYTES).await?;
        let mut request = Request::from_parts(head, body.into());
        DefaultBodyLimit::disable().apply(&mut request);
        let mut parts = Multipart::from_request(request, &()).await.map_err(unreadable)?;

        let mut form = Self::default();
        for _ in 0..=MOST_FIELDS {
            let Some(part) = parts.next_field().await.map_err(unreadable)? else { return Ok(form) };
            let field = part.name().unwrap_or_default().to_owned();
            let name = part.file_name().unwrap_or(&field).chars().take(FILE_NAME_CHARS).collect();
            let bytes = part.bytes().await.map_err(unreadable)?;
            if ["jobs", "machines", "downtimes", "setups"].contains(&field.as_str()) {
                form.files.insert(field, (name, bytes));
            } else if bytes.len() > MOST_FIELD_BYTES {
                return Err(unreadable("a setting is too long"));
            } else if !bytes.trim_ascii().is_empty() {
                form.texts.insert(field, String::from_utf8(bytes.into()).map_err(unreadable)?);
            }
        }
        Err(unreadable("it has too many fields"))
    }

    fn import(mut self) -> Result<Import, Faults> {
        let file = |field| self.files.get(field).map(|(name, bytes)| File { name, bytes });
        let jobs = file("jobs").ok_or_else(|| Faults::one("", "choose a file of jobs"))?;
        let name = self.texts.remove("name");
        let mut import = if table::is_json(jobs.bytes) {
            if self.files.len() > 1 || !self.texts.is_empty() {
                let message = "is JSON, and states its own machines and settings; clear the others";
                return Err(Faults::one(jobs.name, message));
            }
            let instance = json::read(jobs.bytes)?;
            Import { instance, warnings: Vec::new(), places: Places::default() }
        } else {
            let mut settings = Settings::new(Origin::Page);
            for (name, value) in &self.texts {
                settings.set(name, value).map_err(|fault| Faults::one("", fault.message))?;
            }
            let [machines, downtimes, setups] = ["machines", "downtimes", "setups"].map(file);
            table::read(&Files { jobs, machines, downtimes, setups }, settings)?
        };
        if name.is_some() || import.instance.name.is_empty() {
            let stem = jobs.name.rsplit_once('.').map_or(jobs.name, |(stem, _)| stem);
            import.instance.name = name.unwrap_or_else(|| stem.to_owned());
        }
        Ok(import)
    }
}
