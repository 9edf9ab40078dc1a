//! The best plan of a schedule that is not final. A later attempt starts from it, and a cancel
//! keeps it.

use std::time::Duration;

use prost::Message;
use sqlx::Row;
use tracing::warn;
use uuid::Uuid;

use super::{Appetite, Finished, Lease, Store, StoreError, StoredPlan};
use crate::blocking;
use crate::formats::proto::{self, pb};
use crate::model::{Problem, Solution};

pub struct BestPlan {
    /// A protobuf Solution.
    pub message: Vec<u8>,
    /// The solving time of all attempts so far.
    pub time_used: Duration,
}

impl BestPlan {
    pub fn solution(&self, problem: &Problem) -> Option<Solution> {
        proto::read_solution(problem, &pb::Solution::decode(&*self.message).ok()?).ok()
    }
}

impl Store {
    /// With no message, the stored plan is still the best.
    pub async fn save_best_plan(
        &self,
        lease: Lease,
        message: Option<&[u8]>,
        time_used: Duration,
    ) -> Result<(), StoreError> {
        const SQL: &str = "
            UPDATE kilnplan.schedule SET best_plan = coalesce($3, best_plan), seconds_used = $4
            WHERE id = $1 AND claim = $2 AND state = 'RUNNING'";
        let bytes = message.map_or(0, <[u8]>::len);
        self.check_room_for_plans(0, bytes)?;
        let statement = sqlx::query(SQL).bind(lease.id).bind(lease.claim).bind(message);
        self.workers.run_sized(bytes, statement.bind(time_used.as_secs_f64())).await.map(drop)
    }

    pub async fn best_plan(&self, id: Uuid) -> Result<Option<BestPlan>, StoreError> {
        const SQL: &str = "
            SELECT best_plan, seconds_used FROM kilnplan.schedule
            WHERE id = $1 AND best_plan IS NOT NULL";
        let rows = self.workers.run_bulk(sqlx::query(SQL).bind(id)).await?;
        let Some(row) = rows.first() else { return Ok(None) };
        let time_used = Duration::try_from_secs_f64(row.try_get(1)?).unwrap_or_default();
        Ok(Some(BestPlan { message: row.try_get(0)?, time_used }))
    }

    /// Ends a cancelled schedule that no worker has, with its best plan. Says whether this call did.
    ///
    /// A plan's rows cannot be made in SQL, so the statement that found the schedule left it RUNNING
    /// under a lease. If this process fails here, a rescue comes back to it.
    pub(super) async fn cancel_with_best_plan(&self, lease: Lease) -> Result<bool, StoreError> {
        const WITHOUT_PLAN: &str = "
            UPDATE kilnplan.schedule
            SET state = 'CANCELLED', finish_time = clock_timestamp(), best_plan = NULL,
                revision = revision + 1
            WHERE id = $1 AND claim = $2 AND state = 'RUNNING' RETURNING id";
        match self.store_best_plan(lease).await {
            Err(StoreError::Unavailable(cause)) => Err(StoreError::Unavailable(cause)),
            Err(error) => {
                warn!(schedule_id = %lease.id, %error, "its best plan cannot be kept");
                let statement = sqlx::query(WITHOUT_PLAN).bind(lease.id).bind(lease.claim);
                let is_done = !self.workers.run(statement).await?.is_empty();
                self.signals.announce_change(lease.id);
                Ok(is_done)
            }
            done => done,
        }
    }

    async fn store_best_plan(&self, lease: Lease) -> Result<bool, StoreError> {
        let Some(outline) = self.outline(lease.id).await? else { return Ok(false) };
        let _turn = self.turn(outline.instance_bytes).await;
        let stored = self.best_plan(lease.id).await?.zip(self.claimed_request(lease.id).await?);
        let Some((best, request)) = stored else { return Ok(false) };
        let plan = blocking::sized(request.instance.len(), || {
            let problem = proto::problem_from_wire(&request.instance).ok()?;
            Some(StoredPlan::new(&problem, &best.solution(&problem)?))
        });
        let plan = plan.ok_or_else(|| StoreError::Refused("this release cannot read it".into()))?;
        let finished = [Finished { lease, result: Ok(plan) }];
        let exchange = self.exchange(&finished, Appetite::default()).await?;
        Ok(exchange.states[0].is_some())
    }
}
