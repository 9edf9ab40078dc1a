//! The admission that submissions and re-plans share.

use std::time::Duration;

use prost::Message;
use sha2::{Digest, Sha256};
use tracing::info;

use super::{Capacity, Service, check_text};
use crate::api::ApiError;
use crate::api::error::clipped;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, Options, limits};
use crate::plant::next::Next;
use crate::store::{Admission, JobRow, RetryKey, Submission};
use crate::{blocking, solver};

/// A summary carries the warnings, and must stay small.
const MOST_CLIENT_WARNINGS: usize = 100;
const WARNING_BYTES: usize = 1_000;
const REASON_LABEL: &str = "kilnplan/reason";
/// With it, a screen can tell the loads that are frozen from those that a planner pinned.
const FREEZE_LABEL: &str = "kilnplan/freeze";

impl Service {
    pub async fn submit_instance(
        &self,
        caller: &str,
        request: pb::SubmitInstanceRequest,
    ) -> Result<pb::SubmitInstanceResponse, ApiError> {
        let bytes = request.encoded_len();
        let submission = blocking::sized(bytes, || self.validate(caller, request))?;
        Ok(pb::SubmitInstanceResponse { schedule: Some(self.admit(submission).await?) })
    }

    pub(super) async fn admit(&self, submission: Submission) -> Result<pb::Schedule, ApiError> {
        let admission = self.intake.submit(submission).await?;
        if let Admission::Stored(summary) = &admission {
            let own = &summary.schedule;
            let (jobs, machines) = (own.job_count, own.machine_count);
            let [by, parent_id] = [&own.submitted_by, &own.parent_id]
                .map(|text| Some(text.as_str()).filter(|text| !text.is_empty()));
            info!(schedule_id = %summary.id, jobs, machines, by, parent_id, "submitted");
        }
        admitted(admission)
    }

    pub(super) fn validate(
        &self,
        caller: &str,
        request: pb::SubmitInstanceRequest,
    ) -> Result<Submission, ApiError> {
        if request.encoded_len() > limits::REQUEST_BYTES {
            return Err(ApiError::TooLarge(limits::REQUEST_BYTES));
        }
        let mut faults = Faults::default();
        check_text("requestId", &request.request_id, limits::ID_BYTES, &mut faults);
        let mut warnings = client_warnings(&request.warnings);
        let stored_options = capped(request.options, self.capacity, &mut warnings, &mut faults);
        let options = proto::options(&stored_options.unwrap_or_default());
        let options = options.map_err(|more| faults.extend(more));
        let Some(instance) = request.instance else {
            faults.add("instance", "is required");
            return Err(faults.into());
        };
        // Encoded here, so that equal instances have equal bytes.
        let encoded = instance.encode_to_vec();
        let jobs = instance.jobs.iter().map(JobRow::of).collect();
        let problem = proto::problem(instance).map_err(|more| faults.extend(more));
        let (Ok(problem), Ok(options)) = (problem, options) else { return Err(faults.into()) };
        faults.extend(solver::admit(&problem, &options).err().unwrap_or_default());
        faults.into_result()?;

        let own = problem.warnings().iter().map(|own| [own.field.clone(), own.message.clone()]);
        // A client that has read tables may have passed these on.
        let own: Vec<_> = own.filter(|own| !warnings.contains(own)).collect();
        warnings.extend(own);
        let sent_options = request.options.unwrap_or_default().encode_length_delimited_to_vec();
        Ok(Submission {
            retry: retry_key(&request.request_id, [&sent_options, &encoded]),
            submitted_by: caller.to_owned(),
            instance: encoded,
            options: stored_options,
            problem,
            jobs,
            warnings,
            running_limit: self.capacity.most_running_per_token,
            lineage: None,
            plant: None,
        })
    }

