//! Applies the changes to the shop: its jobs, machines, calendars, prices and objective.

use foldhash::{HashMap, HashSet};

use crate::formats::proto::{Points, pb};
use crate::model::{Faults, quoted};
use crate::plant::Origins;

/// Returns the jobs that are removed. Faults go to `points`.
pub fn apply(
    instance: &mut pb::Instance,
    changes: &mut pb::Changes,
    origins: &mut Origins,
    points: &mut Points,
) -> Vec<pb::Job> {
    let removed = remove_jobs(&mut instance.jobs, &changes.remove_job_ids, &mut points.faults);
    let faults = &mut points.faults;
    origins.merge("changes", "jobs", &mut instance.jobs, &mut changes.jobs, |own| &own.id, faults);
    let calendars = &mut changes.calendars;
    origins.merge(
        "changes",
        "calendars",
        &mut instance.calendars,
        calendars,
        |own| &own.id,
        faults,
    );
    let conditions: Vec<_> = instance
        .machines
        .iter()
        .map(|own| (own.initial_family.clone(), own.initial_temperature))
        .collect();
    let machines = &mut changes.machines;
    origins.merge("changes", "machines", &mut instance.machines, machines, |own| &own.id, faults);
    for (machine, (family, temperature)) in instance.machines.iter_mut().zip(conditions) {
        machine.initial_temperature = machine.initial_temperature.or(temperature);
        machine.initial_family = machine.initial_family.take().or(family);
    }
    if let Some(objective) = changes.objective {
        (instance.objective, instance.default_change_price) = (Some(objective), false);
        origins.objective();
    }
    if let Some(kept) = instance.reusable.as_mut().filter(|_| !changes.energy_prices.is_empty()) {
        kept.weekly_prices.clear();
    }
    prices(&mut instance.energy_prices, &mut changes.energy_prices, origins, points);
    removed
}

/// A step that followed a removed one now follows the steps before that, with no lag. A hold that
/// ended with a removed step ends with a step before that.
fn remove_jobs(jobs: &mut Vec<pb::Job>, ids: &[String], faults: &mut Faults) -> Vec<pb::Job> {
    if ids.is_empty() {
        return Vec::new();
    }
    let listed: HashSet<&String> = ids.iter().collect();
    let removed_jobs: Vec<pb::Job> = jobs.extract_if(.., |job| listed.contains(&job.id)).collect();
    let removed: HashMap<&String, &Vec<pb::Lag>> =
        removed_jobs.iter().map(|job| (&job.id, &job.after)).collect();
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
    shorten_holds(jobs, &removed);
    removed_jobs
}

/// It ends with the last step that is left on a way to the removed one, or else with its own job.
fn shorten_holds(jobs: &mut [pb::Job], removed: &HashMap<&String, &Vec<pb::Lag>>) {
    let is_cut = |hold: &pb::Hold| removed.contains_key(&hold.until_job_id);
    if !jobs.iter().flat_map(|job| &job.holds).any(is_cut) {
        return;
    }
    let lags: HashMap<String, Vec<pb::Lag>> =
        jobs.iter().map(|job| (job.id.clone(), job.after.clone())).collect();
    for pb::Job { id, holds, .. } in jobs {
        for hold in holds.iter_mut().filter(|hold| is_cut(hold)) {
            let until = std::mem::take(&mut hold.until_job_id);
            // Each step comes with the first on the way from `until` to it that is left.
            let (mut stack, mut seen) = (vec![(&until, None)], HashSet::default());
            while let Some((step, last)) = stack.pop() {
                let last = last.or(lags.contains_key(step).then_some(step));
                if step == id {
                    hold.until_job_id = last.cloned().unwrap_or_default();
                    break;
                }
                let earlier = lags.get(step).or(removed.get(step).copied()).into_iter().flatten();
                stack.extend(
                    earlier.filter(|lag| seen.insert(&lag.job_id)).map(|lag| (&lag.job_id, last)),
                );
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
