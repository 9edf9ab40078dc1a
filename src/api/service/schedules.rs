//! The calls on one schedule.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use prost::Message;
use tracing::info;
use uuid::Uuid;

use super::{Service, found, schedule_id};
use crate::api::ApiError;
use crate::api::watchers::Watcher;
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::model::Faults;
use crate::store::{Deletion, StoreError, Summary};

impl Service {
    pub async fn get_schedule(
        &self,
        request: pb::GetScheduleRequest,
    ) -> Result<pb::GetScheduleResponse, ApiError> {
        let id = schedule_id(&request.id)?;
        let mut faults = Faults::default();
        let wait = proto::duration(request.wait, "wait", &mut faults).filter(|own| !own.is_zero());
        faults.into_result()?;

        let watcher = wait.map(|_| self.watchers.watch(id));
        let mut current = self.read(id, request.view()).await?;
        if let (false, Some(wait), Some(watcher)) = (current.is_final(), wait, watcher) {
            current = match self.wait_until_final(watcher?, current, wait).await? {
                Some(last) if request.view() == pb::ScheduleView::Summary => last,
                Some(mut last) if last.small_solution.is_some() => {
                    last.schedule.solution = last.small_solution.take().map(|solution| *solution);
                    last
                }
                _ => self.read(id, request.view()).await?,
            };
        }
        Ok(pb::GetScheduleResponse { schedule: Some(current.schedule) })
    }

    async fn read(&self, id: Uuid, view: pb::ScheduleView) -> Result<Summary, ApiError> {
        match view {
            pb::ScheduleView::Summary => found(id, self.store.summary(id).await?),
            _ => found(id, self.store.full(id).await?),
        }
    }

    async fn wait_until_final(
        &self,
        mut watcher: Watcher,
        mut current: Summary,
        wait: Duration,
    ) -> Result<Option<Summary>, ApiError> {
        let until_final = async {
            while !current.is_final() {
                current = watcher.next(&current).await?;
            }
            Ok(current)
        };
        let waited = self.stopping.run_until_cancelled(tokio::time::timeout(wait, until_final));
        waited.await.ok_or(ApiError::Stopping)?.ok().transpose()
    }

    pub async fn watch_schedule(
        &self,
        request: pb::WatchScheduleRequest,
    ) -> Result<impl Stream<Item = Result<pb::WatchScheduleResponse, ApiError>> + use<>, ApiError>
    {
        let id = schedule_id(&request.id)?;
        let watcher = self.watchers.watch(id);
        let first = found(id, self.store.summary(id).await?)?;
        let watcher = if first.is_final() { None } else { Some(watcher?) };

        let start = watcher.map(|watcher| (watcher, first.clone(), self.stopping.clone()));
        let later = stream::unfold(start, async |state| {
            let (mut watcher, known, stopping) = state?;
            let next = stopping.run_until_cancelled(watcher.next(&known)).await;
            let next = next.unwrap_or(Err(ApiError::Stopping));
            let open = next.as_ref().ok().filter(|own| !own.is_final()).cloned();
            Some((next, open.map(|known| (watcher, known, stopping))))
        });
        let reply = |own: Summary| pb::WatchScheduleResponse { schedule: Some(own.schedule) };
        Ok(stream::iter([Ok(first)]).chain(later).map(move |own| own.map(reply)))
    }

    pub async fn get_instance(
        &self,
        request: pb::GetInstanceRequest,
    ) -> Result<pb::GetInstanceResponse, ApiError> {
        let id = schedule_id(&request.id)?;
        let stored = found(id, self.store.request(id).await?)?;
        let decode = || {
            Ok::<_, StoreError>(pb::GetInstanceResponse {
                instance: Some(Message::decode(&*stored.instance)?),
                options: stored.options.as_deref().map(Message::decode).transpose()?,
            })
        };
        Ok(blocking::sized(stored.instance.len(), decode)?)
    }

    pub async fn cancel_schedule(
        &self,
        request: pb::CancelScheduleRequest,
    ) -> Result<pb::CancelScheduleResponse, ApiError> {
        let id = schedule_id(&request.id)?;
        let (summary, is_changed) = found(id, self.store.cancel(id).await?)?;
        if is_changed {
            info!(schedule_id = %id, "cancel requested");
            if summary.is_final() {
                self.metrics.reached("CANCELLED");
            }
        }
        Ok(pb::CancelScheduleResponse { schedule: Some(summary.schedule) })
    }

    pub async fn delete_schedule(
        &self,
        request: pb::DeleteScheduleRequest,
    ) -> Result<pb::DeleteScheduleResponse, ApiError> {
        let id = schedule_id(&request.id)?;
        match self.store.delete(id).await? {
            Deletion::Done => info!(schedule_id = %id, "deleted"),
            Deletion::NotFinal => return Err(ApiError::NotFinal),
            Deletion::NotFound => return Err(ApiError::NotFound(request.id)),
        }
        Ok(pb::DeleteScheduleResponse {})
    }
}
