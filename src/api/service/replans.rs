//! The calls that start from stored plans: re-planning one, and comparing two.

use prost::Message;
use uuid::Uuid;

use super::pages::{ROW_PAGES, cut_page, read_token};
use super::submit::{admitted, retry_key};
use super::{Service, check_text, decode_stored, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::pb;
use crate::model::{Faults, Problem, Time, limits};
use crate::store::{ActualRow, Chain, Replan, Submission, Timestamptz};
use crate::{blocking, replan};

impl Service {
    pub async fn replan_schedule(
        &self,
        caller: &str,
        request: pb::ReplanScheduleRequest,
    ) -> Result<pb::ReplanScheduleResponse, ApiError> {
        let parent_id = schedule_id("id", &request.id)?;
        let mut faults = Faults::default();
        check_text("requestId", &request.request_id, limits::ID_BYTES, &mut faults);
        faults.into_result()?;

        // The request itself tells a retry: the instance made from it moves with the clock.
        let request_bytes = request.encoded_len();
        let key = || retry_key(&request.request_id, [b"replan", &request.encode_to_vec()]);
        let retry = blocking::sized(request_bytes, key);
        if let Some(earlier) = self.store.earlier(retry.as_ref()).await? {
            return Ok(pb::ReplanScheduleResponse { schedule: Some(admitted(earlier)?) });
        }

        let (bytes, chain) = self.planned_size(parent_id).await?;
        let _turn = self.turns.to_decode(bytes).await;
        let (instance, plan) = self.planned(parent_id).await?;
        let parent = (decode_stored(&{ instance })?, decode_stored(&{ plan })?);
        let build = || self.build(caller, request, parent, parent_id, chain);
        let submission = Submission { retry, ..blocking::sized(bytes + request_bytes, build)? };
        Ok(pb::ReplanScheduleResponse { schedule: Some(self.admit(submission).await?) })
    }

    fn build(
        &self,
        caller: &str,
        request: pb::ReplanScheduleRequest,
        (parent, plan): (pb::Instance, pb::Solution),
        parent_id: Uuid,
        mut chain: Chain,
    ) -> Result<Submission, ApiError> {
        let pb::ReplanScheduleRequest { now_time, now, freeze, keep_promises, options, .. } =
            request;
        let changes = request.changes.unwrap_or_default();
        let actuals = changes.actuals.clone();
        let request = replan::Request { now_time, now, freeze, changes, keep_promises };
        let instance = Some(replan::instance(parent, &plan, request)?);
        let request = pb::SubmitInstanceRequest { instance, options, ..Default::default() };
        let submission = self.validate(caller, request)?;

        chain.time_offset += now.unwrap_or(0.0);
        let row = |actual| actual_row(actual, &submission.problem, chain);
        let actuals = actuals.into_iter().map(row).collect();
        Ok(Submission {
            replan: Some(Box::new(Replan { parent_id, chain, actuals })),
            ..submission
        })
    }

    pub async fn compare_schedules(
        &self,
        request: pb::CompareSchedulesRequest,
    ) -> Result<pb::CompareSchedulesResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        // Plans never change, so a count is a key.
        let skipped = read_token(&request.page_token, &mut faults, |token| {
            token.strip_prefix('c')?.parse::<u32>().ok()
        });
        faults.into_result()?;
        let skipped = skipped.unwrap_or(0) as usize;
        let id = schedule_id("id", &request.id)?;
        let other_id = schedule_id("otherId", &request.other_id)?;

        let bytes = self.planned_size(id).await?.0 + self.planned_size(other_id).await?.0;
        let _turn = self.turns.to_decode(bytes).await;
        let (own, other) = (self.planned(id).await?, self.planned(other_id).await?);
        let compare = || replan::compare(own, other, skipped..skipped + size + 1);
        let (comparison, mut jobs) = blocking::sized(bytes, compare)?;
        let has_more = cut_page(&mut jobs, size, Message::encoded_len);
        let token = has_more.then(|| format!("c{}", skipped + jobs.len()));
        let (comparison, next_page_token) = (Some(comparison), token.unwrap_or_default());
        Ok(pb::CompareSchedulesResponse { comparison, jobs, next_page_token })
    }

    /// The bytes of a schedule's instance and plan, and its chain. It must have a plan.
    async fn planned_size(&self, id: Uuid) -> Result<(usize, Chain), ApiError> {
        let outline = found(id, self.store.outline(id).await?)?;
        let solution_bytes = outline.solution_bytes.ok_or(ApiError::NoPlan(id))?;
        Ok((outline.instance_bytes + solution_bytes, outline.chain))
    }

    async fn planned(&self, id: Uuid) -> Result<replan::Planned, ApiError> {
        let instance = found(id, self.store.request(id).await?)?.instance;
        Ok((instance, found(id, self.store.solution(id).await?)?))
    }
}

/// With a clock an actual is stored as timestamps, and without one as numbers.
fn actual_row(actual: pb::Actual, problem: &Problem, chain: Chain) -> ActualRow {
    let has_clock = problem.clock_time(Time(0.0)).is_some();
    let moments = [(actual.start, actual.start_time), (actual.end, actual.end_time)];
    let times = moments.map(|(number, time)| match time {
        Some(time) => Some(time.into()),
        None => problem.clock_time(Time(number?)).map(Timestamptz::from),
    });
    let numbers = moments.map(|own| Some(own.0.filter(|_| !has_clock)? + chain.time_offset));
    ActualRow { batch_id: actual.batch_id, numbers, times, aborted: actual.aborted }
}
