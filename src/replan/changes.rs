//! Applies the changes to the shop: its jobs, machines, calendars, prices and objective.

use foldhash::{HashMap, HashSet};

use super::origins::Origins;
use crate::formats::proto::{Points, pb};
use crate::model::{Faults, quoted};

/// A span that a machine has newly lost.
pub struct Loss {
    pub machine: usize,
    pub start: f64,
    pub end: f64,
}

/// Machines keep their positions. Faults go to `points`.
pub fn apply(
    instance: &mut pb::Instance,
    changes: &mut pb::Changes,
    removed: &[String],
    origins: &mut Origins,
    points: &mut Points,
) -> Vec<Loss> {
    remove_jobs(&mut instance.jobs, removed, &mut points.faults);
    let faults = &mut points.faults;
    merge("jobs", &mut instance.jobs, &mut changes.jobs, |own| &own.id, origins, faults);
    merge(
        "calendars",
        &mut instance.calendars,
        &mut changes.calendars,
        |own| &own.id,
        origins,
        faults,
    );
    let old_families: Vec<_> =
        instance.machines.iter().map(|own| own.initial_family.clone()).collect();
    let replaced = merge(
        "machines",
        &mut instance.machines,
        &mut changes.machines,
        |own| &own.id,
        origins,
        faults,
    );
    for (machine, family) in instance.machines.iter_mut().zip(old_families) {
        machine.initial_family = machine.initial_family.take().or(family);
    }
    if let Some(objective) = changes.objective {
        (instance.objective, instance.default_change_price) = (Some(objective), false);
        origins.objective();
    }
    prices(&mut instance.energy_prices, &mut changes.energy_prices, origins, points);

    let mut losses = Vec::new();
    for (item, machine) in replaced.into_iter().enumerate() {
        for (entry, down) in instance.machines[machine].downtimes.iter().enumerate() {
            let path = format_args!("changes.machines[{item}].downtimes[{entry}]");
            let span = points.span(path, (down.start, down.start_time), (down.end, down.end_time));
            let (start, end) = (span.0.unwrap_or_default().0, span.1.unwrap_or_default().0);
            losses.push(Loss { machine, start, end });
        }
    }
    losses.extend(downtimes(&mut instance.machines, &changes.downtimes, points));
    losses
}

/// Adds the new items, or replaces by id. Returns the position of each.
fn merge<T>(
    list: &str,
    items: &mut Vec<T>,
    new: &mut Vec<T>,
    id: fn(&T) -> &String,
    origins: &mut Origins,
    faults: &mut Faults,
) -> Vec<usize> {
    let mut firsts = HashMap::default();
    for (item, own) in new.iter().enumerate() {
        let first = *firsts.entry(id(own)).or_insert(item);
        if first != item {
            let message =
                format!("{} is already the id of changes.{list}[{first}]", quoted(id(own)));
            faults.add(format!("changes.{list}[{item}].id"), message);
        }
    }
    let mut places = vec![None; new.len()];
    for (position, old) in items.iter().enumerate() {
        if let Some(&item) = firsts.get(id(old)) {
            places[item] = Some(position);
        }
    }
    let placed = new.drain(..).zip(places).enumerate().map(|(item, (own, place))| {
        let position = place.unwrap_or(items.len());
        match items.get_mut(position) {
            Some(old) => *old = own,
            None => items.push(own),
        }
        origins.add(list, position, &format!("changes.{list}"), item);
        position
    });
    placed.collect()
}

/// A step that followed a removed one now follows the steps before that, with no lag.
fn remove_jobs(jobs: &mut Vec<pb::Job>, ids: &[String], faults: &mut Faults) {
    if ids.is_empty() {
        return;
    }
    let listed: HashSet<&String> = ids.iter().collect();
    let removed: HashMap<String, Vec<pb::Lag>> = jobs
        .extract_if(.., |job| listed.contains(&job.id))
        .map(|job| (job.id, job.after))
        .collect();
    for (item, id) in ids.iter().enumerate().filter(|own| !removed.contains_key(own.1)) {
        let message = format!("the schedule has no job {}", quoted(id));
        faults.add(format!("changes.removeJobIds[{item}]"), message);
    }
    for job in
        jobs.iter_mut().filter(|job| job.after.iter().any(|lag| listed.contains(&lag.job_id)))
    {
        let mut seen: HashSet<String> = job.after.iter().map(|lag| lag.job_id.clone()).collect();
        let mut gone: Vec<pb::Lag> =
            job.after.extract_if(.., |lag| removed.contains_key(&lag.job_id)).collect();
        while let Some(lag) = gone.pop() {
            for earlier in removed[&lag.job_id].iter().filter(|own| seen.insert(own.job_id.clone()))
            {
                let list =
                    if removed.contains_key(&earlier.job_id) { &mut gone } else { &mut job.after };
                list.push(pb::Lag { job_id: earlier.job_id.clone(), ..Default::default() });
            }
        }
    }
}

/// The new prices replace the old from the first of their starts on.
fn prices(
    prices: &mut Vec<pb::EnergyPrice>,
    new: &mut Vec<pb::EnergyPrice>,
    origins: &mut Origins,
    points: &mut Points,
) {
    let mut start = |item: usize, price: &pb::EnergyPrice| {
        let path = format_args!("changes.energyPrices[{item}].start");
        points.read(path, price.start, price.start_time).unwrap_or_default().0
    };
    let first =
        new.iter().enumerate().map(|(item, own)| start(item, own)).fold(f64::INFINITY, f64::min);
    prices.retain(|price| start(0, price) < first);
    origins.appended("energyPrices", "changes.energyPrices", prices.len(), new.len());
    prices.append(new);
}

fn downtimes(
    machines: &mut [pb::Machine],
    new: &[pb::MachineDowntime],
    points: &mut Points,
) -> Vec<Loss> {
    let positions: HashMap<String, usize> =
        machines.iter().map(|own| own.id.clone()).zip(0..).collect();
    let mut losses = Vec::new();
    for (item, down) in new.iter().enumerate() {
        let &pb::MachineDowntime { ref machine_id, start, end, start_time, end_time } = down;
        let path = format!("changes.downtimes[{item}]");
        let span = points.span(&path, (start, start_time), (end, end_time));
        let from = span.0.unwrap_or_default().0;
        let (field, fault) = match (positions.get(machine_id), span.1.map(|own| own.0)) {
            (None, _) => ("machineId", format!("no machine has the id {}", quoted(machine_id))),
            (_, None) if end_time.is_some() => continue,
            (_, None) => ("end", "is required".to_owned()),
            _ if !from.is_finite() => ("start", "must be a finite number".to_owned()),
            (_, Some(until)) if !(until.is_finite() && until >= from) => {
                ("end", "must be a finite time that is not before the start".to_owned())
            }
            (Some(&machine), Some(until)) => {
                machines[machine].downtimes.push(pb::Downtime { start, end, start_time, end_time });
                losses.push(Loss { machine, start: from, end: until });
                continue;
            }
        };
        points.faults.add(format!("{path}.{field}"), fault);
    }
    losses
}
