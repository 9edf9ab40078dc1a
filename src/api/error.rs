//! Every way in which a call is refused, and the status that says so.

use std::time::Duration;

use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};
use uuid::Uuid;

use crate::formats::proto::pb;
use crate::model::{Fault, Faults, quoted};
use crate::store::StoreError;

const RETRY_DELAY: Duration = Duration::from_secs(1);
/// Clients begin to refuse headers at 8 KiB. This leaves room for the names and the other headers.
const HEADER_BYTES: usize = 7_600;
/// What the details take besides the message and the faults.
const DETAILS_FRAME_BYTES: usize = 64;
/// What one fault takes besides its text.
const BYTES_PER_FAULT: usize = 6;
const CLIPPED_BYTES: usize = 300;

#[derive(Clone, Debug, thiserror::Error)]
pub enum ApiError {
    #[error("{}", first_fault(.0))]
    Invalid(#[from] Faults),
    #[error("the request exceeds the limit of {} MiB", .0 >> 20)]
    TooLarge(usize),
    #[error("no schedule has the id {}", quoted(.0))]
    NotFound(String),
    #[error("no trials have the id {}", quoted(.0))]
    NoTrials(String),
    #[error("this server has no {0}")]
    NoSuchCall(String),
    #[error("the request id is taken by schedule {0}, which came of another request")]
    RequestIdTaken(Uuid),
    #[error("the schedule is not final; cancel it first")]
    NotFinal,
    #[error("the schedule has been released, so it is kept for good")]
    Released,
    #[error("schedule {0} has no plan: it is not final, or it ended without one")]
    NoPlan(Uuid),
    #[error("no plan was in force for the plant {} at that time", quoted(.0))]
    NoRelease(String),
    #[error("{}", not_in_force(.plant, .in_force.as_deref()))]
    NotInForce { plant: String, in_force: Option<Box<pb::Release>> },
    #[error("the plan is out of date: {0}; plan again")]
    RuledOut(String),
    #[error("the plan cannot be released for {0}")]
    NotReleasable(String),
    #[error("no plant {} is stored; UpdatePlant stores one", quoted(.0))]
    NoPlant(String),
    #[error(
        "the plant is at revision {revision}, and revision {given} did not have its present \
             definition; read it again"
    )]
    DefinitionChanged { given: i64, revision: i64 },
    #[error("the request id is taken by another write to this plant")]
    WriteIdTaken,
    #[error("the plant kept changing during the call; try again")]
    Contended,
    #[error("the cursor {0}; catch up with ListSchedules, and go on from an empty cursor")]
    CursorLost(&'static str),
    #[error("the queue is at its limit of {0} pending schedules; try again")]
    QueueFull(u64),
    #[error("this token is at its limit of {0} pending schedules; try again")]
    TokenFull(u64),
    #[error("the server is at its limit of {0} waiting calls; try again")]
    TooManyWaiting(usize),
    #[error("the server is at its limit of {} MiB for all requests; try again", .0 >> 20)]
    TooManyBytes(usize),
    #[error("{0}")]
    Unauthenticated(&'static str),
    #[error("{0}")]
    Forbidden(String),
    #[error("the server is stopping; try again")]
    Stopping,
    #[error(transparent)]
    Store(#[from] StoreError),
}

impl ApiError {
    pub fn invalid(field: &str, message: impl Into<String>) -> Self {
        Self::Invalid(Faults::one(field, message))
    }

    pub fn code(&self) -> Code {
        match self {
            Self::Invalid(_) => Code::InvalidArgument,
            Self::NotFound(_) | Self::NoTrials(_) | Self::NoRelease(_) | Self::NoPlant(_) => {
                Code::NotFound
            }
            Self::NotInForce { .. } | Self::RuledOut(_) | Self::DefinitionChanged { .. } => {
                Code::Aborted
            }
            Self::CursorLost(_) => Code::OutOfRange,
            Self::NoSuchCall(_) => Code::Unimplemented,
            Self::RequestIdTaken(_) | Self::WriteIdTaken => Code::AlreadyExists,
            Self::NotFinal
            | Self::Released
            | Self::NoPlan(_)
            | Self::NotReleasable(_)
            | Self::Store(StoreError::Refused(_)) => Code::FailedPrecondition,
            Self::TooLarge(_)
            | Self::QueueFull(_)
            | Self::TokenFull(_)
            | Self::TooManyWaiting(_)
            | Self::TooManyBytes(_)
            | Self::Store(StoreError::DiskFull(_)) => Code::ResourceExhausted,
            Self::Unauthenticated(_) => Code::Unauthenticated,
            Self::Forbidden(_) => Code::PermissionDenied,
            Self::Stopping
            | Self::Contended
            | Self::Store(StoreError::Unavailable(_) | StoreError::Failed(_)) => Code::Unavailable,
        }
    }

    /// Set if the same call may succeed later.
    pub fn retry_delay(&self) -> Option<Duration> {
        let may_pass = matches!(self.code(), Code::ResourceExhausted | Code::Unavailable);
        (may_pass && !matches!(self, Self::TooLarge(_))).then_some(RETRY_DELAY)
    }
}

impl From<ApiError> for Status {
    fn from(error: ApiError) -> Self {
        let (message, mut details) =
            (clipped(&error.to_string(), CLIPPED_BYTES), ErrorDetails::new());
        if let Some(delay) = error.retry_delay() {
            details.set_retry_info(Some(delay));
        }
        if let ApiError::Invalid(faults) = &error {
            for (field, message) in fitted(faults, &message) {
                details.add_bad_request_violation(field, message);
            }
        }
        Self::with_error_details(error.code(), message, details)
    }
}

fn not_in_force(plant: &str, in_force: Option<&pb::Release>) -> String {
    let Some(pb::Release { schedule_id, released_by, release_time, .. }) = in_force else {
        return format!("replacesId is not in force for the plant {}: no plan is", quoted(plant));
    };
    let by = Some(released_by)
        .filter(|name| !name.is_empty())
        .map(|name| format!(" by {}", quoted(name)));
    let time = prost_types::Timestamp { nanos: 0, ..release_time.unwrap_or_default() };
    format!(
        "schedule {schedule_id} was released{} at {time}, and is in force for the plant {}; plan \
         again from it, or name it in replacesId",
        by.unwrap_or_default(),
        quoted(plant)
    )
}

fn first_fault(faults: &Faults) -> String {
    match faults.as_slice() {
        [] => String::new(),
        [only] => only.to_string(),
        [first, others @ ..] => format!("{first} (and {} more)", others.len()),
    }
}

/// Every path, with as much of each message as a client's header limit leaves room for.
fn fitted(faults: &Faults, status_message: &str) -> Vec<(String, String)> {
    // The status message travels twice: percent-encoded, and within the details, which are in base64.
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric();
    let encoded: usize = status_message.bytes().map(|own| if is_plain(own) { 1 } else { 3 }).sum();
    let room = (HEADER_BYTES - encoded) / 4 * 3 - status_message.len() - DETAILS_FRAME_BYTES;

    let faults = faults.as_slice();
    let clip_all = |most: usize| -> Vec<(String, String)> {
        let field_bytes = (2 * most).max(36);
        let clip = |own: &Fault| (clipped(&own.field, field_bytes), clipped(&own.message, most));
        faults.iter().map(clip).collect()
    };
    let size = |all: &[(String, String)]| -> usize {
        all.iter().map(|(field, message)| BYTES_PER_FAULT + field.len() + message.len()).sum()
    };
    let tries = [CLIPPED_BYTES, 120, 80, 60, 50, 40, 32, 26, 20, 14, 8].into_iter();
    tries.map(clip_all).find(|all| size(all) <= room).unwrap_or_else(|| clip_all(4))
}

pub fn clipped(text: &str, most_bytes: usize) -> String {
    if text.len() <= most_bytes {
        return text.to_owned();
    }
    format!("{}…", &text[..text.floor_char_boundary(most_bytes - '…'.len_utf8())])
}

/// A code as the gRPC documents spell it.
pub fn code_name(code: Code) -> &'static str {
    match code {
        Code::Ok => "OK",
        Code::InvalidArgument => "INVALID_ARGUMENT",
        Code::NotFound => "NOT_FOUND",
        Code::AlreadyExists => "ALREADY_EXISTS",
        Code::PermissionDenied => "PERMISSION_DENIED",
        Code::ResourceExhausted => "RESOURCE_EXHAUSTED",
        Code::FailedPrecondition => "FAILED_PRECONDITION",
        Code::Aborted => "ABORTED",
        Code::OutOfRange => "OUT_OF_RANGE",
        Code::Unimplemented => "UNIMPLEMENTED",
        Code::Unavailable => "UNAVAILABLE",
        Code::Unauthenticated => "UNAUTHENTICATED",
        _ => "UNKNOWN",
    }
}
