//! The service over gRPC. Requests are taken as bytes, to refuse the fields that prost would drop.

use std::sync::Arc;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::HeaderMap;
use axum::http::header::CONTENT_TYPE;
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use bytes::Bytes;
use futures_util::StreamExt;
use prost::Message;
use tonic::Status;
use tonic::codec::CompressionEncoding;
use tonic::server::Grpc;
use tower::service_fn;

use super::methods::{Method, SERVICE_NAME, decode};
use super::receiving::{NAME_REQUEST_BYTES, Packing, Room};
use super::{ApiError, Role, Service};
use crate::formats::proto::{DESCRIPTORS, Verbatim};

/// Below this gzip saves nothing. Above it, it takes longer than a plant's network would, so only
/// a client that compressed its own request gets it.
const WORTH_COMPRESSING: std::ops::Range<usize> = (1 << 10)..(1 << 20);

pub fn routes() -> Router<Arc<Service>> {
    let mut router = Router::new().route(&format!("/{SERVICE_NAME}/WatchSchedule"), post(watch));
    for method in Method::ALL {
        let handler = move |State(service), request| unary(service, method, request);
        let service = method.descriptor().parent_service().full_name().to_owned();
        router = router.route(&format!("/{service}/{}", method.name()), post(handler));
    }
    router
}

pub fn reflection(service: &Arc<Service>) -> anyhow::Result<Router> {
    let builder = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    let gzip = CompressionEncoding::Gzip;
    let v1 =
        builder().build_v1()?.accept_compressed(gzip).max_decoding_message_size(NAME_REQUEST_BYTES);
    let v1alpha = builder()
        .build_v1alpha()?
        .accept_compressed(gzip)
        .max_decoding_message_size(NAME_REQUEST_BYTES);
    Ok(Router::new()
        .route_service("/grpc.reflection.v1.ServerReflection/{method}", v1)
        .route_service("/grpc.reflection.v1alpha.ServerReflection/{method}", v1alpha)
        .route_layer(middleware::from_fn_with_state(Arc::clone(service), require_reader)))
}

pub fn is_grpc(headers: &HeaderMap) -> bool {
    headers.get(CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"))
}

pub fn refusal(error: ApiError) -> Response {
    Status::from(error).into_http()
}

async fn require_reader(
    State(service): State<Arc<Service>>,
    call: Request,
    next: Next,
) -> Response {
    match service.tokens.authorize(call.headers(), Role::Read) {
        Ok(_) => next.run(call).await,
        Err(error) => refusal(error),
    }
}

// Both handlers read the body themselves, after they have checked the token. tonic writes the reply.

async fn unary(service: Arc<Service>, method: Method, mut request: Request) -> Response {
    let caller = service.tokens.authorize(request.headers(), method.role());
    let is_compressed = request.headers().get("grpc-encoding").is_some_and(|own| own == "gzip");
    let mut body = std::mem::take(request.body_mut());
    let (service, caller) = (&service, &caller);
    let handler = service_fn(|_| {
        let body = std::mem::take(&mut body);
        let call = async move {
            let caller = caller.clone()?;
            let request = service.receive(body, Packing::Grpc, method.room()).await?;
            service.call(method, caller, &request.bytes).await
        };
        async move {
            let reply = service.measured(method.name(), call).await?.wire;
            let is_plain = !is_compressed && !WORTH_COMPRESSING.contains(&reply.len());
            let mut response = tonic::Response::new(Bytes::from(reply));
            if is_plain {
                response.disable_compression();
            }
            Ok(response)
        }
    });
    server().client_streaming(handler, request).await.into_response()
}

async fn watch(State(service): State<Arc<Service>>, mut request: Request) -> Response {
    let caller = service.tokens.authorize(request.headers(), Role::Read);
    let mut body = std::mem::take(request.body_mut());
    let (service, caller) = (&service, &caller);
    let handler = service_fn(|_| {
        let body = std::mem::take(&mut body);
        let call = async move {
            caller.clone()?;
            let request = service.receive(body, Packing::Grpc, Room::SMALL).await?;
            service.watch_schedule(decode(&request.bytes)?).await
        };
        async move {
            let updates = service.measured("WatchSchedule", call).await?;
            Ok(tonic::Response::new(updates.map(|update| Ok(update?.encode_to_vec().into()))))
        }
    });
    server().streaming(handler, request).await.into_response()
}

fn server() -> Grpc<Verbatim> {
    let gzip = CompressionEncoding::Gzip;
    Grpc::new(Verbatim).accept_compressed(gzip).send_compressed(gzip)
}
