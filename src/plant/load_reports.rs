//! Joins the reports of one load into that load. The result does not depend on their order.

use foldhash::{HashMap, HashSet};

use super::next::{KnownLoad, Part, Shop, Source, joined};
use super::{Micros, StoredReport, micros, timestamp};
use crate::disjoint_sets::DisjointSets;
use crate::formats::proto::pb;

#[derive(Clone, Copy)]
struct Said<'a> {
    stored: &'a StoredReport,
    load: &'a pb::LoadReport,
}

impl Said<'_> {
    fn start(&self) -> Option<Micros> {
        self.load.start_time.map(micros)
    }
}

pub fn loads(shop: &Shop, reports: &[StoredReport]) -> Vec<KnownLoad> {
    let all = reports.iter().filter_map(|stored| Some(Said { stored, load: stored.load()? }));
    let mut all: Vec<Said> = all.filter(|own| !own.load.not_started).collect();
    // What is said with the end stands, even if a report of the start comes later.
    all.sort_by_key(|own| {
        (own.load.end_time.is_some(), own.stored.report_time(), own.stored.name())
    });
    let mut sets = same_loads(&all);
    let mut groups = vec![Vec::new(); all.len()];
    all.iter().enumerate().for_each(|(at, own)| groups[sets.first(at)].push(*own));
    groups.into_iter().filter(|own| !own.is_empty()).map(|group| load(shop, group)).collect()
}

fn same_loads(all: &[Said]) -> DisjointSets {
    let mut sets = DisjointSets::new(all.len());
    let (mut by_id, mut by_start) = (HashMap::default(), HashMap::default());
    for (at, own) in all.iter().enumerate() {
        if let Some(id) = own.stored.batch_id() {
            sets.join(at, *by_id.entry(id).or_insert(at));
        }
        if let Some(start) = own.start() {
            sets.join(at, *by_start.entry((own.stored.machine_id(), start)).or_insert(at));
        }
    }
    // A load that is known by its id alone started as planned, unless the same jobs are reported
    // as starting on its machine while it was to run.
    let timed: HashSet<usize> = by_start.values().map(|&at| sets.first(at)).collect();
    let mut nameless: Vec<_> =
        by_start.into_iter().filter(|own| all[own.1].stored.batch_id().is_none()).collect();
    nameless.sort_unstable();
    for (at, own) in all.iter().enumerate().filter(|own| own.1.stored.batch_id().is_some()) {
        if timed.contains(&sets.first(at)) {
            continue;
        }
        let (machine, (start, end)) = (own.stored.machine_id(), own.stored.span());
        let next = nameless.get(nameless.partition_point(|other| other.0 < (machine, start)));
        let is_same = |other: &&(_, usize)| {
            let (place, begins): (Option<&str>, Micros) = other.0;
            place == machine
                && (begins == start
                    || begins < end && all[other.1].stored.job_keys() == own.stored.job_keys())
        };
        if let Some(other) = next.filter(is_same) {
            sets.join(at, other.1);
        }
    }
    sets
}

