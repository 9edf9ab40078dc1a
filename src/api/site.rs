//! Keeps other sites that are open in a user's browser away from the server.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, Method, Version};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

use super::{ApiError, grpc};
use crate::model::quoted;

const HEADERS: [(&str, &str); 6] = [
    (
        "content-security-policy",
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    ),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("cache-control", "no-store"),
];

/// The names by which a browser may reach the server, besides `localhost` and any IP address.
/// Another site can point its own name at the server's address, and would then count as the page.
pub enum Hosts {
    Listed(Vec<String>),
    Any,
}

impl Hosts {
    fn allow(&self, host: &str) -> bool {
        let Self::Listed(names) = self else { return true };
        let Ok(authority) = host.parse::<Authority>() else { return false };
        let name = authority.host().trim_end_matches('.');
        name.eq_ignore_ascii_case("localhost")
            || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
            || names.iter().any(|allowed| allowed.eq_ignore_ascii_case(name))
    }
}

pub async fn guard(State(hosts): State<Arc<Hosts>>, request: Request, next: Next) -> Response {
    let is_grpc = grpc::is_grpc(request.headers());
    // A browser names its origin on every POST. Any other gRPC client may call us what it likes.
    if is_grpc
        && request.version() == Version::HTTP_2
        && request.method() == Method::POST
        && !request.headers().contains_key("origin")
    {
        return next.run(request).await;
    }
    let mut response = match check(&hosts, &request) {
        Ok(()) => next.run(request).await,
        Err(refusal) => refusal.into_response(),
    };
    for (name, value) in HEADERS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

fn check(hosts: &Hosts, request: &Request) -> Result<(), ApiError> {
    let header = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or("?"));
    let host = request.uri().authority().map(Authority::as_str).or(header("host")).unwrap_or("");
    let is_probe = matches!(request.uri().path(), "/healthz" | "/readyz");
    if !is_probe && !hosts.allow(host) {
        let host = quoted(host);
        let message = format!("the host {host} is not allowed; the server needs --allowed-host");
        return Err(ApiError::Forbidden(message));
    }
    let is_own = match (header("sec-fetch-site"), header("origin")) {
        // The browser's own word holds behind a proxy that changes the host, too.
        (Some("same-origin"), _) | (Some("none") | None, None) => true,
        (None, Some(origin)) => {
            origin.split_once("://").is_some_and(|(_, own)| own.eq_ignore_ascii_case(host))
        }
        // A link from another site may open the page.
        _ => request.method() == Method::GET && header("sec-fetch-dest") == Some("document"),
    };
    let refusal = || ApiError::Forbidden("a page of another site may not call this server".into());
    is_own.then_some(()).ok_or_else(refusal)
}
