//! Plants that plan by themselves. Every server looks after them all, and request ids keep two
//! servers from making the same plan twice.

use std::sync::Arc;
use std::time::Duration;

use tonic::Code;
use tracing::{debug, info, warn};
use uuid::Uuid;

use super::{Scope, reckon};
use crate::api::{ApiError, Service};
use crate::formats::proto::{pb, short_hash};
use crate::store::AutoTask;

const PAUSE: Duration = Duration::from_secs(1);
/// Stands for a token's name in what such a plant submits and releases.
const CALLER: &str = "(auto)";

impl Service {
    pub async fn plan_by_themselves(self: Arc<Self>) {
        loop {
            tokio::time::sleep(PAUSE).await;
            for AutoTask { plant, to_release } in self.store.auto_tasks().await.unwrap_or_default()
            {
                let result = match to_release {
                    Some(id) => self.release_proposal(&plant, id).await,
                    None => self.propose(&plant).await,
                };
                if let Err(error) = result {
                    debug!(?plant, %error, "cannot plan by itself yet");
                }
            }
        }
    }

    async fn propose(&self, plant: &str) -> Result<(), ApiError> {
        let head = self.head(plant).await?;
        let auto = head.definition.auto_plan.unwrap_or_default();
        let now = head.present();
        let records = self.load(&head, Scope::of_plan(&head, now, Vec::new())).await?.records;
        let mut plan = None;
        if let Ok(Some(reason)) = reckon(move || records.staleness(now)) {
            let request = pb::PlanPlantRequest {
                plant: plant.to_owned(),
                freeze: auto.freeze,
                options: auto.options,
                request_id: format!("{CALLER} {} {}", short_hash(plant), head.generation),
                ..Default::default()
            };
            match self.plan_plant(CALLER, request).await {
                Ok(reply) => plan = reply.schedule.and_then(|own| own.id.parse::<Uuid>().ok()),
                Err(error) if error.retry_delay().is_some() => return Err(error),
                Err(error) => warn!(?plant, %error, "cannot plan by itself"),
            }
            plan.inspect(|id| info!(?plant, schedule_id = %id, ?reason, "planned by itself"));
        }
        Ok(self
            .store
            .note_auto_plan(plant, head.generation, plan.map(|id| (id, auto.release)))
            .await?)
    }

    /// A plan that is refused has been overtaken by a write or a release, and that brings the next.
    async fn release_proposal(&self, plant: &str, id: Uuid) -> Result<(), ApiError> {
        let summary = self.store.summary(id).await?;
        if summary.as_ref().is_some_and(|own| !own.is_final()) {
            return Ok(());
        }
        let is_wanted = self.head(plant).await?.definition.auto_plan.is_some_and(|own| own.release);
        if is_wanted
            && summary.is_some_and(|own| own.schedule.state() == pb::ScheduleState::Succeeded)
        {
            let request = pb::ReleaseScheduleRequest {
                id: id.to_string(),
                request_id: CALLER.to_owned(),
                ..Default::default()
            };
            match self.release_schedule(CALLER, request).await {
                Ok(_) => {}
                Err(error) if error.retry_delay().is_some() => return Err(error),
                Err(error) if error.code() == Code::Aborted => {
                    info!(?plant, %error, "its own plan is not released")
                }
                Err(error) => warn!(?plant, %error, "its own plan is not released"),
            }
        }
        Ok(self.store.note_auto_release(plant, id).await?)
    }
}
