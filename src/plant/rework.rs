//! Units that leave an order's flow, and repeat its route as new jobs.

use std::ops::Range;

use foldhash::HashSet;

use super::next::{Load, Shop, Source, Step};
use super::{Micros, StoredReport};
use crate::formats::proto::{pb, short_hash};

const MARK: &str = " (rework ";

pub struct Rework<'a> {
    pub report_id: &'a str,
    said: &'a pb::ReworkReport,
    time: Micros,
    /// The position in the route of the first step that is repeated.
    pub from: usize,
    /// Of the order's units.
    share: f64,
    /// Its jobs in the shop.
    pub jobs: Range<usize>,
}

/// A job's id as it is in the order's first flow.
pub fn unmarked(job_id: &str) -> &str {
    job_id.rsplit_once(MARK).filter(|own| own.1.ends_with(')')).map_or(job_id, |own| own.0)
}

impl<'a> Rework<'a> {
    /// Adds its jobs, which copy those of the `route`. Gives none for a step that the route lacks.
    pub fn add(
        stored: &'a StoredReport,
        step_ids: &[String],
        route: Range<usize>,
        jobs: &mut Vec<pb::Job>,
    ) -> Option<Self> {
        let (said, (sender, report_id)) = (stored.said()?.rework.as_ref()?, stored.name());
        let from = step_ids.iter().position(|id| *id == said.from_step_id)?;
        let whole = jobs[route.start + from].quantity.unwrap_or(1.0);
        let quantity = said.quantity.unwrap_or(whole).min(whole);
        let mark = format!(
            "{MARK}{})",
            short_hash(&format!("{} {report_id}", sender.unwrap_or_default()))
        );
        let mut copies = jobs[route.start + from..route.end].to_vec();
        let repeated: HashSet<String> = copies.iter().map(|job| job.id.clone()).collect();
        for job in &mut copies {
            job.id.push_str(&mark);
            job.after.retain(|lag| repeated.contains(&lag.job_id));
            job.after.iter_mut().for_each(|lag| lag.job_id.push_str(&mark));
            job.quantity =
                if job.quantity.unwrap_or(1.0) == whole { Some(quantity) } else { job.quantity };
            // The deadline may have passed, and the units must be made good all the same.
            (job.release_time, job.deadline_time) = (None, None);
        }
        copies[0].release_time = said.time;
        (quantity > 1e-6 * whole).then(|| {
            let first = jobs.len();
            jobs.extend(copies);
            Self {
                report_id,
                said,
                time: stored.span().0,
                from,
                share: quantity / whole,
                jobs: first..jobs.len(),
            }
        })
    }
}

/// Takes each rework's units out of the flow in which they waited: the order's own, or that of an
/// earlier rework. `loads` has the reported loads of each job.
pub fn take_out(
    shop: &Shop,
    step_ids: &[String],
    route: &Range<usize>,
    reworks: &[Rework],
    loads: &[Vec<&Load>],
    steps: &mut [Step],
) {
    for (count, rework) in reworks.iter().enumerate() {
        let time = shop.point(super::timestamp(rework.time));
        let named = step_ids.iter().position(|id| *id == rework.said.at_step_id && !id.is_empty());
        let places = named.map_or(rework.from..step_ids.len(), |at| at..at + 1);
        let units = |place: usize| rework.share * shop.quantity(route.start + place);
        let earlier = reworks[..count].iter().map(|own| (own.from, own.jobs.start));
        let flows: Vec<(usize, usize)> = [(0, route.start)].into_iter().chain(earlier).collect();
        let mut best = (route.start + places.start, places.start, 0.0);
        for place in places.rev() {
            for &(from, first) in flows.iter().filter(|own| own.0 <= place) {
                let job = first + place - from;
                let enough = (waiting(shop, job, time, loads, steps) / units(place)).min(1.0);
                if enough > best.2 + 1e-9 {
                    best = (job, place, enough);
                }
            }
        }
        steps[best.0].reworked += units(best.1);
    }
}

/// The good units that have finished a job by some time, and have not gone on.
fn waiting(shop: &Shop, job: usize, time: f64, loads: &[Vec<&Load>], steps: &[Step]) -> f64 {
    let units = |job: usize, counts: &dyn Fn(&Load) -> bool, with_scrap: f64| {
        let parts = loads[job].iter().filter(|load| counts(load)).flat_map(|load| &load.parts);
        let reported: f64 = parts
            .filter(|part| part.job == job)
            .map(|part| part.quantity + with_scrap * part.scrap)
            .sum();
        let listed = steps[job].listed.filter(|own| own.end.unwrap_or(own.since) <= time);
        reported.max(listed.map_or(0.0, |own| own.quantity))
    };
    let has_ended = |load: &Load| load.source != Source::Aborted && !shop.is_before(time, load.end);
    let has_begun = |load: &Load| load.source != Source::Aborted && load.start < time;
    let later = shop.later(job).iter().map(|lag| lag.job as usize);
    let gone_on =
        later.map(|own| units(own, &has_begun, 1.0) / shop.quantity(own) * shop.quantity(job));
    units(job, &has_ended, 0.0) - steps[job].reworked - gone_on.fold(0.0, f64::max)
}
