//! Storing a definition, and reading plants.

use std::time::Duration;

use prost::Message;

use super::{Scope, Writer, reckon};
use crate::api::service::pages::{SCHEDULE_PAGES, cut_page, read_name, read_token, write_name};
use crate::api::{ApiError, Service};
use crate::formats::proto::pb;
use crate::model::Faults;
use crate::plant::{definition, micros, whole_second, within};
use crate::store::{PlantChange, PlantHead, PlantRows};

const AUTO_INTERVAL: Duration = Duration::from_secs(15 * 60);

impl Service {
    pub async fn update_plant(
        &self,
        caller: &str,
        request: pb::UpdatePlantRequest,
    ) -> Result<pb::UpdatePlantResponse, ApiError> {
        let writer = Writer::new(caller, &request.plant, &request.request_id, &request)?;
        let new = request
            .definition
            .as_ref()
            .ok_or_else(|| ApiError::invalid("definition", "is required"))?;
        reckon(|| definition::validate(new, micros(whole_second().into())))
            .map_err(|own| within("definition", own))?;
        let auto = new.auto_plan.as_ref();
        self.check_options(auto.and_then(|own| own.options))
            .map_err(|own| within("definition.autoPlan", own))?;
        let interval = auto
            .map(|own| own.interval.and_then(|own| own.try_into().ok()).unwrap_or(AUTO_INTERVAL));
        let request = &request;
        self.write(writer, |head| async move {
            let revision = head.as_ref().map_or(0, |own| own.summary.revision);
            let since = head.as_ref().map_or(0, |own| own.definition_revision);
            if !(since..=revision).contains(&request.revision) {
                return Err(ApiError::DefinitionChanged { given: request.revision, revision });
            }
            let rows = match head {
                Some(head) => self.reroute(&head, new).await?,
                None => self.adopt_plan_in_force(&request.plant).await?,
            };
            let definition = Some((new.clone(), interval.as_ref().map(Duration::as_secs_f64)));
            let change =
                PlantChange { kind: pb::EventKind::PlantUpdated, definition, rows, list: None };
            Ok((pb::UpdatePlantResponse { revision: revision + 1 }, Some(change)))
        })
        .await
    }

    async fn reroute(&self, head: &PlantHead, new: &pb::Definition) -> Result<PlantRows, ApiError> {
        if head.list_time.is_some() && new.time_unit != head.definition.time_unit {
            return Err(ApiError::invalid(
                "definition.timeUnit",
                "cannot change, since the plant's orders count in it",
            ));
        }
        let mut loaded = self.load(head, Scope::whole(Vec::new())).await?;
        reckon(|| loaded.records.redefine(new.clone(), head.present()))
            .map_err(|own| within("definition", own))?;
        Ok(PlantRows { orders: loaded.changed_orders(), ..PlantRows::default() })
    }

    /// A plant may have had plans released under its name before it is stored.
    async fn adopt_plan_in_force(&self, plant: &str) -> Result<PlantRows, ApiError> {
        let mut rows = PlantRows::default();
        if let Some(last) = self.store.last_release(plant).await?
            && let (Some(plan), _) = self.plant_plan(last.schedule_id).await?
        {
            (rows.loads, rows.plan_start) = (plan.new_loads(None), Some(plan.start));
        }
        Ok(rows)
    }

    pub async fn get_plant(
        &self,
        request: pb::GetPlantRequest,
    ) -> Result<pb::GetPlantResponse, ApiError> {
        let head = self.head(&request.plant).await?;
        let pb::PlantSummary { plant, revision, release, proposed_id } = head.summary;
        Ok(pb::GetPlantResponse {
            plant,
            definition: Some(head.definition),
            revision,
            release,
            proposed_id,
        })
    }

    pub async fn list_plants(
        &self,
        request: pb::ListPlantsRequest,
    ) -> Result<pb::ListPlantsResponse, ApiError> {
        let mut faults = Faults::default();
        let size = SCHEDULE_PAGES.size(request.page_size, &mut faults);
        let after = read_token(&request.page_token, &mut faults, |token| read_name('p', token));
        faults.into_result()?;
        let mut plants = self.store.plants(after.as_deref(), size + 1).await?;
        let has_more = cut_page(&mut plants, size, Message::encoded_len);
        let token = plants.last().filter(|_| has_more).map(|own| write_name('p', &own.plant));
        Ok(pb::ListPlantsResponse { plants, next_page_token: token.unwrap_or_default() })
    }
}
