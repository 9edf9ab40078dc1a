//! What the service tests share: databases, processes, clients and instances.

mod certificates;
mod client;
mod database;
mod http;
mod instances;
mod plant_postgres;
mod process;
mod relay;

use std::time::{Duration, Instant};

pub use certificates::Authority;
pub use client::Client;
pub use database::{DataDir, Database, program_folder};
pub use http::Http;
pub use instances::{
    PAPER_OPTIMUM, endless, paper_example, with_jobs, with_options, with_request_id,
};
pub use kilnplan::formats::proto::pb;
pub use plant_postgres::{PASSWORD, PlantPostgres};
pub use process::{
    Process, Server, free_port, in_own_mounts, isolated, kilnplan, refusal, success,
};
pub use relay::Relay;

/// How long a test waits for a thing that should happen. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// For a solve that only a cancel ends.
pub const HOUR: Duration = Duration::from_secs(3_600);
pub const API_ONLY: &[&str] = &["--workers", "0"];

/// Polls until `probe` gives a value.
pub async fn eventually<T>(what: &str, mut probe: impl AsyncFnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(value) = probe().await {
            return value;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting until {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// Polls until `probe` holds.
pub async fn until(what: &str, mut probe: impl AsyncFnMut() -> bool) {
    eventually(what, async || probe().await.then_some(())).await;
}
