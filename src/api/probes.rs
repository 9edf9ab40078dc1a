//! Health, readiness and metrics, which `work` serves too.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use axum::Router;
use axum::extract::State;
use axum::http::header::CONTENT_TYPE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::IntoResponse;
use axum::routing::get;
use tokio_util::sync::CancellationToken;
use tonic::codec::CompressionEncoding;
use tonic_health::ServingStatus;
use tonic_health::server::HealthReporter;

use super::receiving::NAME_REQUEST_BYTES;
use super::{ApiError, Role, Service};
use crate::formats::proto::POOL;
use crate::store::Store;

const CHECK_PAUSE: Duration = Duration::from_millis(500);
/// A scrape must end in time also when the database is slow.
const FIGURES_PATIENCE: Duration = Duration::from_secs(1);
const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub async fn routes(service: &Arc<Service>, stopping: CancellationToken) -> Router {
    let (reporter, health) = tonic_health::server::health_reporter();
    let readiness = Arc::new(Readiness { reporter, is_ready: AtomicBool::new(true) });
    readiness.tell(ServingStatus::Serving).await;
    readiness.check(&service.store).await;
    tokio::spawn(Arc::clone(&readiness).follow(service.store.clone(), stopping));

    let ready = async move || match readiness.is_ready.load(Ordering::Relaxed) {
        true => (StatusCode::OK, "ready\n"),
        false => (StatusCode::SERVICE_UNAVAILABLE, "not ready: the log says why\n"),
    };
    let health = health
        .accept_compressed(CompressionEncoding::Gzip)
        .max_decoding_message_size(NAME_REQUEST_BYTES);
    Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get(async || "alive\n"))
        .route("/readyz", get(ready))
        .route_service("/grpc.health.v1.Health/{method}", health)
        .with_state(Arc::clone(service))
}

async fn metrics(
    State(service): State<Arc<Service>>,
    headers: HeaderMap,
) -> Result<impl IntoResponse, ApiError> {
    service.tokens.authorize(&headers, Role::Read)?;
    let figures =
        async { tokio::try_join!(service.store.queue_figures(), service.store.plant_figures()) };
    let figures = tokio::time::timeout(FIGURES_PATIENCE, figures).await;
    let text = service.metrics.text(figures.ok().and_then(Result::ok)).unwrap_or_default();
    Ok(([(CONTENT_TYPE, OPEN_METRICS)], text))
}

struct Readiness {
    reporter: HealthReporter,
    is_ready: AtomicBool,
}

impl Readiness {
    /// Says whether that was a change.
    async fn set(&self, is_ready: bool) -> bool {
        let is_change = self.is_ready.swap(is_ready, Ordering::Relaxed) != is_ready;
        if is_change {
            let status = if is_ready { ServingStatus::Serving } else { ServingStatus::NotServing };
            self.tell(status).await;
        }
        is_change
    }

    async fn tell(&self, status: ServingStatus) {
        let names: Vec<String> = POOL.services().map(|own| own.full_name().to_owned()).collect();
        for name in names.iter().map(String::as_str).chain([""]) {
            self.reporter.set_service_status(name, status).await;
        }
    }

    async fn check(&self, store: &Store) {
        let answer = store.check_ready().await;
        match (self.set(answer.is_ok()).await, answer) {
            (true, Ok(())) => tracing::info!("the database is back"),
            (true, Err(error)) => tracing::warn!(%error, "not ready"),
            (false, _) => {}
        }
    }

    async fn follow(self: Arc<Self>, store: Store, stopping: CancellationToken) {
        let checks = async {
            loop {
                tokio::time::sleep(CHECK_PAUSE).await;
                self.check(&store).await;
            }
        };
        stopping.run_until_cancelled(checks).await;
        self.set(false).await;
    }
}
