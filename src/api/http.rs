//! The unary RPCs over HTTP, in proto3 JSON.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, Path, Request, State};
use axum::http::header::{CONTENT_ENCODING, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on};
use prost::Message;
use serde_json::{Value, json};
use tonic::Code;

use super::error::code_name;
use super::methods::Method;
use super::receiving::Packing;
use super::{ApiError, Service, openapi, query, streaming};
use crate::blocking;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::proto::shape::Shape;
use crate::store::{Encoded, StoreError};

pub fn routes() -> Router<Arc<Service>> {
    let document = get(async || json_reply(openapi::document().to_string()));
    let mut router = Router::new().route("/openapi.json", document);
    for method in Method::ALL {
        let verb = MethodFilter::try_from(method.verb()).expect("the table has common verbs");
        let handler = async move |State(service): State<Arc<Service>>, request: Request| {
            service.measured(method.name(), answer(&service, method, request)).await
        };
        router = router.route(method.path(), on(verb, handler));
    }
    router
}

async fn answer(service: &Service, method: Method, request: Request) -> Result<Response, ApiError> {
    let (mut head, body) = request.into_parts();
    let caller = service.tokens.authorize(&head.headers, method.role())?;
    let descriptor = method.descriptor();
    let shape = Shape::named(descriptor.input().full_name());
    let parameters = head.uri.query().unwrap_or("").to_owned();
    let mut id = None;
    if let Some(field) = method.path_field() {
        let path = Path::<String>::from_request_parts(&mut head, &()).await;
        let value = path.map_err(|_| ApiError::invalid(field, "is not UTF-8 text"))?.0;
        id = Some((field, value));
    }
    // A path cannot hold the empty name, so `-` leaves the plant to the body or the query.
    let may_be_empty = id.is_some();
    let id = id.filter(|own| (own.0, &*own.1) != ("plant", "-"));

    let (wire, _request) = if method.has_body() {
        if !parameters.is_empty() {
            let message = "this call takes its fields in the body, not the URL";
            return Err(ApiError::invalid("", message));
        }
        if head.headers.get(CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return Err(ApiError::invalid("", "send the body without a content encoding"));
        }
        let mut request = service.receive(body, Packing::Plain, method.room()).await?;
        let text = std::mem::take(&mut request.bytes);
        (
            blocking::sized(text.len(), move || {
                body_to_wire(shape, if may_be_empty && text.is_empty() { b"{}" } else { &text }, id)
            })?,
            Some(request),
        )
    } else {
        let mut fields = query::fields(shape, &parameters)?;
        fields.extend(id.map(|(field, id)| (field.to_owned(), id.into())));
        (json::value_to_wire(shape, &fields.into())?, None)
    };
    let Encoded { wire, turn } = service.call(method, caller, &wire).await?;
    if turn.is_some() {
        let turn = service.turns.while_sending(turn, wire.len());
        return Ok(json_reply(streaming::body(move |out| {
            let _turn = turn;
            json::write_wire(descriptor.output(), &wire, out)
        })));
    }
    let mut text = Vec::new();
    let written =
        blocking::sized(wire.len(), || json::write_wire(descriptor.output(), &wire, &mut text));
    written.map_err(|error| StoreError::Refused(error.to_string()))?;
    Ok(json_reply(text))
}

/// `id` is the path's field, with its value.
fn body_to_wire(
    shape: &'static Shape,
    text: &[u8],
    id: Option<(&str, String)>,
) -> Result<Vec<u8>, ApiError> {
    /// Every request on one schedule or plant names it where this one has its id.
    type OnlyId = pb::GetInstanceRequest;

    let mut wire = json::to_wire(shape, text)?;
    let Some((field, id)) = id else { return Ok(wire) };
    if OnlyId::decode(&*wire).is_ok_and(|own| !own.id.is_empty() && own.id != id) {
        return Err(ApiError::invalid(field, format!("differs from the {field} in the path")));
    }
    wire.extend(OnlyId { id }.encode_to_vec());
    Ok(wire)
}

pub fn json_reply(text: impl Into<Body>) -> Response {
    ([(CONTENT_TYPE, "application/json")], text.into()).into_response()
}

/// A `google.rpc.Status` as JSON, with the code's name beside its number.
impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let mut details = Vec::new();
        if let Self::Invalid(faults) = &self {
            let violations: Vec<Value> = (faults.as_slice().iter())
                .map(|fault| json!({"field": fault.field, "description": fault.message}))
                .collect();
            let kind = "type.googleapis.com/google.rpc.BadRequest";
            details.push(json!({"@type": kind, "fieldViolations": violations}));
        }
        if let Some(delay) = self.retry_delay() {
            let kind = "type.googleapis.com/google.rpc.RetryInfo";
            details.push(json!({"@type": kind, "retryDelay": format!("{}s", delay.as_secs())}));
        }
        let (code, message) = (self.code(), self.to_string());
        let status = json!({
            "code": code as i32, "status": code_name(code), "message": message, "details": details,
        });

        let mut response = json_reply(status.to_string());
        *response.status_mut() = http_status(&self);
        if let Some(delay) = self.retry_delay() {
            response.headers_mut().insert(RETRY_AFTER, delay.as_secs().into());
        }
        if code == Code::Unauthenticated {
            response.headers_mut().insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        response
    }
}

fn http_status(error: &ApiError) -> StatusCode {
    match error.code() {
        _ if matches!(error, ApiError::TooLarge(_)) => StatusCode::PAYLOAD_TOO_LARGE,
        Code::NotFound | Code::Unimplemented => StatusCode::NOT_FOUND,
        Code::AlreadyExists | Code::Aborted => StatusCode::CONFLICT,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::BAD_REQUEST,
    }
}
