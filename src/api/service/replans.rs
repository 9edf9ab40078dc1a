//! The calls that start from stored plans: re-planning one, and comparing two.

use prost::Message;
use uuid::Uuid;

use super::pages::{ROW_PAGES, cut_page, read_token};
use super::plants::reckon;
use super::submit::{admitted, retry_key};
use super::{Service, check_text, decode_stored, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, Problem, Time, limits};
use crate::plant::relocated;
use crate::replan::{Replan, Replanned};
use crate::store::{ActualRow, Chain, Lineage, Outline, PlantOrigin, Submission, Timestamptz};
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

        let outline = self.planned_outline(parent_id).await?;
        let submission = match outline.plant.clone() {
            Some(PlantOrigin { plant, revision: Some(_) }) if changes_only_pins(&request) => {
                self.replan_plant(caller, request, plant, parent_id, outline.chain).await?
            }
            _ => self.replan_chain(caller, request, parent_id, outline).await?,
        };
        Ok(pb::ReplanScheduleResponse {
            schedule: Some(self.admit(Submission { retry, ..submission }).await?),
        })
    }

    async fn replan_chain(
        &self,
        caller: &str,
        request: pb::ReplanScheduleRequest,
        parent_id: Uuid,
        outline: Outline,
    ) -> Result<Submission, ApiError> {
        let bytes = outline.bytes() + request.encoded_len();
        let pb::ReplanScheduleRequest {
            now_time,
            now,
            freeze,
            changes,
            keep_promises,
            options,
            reason,
            ..
        } = request;
        let changes = changes.unwrap_or_default();
        let actuals = changes.actuals.clone();
        let request = replan::Request { now_time, now, freeze, changes, keep_promises };

        let _turn = self.turns.to_decode(outline.bytes()).await;
        let (instance, plan) = self.planned(parent_id).await?;
        let (instance, plan) = (decode_stored(&{ instance })?, decode_stored(&{ plan })?);
        let mut replan = blocking::sized(bytes, move || Replan::new(instance, &plan, request))?;
        for dropped in self.store.dropped(parent_id, &replan.wanted()).await? {
            replan.recall(decode_stored(&dropped)?);
        }
        reckon(|| {
            let Replanned { mut next, actual_jobs } = replan.next()?;
            let dropped = Some(std::mem::take(&mut next.dropped));
            let dropped = dropped.filter(|own| !(own.jobs.is_empty() && own.baseline.is_empty()));
            let submission = self.submission_of(caller, next, options, &reason, freeze)?;
            let chain = Chain {
                time_offset: outline.chain.time_offset + now.unwrap_or(0.0),
                ..outline.chain
            };
            let actuals = actuals.into_iter().zip(actual_jobs).filter(|own| !own.0.not_started);
            let actuals = actuals
                .map(|(own, jobs)| actual_row(own, jobs, &submission.problem, chain))
                .collect();
            Ok(Submission {
                lineage: Some(Box::new(Lineage {
                    parent_id,
                    chain: Some(chain),
                    actuals,
                    dropped,
                })),
                plant: outline.plant.map(|own| PlantOrigin { revision: None, ..own }),
                ..submission
            })
        })
    }

    /// Pins are all that a stored plant's next plan would keep, so with no other change the re-plan
    /// is made from the plant itself.
    async fn replan_plant(
        &self,
        caller: &str,
        request: pb::ReplanScheduleRequest,
        plant: String,
        parent_id: Uuid,
        chain: Chain,
    ) -> Result<Submission, ApiError> {
        let pb::ReplanScheduleRequest {
            mut now_time,
            now,
            freeze,
            changes,
            keep_promises,
            options,
            reason,
            ..
        } = request;
        if now.is_some() {
            let (instance, request) = (
                self.planned(parent_id).await?.0,
                replan::Request { now_time, now, ..Default::default() },
            );
            now_time = replan::now_time(&decode_stored(&instance)?, &request)?;
        }
        let pb::Changes { pins, unpin_batch_ids, baseline, .. } = changes.unwrap_or_default();
        let request = pb::PlanPlantRequest {
            plant,
            now_time,
            freeze,
            keep_promises,
            pins,
            unpin_batch_ids,
            baseline,
            options,
            reason,
            ..Default::default()
        };
        let in_changes = |fault: Fault| match ["pins", "unpinBatchIds", "baseline"]
            .iter()
            .any(|own| fault.field.starts_with(own))
        {
            true => Fault::new(format!("changes.{}", fault.field), fault.message),
            false => fault,
        };
        match self.plant_submission(caller, request, Some(parent_id)).await {
            Ok(own) => Ok(Submission {
                lineage: Some(Box::new(Lineage {
                    parent_id,
                    chain: Some(chain),
                    ..Lineage::default()
                })),
                ..own
            }),
            Err(ApiError::Invalid(faults)) => Err(relocated(faults, in_changes).into()),
            Err(error) => Err(error),
        }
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

        let bytes =
            self.planned_outline(id).await?.bytes() + self.planned_outline(other_id).await?.bytes();
        let _turn = self.turns.to_decode(bytes).await;
        let (own, other) = (self.planned(id).await?, self.planned(other_id).await?);
        let compare = || replan::compare(own, other, skipped..skipped + size + 1);
        let (comparison, mut jobs) = blocking::sized(bytes, compare)?;
        let has_more = cut_page(&mut jobs, size, Message::encoded_len);
        let token = has_more.then(|| format!("c{}", skipped + jobs.len()));
        let (comparison, next_page_token) = (Some(comparison), token.unwrap_or_default());
        Ok(pb::CompareSchedulesResponse { comparison, jobs, next_page_token })
    }

    /// The schedule must have a plan.
    pub(super) async fn planned_outline(&self, id: Uuid) -> Result<Outline, ApiError> {
        let outline = found(id, self.store.outline(id).await?)?;
        outline.solution_bytes.map(|_| outline).ok_or(ApiError::NoPlan(id))
    }

    pub(super) async fn planned(&self, id: Uuid) -> Result<replan::Planned, ApiError> {
        let instance = found(id, self.store.request(id).await?)?.instance;
        Ok((instance, found(id, self.store.solution(id).await?)?))
    }
}

fn changes_only_pins(request: &pb::ReplanScheduleRequest) -> bool {
    let Some(changes) = &request.changes else { return true };
    let pb::Changes {
        jobs,
        machines,
        remove_job_ids,
        downtimes,
        calendars,
        objective,
        actuals,
        energy_prices,
        pins: _,
        unpin_batch_ids: _,
        baseline: _,
    } = changes;
    let lengths = [
        jobs.len(),
        machines.len(),
        remove_job_ids.len(),
        downtimes.len(),
        calendars.len(),
        actuals.len(),
        energy_prices.len(),
    ];
    objective.is_none() && lengths == [0; 7]
}

/// With a clock an actual is stored as timestamps, and without one as numbers.
fn actual_row(
    actual: pb::Actual,
    job_ids: Vec<String>,
    problem: &Problem,
    chain: Chain,
) -> ActualRow {
    let has_clock = problem.clock_time(Time(0.0)).is_some();
    let moments = [(actual.start, actual.start_time), (actual.end, actual.end_time)];
    let times = moments.map(|(number, time)| match time {
        Some(time) => Some(time.into()),
        None => problem.clock_time(Time(number?)).map(Timestamptz::from),
    });
    let numbers = moments.map(|own| Some(own.0.filter(|_| !has_clock)? + chain.time_offset));
    ActualRow { batch_id: actual.batch_id, numbers, times, aborted: actual.aborted, job_ids }
}
