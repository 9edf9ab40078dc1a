//! A plant's records as the shop and the situation from which the next instance is made.

use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::definition::{self, Groups};
use super::next::{
    self, Breakdown, Effect, Figure, KnownLoad, Listed, Shop, Situation, Source, Step, elsewhere,
};
use super::records::{StoredProgress, order_ids_in};
use super::rework::{self, Rework};
use super::{Micros, Plan, Records, StoredOrder, StoredReport, load_reports, route, timestamp};
use crate::formats::proto::pb;
use crate::model::{Fault, Faults, quoted};

pub struct Book<'a> {
    pub records: &'a Records,
    pub shop: Shop,
    pub situation: Situation,
    /// One for each of the records' orders.
    pub orders: Vec<BookedOrder<'a>>,
    pub warnings: Vec<Fault>,
}

pub struct BookedOrder<'a> {
    pub stored: &'a StoredOrder,
    pub step_ids: Vec<String>,
    /// The jobs of its steps.
    pub route: Range<usize>,
    pub reworks: Vec<Rework<'a>>,
    pub holds: Vec<(Micros, Micros)>,
    /// The ERP's list lacks it, and for no known reason.
    pub is_missing: bool,
}

impl BookedOrder<'_> {
    /// Those of its reworks included.
    pub fn jobs(&self) -> Range<usize> {
        self.route.start..self.reworks.last().map_or(self.route.end, |own| own.jobs.end)
    }
}

impl<'a> Book<'a> {
    /// It fails only if the plant has outgrown the limits of an instance.
    pub fn new(records: &'a Records, now: Micros) -> Result<Self, Faults> {
        let mut instance = definition::instance(&records.definition, now);
        (instance.name, instance.generation) = (records.name.clone(), records.generation);
        let mut warnings = Vec::new();
        let orders = add_jobs(records, &mut instance, &mut warnings);
        let shop = Shop::new(instance)?;

        warnings.extend(unknown_steps(&shop, records));
        let confirmed_until =
            records.confirmed_until().map_or(f64::NEG_INFINITY, |own| point(&shop, own));
        let mut loads = load_reports::loads(&shop, &records.reports);
        loads.extend(unreported_loads(&shop, records));
        let steps = steps(&shop, &orders, &loads, confirmed_until);
        let situation = Situation {
            steps,
            loads,
            breakdowns: records.reports.iter().filter_map(|own| breakdown(&shop, own)).collect(),
            plan_start: records.plan.as_ref().map_or(0.0, |plan| point(&shop, plan.start)),
            is_shop_changed: records.is_definition_changed,
            confirmed_until,
            freeze: 0.0,
            keep_promises: false,
            drops_assumed: false,
        };
        let mut book = Self { records, shop, situation, orders, warnings };
        book.resume_reworks()?;
        Ok(book)
    }

    /// Late reports may show that the ERP dropped an order because it was done. Its reworks, of which
    /// the ERP knows nothing, then go on.
    fn resume_reworks(&mut self) -> Result<(), Faults> {
        if self.orders.iter().all(|own| !own.is_missing || own.reworks.is_empty()) {
            return Ok(());
        }
        let standings = self.standings(&next::ledger(&self.shop, &self.situation)?);
        for (order, _) in self.orders.iter_mut().zip(standings).filter(|own| own.1.is_route_done) {
            order.is_missing = false;
            for step in &mut self.situation.steps[order.jobs()] {
                step.is_stopped = order.stored.is_cancelled;
            }
        }
        Ok(())
    }
}

impl Records {
    /// A confirmation that reaches ahead says nothing of a plan that was released after it came.
    pub fn confirmed_until(&self) -> Option<Micros> {
        let reach = |own: &StoredReport| {
            let is_newer = |plan: &&Plan| {
                own.is_timed_by_arrival && plan.release_time > Some(own.report_time())
            };
            own.span()
                .1
                .min(self.plan.as_ref().filter(is_newer).map_or(Micros::MAX, |plan| plan.start))
        };
        self.reports.iter().filter(|own| own.kind() == "CONFIRM").map(reach).max()
    }
}

