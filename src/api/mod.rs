//! gRPC, HTTP and the page: thin layers over one [`Service`], on one port.

mod error;
mod grpc;
mod http;
mod methods;
pub mod openapi;
mod page;
mod probes;
mod query;
mod receiving;
mod reloading;
mod server;
mod service;
mod site;
mod streaming;
pub mod tls;
mod tokens;
mod watchers;

use std::sync::Arc;

use axum::extract::Request;
use axum::response::{IntoResponse, Response};
use axum::{Router, middleware};
use tokio_util::sync::CancellationToken;

pub use error::ApiError;
pub use reloading::Reloadable;
pub use server::serve;
pub use service::{Capacity, Service};
pub use site::Hosts;
pub use tokens::{Caller, Role, Tokens};

use crate::model::quoted;

/// What a port offers.
#[derive(Clone, Copy, PartialEq)]
pub enum Offer {
    Everything,
    ProbesOnly,
}

pub async fn router(
    service: &Arc<Service>,
    offer: Offer,
    hosts: Hosts,
    stopping: CancellationToken,
) -> anyhow::Result<Router> {
    let mut router = probes::routes(service, stopping.clone()).await;
    if offer == Offer::Everything {
        tokio::spawn(stopping.run_until_cancelled_owned(Arc::clone(service).plan_by_themselves()));
        let calls = grpc::routes().merge(http::routes()).merge(page::routes());
        router = router.merge(calls.with_state(Arc::clone(service)));
        router = router.merge(grpc::reflection(service)?);
    }
    let guard = middleware::from_fn_with_state(Arc::new(hosts), site::guard);
    Ok(router.fallback(no_such_call).layer(guard))
}

async fn no_such_call(request: Request) -> Response {
    let path = quoted(request.uri().path());
    if grpc::is_grpc(request.headers()) {
        grpc::refusal(ApiError::NoSuchCall(format!("method {path}")))
    } else {
        ApiError::NoSuchCall(format!("route {path}; /openapi.json lists them")).into_response()
    }
}
