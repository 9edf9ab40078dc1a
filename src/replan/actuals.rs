//! What a re-plan's request says of single loads: pins, actuals, and which may move again.

use foldhash::HashMap;

use crate::formats::proto::{Points, pb};
use crate::model::{Fault, Faults, quoted};
use crate::plant::next::{Fate, KnownLoad, Shop, Source};

fn positions(loads: &[KnownLoad]) -> HashMap<String, usize> {
    loads.iter().map(|own| own.id.clone()).zip(0..).filter(|own| !own.0.is_empty()).collect()
}

/// A pin with a load's id takes its place. One that has begun says what ran.
pub fn pin(loads: &mut Vec<KnownLoad>, pins: Vec<KnownLoad>) {
    let mut positions = positions(loads);
    for mut pin in pins {
        if pin.start < 0.0 {
            pin.source = if pin.end <= 0.0 { Source::Ended } else { Source::Running };
        }
        match positions.remove(&pin.id) {
            Some(at) => loads[at] = pin,
            None => loads.push(pin),
        }
    }
}

/// Returns the jobs of each actual's load.
pub fn report(
    shop: &Shop,
    loads: &mut Vec<KnownLoad>,
    changes: &pb::Changes,
    warnings: &mut Vec<Fault>,
) -> Result<Vec<Vec<String>>, Faults> {
    let (positions, mut points) = (positions(loads), Points::of(&shop.instance));
    let find = |id: &str, path: String, faults: &mut Faults| {
        let found = positions.get(id).copied();
        if found.is_none() {
            faults.add(path, format!("the plan has no load {}", quoted(id)));
        }
        found
    };
    for (item, id) in changes.unpin_batch_ids.iter().enumerate() {
        let path = format!("changes.unpinBatchIds[{item}]");
        let Some(at) = find(id, path.clone(), &mut points.faults) else { continue };
        let load = &mut loads[at];
        // There is no pin to take from this load, so the request can only mean that it is overdue.
        load.is_not_started = load.source == Source::Planned && load.start < 0.0 && !load.is_pinned;
        if !(load.is_not_started || load.unpin()) {
            let advice = "if it has not, give it an actual with notStarted";
            warnings.push(Fault::new(
                path,
                format!("{} has begun, and stays; {advice}", shop.name(load)),
            ));
        }
    }
    let mut jobs = Vec::new();
    for (item, actual) in changes.actuals.iter().enumerate() {
        let path = format!("changes.actuals[{item}]");
        let span =
            points.span(&path, (actual.start, actual.start_time), (actual.end, actual.end_time));
        let (start, end) = (span.0.map(f64::from), span.1.map(f64::from));
        if !start.iter().chain(&end).all(|time| time.is_finite()) {
            points.faults.add(path, "its times must be finite numbers");
        } else if start.zip(end).is_some_and(|(start, end)| end < start) {
            let field = if actual.end_time.is_some() { "endTime" } else { "end" };
            points.faults.add(format!("{path}.{field}"), "is before the load's reported start");
        } else if let Some(at) =
            find(&actual.batch_id, format!("{path}.batchId"), &mut points.faults)
        {
            take(shop, &mut loads[at], actual, start, end);
            let ids = loads[at].parts.iter().map(|part| shop.problem.job_id(part.job).to_owned());
            jobs.push(ids.collect());
        }
    }
    loads.retain(|load| load.fate != Fate::Gone);
    points.faults.into_result().map(|()| jobs)
}

fn take(
    shop: &Shop,
    load: &mut KnownLoad,
    actual: &pb::Actual,
    start: Option<f64>,
    end: Option<f64>,
) {
    (load.is_not_started, load.fate, load.obstacle) = (actual.not_started, Fate::Undecided, None);
    if actual.not_started {
        (load.source, load.is_pinned) = (Source::Planned, load.is_pinned && load.start >= 0.0);
        return;
    }
    let (duration, has_ended) = (load.end - load.start, load.source == Source::Ended);
    let planned_start = load.start;
    load.start = match (start, end) {
        (Some(start), _) => start,
        (None, Some(end)) if end <= load.start && !actual.aborted => end - duration,
        (None, _) => load.start.min(end.unwrap_or(f64::INFINITY)),
    };
    load.end = match end {
        Some(end) => end,
        None if actual.aborted => load.end.min(0.0).max(load.start),
        None if has_ended || load.start == planned_start => load.end.max(load.start),
        None => shop.end(load, duration),
    };
    load.source = match () {
        _ if actual.aborted => Source::Aborted,
        _ if has_ended || end.is_some() => Source::Ended,
        _ => Source::Running,
    };
    if actual.aborted && load.start >= 0.0 {
        load.fate = Fate::Gone;
    }
}
