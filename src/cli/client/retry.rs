//! Which failures of a call may pass, and how long to try again.

use std::error::Error;
use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use tonic::{Code, Status};
use tonic_types::StatusExt;

use super::explain;
use crate::cli::exit::tell;

const PAUSE: Duration = Duration::from_millis(500);

/// A run of failures of one call.
pub struct Retries {
    patience: Duration,
    failing_since: Option<Instant>,
}

impl Retries {
    pub fn within(patience: Duration) -> Self {
        Self { patience, failing_since: None }
    }

    /// The server has answered, so the next failure gets the whole patience.
    pub fn reset(&mut self) {
        self.failing_since = None;
    }

    /// Waits for the next try, or gives the failure back if there is to be none.
    pub async fn pause_after(&mut self, status: Status) -> Result<(), Status> {
        let waited = self.failing_since.map_or(Duration::ZERO, |since| since.elapsed());
        if !may_pass(&status) || waited >= self.patience {
            return Err(status);
        }
        if self.failing_since.is_none() {
            self.failing_since = Some(Instant::now());
            tell(&format!("{}; trying again", explain(status)));
        }
        tokio::time::sleep(PAUSE).await;
        Ok(())
    }
}

/// The server asked for another try, or the connection was cut.
pub fn may_pass(status: &Status) -> bool {
    let mut causes = std::iter::successors(status.source(), |&cause| cause.source()).peekable();
    if causes.peek().is_none() {
        return status.code() == Code::Unavailable || status.get_details_retry_info().is_some();
    }
    !causes.any(is_mismatch)
}

/// TLS has failed, or the server speaks something other than HTTP/2. That stays as it is.
fn is_mismatch(cause: &(dyn Error + 'static)) -> bool {
    cause.downcast_ref().is_some_and(|own: &io::Error| own.kind() == ErrorKind::InvalidData)
        || cause.downcast_ref().is_some_and(|own: &h2::Error| own.is_go_away() && own.is_library())
}
