use prost::Message;
use tracing::info;

use super::Service;
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits};
use crate::store::{Admission, Submission};
use crate::{blocking, solver};

impl Service {
    pub async fn submit_instance(
        &self,
        caller: &str,
        request: pb::SubmitInstanceRequest,
    ) -> Result<pb::SubmitInstanceResponse, ApiError> {
        let bytes = request.encoded_len();
        if bytes > limits::REQUEST_BYTES {
            return Err(ApiError::TooLarge(limits::REQUEST_BYTES));
        }
        let submission = blocking::sized(bytes, || validate(caller, request))?;
        let summary = match self.intake.submit(submission).await? {
            Admission::Stored(summary) => {
                let (jobs, machines) = (summary.schedule.job_count, summary.schedule.machine_count);
                let by = Some(caller).filter(|name| !name.is_empty());
                info!(schedule_id = %summary.id, jobs, machines, by, "submitted");
                summary
            }
            Admission::Repeated(summary) => summary,
            Admission::Conflict(other) => return Err(ApiError::RequestIdTaken(other)),
            Admission::QueueFull => return Err(ApiError::QueueFull(self.most_pending)),
        };
        Ok(pb::SubmitInstanceResponse { schedule: Some(summary.schedule) })
    }
}

fn validate(caller: &str, request: pb::SubmitInstanceRequest) -> Result<Submission, Faults> {
    let mut faults = Faults::default();
    if let Some(fault) = limits::text_fault(&request.request_id, limits::ID_BYTES) {
        faults.add("requestId", fault);
    }
    let options = proto::options(&request.options.unwrap_or_default());
    let options = options.map_err(|more| faults.extend(more));
    let Some(instance) = request.instance else {
        faults.add("instance", "is required");
        return Err(faults);
    };
    let encoded = instance.encode_to_vec();
    let problem = proto::problem(instance).map_err(|more| faults.extend(more));
    let (Ok(problem), Ok(options)) = (problem, options) else { return Err(faults) };
    faults.extend(solver::admit(&problem, &options).err().unwrap_or_default());
    faults.into_result()?;
    Ok(Submission {
        request_id: request.request_id,
        submitted_by: caller.to_owned(),
        instance: encoded,
        options: request.options,
        is_quick: solver::is_quick(&problem, &options),
        problem,
    })
}
