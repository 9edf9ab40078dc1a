//! A chain of re-plans, which has no stored plant: all that it knows is in its last plan and in what
//! has dropped out of it. It hands that to [`next`], as a stored plant does.

mod actuals;
mod baseline;
mod changes;
mod compare;
mod edits;
mod memory;
mod rebase;

use prost_types::Timestamp;

pub use baseline::baseline;
pub use compare::{Planned, compare};
pub use edits::check_edits;
pub use memory::{Wanted, origin};

use crate::formats::proto::{Points, pb};
use crate::model::Faults;
use crate::plant::next::{self, Breakdown, Next, Shop, Situation};
use crate::plant::{Origins, within};
use memory::Memory;
use rebase::Now;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// With neither this nor `now`, the system's clock, or 0 for a plan with no start time.
    pub now_time: Option<Timestamp>,
    /// Counts from the parent's start.
    pub now: Option<f64>,
    pub freeze: Option<prost_types::Duration>,
    pub changes: pb::Changes,
    pub keep_promises: bool,
}

/// When a re-plan of this parent starts on the clock.
pub fn now_time(parent: &pb::Instance, request: &Request) -> Result<Option<Timestamp>, Faults> {
    Ok(Now::of(request, &Points::of(parent).clock)?.time.map(Into::into))
}

/// A re-plan whose parent is rebased, and whose changes are still to be made.
#[derive(Clone)]
pub struct Replan {
    instance: pb::Instance,
    memory: Memory,
    request: Request,
    plan_start: f64,
    freeze: f64,
}

type ActualJobs = Vec<Vec<String>>;

pub struct Replanned {
    pub next: Next,
    /// For each of the request's actuals, the jobs that its load held.
    pub actual_jobs: ActualJobs,
}

impl Replan {
    /// Faults, here and below, have their paths in the request.
    pub fn new(
        mut instance: pb::Instance,
        plan: &pb::Solution,
        request: Request,
    ) -> Result<Self, Faults> {
        let now = Now::of(&request, &Points::of(&instance).clock)?;
        let memory = Memory::of_plan(&mut instance, plan, &now);
        rebase::instance(&mut instance, &now);
        Ok(Self { instance, memory, request, plan_start: now.rebased(0.0), freeze: now.freeze })
    }

    /// What the changes speak of that the parent lacks.
    pub fn wanted(&self) -> Wanted {
        self.memory.wanted(&self.instance, &self.request.changes, self.plan_start)
    }

    /// Takes back what an earlier re-plan dropped. The newest comes first.
    pub fn recall(&mut self, dropped: pb::Instance) {
        self.memory.recall(&mut self.instance, dropped, &self.request.changes);
    }

    pub fn next(self) -> Result<Replanned, Faults> {
        let (shop, situation, memory, actual_jobs) = self.situation()?;
        let mut next = next::instance(&shop, &situation).map_err(|own| within("changes", own))?;
        next.warnings.extend(memory.warnings.iter().cloned());
        memory.leave_out_recalled(&mut next.dropped);
        Ok(Replanned { next, actual_jobs })
    }

    /// For a quote, which goes on from here in its own way.
    pub fn shop(self) -> Result<(Shop, Situation), Faults> {
        self.situation().map(|own| (own.0, own.1))
    }

    fn situation(self) -> Result<(Shop, Situation, Memory, ActualJobs), Faults> {
        let Self { mut instance, mut memory, request, plan_start, freeze } = self;
        let Request { mut changes, keep_promises, .. } = request;
        let is_shop_changed = !(changes.machines.is_empty() && changes.calendars.is_empty());
        let (mut points, mut origins) = (Points::of(&instance), Origins::default());
        let removed = changes::apply(&mut instance, &mut changes, &mut origins, &mut points);
        points.faults.into_result()?;
        memory.keep_begun(removed, &mut instance);
        rebase::wait_for_chain_start(&mut instance);
        let shop = Shop::new(instance).map_err(|faults| origins.locate(faults))?;

        let mut loads = memory.loads(&shop);
        actuals::pin(&mut loads, shop.given("changes.pins", &changes.pins, true)?);
        let actual_jobs = actuals::report(&shop, &mut loads, &changes, &mut memory.warnings)?;
        let mut situation = Situation {
            steps: memory.steps(&shop),
            loads,
            breakdowns: Breakdown::of_request(&shop, "changes.downtimes", &changes.downtimes)?,
            plan_start,
            is_shop_changed,
            confirmed_until: f64::NEG_INFINITY,
            freeze,
            keep_promises,
            drops_assumed: true,
        };
        let warnings = situation.start_from(&shop, &changes.baseline);
        memory.warnings.extend(warnings.map_err(|own| within("changes", own))?);
        Ok((shop, situation, memory, actual_jobs))
    }
}
