//! Finds the planned load that each report and each pin of the request stands for.

use foldhash::HashMap;

use super::{Fate, KnownLoad, Shop, Source};
use crate::formats::proto::short_hash;

/// The loads that are found are gone, since the report or the pin takes their place.
pub fn match_reports(shop: &Shop, loads: &mut [KnownLoad], plan_start: f64) {
    let speaks =
        |load: &KnownLoad| load.source.is_reported() || matches!(load.source, Source::Pin(_));
    let (speakers, planned): (Vec<usize>, Vec<usize>) =
        (0..loads.len()).partition(|&at| speaks(&loads[at]));
    let mut by_id = HashMap::<String, Vec<usize>>::default();
    let mut by_job = HashMap::<usize, Vec<usize>>::default();
    for &at in planned.iter().filter(|_| !speakers.is_empty()) {
        by_id.entry(loads[at].id.clone()).or_default().push(at);
        loads[at].parts.iter().for_each(|part| by_job.entry(part.job).or_default().push(at));
    }
    let (mut nameless, named): (Vec<usize>, Vec<usize>) =
        speakers.into_iter().partition(|&at| loads[at].id.is_empty());
    for at in named {
        let ids = loads[at].merged_ids.iter().chain([&loads[at].id]);
        for other in ids.filter_map(|id| by_id.get(id)).flatten().copied().collect::<Vec<_>>() {
            if may_replace(&loads[at], &loads[other]) {
                replace(shop, loads, at, other);
            }
        }
    }

    // A load that ran where and when one was planned is that one. Only then is a load of the same
    // jobs looked for elsewhere, and not for a report that the plan in force could know of.
    let is_there = |own: &KnownLoad, other: &KnownLoad| {
        own.machine == other.machine && own.start <= other.end && other.start <= own.end
    };
    let is_alike = |own: &KnownLoad, other: &KnownLoad| {
        let is_news = own.start >= plan_start && other.source != Source::Recorded;
        is_news && own.sorted_jobs() == other.sorted_jobs()
    };
    for fits in [&is_there as &dyn Fn(&KnownLoad, &KnownLoad) -> bool, &is_alike] {
        nameless.retain(|&at| {
            let own = &loads[at];
            let sharing = own.parts.iter().filter_map(|part| by_job.get(&part.job)).flatten();
            let distance = |other: &usize| (loads[*other].start - own.start).abs();
            let found = (sharing.copied())
                .filter(|&other| may_replace(own, &loads[other]) && fits(own, &loads[other]))
                .filter(|&other| own.source.is_reported() || is_alike(own, &loads[other]))
                .min_by(|a, b| distance(a).total_cmp(&distance(b)));
            found.inspect(|&other| replace(shop, loads, at, other)).is_none()
        });
    }
    for load in loads.iter_mut() {
        if load.source == Source::Recorded {
            load.fate = Fate::Gone;
        } else if load.source.is_reported() && load.id.is_empty() {
            let machine = load.machine.map_or("", |at| shop.problem.machine_id(at));
            let start = shop.problem.time_text(load.start);
            load.id = format!("R{}", short_hash(&format!("{machine} {start}")));
        }
    }
}

/// A pin does not move what has begun.
fn may_replace(own: &KnownLoad, other: &KnownLoad) -> bool {
    other.fate != Fate::Gone && (own.source.is_reported() || other.start >= 0.0)
}

fn replace(shop: &Shop, loads: &mut [KnownLoad], at: usize, other: usize) {
    let [own, planned] = loads.get_disjoint_mut([at, other]).expect("they are of two kinds");
    let has_same_jobs = own.sorted_jobs() == planned.sorted_jobs();
    planned.fate = Fate::Gone;
    if own.machine == planned.machine && has_same_jobs {
        own.id.clone_from(&planned.id);
        own.family = own.family.take().or_else(|| planned.family.clone());
        own.temperature = own.temperature.or(planned.temperature);
    } else if own.source.is_reported() && planned.source != Source::Recorded {
        planned.rule_out(format!("has begun otherwise, as {}", shop.name(own)));
    }
    // The plan's own numbers are not rounded to a microsecond.
    for (time, exact) in [(&mut own.start, planned.start), (&mut own.end, planned.end)] {
        if (*time - exact).abs() <= shop.precision(exact) {
            *time = exact;
        }
    }
    own.end = own.end.max(own.start);
}
