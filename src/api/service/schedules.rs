//! The calls on one schedule.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use prost::encoding::{WireType, encode_key, encode_varint};
use prost::{Message, Name};
use tracing::info;
use uuid::Uuid;

use super::{Service, decode_stored, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::Faults;
use crate::store::{Deletion, Encoded, StoredRequest, Summary};

impl Service {
    pub async fn get_schedule(
        &self,
        request: pb::GetScheduleRequest,
    ) -> Result<pb::GetScheduleResponse, ApiError> {
        let (mut schedule, large) = self.find_schedule(request).await?;
        if let Some(large) = large {
            schedule.solution = Some(decode_stored(&large.wire)?);
        }
        Ok(pb::GetScheduleResponse { schedule: Some(schedule) })
    }

    /// The same reply. A large solution goes into it as it is stored.
    pub(in crate::api) async fn get_schedule_encoded(
        &self,
        request: pb::GetScheduleRequest,
    ) -> Result<Encoded, ApiError> {
        let (schedule, large) = self.find_schedule(request).await?;
        let Some(Encoded { mut wire, turn }) = large else {
            return Ok(Encoded::of(pb::GetScheduleResponse { schedule: Some(schedule) }));
        };
        wrap::<pb::Schedule>("solution", &mut wire);
        wire.extend(schedule.encode_to_vec());
        wrap::<pb::GetScheduleResponse>("schedule", &mut wire);
        Ok(Encoded { wire, turn })
    }

    async fn find_schedule(
        &self,
        request: pb::GetScheduleRequest,
    ) -> Result<(pb::Schedule, Option<Encoded>), ApiError> {
        let id = schedule_id("id", &request.id)?;
        let mut faults = Faults::default();
        let wait = proto::duration(request.wait, "wait", &mut faults).filter(|own| !own.is_zero());
        faults.into_result()?;

        let last = match wait {
            Some(wait) => self.wait_until_final(id, wait).await?,
            None => None,
        };
        let (current, large) = match last {
            Some(last) if request.view() == pb::ScheduleView::Summary => (last, None),
            Some(mut last) if last.small_solution.is_some() => {
                last.schedule.solution = last.small_solution.take().map(|solution| *solution);
                (last, None)
            }
            _ => self.read(id, request.view()).await?,
        };
        Ok((current.schedule, large))
    }

    async fn read(
        &self,
        id: Uuid,
        view: pb::ScheduleView,
    ) -> Result<(Summary, Option<Encoded>), ApiError> {
        match view {
            pb::ScheduleView::Summary => Ok((found(id, self.store.summary(id).await?)?, None)),
            _ => found(id, self.store.full(id).await?),
        }
    }

    async fn wait_until_final(
        &self,
        id: Uuid,
        wait: Duration,
    ) -> Result<Option<Summary>, ApiError> {
        let mut watcher = self.watchers.watch(id);
        let seen = match &mut watcher {
            Ok(watcher) => watcher.first_look().await,
            Err(_) => None,
        };
        let mut current = match seen {
            Some(seen) => seen,
            None => found(id, self.store.summary(id).await?)?,
        };
        if current.is_final() {
            return Ok(Some(current));
        }
        let mut watcher = watcher?;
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
        let id = schedule_id("id", &request.id)?;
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
        decode_stored(&self.get_instance_encoded(request).await?.wire)
    }

    pub(in crate::api) async fn get_instance_encoded(
        &self,
        request: pb::GetInstanceRequest,
    ) -> Result<Encoded, ApiError> {
        let id = schedule_id("id", &request.id)?;
        let turn = self.store.turn(found(id, self.store.outline(id).await?)?.instance_bytes).await;
        let StoredRequest { instance: mut wire, submitted_bytes, options } =
            found(id, self.store.request(id).await?)?;
        wire.truncate(submitted_bytes);
        wrap::<pb::GetInstanceResponse>("instance", &mut wire);
        if let Some(mut options) = options {
            wrap::<pb::GetInstanceResponse>("options", &mut options);
            wire.extend(options);
        }
        Ok(Encoded { wire, turn })
    }

    pub async fn cancel_schedule(
        &self,
        request: pb::CancelScheduleRequest,
    ) -> Result<pb::CancelScheduleResponse, ApiError> {
        let id = schedule_id("id", &request.id)?;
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
        let id = schedule_id("id", &request.id)?;
        match self.store.delete(id).await? {
            Deletion::Done => info!(schedule_id = %id, "deleted"),
            Deletion::NotFinal => return Err(ApiError::NotFinal),
            Deletion::Released => return Err(ApiError::Released),
            Deletion::NotFound => return Err(ApiError::NotFound(request.id)),
        }
        Ok(pb::DeleteScheduleResponse {})
    }
}

/// Turns an encoded message into an encoded `M` that has it in this field.
fn wrap<M: Name>(field: &str, wire: &mut Vec<u8>) {
    let field = proto::descriptor::<M>().get_field_by_name(field).expect("the message has it");
    let mut head = Vec::new();
    encode_key(field.number(), WireType::LengthDelimited, &mut head);
    encode_varint(wire.len() as u64, &mut head);
    wire.splice(..0, head);
}