fn load(shop: &Shop, mut group: Vec<Said>) -> KnownLoad {
    // A floor may start an aborted load again under its old id.
    let aborts = group.iter().filter(|own| own.load.aborted);
    let aborted = aborts.map(|own| own.load.end_time.map_or(own.stored.span().0 + 1, micros)).max();
    if aborted
        .is_some_and(|end| group.iter().any(|own| !own.load.aborted && own.start() >= Some(end)))
    {
        group.retain(|own| !own.load.aborted && own.stored.span().1 >= aborted.unwrap_or_default());
    }
    let last = |field: fn(&pb::LoadReport) -> Option<prost_types::Timestamp>| {
        group.iter().rev().find_map(|own| field(own.load)).map(|time| shop.point(time))
    };
    let mut planned: Vec<&pb::GivenBatch> =
        group.iter().rev().flat_map(|own| &own.stored.planned).collect();
    let mut ids = HashSet::default();
    planned.retain(|batch| ids.insert(&batch.id));
    let named = group.iter().rev().map(|own| &*own.load.machine_id).find(|id| !id.is_empty());
    let machine_id = named.or(planned.first().map(|own| &*own.machine_id)).unwrap_or_default();
    let is_as_planned =
        |batch: &&pb::GivenBatch| batch.machine_id == machine_id && planned.len() == 1;
    let stated = group.iter().rev().map(|own| &own.load.parts).find(|parts| !parts.is_empty());
    let mut load = KnownLoad {
        id: planned.first().map(|own| own.id.clone()).unwrap_or_default(),
        machine: shop.machine(machine_id),
        parts: parts(shop, stated, &planned, &group),
        ..KnownLoad::default()
    };
    let as_planned = planned.first().copied().filter(is_as_planned).filter(|batch| {
        stated.is_none_or(|parts| parts.iter().all(|part| batch.job_ids.contains(&part.job_id)))
    });
    load.family = as_planned.and_then(|own| own.family.clone());

    let reported = group.iter().rev().find_map(|own| own.load.temperature);
    load.temperature = reported.or(as_planned.and_then(|own| own.temperature));
    let span = |batch: &pb::GivenBatch| {
        [batch.start_time, batch.end_time].map(|own| shop.point(own.unwrap_or_default()))
    };
    let length =
        as_planned.map(span).map_or_else(|| shop.usual_time(&load), |[start, end]| end - start);
    let (end, expected) = (last(|own| own.end_time), last(|own| own.expected_end_time));
    let said_at = group.iter().map(|own| shop.point(timestamp(own.stored.time)));
    let abort = group
        .iter()
        .zip(said_at.clone())
        .filter(|own| own.0.load.aborted)
        .map(|own| own.1)
        .reduce(f64::min);
    let planned_start =
        planned.first().map(|own| span(own)[0]).filter(|&start| end.is_none_or(|end| start < end));
    let start = last(|own| own.start_time).or(planned_start);
    load.start =
        start.or(end.map(|end| end - length)).or(said_at.reduce(f64::min)).unwrap_or_default();
    let usual_end = expected.unwrap_or_else(|| shop.end(&load, length));
    load.end = end.unwrap_or(usual_end.min(abort.unwrap_or(f64::INFINITY)).max(load.start));
    load.start = load.start.min(load.end);
    load.source = match (abort, end) {
        (Some(_), _) => Source::Aborted,
        (None, Some(_)) => Source::Ended,
        (None, None) => Source::Running,
    };
    load.merged_ids = planned.iter().skip(1).map(|own| own.id.clone()).collect();
    load
}

fn parts(
    shop: &Shop,
    stated: Option<&Vec<pb::ReportedPart>>,
    planned: &[&pb::GivenBatch],
    group: &[Said],
) -> Vec<Part> {
    let whole = |_: &str, job: usize| shop.quantity(job);
    let planned = joined(
        planned.iter().flat_map(|own| shop.parts(&own.job_ids, &own.quantities, whole)).collect(),
    );
    let Some(stated) = stated else { return planned };
    let planned: HashMap<usize, f64> =
        planned.iter().map(|part| (part.job, part.quantity)).collect();
    let parts = stated.iter().filter_map(|part| {
        let job = shop.job(&part.job_id)?;
        // A later report of the load may have met a plan that had taken its scrap off.
        let estimates = group.iter().filter_map(|own| own.stored.estimates.get(&part.job_id));
        let known = part.quantity.or(planned.get(&job).copied());
        let quantity =
            known.or_else(|| estimates.copied().reduce(f64::max)).unwrap_or(shop.quantity(job));
        // Beyond this, a sum of them might not be finite. The excess is named in a warning all the same.
        let quantity = quantity.min(1e6 * shop.quantity(job));
        let scrap = part.scrap().min(quantity);
        Some(Part {
            quantity: quantity - scrap,
            scrap,
            is_estimate: part.quantity.is_none(),
            ..Part::estimate(job, 0.0)
        })
    });
    joined(parts.filter(|part| part.held() > 0.0).collect())
}

/// For each load that was reported as not started, the latest planned start of which that is said.
pub fn not_started(shop: &Shop, reports: &[StoredReport]) -> HashMap<String, f64> {
    let mut latest = HashMap::<String, f64>::default();
    for own in reports.iter().filter(|own| own.load().is_some_and(|load| load.not_started)) {
        if let Some(planned) = &own.planned {
            let start = shop.point(planned.start_time.unwrap_or_default());
            latest
                .entry(planned.id.clone())
                .and_modify(|known| *known = known.max(start))
                .or_insert(start);
        }
    }
    latest
}
