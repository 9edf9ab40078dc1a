//! Pinned batches and the baseline.

use super::{Ids, Place, Positions, positions};
use crate::model::{Faults, GivenBatch, Instance, Problem, at_most, quoted, rounded};

pub fn check(instance: &Instance, ids: &Ids, job_ids: &Positions, faults: &mut Faults) {
    for (position, pin) in instance.pinned_batches.iter().enumerate() {
        let mut place = Place::new("pinnedBatches", position, faults);
        place.known("machineId", "machine", &pin.machine_id, &ids.machines);
        if pin.job_ids.is_empty() {
            place.fault("jobIds", "a pinned load holds at least one job");
        }
        for (item, id) in pin.job_ids.iter().enumerate() {
            place.known(format_args!("jobIds[{item}]"), "job", id, job_ids);
        }
        batch(pin, &mut place);
    }
    for (position, old) in instance.baseline.iter().enumerate() {
        batch(old, &mut Place::new("baseline", position, faults));
    }
}

fn batch(batch: &GivenBatch, place: &mut Place) {
    place.text("id", &batch.id);
    let start = place.finite("start", Some(batch.start));
    let end = place.finite("end", batch.end);
    if let Some((start, end)) = start.zip(end).filter(|(start, end)| end < start) {
        place.fault("end", format!("{end} is before the load's start, {start}"));
    }
    place.finite("temperature", batch.temperature);
    if let Some(family) = &batch.family {
        place.family("family", family);
    }
    let firsts = positions(batch.job_ids.iter().map(String::as_str));
    for (item, id) in batch.job_ids.iter().enumerate() {
        if firsts[id.as_str()] != item {
            place.fault(format_args!("jobIds[{item}]"), format!("{} is named twice", quoted(id)));
        }
    }
    let (jobs, quantities) = (batch.job_ids.len(), batch.quantities.len());
    if quantities != 0 && quantities != jobs {
        place.fault("quantities", format!("has {quantities} entries for {jobs} jobs"));
    }
    for (item, &quantity) in batch.quantities.iter().enumerate() {
        place.positive(format_args!("quantities[{item}]"), Some(quantity));
    }
}

/// Pins may break rules, but they must not contradict each other or the jobs' quantities.
pub fn pins_agree(problem: &Problem, faults: &mut Faults) {
    let pins = problem.pins();
    let mut order: Vec<usize> = (0..pins.len()).collect();
    order.sort_by(|&a, &b| {
        let (a, b) = (&pins[a], &pins[b]);
        a.machine.cmp(&b.machine).then(a.start.total_cmp(&b.start)).then(a.end.total_cmp(&b.end))
    });
    for pair in order.windows(2) {
        let (first, next) = (&pins[pair[0]], &pins[pair[1]]);
        if first.machine == next.machine && !at_most(first.end, next.start) && !faults.is_full() {
            let message = format!(
                "overlaps pinnedBatches[{}], which runs on {} until {}",
                pair[0],
                quoted(problem.machine_id(first.machine)),
                problem.clock().text(first.end)
            );
            Place::new("pinnedBatches", pair[1], faults).fault("start", message);
        }
    }

    let mut held = foldhash::HashMap::<usize, f64>::default();
    for (position, pin) in pins.iter().enumerate() {
        for (item, &(job, quantity)) in pin.jobs.iter().enumerate() {
            let sum = *held.entry(job).and_modify(|sum| *sum += quantity).or_insert(quantity);
            let job = &problem.jobs()[job];
            let fault = if !at_most(sum, job.quantity) {
                "more than there is"
            } else if job.split_step == 0.0 && !at_most(job.quantity, quantity) {
                "but it has no splitStep, so it may not be split"
            } else {
                continue;
            };
            let (id, sum, whole) = (quoted(&job.id), rounded(sum), rounded(job.quantity));
            Place::new("pinnedBatches", position, faults).fault(
                format_args!("jobIds[{item}]"),
                format!("pins hold {sum} of {id}, whose quantity is {whole}: {fault}"),
            );
        }
    }
}
