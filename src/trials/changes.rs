//! Makes a trial's changes to an instance.

use foldhash::HashSet;

use crate::formats::proto::pb;
use crate::model::{Faults, limits, quoted};

pub const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/// It takes the trial's name. Paths are those in the trial.
pub fn changed(control: &pb::Instance, trial: &pb::Trial) -> Result<pb::Instance, Faults> {
    let (mut instance, mut faults, mut words) = (control.clone(), Faults::default(), Vec::new());
    let mut enter = |field: String, change: Result<String, String>| match change {
        Ok(own) => words.push(own),
        Err(message) => faults.add(field, message),
    };
    for (at, id) in trial.like_machine_ids.iter().enumerate() {
        enter(format!("likeMachineIds[{at}]"), copy_machine(&mut instance, id));
    }
    for (at, shift) in trial.shifts.iter().enumerate() {
        enter(format!("shifts[{at}]"), add_shift(&mut instance, shift));
    }
    for (at, id) in trial.one_more_resource_ids.iter().enumerate() {
        enter(format!("oneMoreResourceIds[{at}]"), add_one(&mut instance, id));
    }
    for (at, id) in trial.without_order_ids.iter().enumerate() {
        enter(format!("withoutOrderIds[{at}]"), send_out(&mut instance, id));
    }
    faults.into_result()?;
    if words.is_empty() {
        return Err(Faults::one("", "changes nothing"));
    }
    instance.name = if trial.name.is_empty() { words.join(", ") } else { trial.name.clone() };
    instance.name.truncate(instance.name.floor_char_boundary(limits::NAME_BYTES));
    Ok(instance)
}

fn lacks(what: &str, id: &str) -> String {
    format!("the instance has no {what} {}", quoted(id))
}

fn copy_machine(instance: &mut pb::Instance, id: &str) -> Result<String, String> {
    let machines = &mut instance.machines;
    let model = machines.iter().find(|own| own.id == id).ok_or_else(|| lacks("machine", id))?;
    let stem = &id[..id.floor_char_boundary(limits::ID_BYTES - 16)];
    let names = (2..).map(|number| format!("{stem} #{number}"));
    let copy = names.into_iter().find(|name| machines.iter().all(|own| own.id != *name));
    let copy = copy.expect("some number is free");
    machines.push(pb::Machine {
        id: copy.clone(),
        downtimes: Vec::new(),
        available_from: None,
        available_from_time: None,
        available_until: None,
        available_until_time: None,
        ..model.clone()
    });
    let add_to = |ids: &mut Vec<String>| {
        let is_listed = ids.iter().any(|own| own == id);
        ids.extend(is_listed.then(|| copy.clone()));
    };
    for job in &mut instance.jobs {
        add_to(&mut job.eligible_machine_ids);
        let time = job.machine_times.get(id).copied();
        job.machine_times.extend(time.map(|time| (copy.clone(), time)));
    }
    instance.setups.iter_mut().for_each(|row| add_to(&mut row.machine_ids));
    Ok(format!("another machine like {id}"))
}

fn add_shift(instance: &mut pb::Instance, added: &pb::TrialShift) -> Result<String, String> {
    let (id, shift) = (&added.calendar_id, added.shift.as_ref().ok_or("has no shift")?);
    let calendars = instance.calendars.iter_mut().filter(|own| id.is_empty() || own.id == *id);
    if calendars.map(|own| own.shifts.push(shift.clone())).count() == 0 {
        return Err(if id.is_empty() {
            "the instance has no calendar".into()
        } else {
            lacks("calendar", id)
        });
    }
    let days =
        shift.days.iter().filter_map(|&day| DAYS.get(usize::try_from(day).ok()?.checked_sub(1)?));
    let days: String = days.map(|day| format!("{day} ")).collect();
    let whose = if id.is_empty() { String::new() } else { format!(" for {id}") };
    Ok(format!("a shift {days}{}–{}{whose}", shift.start, shift.end))
}

fn add_one(instance: &mut pb::Instance, id: &str) -> Result<String, String> {
    let resource = instance.resources.iter_mut().find(|own| own.id == id);
    let resource = resource.ok_or_else(|| lacks("resource", id))?;
    if resource.calendar_capacities.is_empty() || resource.capacity() > 0.0 {
        resource.capacity = Some(resource.capacity.unwrap_or(1.0) + 1.0);
    } else {
        resource.calendar_capacities.values_mut().for_each(|own| *own += 1.0);
    }
    Ok(format!("one more of {id}"))
}

fn send_out(instance: &mut pb::Instance, id: &str) -> Result<String, String> {
    let is_its =
        |job: &&pb::Job| if job.order_id.is_empty() { job.id == id } else { job.order_id == id };
    let gone: HashSet<String> =
        instance.jobs.iter().filter(is_its).map(|job| job.id.clone()).collect();
    if gone.is_empty() {
        return Err(lacks("order", id));
    } else if instance
        .pinned_batches
        .iter()
        .flat_map(|own| &own.job_ids)
        .any(|own| gone.contains(own))
    {
        return Err(format!("order {} has begun, or is in a pinned load", quoted(id)));
    }
    instance.jobs.retain(|job| !gone.contains(&job.id));
    instance.replaced_deadlines.retain(|own| !gone.contains(&own.job_id));
    for job in &mut instance.jobs {
        job.after.retain(|lag| !gone.contains(&lag.job_id));
        job.holds.retain(|hold| !gone.contains(&hold.until_job_id));
    }
    Ok(format!("{id} sent out"))
}
