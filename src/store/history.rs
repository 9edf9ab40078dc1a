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

/// Each source gives `(create_time, id)` by an index. `$5` is the job's id, `$6` the states and
/// `$7` the tags.
const BY_TIME: &str = "SELECT create_time, id FROM kilnplan.schedule";
const BY_JOB: &str = "SELECT create_time, schedule_id AS id FROM kilnplan.job WHERE job_id = $5";
const BY_STATE: &str =
    "SELECT create_time, id FROM kilnplan.schedule WHERE lower(state) = wanted.state";

fn by_tag(number: usize) -> String {
    format!("SELECT create_time, schedule_id AS id FROM kilnplan.tag WHERE tag = ($7)[{number}]")
}

impl Store {
    /// Newest first.
    pub async fn list(&self, filter: &Filter, count: usize) -> Result<Vec<Summary>, StoreError> {
        let mut states: Vec<String> = (filter.states.iter())
            .map(|state| short_name(state.as_str_name(), "SCHEDULE_STATE_").to_lowercase())
            .collect();
        states.sort();
        states.dedup();
        let mut tags = Vec::new();
        tags.extend((!filter.name.is_empty()).then(|| tag::name(&filter.name)));
        tags.extend((!filter.machine_id.is_empty()).then(|| tag::machine(&filter.machine_id)));
        tags.extend(filter.labels.iter().map(|(key, value)| tag::label(key, value)));

        let mut sources: Vec<String> = (1..=tags.len()).map(by_tag).collect();
        sources.extend((!filter.job_id.is_empty()).then(|| BY_JOB.to_owned()));
        sources.extend((!states.is_empty()).then(|| BY_STATE.to_owned()));
        let page = match sources.as_slice() {
            [] => newest(BY_TIME, "< ($2, $3)", "$4"),
            [only] => newest(only, "< ($2, $3)", "$4"),
            several => newest_in_all(several),
        };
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
            .bind(filter.job_id.as_str())
            .bind(states)
            .bind(tags);
        self.calls.run(statement).await?.iter().map(Summary::from_row).collect()
    }
}

/// The first `count` rows of a source whose keys meet `bound`.
fn newest(source: &str, bound: &str, count: &str) -> String {
    let order = format!("ORDER BY create_time DESC, id DESC LIMIT {count}");
    let rows = format!(
        "SELECT * FROM ({source}) AS found WHERE create_time >= $1 AND (create_time, id) {bound} {order}"
    );
    if source == BY_STATE {
        format!("SELECT own.* FROM unnest($6) AS wanted (state), LATERAL ({rows}) AS own {order}")
    } else {
        rows
    }
}

/// Each source in turn jumps to its first row at or past the one before, and a round in which none
/// moves is a match. So the rarest filter sets the cost, and nobody has to know which that is.
fn newest_in_all(sources: &[String]) -> String {
    let mut jumps = String::new();
    for (number, source) in sources.iter().enumerate() {
        let bound = match number.checked_sub(1) {
            Some(before) => format!("<= (s{before}.create_time, s{before}.id)"),
            None => {
                "<= (walk.create_time, walk.id) AND (id <> walk.id OR walk.matches IS FALSE)".into()
            }
        };
        jumps += &format!(", LATERAL ({}) AS s{number}", newest(source, &bound, "1"));
    }
    let last = sources.len() - 1;
    format!(
        "WITH RECURSIVE walk (create_time, id, matches) AS (
             SELECT $2, $3, NULL::boolean
             UNION ALL
             SELECT s{last}.create_time, s{last}.id, s{last}.id = s0.id FROM walk{jumps}
         )
         SELECT create_time, id FROM walk WHERE matches LIMIT $4"
    )
}