    /// For a re-plan, or a stored plant's plan.
    pub(super) fn submission_of(
        &self,
        caller: &str,
        mut next: Next,
        options: Option<pb::Options>,
        reason: &str,
        freeze: Option<prost_types::Duration>,
    ) -> Result<Submission, ApiError> {
        if let Some(fault) = limits::text_fault(reason, limits::LABEL_VALUE_BYTES) {
            return Err(ApiError::invalid("reason", fault));
        }
        let freeze = freeze.filter(|own| own.seconds > 0).map(|own| own.to_string());
        let reason = (!reason.is_empty()).then(|| reason.to_owned());
        for (key, value) in [(REASON_LABEL, reason), (FREEZE_LABEL, freeze)] {
            next.instance.labels.remove(key);
            next.instance.labels.extend(value.map(|own| (key.to_owned(), own)));
        }
        let pins = &next.instance.pinned_batches;
        let (ahead, count) = (pins.iter().filter(|pin| pin.end() > 0.0).count(), pins.len());
        let warnings = next
            .warnings
            .into_iter()
            .map(|own| pb::Warning { field: own.field, message: own.message });
        let (instance, warnings) = (Some(next.instance), warnings.collect());
        let mut submission = self.validate(
            caller,
            pb::SubmitInstanceRequest { instance, options, warnings, ..Default::default() },
        )?;
        // Nothing can be done about a rule that a finished load has broken. Those pins come last.
        let mut is_past = false;
        submission.warnings.retain(|[field, _]| {
            let position = field
                .strip_prefix("pinnedBatches[")
                .and_then(|own| own.strip_suffix(']')?.parse().ok());
            is_past = position
                .map_or(is_past && field == "pinnedBatches", |own| (ahead..count).contains(&own));
            !is_past
        });
        Ok(submission)
    }

    pub(super) fn check_options(&self, options: Option<pb::Options>) -> Result<(), Faults> {
        let mut faults = Faults::default();
        capped(options, self.capacity, &mut Vec::new(), &mut faults);
        faults.into_result()
    }
}

pub(super) fn admitted(admission: Admission) -> Result<pb::Schedule, ApiError> {
    match admission {
        Admission::Stored(summary) | Admission::Repeated(summary) => Ok(summary.schedule),
        Admission::Conflict(other) => Err(ApiError::RequestIdTaken(other)),
        Admission::QueueFull(limit) => Err(ApiError::QueueFull(limit)),
        Admission::TokenFull(limit) => Err(ApiError::TokenFull(limit)),
    }
}

/// Digests are stored, so what goes into one must never change.
pub(super) fn retry_key(request_id: &str, content: [&[u8]; 2]) -> Option<RetryKey> {
    (!request_id.is_empty()).then(|| RetryKey {
        request_id: request_id.to_owned(),
        digest: Sha256::new().chain_update(content[0]).chain_update(content[1]).finalize().to_vec(),
    })
}

/// Refuses a time limit above the operator's cap. The cap replaces a default that is above it.
fn capped(
    options: Option<pb::Options>,
    capacity: Capacity,
    warnings: &mut Vec<[String; 2]>,
    faults: &mut Faults,
) -> Option<pb::Options> {
    const FIELD: &str = "options.timeLimit";
    let Some(cap) = capacity.longest_time_limit else { return options };
    let (own, limit) = (options.unwrap_or_default(), humantime::format_duration(cap));
    match own.time_limit.map(Duration::try_from) {
        Some(Ok(asked)) if asked > cap => {
            faults.add(FIELD, format!("exceeds this server's limit of {limit}"));
        }
        None if Options::default().time_limit > cap => {
            warnings.push([FIELD.to_owned(), format!("is set to this server's limit of {limit}")]);
            return Some(pb::Options { time_limit: cap.try_into().ok(), ..own });
        }
        _ => {}
    }
    options
}

fn client_warnings(sent: &[pb::Warning]) -> Vec<[String; 2]> {
    let storable = |text: &String| clipped(&text.replace('\0', "\\0"), WARNING_BYTES);
    let kept = sent.iter().take(MOST_CLIENT_WARNINGS);
    let mut warnings: Vec<_> = kept.map(|own| [&own.field, &own.message].map(storable)).collect();
    if let more @ 1.. = sent.len() - warnings.len() {
        warnings.push([String::new(), format!("{more} more warnings are not kept")]);
    }
    warnings
}
