//! Listing schedules. Each filter has an index in listing order, so a page costs the same however
//! long the history is.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use sqlx::AssertSqlSafe;
use uuid::Uuid;

use super::summary::{short_name, summary_columns};
use super::{Store, StoreError, Summary, tag};
use crate::formats::proto::pb::ScheduleState;

/// Empty text matches everything.
pub struct Filter {
    pub states: Vec<ScheduleState>,
    pub labels: BTreeMap<String, String>,
    pub name: String,
    pub job_id: String,
    pub machine_id: String,
    /// Inclusive.
    pub created_after: DateTime<Utc>,
    /// Only schedules that sort before this creation time and id.
    pub before: (DateTime<Utc>, Uuid),
}

/// Each source gives `(create_time, id)` by an index. `$5` is its key, or `$6` the states.
const BY_TIME: &str = "(SELECT create_time, id FROM kilnplan.schedule)";
const BY_JOB: &str = "(SELECT create_time, schedule_id AS id FROM kilnplan.job WHERE job_id = $5)";
const BY_TAG: &str = "(SELECT create_time, schedule_id AS id FROM kilnplan.tag WHERE tag = $5)";
const BY_STATE: &str =
    "(SELECT create_time, id FROM kilnplan.schedule WHERE lower(state) = wanted.state)";

const IN_STATES: &str =
    " AND (SELECT lower(state) FROM kilnplan.schedule WHERE id = found.id) = ANY ($6)";
const HAS_TAGS: &str = " AND cardinality($7) = (SELECT count(*) FROM kilnplan.tag
                                                WHERE schedule_id = found.id AND tag = ANY ($7))";

impl Store {
    /// Newest first.
    pub async fn list(&self, filter: &Filter, count: usize) -> Result<Vec<Summary>, StoreError> {
        let mut states: Vec<String> = (filter.states.iter())
            .map(|state| short_name(state.as_str_name(), "SCHEDULE_STATE_").to_lowercase())
            .collect();
        states.sort();
        states.dedup();
        // The most telling comes last.
        let mut tags = Vec::new();
        tags.extend((!filter.machine_id.is_empty()).then(|| tag::machine(&filter.machine_id)));
        tags.extend(filter.labels.iter().map(|(key, value)| tag::label(key, value)));
        tags.extend((!filter.name.is_empty()).then(|| tag::name(&filter.name)));

        let rare_states = !states.is_empty() && !filter.states.contains(&ScheduleState::Succeeded);
        let (source, key) = if !filter.job_id.is_empty() {
            (BY_JOB, Some(filter.job_id.clone()))
        } else if !tags.is_empty() && (!rare_states || !filter.name.is_empty()) {
            (BY_TAG, tags.pop())
        } else {
            (if states.is_empty() { BY_TIME } else { BY_STATE }, None)
        };

        let in_states = if states.is_empty() || source == BY_STATE { "" } else { IN_STATES };
        let has_tags = if tags.is_empty() { "" } else { HAS_TAGS };
        let newest_first = "ORDER BY create_time DESC, id DESC LIMIT $4";
        let mut page = format!(
            "SELECT * FROM {source} AS found
             WHERE create_time >= $1 AND (create_time, id) < ($2, $3){in_states}{has_tags}
             {newest_first}"
        );
        if source == BY_STATE {
            page = format!(
                "SELECT own.* FROM unnest($6) AS wanted (state), LATERAL ({page}) AS own {newest_first}"
            );
        }
        let sql = format!(
            "SELECT {} FROM ({page}) AS page,
             LATERAL (SELECT * FROM kilnplan.schedule WHERE id = page.id OFFSET 0) AS s
             ORDER BY page.create_time DESC, page.id DESC",
            summary_columns!()
        );
        let statement = sqlx::query(AssertSqlSafe(sql))
            .bind(filter.created_after)
            .bind(filter.before.0)
            .bind(filter.before.1)
            .bind(count as i64)
            .bind(key)
            .bind(states)
            .bind(tags);
        self.calls.run(statement).await?.iter().map(Summary::from_row).collect()
    }
}
