//! The two paged calls. A page token is the key of the last row, so new rows never shift a page.

use chrono::{DateTime, Utc};
use prost::Message;
use uuid::Uuid;

use super::{Service, found, schedule_id};
use crate::api::ApiError;
use crate::formats::proto::{self, pb};
use crate::model::{Faults, limits, quoted};
use crate::store::{AssignmentFilter, Filter};

/// A client's usual limit is 4 MiB.
const PAGE_BYTES: usize = 3 << 20;
const SCHEDULE_PAGES: PageSizes = PageSizes { default: 50, most: 1_000 };
const ASSIGNMENT_PAGES: PageSizes = PageSizes { default: 1_000, most: 10_000 };
/// The year 10000, later than any timestamp of the API.
const END_OF_TIME_MICROS: i64 = 253_402_300_800_000_000;

struct PageSizes {
    default: usize,
    most: usize,
}

impl Service {
    pub async fn list_schedules(
        &self,
        request: pb::ListSchedulesRequest,
    ) -> Result<pb::ListSchedulesResponse, ApiError> {
        let mut faults = Faults::default();
        let size = SCHEDULE_PAGES.size(request.page_size, &mut faults);
        let filter = filter(request, &mut faults);
        faults.into_result()?;

        let mut rows = self.store.list(&filter, size + 1).await?;
        let has_more = cut_page(&mut rows, size, |row| row.schedule.encoded_len());
        let last = rows.last().filter(|_| has_more);
        let token = last
            .map(|row| format!("{:x}-{}", row.create_time.timestamp_micros(), row.id.as_simple()));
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
        let size = ASSIGNMENT_PAGES.size(request.page_size, &mut faults);
        check_text("jobId", &request.job_id, limits::ID_BYTES, &mut faults);
        check_text("machineId", &request.machine_id, limits::ID_BYTES, &mut faults);
        let position = read_token(&request.page_token, &mut faults, |token| {
            i32::from_str_radix(token.strip_prefix('p')?, 16).ok()?.checked_add(1)
        });
        faults.into_result()?;

        let id = schedule_id(&request.id)?;
        let schedule = found(id, self.store.summary(id).await?)?;
        let filter = AssignmentFilter {
            job_id: &request.job_id,
            machine_id: &request.machine_id,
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

impl PageSizes {
    fn size(&self, asked: i32, faults: &mut Faults) -> usize {
        if asked < 0 {
            faults.add("pageSize", format!("must not be negative, but is {asked}"));
        }
        if asked > 0 { self.most.min(asked as usize) } else { self.default }
    }
}

/// Shortens the rows to one page, and says whether any were left over.
fn cut_page<T>(rows: &mut Vec<T>, size: usize, bytes: impl Fn(&T) -> usize) -> bool {
    let mut total = 0;
    let fits = |row: &&T| {
        total += bytes(row);
        total <= PAGE_BYTES
    };
    let count = rows.iter().take(size).take_while(fits).count().max(1);
    let has_more = count < rows.len();
    rows.truncate(count);
    has_more
}

fn filter(request: pb::ListSchedulesRequest, faults: &mut Faults) -> Filter {
    check_text("name", &request.name, limits::NAME_BYTES, faults);
    check_text("jobId", &request.job_id, limits::ID_BYTES, faults);
    check_text("machineId", &request.machine_id, limits::ID_BYTES, faults);
    for (key, value) in &request.labels {
        let field = format!("labels[{}]", quoted(key));
        check_text(&field, key, limits::LABEL_KEY_BYTES, faults);
        check_text(&field, value, limits::LABEL_VALUE_BYTES, faults);
    }
    let after = microsecond(request.created_after, "createdAfter", faults);
    let before = microsecond(request.created_before, "createdBefore", faults);
    let before = before.or(DateTime::from_timestamp_micros(END_OF_TIME_MICROS)).unwrap_or_default();
    let before = (before, Uuid::nil());
    let last_seen = read_token(&request.page_token, faults, |token| {
        let (time, id) = token.split_once('-')?;
        let time = DateTime::from_timestamp_micros(i64::from_str_radix(time, 16).ok()?)?;
        Some((time, id.parse().ok()?))
    });
    Filter {
        states: request.states().filter(|own| *own != pb::ScheduleState::Unspecified).collect(),
        labels: request.labels,
        name: request.name,
        job_id: request.job_id,
        machine_id: request.machine_id,
        created_after: after.unwrap_or_default(),
        before: last_seen.map_or(before, |key| key.min(before)),
    }
}

/// The database keeps microseconds. Rounding up keeps both "at or after" and "before" exact.
fn microsecond(
    time: Option<prost_types::Timestamp>,
    field: &str,
    faults: &mut Faults,
) -> Option<DateTime<Utc>> {
    let time = DateTime::<Utc>::from(proto::time(time, field, faults)?);
    let is_between = !time.timestamp_subsec_nanos().is_multiple_of(1_000);
    DateTime::from_timestamp_micros(time.timestamp_micros() + i64::from(is_between))
}

fn read_token<T>(token: &str, faults: &mut Faults, read: impl Fn(&str) -> Option<T>) -> Option<T> {
    let key = read(token);
    if key.is_none() && !token.is_empty() {
        faults.add("pageToken", "is not a nextPageToken of this call");
    }
    key
}

fn check_text(field: &str, text: &str, most_bytes: usize, faults: &mut Faults) {
    if let Some(fault) = limits::text_fault(text, most_bytes) {
        faults.add(field, fault);
    }
}
