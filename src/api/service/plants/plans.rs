//! Planning a stored plant, and quoting an order on it.

use std::time::Duration;

use prost::Message;
use uuid::Uuid;

use super::{Scope, reckon};
use crate::api::service::check_text;
use crate::api::service::submit::{admitted, retry_key};
use crate::api::{ApiError, Service};
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, limits};
use crate::plant::{Micros, Planning, micros, quote, sync, timestamp, within};
use crate::store::{Lineage, PlantOrigin, Submission};

const LONGEST_QUOTE: Duration = Duration::from_secs(30);

impl Service {
    pub async fn plan_plant(
        &self,
        caller: &str,
        request: pb::PlanPlantRequest,
    ) -> Result<pb::PlanPlantResponse, ApiError> {
        let mut faults = Faults::default();
        check_text("requestId", &request.request_id, limits::ID_BYTES, &mut faults);
        faults.into_result()?;
        // The request itself tells a retry: the instance made from it moves with the clock.
        let retry = reckon(|| retry_key(&request.request_id, [b"plan", &request.encode_to_vec()]));
        let schedule = match self.store.earlier(retry.as_ref()).await? {
            Some(earlier) => admitted(earlier)?,
            None => {
                self.admit(Submission {
                    retry,
                    ..self.plant_submission(caller, request, None).await?
                })
                .await?
            }
        };
        Ok(pb::PlanPlantResponse { schedule: Some(schedule) })
    }

    /// With a `draft`, the loads ahead are that plan's.
    pub(in crate::api::service) async fn plant_submission(
        &self,
        caller: &str,
        request: pb::PlanPlantRequest,
        draft: Option<Uuid>,
    ) -> Result<Submission, ApiError> {
        let pb::PlanPlantRequest {
            plant,
            now_time,
            freeze,
            keep_promises,
            pins,
            unpin_batch_ids,
            baseline,
            what_if,
            options,
            reason,
            ..
        } = request;
        let mut faults = Faults::default();
        proto::time(now_time, "nowTime", &mut faults);
        let what_if = what_if.filter(|own| *own != pb::WhatIf::default());
        let list = pb::SyncOrdersRequest {
            orders: what_if.iter().flat_map(|own| own.orders.clone()).collect(),
            ..Default::default()
        };
        faults
            .extend(sync::check(&list).err().map(|own| within("whatIf", own)).unwrap_or_default());
        faults.into_result()?;

        let head = self.head(&plant).await?;
        let parent_id = head.summary.release.as_ref().and_then(|own| own.schedule_id.parse().ok());
        let draft = match draft.filter(|&id| Some(id) != parent_id) {
            Some(id) => self.plant_plan(id).await?.0,
            None => None,
        };
        let now = now_time.map_or_else(|| head.present(), micros);
        let scope = Scope::of_plan(&head, now, list.orders.into_iter().map(|own| own.id).collect());
        let loaded = self.load(&head, scope).await?;
        let revision = what_if.is_none().then_some(head.summary.revision);
        let planning = Planning {
            now,
            freeze,
            keep_promises,
            pins,
            unpin_batch_ids,
            baseline,
            what_if,
            draft,
        };
        let submission = reckon(|| {
            self.submission_of(caller, loaded.records.next(planning)?, options, &reason, freeze)
        })?;
        Ok(Submission {
            lineage: parent_id
                .map(|parent_id| Box::new(Lineage { parent_id, ..Lineage::default() })),
            plant: Some(PlantOrigin { plant, revision }),
            ..submission
        })
    }

    pub async fn quote_order(
        &self,
        request: pb::QuoteOrderRequest,
    ) -> Result<pb::QuoteOrderResponse, ApiError> {
        let pb::QuoteOrderRequest { plant, order, now_time, freeze, options } = request;
        let order = order.ok_or_else(|| ApiError::invalid("order", "is required"))?;
        let mut faults = Faults::default();
        proto::time(now_time, "nowTime", &mut faults);
        faults.extend(sync::id_fault(&order.id).map(|message| Fault::new("order.id", message)));
        faults.extend(self.check_options(options).err().unwrap_or_default());
        faults.into_result()?;
        let mut limits = proto::options(&options.unwrap_or_default())?;
        if options.is_none_or(|own| own.time_limit.is_none()) {
            limits.time_limit =
                quote::TIME_LIMIT.min(self.capacity.longest_time_limit.unwrap_or(Duration::MAX));
        } else if limits.time_limit > LONGEST_QUOTE {
            return Err(ApiError::invalid(
                "options.timeLimit",
                format!("exceeds a quote's limit of {}s", LONGEST_QUOTE.as_secs()),
            ));
        }
        let cores = crate::solver::cores();
        limits.threads = limits.threads.map(|own| own.min(cores));

        let _alone = self.plants.quotes.acquire().await;
        let head = self.head(&plant).await?;
        let present = head.present();
        let now = now_time.map_or(present + quote::LEAD.as_micros() as Micros, micros);
        let records =
            self.load(&head, Scope::of_plan(&head, now, vec![order.id.clone()])).await?.records;
        let quote = reckon(|| {
            records.quote(&order, &Planning { now, freeze, ..Planning::default() }, &limits)
        })?;

        let step = |(job_id, loads): (String, Vec<pb::Batch>)| {
            let mut machine_ids: Vec<String> =
                loads.iter().map(|own| own.machine_id.clone()).collect();
            machine_ids.dedup();
            let start_time =
                loads.iter().flat_map(|own| own.start_time).min_by_key(|&own| micros(own));
            let end_time = loads.iter().flat_map(|own| own.end_time).max_by_key(|&own| micros(own));
            pb::QuotedStep { job_id, machine_ids, start_time, end_time }
        };
        let warnings = quote
            .warnings
            .into_iter()
            .map(|own| pb::Warning { field: own.field, message: own.message })
            .collect();
        if quote.end_time.is_none() {
            return Ok(pb::QuoteOrderResponse { warnings, ..Default::default() });
        }
        Ok(pb::QuoteOrderResponse {
            end_time: quote.end_time,
            steps: quote.steps.into_iter().map(step).collect(),
            moved_batch_count: quote.moved_count as i32,
            baseline: quote.baseline,
            accept_by_time: Some(timestamp(now)),
            warnings,
            order: Some(pb::Order { due_time: order.due_time.or(quote.end_time), ..order }),
        })
    }
}
