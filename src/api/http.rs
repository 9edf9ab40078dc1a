//! The unary RPCs over HTTP, in proto3 JSON.

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{FromRequestParts, Path, Request, State};
use axum::http::header::{CONTENT_ENCODING, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on};
use bytes::Bytes;
use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Body as _;
use serde_json::{Value, json};
use tonic::Code;

use super::error::code_name;
use super::methods::Method;
use super::{ApiError, Service, openapi, query};
use crate::blocking;
use crate::formats::json;
use crate::formats::proto::shape::Shape;
use crate::store::StoreError;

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

    let (wire, _turn) = if method == Method::SubmitInstance {
        if !parameters.is_empty() {
            return Err(ApiError::invalid(
                "",
                "this call takes its fields in the body, not the URL",
            ));
        }
        if head.headers.get(CONTENT_ENCODING).is_some_and(|encoding| encoding != "identity") {
            return Err(ApiError::invalid("", "send the body without a content encoding"));
        }
        let text = read_body(body, method.most_request_bytes()).await?;
        let turn = service.turn(text.len()).await;
        (blocking::sized(text.len(), move || json::to_wire(shape, &text))?, turn)
    } else {
        let mut fields = query::fields(shape, &parameters)?;
        if method.path().contains("{id}") {
            let id = Path::<String>::from_request_parts(&mut head, &()).await;
            let id = id.map_err(|_| ApiError::invalid("id", "is not UTF-8 text"))?;
            fields.insert("id".to_owned(), id.0.into());
        }
        (json::value_to_wire(shape, &fields.into())?, None)
    };
    let reply = service.call(method, caller, &wire).await?;
    let text = blocking::sized(reply.len(), || json::from_wire(descriptor.output(), &reply));
    Ok(json_reply(text.map_err(|error| StoreError::Refused(error.to_string()))?))
}

/// Refuses a body that announces too much without reading it.
pub async fn read_body(body: Body, most_bytes: usize) -> Result<Bytes, ApiError> {
    if body.size_hint().lower() > most_bytes as u64 {
        return Err(ApiError::TooLarge(most_bytes));
    }
    match Limited::new(body, most_bytes).collect().await {
        Ok(whole) => Ok(whole.to_bytes()),
        Err(error) if error.is::<LengthLimitError>() => Err(ApiError::TooLarge(most_bytes)),
        Err(error) => Err(ApiError::invalid("", format!("the body cannot be read: {error}"))),
    }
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
        Code::AlreadyExists => StatusCode::CONFLICT,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::PermissionDenied => StatusCode::FORBIDDEN,
        Code::ResourceExhausted => StatusCode::TOO_MANY_REQUESTS,
        Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::BAD_REQUEST,
    }
}
