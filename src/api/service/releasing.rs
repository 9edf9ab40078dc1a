//! Putting a plan in force, unless that would overwrite what its maker did not know of.

use tracing::info;
use uuid::Uuid;

use super::plants::{MOST_TRIES, Scope, reckon};
use super::{Service, check_text, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::pb;
use crate::model::{Faults, limits, quoted};
use crate::plant::StoredReport;
use crate::store::{Candidate, NewRelease, PlantHead, PlantRows, StoredRelease, Timestamptz};

impl Service {
    pub async fn release_schedule(
        &self,
        caller: &str,
        request: pb::ReleaseScheduleRequest,
    ) -> Result<pb::ReleaseScheduleResponse, ApiError> {
        let mut faults = Faults::default();
        check_text("plant", &request.plant, limits::NAME_BYTES, &mut faults);
        check_text("replacesId", &request.replaces_id, limits::ID_BYTES, &mut faults);
        check_text("requestId", &request.request_id, limits::ID_BYTES, &mut faults);
        faults.into_result()?;
        let id = schedule_id("id", &request.id)?;
        for _ in 0..MOST_TRIES {
            if let Some(release) = self.try_release(caller, id, &request).await? {
                return Ok(pb::ReleaseScheduleResponse { release: Some(release) });
            }
        }
        Err(ApiError::Contended)
    }

    /// Gives none if another server has changed the plant meanwhile.
    async fn try_release(
        &self,
        caller: &str,
        id: Uuid,
        request: &pb::ReleaseScheduleRequest,
    ) -> Result<Option<pb::Release>, ApiError> {
        let candidate = found(id, self.store.candidate(id).await?)?;
        if !candidate.has_plan {
            return Err(ApiError::NoPlan(id));
        }
        if candidate.is_trial {
            return Err(ApiError::NotReleasable("any plant: it is the run of a trial".to_owned()));
        }
        let plant = plant_of(&candidate, &request.plant)?;
        let _lock = self.plants.lock(plant).await;
        // In this order: a release that comes between the two has moved the generation on.
        let head = self.store.plant(plant).await?;
        let last = self.store.last_release(plant).await?;

        // Text of another form is an id that is not in force.
        let replaces_id = Some(&request.replaces_id)
            .filter(|own| !own.is_empty())
            .map(|own| own.parse().unwrap_or(Uuid::nil()));
        let request_id = Some(&*request.request_id).filter(|own| !own.is_empty());
        let in_force = last.as_ref().map(|own| own.schedule_id);
        let is_repeated = |own: &&StoredRelease| {
            let is_same_call =
                request_id.is_some() || replaces_id.is_some() && replaces_id != in_force;
            is_same_call
                && own.release.plant == plant
                && (own.request_id.as_deref(), own.replaces_id) == (request_id, replaces_id)
        };
        let own = last
            .as_ref()
            .filter(|own| own.schedule_id == id)
            .or(candidate.releases.iter().find(is_repeated));
        if let Some(own) = own {
            return Ok(Some(own.release.clone()));
        }
        if !may_replace(&candidate, plant, replaces_id, last.as_ref()) {
            return Err(ApiError::NotInForce {
                plant: plant.to_owned(),
                in_force: last.map(|own| Box::new(own.release)),
            });
        }

        let rows = match &head {
            Some(head) => self.review(head, id, &candidate).await?,
            None => PlantRows::default(),
        };
        let (last_number, generation) =
            (last.map_or(0, |own| own.number), head.map(|own| own.generation));
        let new = NewRelease {
            id,
            plant,
            by: caller,
            request_id,
            replaces_id,
            last_number,
            generation,
            rows,
        };
        let release = self.store.release(&new).await?;
        let by = Some(caller).filter(|name| !name.is_empty());
        Ok(release.inspect(|_| info!(schedule_id = %id, ?plant, by, "released")))
    }

    /// Holds the plan against its stored plant, and gives the rows that its release adds.
    async fn review(
        &self,
        head: &PlantHead,
        id: Uuid,
        candidate: &Candidate,
    ) -> Result<PlantRows, ApiError> {
        let (Some(plan), Some(revision)) = self.plant_plan(id).await? else {
            let why = match candidate.plant {
                Some(_) => {
                    "it holds changes that the plant's next plan would lose; store them, and plan again"
                }
                None => {
                    "it was not made from what the plant has stored; make its plans with PlanPlant"
                }
            };
            return Err(ApiError::NotReleasable(format!(
                "the plant {}: {why}",
                quoted(&head.summary.plant)
            )));
        };
        let scope = Scope {
            span: Some(plan.span()),
            ..Scope::of_plan(head, plan.start, plan.order_ids.clone())
        };
        let mut loaded = self.load(head, scope).await?;
        loaded.records.is_definition_changed |= revision < head.definition_revision;
        let review = reckon(|| loaded.records.review(&plan))?;
        if let Some(obstacle) = review.obstacle.filter(|_| revision != head.summary.revision) {
            return Err(ApiError::RuledOut(obstacle));
        }
        Ok(PlantRows {
            orders: Vec::new(),
            reports: review
                .assumed
                .into_iter()
                .map(|load| (StoredReport::assumed(load), true))
                .collect(),
            loads: plan.new_loads(loaded.records.plan.as_ref()),
            plan_start: Some(plan.start),
        })
    }
}

fn plant_of<'a>(candidate: &'a Candidate, named: &'a str) -> Result<&'a str, ApiError> {
    let mut inherited = candidate.ancestor_releases.iter().map(|own| &*own.release.plant);
    match &candidate.plant {
        Some(own) if named.is_empty() || named == own.plant => Ok(&own.plant),
        Some(own) => Err(ApiError::NotReleasable(format!(
            "the plant {}: it was made for {}",
            quoted(named),
            quoted(&own.plant)
        ))),
        None if !named.is_empty() || inherited.clone().any(str::is_empty) => Ok(named),
        None => Ok(inherited.next().unwrap_or_default()),
    }
}

/// A plan replaces the one that it started from. One that has no released ancestor there started
/// from whatever was in force when it was submitted.
fn may_replace(
    candidate: &Candidate,
    plant: &str,
    named: Option<Uuid>,
    last: Option<&StoredRelease>,
) -> bool {
    let ancestor = candidate.ancestor_releases.iter().find(|own| own.release.plant == plant);
    match (named.or(ancestor.map(|own| own.schedule_id)), last) {
        (Some(expected), _) => last.is_some_and(|own| own.schedule_id == expected),
        (None, None) => true,
        (None, Some(_)) if candidate.plant.is_some() => false,
        (None, Some(last)) => {
            last.release.release_time.map(Timestamptz::from) < Some(candidate.create_time)
        }
    }
}
