//! Units that leave an order's flow, and repeat its route as new jobs.

use std::ops::Range;

use foldhash::HashSet;

use super::next::{KnownLoad, Shop, Source, Step};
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
            for hold in &mut job.holds {
                if repeated.contains(&hold.until_job_id) {
                    hold.until_job_id.push_str(&mark);
                }
            }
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
/// earlier rework. `loads` has the reported and the confirmed loads of each job.
pub fn take_out(
    shop: &Shop,
    step_ids: &[String],
    route: &Range<usize>,
    reworks: &[Rework],
    loads: &[Vec<&KnownLoad>],
    steps: &mut [Step],
) {
    for (count, rework) in reworks.iter().enumerate() {
        let time = shop.point(super::timestamp(rework.time));
        let named = step_ids.iter().position(|id| *id == rework.said.at_step_id && !id.is_empty());
        let places = named.map_or(rework.from..step_ids.len(), |at| at..at + 1);
        let units = |place: usize| rework.share * shop.quantity(route.start + place);
        let earlier = reworks[..count].iter().map(|own| (own.from, own.jobs.start));
        let flows: Vec<(usize, usize)> = [(0, route.start)].into_iter().chain(earlier).collect();
        // A flow that has enough units at all comes before one in which more of them are waiting.
        let offer = |from: usize, first: usize, place: usize| {
            let job = first + place - from;
            let left = share_left(shop, first..job + 1, loads, steps) * shop.quantity(job);
            let waiting = waiting(shop, job, time, loads, steps);
            (job, place, [left, waiting].map(|own| (own / units(place)).clamp(0.0, 1.0)))
        };
        let mut best = offer(0, route.start, places.start);
        for place in places.rev() {
            for &(from, first) in flows.iter().filter(|own| own.0 <= place) {
                let own = offer(from, first, place);
                let [left, waiting] = [0, 1].map(|at| own.2[at] - best.2[at]);
                let is_same_flow = (first..=own.0).contains(&best.0);
                if left > 1e-9 || waiting > 1e-9 && (left > -1e-9 || is_same_flow) {
                    best = own;
                }
            }
        }
        let (job, place, [left, _]) = best;
        steps[job].reworked += left * units(place);
        steps[rework.jobs.start].lacking = (1.0 - left) * shop.quantity(rework.jobs.start);
    }
}

/// Of a flow's units, those that are not scrapped or taken for rework in these jobs.
fn share_left(shop: &Shop, jobs: Range<usize>, loads: &[Vec<&KnownLoad>], steps: &[Step]) -> f64 {
    let lost = |job: usize| {
        let parts = loads[job].iter().flat_map(|load| &load.parts).filter(|part| part.job == job);
        let scrap: f64 = parts.map(|part| part.scrap).sum();
        (scrap + steps[job].reworked + steps[job].lacking) / shop.quantity(job)
    };
    1.0 - jobs.map(lost).sum::<f64>()
}

/// The good units that have finished a job by some time, and have not gone on.
fn waiting(shop: &Shop, job: usize, time: f64, loads: &[Vec<&KnownLoad>], steps: &[Step]) -> f64 {
    let units = |job: usize, counts: &dyn Fn(&KnownLoad) -> bool, with_scrap: f64| {
        // A confirmed load may have been reported too.
        let [reported, confirmed] = [true, false].map(|is_reported| {
            let own = loads[job].iter().filter(|load| load.source.is_reported() == is_reported);
            let parts = own.filter(|load| counts(load)).flat_map(|load| &load.parts);
            let parts = parts.filter(|part| part.job == job);
            parts.map(|part| part.quantity + with_scrap * part.scrap).sum::<f64>()
        });
        let reported = if reported > 0.0 { reported } else { confirmed };
        let listed = steps[job].listed.as_ref().filter(|own| own.finished_by() <= time);
        reported.max(listed.map_or(0.0, |own| own.newest().quantity))
    };
    let has_ended =
        |load: &KnownLoad| load.source != Source::Aborted && !shop.is_before(time, load.end);
    let has_begun = |load: &KnownLoad| load.source != Source::Aborted && load.start < time;
    let later = shop.later(job).iter().map(|lag| lag.job as usize);
    let gone_on =
        later.map(|own| units(own, &has_begun, 1.0) / shop.quantity(own) * shop.quantity(job));
    units(job, &has_ended, 0.0) - steps[job].reworked - gone_on.fold(0.0, f64::max)
}
