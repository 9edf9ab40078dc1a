//! Listing schedules. Each filter has an index in listing order, so a page costs the same however
//! long the history is.

use std::collections::BTreeMap;

use sqlx::{AssertSqlSafe, Row};
use uuid::Uuid;

use super::summary::{short_name, summary_columns};
use super::{Store, StoreError, Summary, Timestamptz, tag};
use crate::formats::proto::pb::ScheduleState;
use crate::trials;

/// Two filters that each match much and seldom the same would walk the whole history. A page ends
/// after this many rounds, however few it has found.
const MOST_ROUNDS: usize = 4_000;

/// A creation time and an id, by which schedules are listed.
pub type ListKey = (Timestamptz, Uuid);

/// Empty text matches everything, but the runs of trials match only a filter by their label.
pub struct Filter {
    pub states: Vec<ScheduleState>,
    pub labels: BTreeMap<String, String>,
    pub name: String,
    pub job_id: String,
    pub machine_id: String,
    pub order_id: String,
    pub parent_id: Option<Uuid>,
    pub released: Option<bool>,
    /// Inclusive.
    pub created_after: Timestamptz,
    /// Only schedules that sort before this.
    pub before: ListKey,
}

/// Each source gives `(create_time, id)` by an index. `$5` is the job's id, `$6` the states,
/// `$7` the tags and `$8` the label of trials.
const BY_TIME: &str = "SELECT create_time, id FROM kilnplan.schedule WHERE NOT labels ? $8";
const RELEASED: &str = "SELECT create_time, id FROM kilnplan.schedule WHERE released";
/// It steps over released schedules, since an index of the others would slow every write.
const NOT_RELEASED: &str = "SELECT create_time, id FROM kilnplan.schedule WHERE NOT released";
const BY_JOB: &str = "SELECT create_time, schedule_id AS id FROM kilnplan.job WHERE job_id = $5";
/// The range adds no condition. Where nearly all schedules are in one state, PostgreSQL expects the
/// wanted state to be that one and walks the index by time, but it expects a range to be narrow.
const BY_STATE: &str = "
    SELECT create_time, id FROM kilnplan.schedule s
    WHERE kilnplan.has_state(s, wanted.state) AND lower(s.state) BETWEEN wanted.state AND wanted.state";

fn by_tag(number: usize) -> String {
    format!("SELECT create_time, schedule_id AS id FROM kilnplan.tag WHERE tag = ($7)[{number}]")
}

impl Store {
    /// Newest first. If the search was cut short, the key is the `before` to go on with.
    pub async fn list(
        &self,
        filter: &Filter,
        count: usize,
    ) -> Result<(Vec<Summary>, Option<ListKey>), StoreError> {
        let mut states: Vec<String> = (filter.states.iter())
            .map(|state| short_name(state.as_str_name(), "SCHEDULE_STATE_").to_lowercase())
            .collect();
        states.sort();
        states.dedup();
        let mut tags = Vec::new();
        tags.extend((!filter.name.is_empty()).then(|| tag::name(&filter.name)));
        tags.extend((!filter.machine_id.is_empty()).then(|| tag::machine(&filter.machine_id)));
        tags.extend((!filter.order_id.is_empty()).then(|| tag::order(&filter.order_id)));
        tags.extend(filter.parent_id.map(tag::parent));
        tags.extend(filter.labels.iter().map(|(key, value)| tag::label(key, value)));

        let mut sources: Vec<String> = (1..=tags.len()).map(by_tag).collect();
        sources.extend((!filter.job_id.is_empty()).then(|| BY_JOB.to_owned()));
        sources.extend((!states.is_empty()).then(|| BY_STATE.to_owned()));
        sources.extend(
            filter.released.map(|yes| if yes { RELEASED } else { NOT_RELEASED }.to_owned()),
        );
        let page = match sources.as_slice() {
            [] => newest_in_one(BY_TIME),
            [only] => newest_in_one(only),
            several => newest_in_all(several),
        };
        let sql = format!(
            "SELECT page.matches, page.is_cut, {} FROM ({page}) AS page,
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
            .bind(tags)
            .bind(trials::LABEL);
        let (mut found, mut cut) = (Vec::new(), None);
        for row in self.calls.run(statement).await? {
            let (summary, matches) = (Summary::from_row(&row)?, row.try_get::<bool, _>("matches")?);
            if row.try_get("is_cut")? {
                // A row that has not matched yet may still do so.
                let id = summary.id.as_u128().saturating_add(u128::from(!matches));
                cut = Some((summary.create_time, Uuid::from_u128(id)));
            }
            found.extend(matches.then_some(summary));
        }
        if !filter.labels.contains_key(trials::LABEL) {
            let last =
                found.last().filter(|_| found.len() == count).map(|own| (own.create_time, own.id));
            found.retain(|own| !own.schedule.labels.contains_key(trials::LABEL));
            cut = cut.or(last.filter(|_| found.len() < count));
        }
        Ok((found, cut))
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

fn newest_in_one(source: &str) -> String {
    let rows = newest(source, "< ($2, $3)", "$4");
    format!("SELECT *, true AS matches, false AS is_cut FROM ({rows}) AS all_match")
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
        "WITH RECURSIVE walk (create_time, id, matches, round) AS (
             SELECT $2, $3, NULL::boolean, 0
             UNION ALL
             SELECT s{last}.create_time, s{last}.id, s{last}.id = s0.id, round + 1
             FROM walk{jumps} WHERE round < {MOST_ROUNDS}
         )
         SELECT create_time, id, matches, round = {MOST_ROUNDS} AS is_cut
         FROM walk WHERE matches OR round = {MOST_ROUNDS} LIMIT $4"
    )
}
