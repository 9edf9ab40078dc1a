//! Taking work from the queue, and handing results in.

use std::time::Duration;

use sqlx::Row;
use sqlx::postgres::PgRow;
use uuid::Uuid;

use super::result::{bind_results, finish_results};
use super::whole::read_request;
use super::{FORMAT, Finished, Store, StoreError, StoredRequest};
use crate::blocking;

/// A worker's hold on a schedule. Every write of the worker names both parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lease {
    pub id: Uuid,
    pub claim: i64,
}

/// What a process can take on. The default claims nothing.
#[derive(Clone, Copy, Default)]
pub struct Appetite {
    pub free_slots: usize,
    /// No solve is running in the process.
    pub is_idle: bool,
    pub lease: Duration,
    pub max_attempts: i32,
}

pub struct Claim {
    pub lease: Lease,
    pub attempt: i32,
    /// A last attempt has the process to itself, so that a neighbour's crash cannot fail it.
    pub runs_alone: bool,
    /// An earlier attempt left one: see [`Store::best_plan`].
    pub has_best_plan: bool,
    /// `None` if it is large: see [`Store::claimed_request`].
    pub request: Option<StoredRequest>,
}

#[derive(Default)]
pub struct Exchange {
    /// The final state of each result, or `None` if its lease was lost and nothing was stored.
    pub states: Vec<Option<String>>,
    pub claims: Vec<Claim>,
}

/// A last attempt waits for an idle process. After a minute, busy processes take nothing that is
/// behind it in the queue, so that one of them becomes idle.
///
/// A token at its limit of running schedules is passed over. `running` says so cheaply, and
/// `running_count` says it exactly.
///
/// Large instances are fetched apart: a claim is not committed until its rows are sent, and a
/// frozen process would hold their locks.
macro_rules! claim_pending {
    () => {
        "running AS MATERIALIZED (
             SELECT submitted_by AS token, count(*) FROM kilnplan.schedule s
             WHERE kilnplan.has_state(s, 'running') GROUP BY 1
         ), candidate AS (
             SELECT id, priority, create_time, submitted_by, running_limit,
                    attempts >= greatest($4 - 1, 1) AS alone
             FROM kilnplan.schedule
             WHERE state = 'PENDING' AND generation = kilnplan.current_generation()
               AND format_version <= $5
               AND ($2 OR attempts < greatest($4 - 1, 1) OR lease_end < now() - interval '1 minute')
               AND (running_limit IS NULL OR NOT EXISTS (
                   SELECT FROM running WHERE token = submitted_by AND count >= running_limit))
             ORDER BY priority DESC, create_time, id
             LIMIT $1 FOR UPDATE SKIP LOCKED
         ), allowed AS (
             SELECT *, CASE WHEN running_limit IS NULL THEN true
                            ELSE kilnplan.running_count(submitted_by) + row_number() OVER own
                                 <= running_limit END AS has_room
             FROM candidate
             WINDOW own AS (PARTITION BY submitted_by ORDER BY priority DESC, create_time, id)
         ), ranked AS (
             SELECT id, alone, row_number() OVER ahead AS rank, bool_or(alone) OVER ahead AS blocked
             FROM allowed WHERE has_room WINDOW ahead AS (ORDER BY priority DESC, create_time, id)
         ), claimed AS (
             UPDATE kilnplan.schedule s
             SET state = 'RUNNING', claim = claim + 1, attempts = attempts + 1,
                 solve_start_time = clock_timestamp(), revision = revision + 1,
                 lease_end = clock_timestamp() + make_interval(secs => $3)
             FROM ranked WHERE s.id = ranked.id AND (NOT blocked OR (rank = 1 AND $2))
             RETURNING s.id, s.claim, s.attempts, alone, s.best_plan IS NOT NULL AS resumes,
                       s.format_version
         )
         SELECT claimed.*, small.*, NULL::int AS place, NULL::text AS state, false AS limited
         FROM claimed LEFT JOIN LATERAL (
             SELECT instance, options FROM kilnplan.submission
             WHERE schedule_id = claimed.id AND octet_length(instance) <= 4096 OFFSET 0
         ) AS small ON true"
    };
}

const CLAIM: &str = concat!("WITH ", claim_pending!());
const FINISH_AND_CLAIM: &str = concat!(
    "WITH ",
    finish_results!(),
    ", ",
    claim_pending!(),
    " UNION ALL SELECT NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, place, state,
                       running_limit IS NOT NULL FROM finished"
);

impl Store {
    /// Stores results and claims work for the free slots, in one commit.
    pub async fn exchange(
        &self,
        results: &[Finished],
        appetite: Appetite,
    ) -> Result<Exchange, StoreError> {
        let mut statement = sqlx::query(if results.is_empty() { CLAIM } else { FINISH_AND_CLAIM })
            .bind(appetite.free_slots as i64)
            .bind(appetite.is_idle)
            .bind(appetite.lease.as_secs_f64())
            .bind(appetite.max_attempts)
            .bind(FORMAT);
        let bytes = results.iter().map(Finished::bytes).sum();
        if !results.is_empty() {
            self.check_room_for_plans(results.iter().map(Finished::job_count).sum(), bytes)?;
            statement = blocking::sized(bytes, || bind_results(statement, results));
        }

        let mut exchange = Exchange { states: vec![None; results.len()], claims: Vec::new() };
        for row in self.workers.run_sized(bytes, statement).await? {
            if let Some(place) = row.try_get::<Option<i32>, _>("place")? {
                let position = place as usize - 1;
                exchange.states[position] = row.try_get("state")?;
                self.signals.announce_change(results[position].lease.id);
                if row.try_get("limited")? {
                    self.signals.announce_work();
                }
            } else {
                exchange.claims.push(claim(&row)?);
            }
        }
        Ok(exchange)
    }

    pub async fn claimed_request(&self, id: Uuid) -> Result<Option<StoredRequest>, StoreError> {
        read_request(&self.workers, id).await
    }
}

fn claim(row: &PgRow) -> sqlx::Result<Claim> {
    let (options, format) = (row.try_get("options")?, row.try_get("format_version")?);
    let instance: Option<Vec<u8>> = row.try_get("instance")?;
    Ok(Claim {
        lease: Lease { id: row.try_get("id")?, claim: row.try_get("claim")? },
        attempt: row.try_get("attempts")?,
        runs_alone: row.try_get("alone")?,
        has_best_plan: row.try_get("resumes")?,
        request: instance.map(|instance| StoredRequest::new(instance, options, format)),
    })
}
