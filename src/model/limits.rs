//! The largest input that is accepted. `docs/operations.md` lists these for users.

use std::time::Duration;

pub const JOBS: usize = 2_000_000;
pub const MACHINES: usize = 2_000;
pub const SETUPS: usize = 1_000_000;
/// Over all machines.
pub const DOWNTIMES: usize = 1_000_000;
/// Over all jobs.
pub const ELIGIBLE_IDS: usize = 10_000_000;
/// Job ids, machine ids, families and request ids.
pub const ID_BYTES: usize = 256;
pub const NAME_BYTES: usize = 512;
pub const LABELS: usize = 64;
pub const LABEL_KEY_BYTES: usize = 128;
pub const LABEL_VALUE_BYTES: usize = 512;
/// A request after decompression.
pub const REQUEST_BYTES: usize = 128 << 20;
pub const TIME_LIMIT: Duration = Duration::from_secs(24 * 3_600);
pub const THREADS: usize = 256;
/// No time, sum or objective value of any plan may exceed this. It leaves the solvers room to
/// multiply and add such values without overflow.
pub const MAGNITUDE: f64 = 1e300;

/// Why a text cannot be stored, if it cannot.
pub fn text_fault(text: &str, most_bytes: usize) -> Option<String> {
    if text.len() > most_bytes {
        let bytes = text.len();
        Some(format!("has {bytes} bytes, over the limit of {most_bytes}"))
    } else if text.contains('\0') {
        Some("must not contain a NUL character".to_owned())
    } else {
        None
    }
}
