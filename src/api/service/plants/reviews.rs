//! How a plant ran in a period.

use super::{Scope, reckon};
use crate::api::{ApiError, Service};
use crate::formats::proto::{self, pb};
use crate::model::Faults;
use crate::plant::{Micros, micros};
use crate::store::ReportSearch;

const DAY: Micros = 86_400_000_000;
const MOST_DAYS: Micros = 93;

impl Service {
    pub async fn review_plant(
        &self,
        request: pb::ReviewPlantRequest,
    ) -> Result<pb::ReviewPlantResponse, ApiError> {
        let mut faults = Faults::default();
        proto::time(request.start_time, "startTime", &mut faults);
        proto::time(request.end_time, "endTime", &mut faults);
        faults.into_result()?;
        let head = self.head(&request.plant).await?;
        let present = head.present().max(head.list_time.unwrap_or(0));
        let start = request.start_time.map(micros);
        let end =
            request.end_time.map(micros).or(start.map(|own| own + 7 * DAY)).unwrap_or(present);
        let start = start.unwrap_or(end - 7 * DAY);
        if !(1..=MOST_DAYS * DAY).contains(&(end - start)) {
            let message = format!("must be after startTime, by at most {MOST_DAYS} days");
            return Err(ApiError::invalid("endTime", message));
        }
        let search = ReportSearch { spans: vec![(start, end)], ..ReportSearch::default() };
        let records =
            &self.load(&head, Scope { search, ..Scope::whole(Vec::new()) }).await?.records;
        let review = reckon(|| records.look_back((start, end), records.settled(present)))?;
        Ok(pb::ReviewPlantResponse { review: Some(review) })
    }
}
