//! What a process tells Prometheus.

use std::sync::atomic::AtomicU64;
use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

use crate::store::{PlantFigures, QueueFigures};

const SECONDS: [f64; 14] =
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.25, 1.0, 2.5, 10.0, 30.0, 60.0, 600.0, 3600.0];
const GAPS: [f64; 9] = [1e-9, 0.0001, 0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5];
const FINAL_STATES: [&str; 3] = ["SUCCEEDED", "FAILED", "CANCELLED"];

type Labels<const N: usize> = [(&'static str, &'static str); N];

pub struct Metrics {
    solve_seconds: Histogram,
    gap: Histogram,
    outcomes: Family<Labels<1>, Counter>,
    reports: Family<Labels<1>, Counter>,
    rpc_seconds: Family<Labels<2>, Histogram, fn() -> Histogram>,
}

impl Default for Metrics {
    fn default() -> Self {
        let outcomes = Family::<Labels<1>, Counter>::default();
        // A counter that appears only with its first event hides that event from `rate`.
        for state in FINAL_STATES {
            drop(outcomes.get_or_create(&[("state", state)]));
        }
        let metrics = Self {
            reports: Family::default(),
            solve_seconds: Histogram::new(SECONDS),
            gap: Histogram::new(GAPS),
            outcomes,
            rpc_seconds: Family::new_with_constructor(|| Histogram::new(SECONDS)),
        };
        metrics.reported(0, 0);
        metrics
    }
}

impl Metrics {
    pub fn solved(&self, time: Duration, gap: f64) {
        self.solve_seconds.observe(time.as_secs_f64());
        self.gap.observe(gap);
    }

    /// Counts a schedule that this process moved to `state`, if that is final.
    pub fn reached(&self, state: &str) {
        if let Some(state) = FINAL_STATES.into_iter().find(|known| *known == state) {
            self.outcomes.get_or_create(&[("state", state)]).inc();
        }
    }

    pub fn reported(&self, stored: usize, refused: usize) {
        for (result, count) in [("stored", stored), ("refused", refused)] {
            self.reports.get_or_create(&[("result", result)]).inc_by(count as u64);
        }
    }

    pub fn called(&self, method: &'static str, code: &'static str, time: Duration) {
        let labels = [("method", method), ("code", code)];
        self.rpc_seconds.get_or_create(&labels).observe(time.as_secs_f64());
    }

    /// While the database is down there are no figures of it, rather than stale ones.
    pub fn text(
        &self,
        figures: Option<(QueueFigures, PlantFigures)>,
    ) -> Result<String, std::fmt::Error> {
        let mut registry = Registry::with_prefix("kilnplan");
        let mut gauge = |name, help, value| {
            let gauge = Gauge::<f64, AtomicU64>::default();
            gauge.set(value);
            registry.register(name, help, gauge);
        };
        gauge("database_up", "Whether the database answered", f64::from(figures.is_some()));
        if let Some((queue, plants)) = figures {
            gauge("plants", "Stored plants", plants.plants as f64);
            gauge(
                "open_orders",
                "Orders that are still to be planned, in all plants",
                plants.open_orders as f64,
            );
            let age = plants.oldest_release_seconds;
            gauge(
                "oldest_release_age_seconds",
                "Age of the oldest plan in force of a stored plant",
                age,
            );
            gauge("queue_depth", "Pending schedules, in the whole database", queue.pending as f64);
            gauge("queue_running", "Running schedules, likewise", queue.running as f64);
            let age = queue.oldest_pending_seconds;
            gauge("queue_oldest_age_seconds", "Age of the oldest pending schedule", age);
        }
        registry.register("solve_seconds", "Time of each solve", self.solve_seconds.clone());
        registry.register("solve_gap", "Proven gap of each solve", self.gap.clone());
        registry.register("outcomes", "Schedules ended by this process", self.outcomes.clone());
        registry.register("reports", "Reports sent to this process", self.reports.clone());
        registry.register("rpc_seconds", "Time to answer a call", self.rpc_seconds.clone());

        let mut text = String::new();
        prometheus_client::encoding::text::encode(&mut text, &registry)?;
        Ok(text)
    }
}