/// A report may name an order that is still to come, but a known order's step is mistyped.
fn unknown_steps<'a>(shop: &'a Shop, records: &'a Records) -> impl Iterator<Item = Fault> + 'a {
    let parts = records.reports.iter().flat_map(|report| {
        report.load().into_iter().flat_map(|load| &load.parts).map(move |part| (report, part))
    });
    parts.filter(|own| shop.job(&own.1.job_id).is_none()).filter_map(|(report, part)| {
        let order = order_ids_in(&part.job_id).find_map(|id| records.position(id))?;
        let (id, job) = (quoted(report.name().1), quoted(&part.job_id));
        let message = format!("report {id} names {job}, which is no step of its order");
        records.orders[order].summary.is_open.then(|| Fault::new("reports", message))
    })
}

pub fn point(shop: &Shop, time: Micros) -> f64 {
    if time == Micros::MAX { f64::INFINITY } else { shop.point(timestamp(time)) }
}

fn add_jobs<'a>(
    records: &'a Records,
    instance: &mut pb::Instance,
    warnings: &mut Vec<Fault>,
) -> Vec<BookedOrder<'a>> {
    let mut reports = HashMap::<&str, Vec<&StoredReport>>::default();
    for (own, said) in records.reports.iter().filter_map(|own| Some((own, own.said()?))) {
        let order_id = said
            .hold
            .as_ref()
            .map(|own| &own.order_id)
            .or(said.rework.as_ref().map(|own| &own.order_id));
        order_id.into_iter().for_each(|id| reports.entry(id).or_default().push(own));
    }
    reports.values_mut().for_each(|own| own.sort_by_key(|own| (own.span().0, own.name())));

    let (groups, jobs) = (Groups::of(&records.definition.machines), &mut instance.jobs);
    jobs.reserve(
        records.orders.iter().map(|own| own.routing.len().max(own.order.steps.len())).sum(),
    );
    let resources: HashSet<&String> =
        records.definition.resources.iter().map(|own| &own.id).collect();
    let (mut job_ids, mut lacks_machines) = (HashSet::default(), false);
    let mut lost_resources = BTreeSet::new();
    let orders = records.orders.iter().map(|stored| {
        let mut steps = route::steps(&stored.order, &stored.routing);
        let mut route = route::expand(&route::as_job(&stored.order), &steps);
        if !route.iter().all(|job| job_ids.insert(job.id.clone())) {
            let message = format!(
                "order {} is not planned: another has jobs of the same ids",
                quoted(&stored.order.id)
            );
            warnings.push(Fault::new("orders", message));
            (steps, route) = Default::default();
        }
        for job in &mut route {
            groups.resolve(job);
            lacks_machines |= groups.drop_unknown(job);
            let gone = job.holds.extract_if(.., |hold| !resources.contains(&hold.resource_id));
            lost_resources.extend(gone.map(|hold| hold.resource_id));
        }
        let first = jobs.len();
        jobs.extend(route);
        let step_ids = steps.iter().map(|step| step.id.clone()).collect();
        let mut order = BookedOrder {
            stored,
            step_ids,
            route: first..jobs.len(),
            reworks: Vec::new(),
            holds: Vec::new(),
            is_missing: stored.is_missing,
        };
        for report in reports.get(&*stored.order.id).into_iter().flatten() {
            if report.kind() == "HOLD" {
                order.holds.push(report.span());
            } else if let Some(rework) =
                Rework::add(report, &order.step_ids, order.route.clone(), jobs)
            {
                order.reworks.push(rework);
            } else {
                let (id, order) = (quoted(report.name().1), quoted(&stored.order.id));
                warnings.push(Fault::new(
                    "reports",
                    format!("rework {id} names no units or no step of order {order}"),
                ));
            }
        }
        order
    });
    let orders = orders.collect();
    warnings.extend(lost_resources.iter().map(|id| {
        let message = format!("the plant has no {}, so orders are planned without it", quoted(id));
        Fault::new("orders", message)
    }));
    instance.machines.extend(lacks_machines.then(elsewhere));
    orders
}

