//! Listing schedules, and the jobs of one.

use prost::Message;
use uuid::Uuid;

use super::pages::{ROW_PAGES, SCHEDULE_PAGES, cut_page, read_token};
use super::{Service, check_text, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits, quoted};
use crate::store::{AssignmentFilter, Filter, Timestamptz};

/// The year 10000, later than any timestamp of the API.
const END_OF_TIME: Timestamptz = Timestamptz(253_402_300_800_000_000);

impl Service {
    pub async fn list_schedules(
        &self,
        request: pb::ListSchedulesRequest,
    ) -> Result<pb::ListSchedulesResponse, ApiError> {
        let mut faults = Faults::default();
        let size = SCHEDULE_PAGES.size(request.page_size, &mut faults);
        let filter = filter(request, &mut faults);
        faults.into_result()?;

        let (mut rows, cut) = self.store.list(&filter, size + 1).await?;
        let has_more = cut_page(&mut rows, size, |row| row.schedule.encoded_len());
        let last = rows.last().filter(|_| has_more).map(|row| (row.create_time, row.id)).or(cut);
        let token = last.map(|(time, id)| format!("{:x}-{}", time.0, id.simple()));
        Ok(pb::ListSchedulesResponse {
            schedules: rows.into_iter().map(|row| row.schedule).collect(),
            next_page_token: token.unwrap_or_default(),
        })
    }

    pub async fn list_assignments(
        &self,
        request: pb::ListAssignmentsRequest,
    ) -> Result<pb::ListAssignmentsResponse, ApiError> {
        let mut faults = Faults::default();
        let size = ROW_PAGES.size(request.page_size, &mut faults);
        check_text("jobId", &request.job_id, limits::ID_BYTES, &mut faults);
        check_text("machineId", &request.machine_id, limits::ID_BYTES, &mut faults);
        check_text("orderId", &request.order_id, limits::ID_BYTES, &mut faults);
        let position = read_token(&request.page_token, &mut faults, |token| {
            i32::from_str_radix(token.strip_prefix('p')?, 16).ok()?.checked_add(1)
        });
        faults.into_result()?;

        let id = schedule_id("id", &request.id)?;
        let schedule = found(id, self.store.summary(id).await?)?;
        let filter = AssignmentFilter {
            job_id: &request.job_id,
            machine_id: &request.machine_id,
            order_id: &request.order_id,
            from_position: position.unwrap_or(0),
        };
        let mut rows = self.store.assignments(&schedule, &filter, size + 1).await?;
        let has_more = cut_page(&mut rows, size, |row| row.1.encoded_len());
        let token = rows.last().filter(|_| has_more).map(|row| format!("p{:x}", row.0));
        Ok(pb::ListAssignmentsResponse {
            assignments: rows.into_iter().map(|row| row.1).collect(),
            next_page_token: token.unwrap_or_default(),
        })
    }
}

fn filter(request: pb::ListSchedulesRequest, faults: &mut Faults) -> Filter {
    check_text("name", &request.name, limits::NAME_BYTES, faults);
    check_text("jobId", &request.job_id, limits::ID_BYTES, faults);
    check_text("machineId", &request.machine_id, limits::ID_BYTES, faults);
    check_text("orderId", &request.order_id, limits::ID_BYTES, faults);
    check_text("parentId", &request.parent_id, limits::ID_BYTES, faults);
    for (key, value) in &request.labels {
        let field = format!("labels[{}]", quoted(key));
        check_text(&field, key, limits::LABEL_KEY_BYTES, faults);
        check_text(&field, value, limits::LABEL_VALUE_BYTES, faults);
    }
    let after = microsecond(request.created_after, "createdAfter", faults);
    let before = microsecond(request.created_before, "createdBefore", faults);
    let before = (before.unwrap_or(END_OF_TIME), Uuid::nil());
    let last_seen = read_token(&request.page_token, faults, |token| {
        let (time, id) = token.split_once('-')?;
        let time = i64::from_str_radix(time, 16).ok().filter(|micros| *micros >= 0)?;
        Some((Timestamptz(time), id.parse().ok()?))
    });
    Filter {
        states: request.states().filter(|own| *own != pb::ScheduleState::Unspecified).collect(),
        labels: request.labels,
        name: request.name,
        job_id: request.job_id,
        machine_id: request.machine_id,
        order_id: request.order_id,
        // Text of another form is an id that no schedule has.
        parent_id: (!request.parent_id.is_empty())
            .then(|| request.parent_id.parse().unwrap_or_default()),
        released: request.released,
        created_after: after.unwrap_or_default(),
        before: last_seen.map_or(before, |key| key.min(before)),
    }
}

/// The database keeps microseconds. Rounding up keeps both "at or after" and "before" exact.
fn microsecond(
    time: Option<prost_types::Timestamp>,
    field: &str,
    faults: &mut Faults,
) -> Option<Timestamptz> {
    let time = prost_types::Timestamp::from(proto::time(time, field, faults)?);
    Some(Timestamptz(Timestamptz::from(time).0 + i64::from(time.nanos % 1_000 != 0)))
}
