//! From an order and its routing to its jobs. Tables and a stored plant both come here.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use prost::Message;

use crate::formats::proto::{next_field, pb};
use crate::model::{Fault, quoted};

/// The steps of a routing as the jobs of one order, which is given in the shape of a job. What a
/// step leaves out comes from the order. A lag or a hold that names no step stays as it is.
pub fn expand(order: &pb::Job, steps: &[pb::Job]) -> Vec<pb::Job> {
    let mut jobs: Vec<pb::Job> = steps.iter().map(|step| step_of(order, step)).collect();
    let mut positions = HashMap::<&str, usize>::default();
    let mut is_last = vec![true; steps.len()];
    for (at, step) in steps.iter().enumerate() {
        let mut after = step.after.clone();
        after.extend((at > 0 && after.is_empty()).then(pb::Lag::default));
        for lag in &mut after {
            let before = if lag.job_id.is_empty() {
                at.checked_sub(1)
            } else {
                positions.get(&*lag.job_id).copied()
            };
            if let Some(before) = before {
                lag.job_id.clone_from(&jobs[before].id);
                is_last[before] = false;
            }
        }
        positions.insert(&step.id, at);
        jobs[at].after = after;
    }
    for at in 0..jobs.len() {
        let mut holds = std::mem::take(&mut jobs[at].holds);
        for hold in &mut holds {
            if let Some(&until) = positions.get(&*hold.until_job_id) {
                hold.until_job_id.clone_from(&jobs[until].id);
            }
        }
        jobs[at].holds = holds;
    }
    for (job, is_last) in jobs.iter_mut().zip(is_last) {
        job.weight = job.weight.or(if is_last { order.weight } else { Some(0.0) });
        if is_last {
            fill((&mut job.due, &mut job.due_time), (order.due, order.due_time));
            fill(
                (&mut job.deadline, &mut job.deadline_time),
                (order.deadline, order.deadline_time),
            );
        }
    }
    if let Some(first) = jobs.first_mut() {
        fill((&mut first.release, &mut first.release_time), (order.release, order.release_time));
        first.after.extend_from_slice(&order.after);
        first.holds.extend_from_slice(&order.holds);
    }
    jobs
}

type Twin = Option<prost_types::Timestamp>;

fn fill(point: (&mut Option<f64>, &mut Twin), order: (Option<f64>, Twin)) {
    if point.0.is_none() && point.1.is_none() {
        (*point.0, *point.1) = order;
    }
}

fn step_of(order: &pb::Job, step: &pb::Job) -> pb::Job {
    let mut job = step.clone();
    job.id = match order.id.is_empty() || step.id.is_empty() {
        true => order.id.clone(),
        false => format!("{}/{}", order.id, step.id),
    };
    job.order_id.clone_from(if order.order_id.is_empty() { &order.id } else { &order.order_id });
    if step.eligible_machine_ids.is_empty() && step.machine_times.is_empty() {
        job.eligible_machine_ids.clone_from(&order.eligible_machine_ids);
    }
    if step.processing_time.or(step.unit_time).is_none() && step.machine_times.is_empty() {
        (job.processing_time, job.unit_time) = (order.processing_time, order.unit_time);
        job.transit_time = step.transit_time.or(order.transit_time);
        job.temperature = step.temperature.or(order.temperature);
        job.machine_times.clone_from(&order.machine_times);
        job.max_processing_time = step.max_processing_time.or(order.max_processing_time);
    }
    if step.family.is_empty() {
        job.family.clone_from(&order.family);
        if !order.other_families.is_empty() {
            job.other_families.clone_from(&order.other_families);
        }
    }
    job.quantity = step.quantity.or(order.quantity);
    job.size = step.size.or(order.size);
    job.split_step = step.split_step.or(order.split_step);
    job.sizes = order.sizes.clone().into_iter().chain(job.sizes).collect();
    job.labels = order.labels.clone().into_iter().chain(job.labels).collect();
    job
}