fn steps(
    shop: &Shop,
    orders: &[BookedOrder],
    all: &[KnownLoad],
    confirmed_until: f64,
) -> Vec<Step> {
    let mut steps = vec![Step::default(); shop.problem.jobs().len()];
    let mut loads = vec![Vec::new(); steps.len()];
    let is_confirmed = |load: &KnownLoad| {
        load.source != Source::Recorded && !shop.is_before(confirmed_until, load.end)
    };
    for load in all.iter().filter(|load| load.source.is_reported() || is_confirmed(load)) {
        load.parts.iter().for_each(|part| loads[part.job].push(load));
    }
    for order in orders {
        let holds: Vec<_> =
            order.holds.iter().map(|own| (point(shop, own.0), point(shop, own.1))).collect();
        for step in &mut steps[order.jobs()] {
            step.is_stopped = order.stored.is_cancelled || order.is_missing;
            step.holds.clone_from(&holds);
        }
        for own in order.stored.progress.iter().chain(&order.stored.closing) {
            let Some(place) = order.step_ids.iter().position(|id| *id == own.step_id) else {
                continue;
            };
            let job = order.route.start + place;
            listed(shop, own).join(&mut steps[job].listed, shop.noise(job));
        }
        rework::take_out(shop, &order.step_ids, &order.route, &order.reworks, &loads, &mut steps);
    }
    steps
}

fn listed(shop: &Shop, own: &StoredProgress) -> Listed {
    let figures = own
        .figures
        .iter()
        .map(|own| Figure { time: point(shop, own.time), quantity: own.quantity });
    Listed { figures: figures.collect(), end: own.end.map(|time| point(shop, time)) }
}

/// Those that were assumed under earlier plans, and those of the plan in force.
fn unreported_loads(shop: &Shop, records: &Records) -> Vec<KnownLoad> {
    let assumed =
        records.reports.iter().filter(|own| own.report.is_none()).flat_map(|own| &own.planned);
    let mut loads: Vec<KnownLoad> = assumed
        .map(|batch| KnownLoad {
            machine: shop.machine(&batch.machine_id),
            start: shop.point(batch.start_time.unwrap_or_default()),
            end: shop.point(batch.end_time.unwrap_or_default()),
            parts: shop.parts(&batch.job_ids, &batch.quantities, |_, job| shop.quantity(job)),
            source: Source::Assumed,
            ..KnownLoad::given(batch)
        })
        .collect();
    loads.sort_by(|a, b| a.id.cmp(&b.id));
    let stored: HashSet<String> = loads.iter().map(|own| own.id.clone()).collect();
    let planned = records.plan.iter().flat_map(|plan| planned_loads(shop, plan));
    loads.extend(planned.filter(|own| own.source != Source::Recorded || !stored.contains(&own.id)));

    let not_started = load_reports::not_started(shop, &records.reports);
    for load in &mut loads {
        load.is_not_started =
            not_started.get(&load.id).is_some_and(|&start| !shop.is_before(start, load.start));
    }
    loads
}

pub fn planned_loads(shop: &Shop, plan: &Plan) -> impl Iterator<Item = KnownLoad> {
    let scale = plan.seconds / shop.problem.time_unit().map_or(plan.seconds, |own| own.seconds());
    let origin = point(shop, plan.start);
    // What is now but for rounding is now.
    let moved = move |time: f64| {
        Some(origin + time * scale).filter(|own| own.abs() > shop.precision(origin)).unwrap_or(0.0)
    };
    let before = std::iter::once(None).chain(plan.batches.iter().map(Some));
    plan.batches.iter().zip(before).map(move |(batch, before)| {
        let mut load = KnownLoad {
            machine: shop.machine(&batch.machine_id),
            start: moved(batch.start),
            end: moved(batch.end),
            parts: shop.parts(&batch.job_ids, &batch.quantities, |_, job| shop.quantity(job)),
            source: if plan.is_of_plant && batch.start < 0.0 {
                Source::Recorded
            } else {
                Source::Planned
            },
            ..KnownLoad::planned(batch, before)
        };
        load.setup_time *= scale;
        for part in &mut load.parts {
            part.is_apart = plan.reasons.contains_key(shop.problem.job_id(part.job));
        }
        if let Some(id) =
            batch.job_ids.iter().find(|id| load.start >= 0.0 && shop.job(id).is_none())
        {
            load.rule_out(format!("holds {}, which is no step of an order", quoted(id)));
        }
        load
    })
}

fn breakdown(shop: &Shop, report: &StoredReport) -> Option<Breakdown> {
    let (said, (start, end)) = (report.said()?.downtime.as_ref()?, report.span());
    Some(Breakdown {
        machine: shop.machine(&said.machine_id)?,
        start: point(shop, start),
        end: point(shop, end),
        effect: said.redo_load.map_or(Effect::Unknown, Effect::of),
    })
}
