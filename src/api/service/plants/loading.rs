//! Reads the part of a plant that bears on a question, however long its history is.

use foldhash::HashSet;
use uuid::Uuid;

use super::reckon;
use crate::api::service::decode_stored;
use crate::api::{ApiError, Service};
use crate::formats::proto;
use crate::plant::{Micros, Plan, Records, StoredOrder, StoredReport, micros, order_ids_in};
use crate::store::{PlantHead, ReportSearch, Turn};

/// What an order takes in memory while it is reckoned with, counted as if it were stored bytes.
const ORDER_BYTES: usize = 400;

#[derive(Default)]
pub struct Scope {
    /// The open orders, and those of the plan in force.
    pub is_whole: bool,
    pub order_ids: Vec<String>,
    /// The orders of the reports that this finds.
    pub search: ReportSearch,
    /// The time of the loads of another plan than the one in force.
    pub span: Option<(Micros, Micros)>,
    /// Versions that are not stored yet, and that take the place of those of their ids.
    pub new_reports: Vec<StoredReport>,
    /// The plan in force, if it has been read already.
    pub plan: Option<Plan>,
}

impl Scope {
    pub fn whole(order_ids: Vec<String>) -> Self {
        Self { is_whole: true, order_ids, ..Self::default() }
    }

    /// For a plan from `now` on. Orders that are done matter if they still take a machine or
    /// equipment, or decide a setup.
    pub fn of_plan(head: &PlantHead, now: Micros, order_ids: Vec<String>) -> Self {
        let search = ReportSearch {
            spans: vec![(now - equipment_margin(head), Micros::MAX)],
            machine_ids: head.definition.machines.iter().map(|own| own.id.clone()).collect(),
            now,
            ..ReportSearch::default()
        };
        Self { search, ..Self::whole(order_ids) }
    }
}

pub struct Loaded {
    pub records: Records,
    /// The orders as they are stored.
    stored: Vec<StoredOrder>,
    _turn: Turn,
}

impl Loaded {
    pub fn changed_orders(self) -> Vec<StoredOrder> {
        let is_stored = |own: &StoredOrder| {
            let found = self.stored.binary_search_by(|old| old.order.id.cmp(&own.order.id));
            found.is_ok_and(|at| self.stored[at] == *own)
        };
        self.records.orders.into_iter().filter(|own| !is_stored(own)).collect()
    }
}

impl Service {
    /// Gives none for a plan with no clock.
    pub(in crate::api::service) async fn plant_plan(
        &self,
        id: Uuid,
    ) -> Result<(Option<Plan>, Option<i64>), ApiError> {
        let outline = self.planned_outline(id).await?;
        let _turn = self.turns.to_decode(outline.bytes()).await;
        let (instance, solution) = self.planned(id).await?;
        let (instance, solution) = (decode_stored(&{ instance })?, decode_stored(&{ solution })?);
        let plan = reckon(|| Plan::new(instance, solution, outline.plant.is_some()));
        Ok((plan, outline.plant.and_then(|own| own.revision)))
    }

    pub(super) async fn plan_in_force(&self, head: &PlantHead) -> Result<Option<Plan>, ApiError> {
        let release = head.summary.release.as_ref();
        let Some(id) = release.and_then(|own| own.schedule_id.parse().ok()) else {
            return Ok(None);
        };
        let release_time = release.and_then(|own| own.release_time).map(micros);
        Ok(self.plant_plan(id).await?.0.map(|plan| Plan { release_time, ..plan }))
    }

    pub(in crate::api::service) async fn load(
        &self,
        head: &PlantHead,
        scope: Scope,
    ) -> Result<Loaded, ApiError> {
        let Scope { is_whole, mut order_ids, search, span, new_reports, plan } = scope;
        let (store, name) = (&self.store, &head.summary.plant);
        let plan = match plan {
            None if is_whole => self.plan_in_force(head).await?,
            known => known.filter(|_| is_whole),
        };
        let mut reports = Reports::default();
        reports.add(new_reports);
        reports.add(store.search_reports(name, &search).await?);
        for key in reports.all.iter().flat_map(StoredReport::job_keys) {
            order_ids.extend(order_ids_in(&key).map(str::to_owned));
        }
        order_ids.extend(plan.iter().flat_map(|own| &own.order_ids).cloned());
        order_ids.sort_unstable();
        order_ids.dedup();
        let orders = store.orders(name, &order_ids, is_whole).await?;
        let turn = self.turns.to_decode(orders.len() * ORDER_BYTES).await;

        // An order that is new may have been reported already.
        order_ids.extend(orders.iter().map(|own| own.order.id.clone()));
        order_ids.sort_unstable();
        order_ids.dedup();
        reports.add(
            store.search_reports(name, &ReportSearch { order_ids, ..Default::default() }).await?,
        );
        if is_whole {
            // What else ran, where a load that nobody has reported may have been in its way.
            let assumed =
                reports.all.iter().filter(|own| own.report.is_none()).map(StoredReport::span);
            let spans = assumed.chain(plan.as_ref().map(Plan::span)).chain(span).collect();
            let spans = joined(spans, equipment_margin(head));
            reports.add(
                store.search_reports(name, &ReportSearch { spans, ..Default::default() }).await?,
            );
        }
        let starts =
            reports.all.iter().map(|own| own.span().0).chain(plan.as_ref().map(|own| own.span().0));
        let earliest =
            starts.chain(span.map(|own| own.0)).chain(search.spans.iter().map(|own| own.0)).min();
        if let Some(time) = earliest {
            reports.add(store.downtimes_since(name, time).await?);
        }
        let replaced =
            reports.all.iter().filter(|own| matches!(own.kind(), "CONFIRM" | "RETRACTED")).count();
        // Of those that reach beyond the plan's start, the furthest may count only up to there.
        let plan_start = plan.as_ref().map_or(Micros::MAX, |own| own.start);
        reports.add(store.confirmations(name, plan_start, replaced + 1).await?);

        let records = Records {
            name: name.clone(),
            definition: head.definition.clone(),
            orders: orders.clone(),
            reports: reports.all,
            plan,
            is_definition_changed: head.is_definition_changed,
            generation: head.generation as u64,
        };
        Ok(Loaded { records, stored: orders, _turn: turn })
    }
}

/// The first version that is added of each id.
#[derive(Default)]
struct Reports {
    all: Vec<StoredReport>,
    names: HashSet<(Option<String>, String)>,
}

impl Reports {
    fn add(&mut self, reports: Vec<StoredReport>) {
        let is_new = |own: &StoredReport| {
            self.names.insert((own.name().0.map(str::to_owned), own.name().1.to_owned()))
        };
        self.all.extend(reports.into_iter().filter(is_new));
    }
}

/// The longest that a load holds equipment beyond its own end.
fn equipment_margin(head: &PlantHead) -> Micros {
    const YEAR: f64 = 366.0 * 86_400.0;
    let seconds = proto::time_unit(head.definition.time_unit()).map_or(0.0, |unit| unit.seconds());
    let times =
        head.definition.machines.iter().flat_map(|own| &own.uses).map(|own| own.time() * seconds);
    (times.fold(0.0, f64::max).min(YEAR) * 1e6) as Micros
}

fn joined(mut spans: Vec<(Micros, Micros)>, margin: Micros) -> Vec<(Micros, Micros)> {
    spans.iter_mut().for_each(|own| *own = (own.0 - margin, own.1.saturating_add(margin)));
    spans.sort_unstable();
    spans.dedup_by(|next, open| {
        let touches = next.0 <= open.1;
        open.1 = if touches { open.1.max(next.1) } else { open.1 };
        touches
    });
    spans
}