/// An order in the shape of a job.
pub fn as_job(order: &pb::Order) -> pb::Job {
    pb::Job {
        id: order.id.clone(),
        quantity: order.quantity,
        size: order.size,
        sizes: order.sizes.clone(),
        split_step: order.split_step,
        labels: order.labels.clone(),
        release_time: order.release_time,
        weight: order.weight,
        due_time: order.due_time,
        deadline_time: order.deadline_time,
        ..order.recipe.as_ref().map(recipe_of).unwrap_or_default()
    }
}

/// The fields of a job that an order's `recipe` may have.
pub fn recipe_of(job: &pb::Job) -> pb::Job {
    pb::Job {
        processing_time: job.processing_time,
        machine_times: job.machine_times.clone(),
        max_processing_time: job.max_processing_time,
        unit_time: job.unit_time,
        transit_time: job.transit_time,
        temperature: job.temperature,
        family: job.family.clone(),
        other_families: job.other_families.clone(),
        eligible_machine_ids: job.eligible_machine_ids.clone(),
        ..Default::default()
    }
}

/// An order's steps: its own, or its routing's with its own laid over them.
pub fn steps<'a>(order: &'a pb::Order, routing: &'a [pb::Job]) -> Cow<'a, [pb::Job]> {
    match (order.routing_id.is_empty(), order.steps.is_empty()) {
        (true, true) => vec![pb::Job::default()].into(),
        (true, false) => Cow::from(&order.steps),
        (false, true) => routing.into(),
        (false, false) => {
            let own: HashMap<&str, &pb::Job> =
                order.steps.iter().map(|step| (&*step.id, step)).collect();
            let steps = routing.iter().map(|step| {
                own.get(&*step.id).map_or_else(|| step.clone(), |own| overlaid(step, own))
            });
            steps.collect()
        }
    }
}

/// Protobuf's own merge would add to a list, where a step means to replace it.
fn overlaid(step: &pb::Job, own: &pb::Job) -> pb::Job {
    let (base, mut wire) = (step.encode_to_vec(), own.encode_to_vec());
    let (mut rest, mut given) = (&wire[..], HashSet::default());
    while let Some((number, ..)) = next_field(&mut rest) {
        given.insert(number);
    }
    let (mut rest, mut field) = (&base[..], &base[..]);
    while let Some((number, ..)) = next_field(&mut rest) {
        if !given.contains(&number) {
            wire.extend_from_slice(&field[..field.len() - rest.len()]);
        }
        field = rest;
    }
    pb::Job::decode(&wire[..]).expect("the fields of two jobs make a job")
}

/// What a job's own validation would not find. Paths begin with `steps`.
pub fn faults(steps: &[pb::Job]) -> Vec<Fault> {
    let (mut faults, mut earlier) = (Vec::new(), HashSet::default());
    for (at, step) in steps.iter().enumerate() {
        let mut fault = |field: &str, message: String| {
            faults.push(Fault::new(format!("steps[{at}].{field}"), message))
        };
        for (item, lag) in step.after.iter().enumerate() {
            if lag.job_id.is_empty() && at == 0 {
                fault(&format!("after[{item}]"), "no step comes before this one".into());
            } else if !lag.job_id.is_empty() && !earlier.contains(&*lag.job_id) {
                fault(
                    &format!("after[{item}].jobId"),
                    format!("no earlier step has the id {}", quoted(&lag.job_id)),
                );
            }
        }
        for (item, hold) in step.holds.iter().enumerate() {
            let until = &hold.until_job_id;
            if !until.is_empty() && steps[at..].iter().all(|own| own.id != *until) {
                let message =
                    format!("neither this step nor a later one has the id {}", quoted(until));
                fault(&format!("holds[{item}].untilJobId"), message);
            }
        }
        if step.id.is_empty() && steps.len() > 1 {
            fault("id", "must not be empty, as there are several steps".into());
        } else if !earlier.insert(&*step.id) {
            fault("id", format!("{} is already the id of an earlier step", quoted(&step.id)));
        }
        for (field, number) in
            [("release", step.release), ("due", step.due), ("deadline", step.deadline)]
        {
            if number.is_some() {
                fault(field, super::definition::needs_timestamp(field));
            }
        }
    }
    faults
}
