//! Points in time as a plant compares and stores them.

use std::time::{Duration, SystemTime};

use prost_types::Timestamp;

/// Microseconds since 1970, which is as fine as PostgreSQL and an instance's clock go.
pub type Micros = i64;

pub fn micros(time: Timestamp) -> Micros {
    time.seconds.saturating_mul(1_000_000).saturating_add(i64::from(time.nanos) / 1_000)
}

pub fn timestamp(time: Micros) -> Timestamp {
    Timestamp {
        seconds: time.div_euclid(1_000_000),
        nanos: time.rem_euclid(1_000_000) as i32 * 1_000,
    }
}

/// The system's clock, as a plan's start.
pub fn whole_second() -> SystemTime {
    let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    SystemTime::UNIX_EPOCH + Duration::from_secs(since_1970.as_secs())
}
