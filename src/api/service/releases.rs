//! The calls on the plan in force, and on the plans that were.

use prost::Message;

use super::pages::{ROW_PAGES, cut_page, read_token};
use super::{Service, check_text};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits};
use crate::store::{AuditFilter, AuditKey, Timestamptz};

const MOST_PLANTS: usize = 100;

impl Service {
    pub async fn get_release(
        &self,
        request: pb::GetReleaseRequest,
    ) -> Result<pb::GetReleaseResponse, ApiError> {
        let mut faults = Faults::default();
        check_text("plant", &request.plant, limits::NAME_BYTES, &mut faults);
        let time = proto::time(request.time, "time", &mut faults).map(Timestamptz::from);
        faults.into_result()?;

        let release = self.store.release_in_force(&request.plant, time).await?;
        let release = release.ok_or(ApiError::NoRelease(request.plant))?;
        Ok(pb::GetReleaseResponse { release: Some(release) })
    }

    pub async fn list_releases(
        &self,
        _: pb::ListReleasesRequest,
    ) -> Result<pb::ListReleasesResponse, ApiError> {
        Ok(pb::ListReleasesResponse { releases: self.store.releases_in_force(MOST_PLANTS).await? })
    }

    pub async fn list_audit_entries(
        &self,
        request: pb::ListAuditEntriesRequest,
    ) -> Result<pb::ListAuditEntriesResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        let filter = AuditFilter {
            job_id: &request.job_id,
            order_id: &request.order_id,
            plant: request.plant.as_deref(),
            after: read_token(&request.page_token, &mut faults, read_key),
        };
        check_text("jobId", filter.job_id, limits::ID_BYTES, &mut faults);
        check_text("orderId", filter.order_id, limits::ID_BYTES, &mut faults);
        check_text("plant", request.plant(), limits::NAME_BYTES, &mut faults);
        if filter.job_id.is_empty() && filter.order_id.is_empty() {
            faults.add("jobId", "is required unless there is an orderId");
        }
        faults.into_result()?;

        let mut rows = self.store.audit(&filter, size + 1).await?;
        let has_more = cut_page(&mut rows, size, |row| row.1.encoded_len());
        let token = rows.last().filter(|_| has_more).map(|row| write_key(row.0));
        Ok(pb::ListAuditEntriesResponse {
            entries: rows.into_iter().map(|row| row.1).collect(),
            next_page_token: token.unwrap_or_default(),
        })
    }
}

fn write_key(key: AuditKey) -> String {
    let (time, id) = (key.release_time.0, key.schedule_id.simple());
    format!("a{time}-{id}-{}-{}", key.job_index, key.part_index)
}

fn read_key(token: &str) -> Option<AuditKey> {
    let parts: Vec<&str> = token.strip_prefix('a')?.splitn(4, '-').collect();
    let [time, id, job, part] = parts[..] else { return None };
    Some(AuditKey {
        release_time: Timestamptz(time.parse().ok()?),
        schedule_id: id.parse().ok()?,
        job_index: job.parse().ok()?,
        part_index: part.parse().ok()?,
    })
}
