//! What is legal in an instance but may not be meant. Each kind is named once.

use foldhash::HashSet;

use super::{Fault, Instance, Job, quoted};

pub fn of(instance: &Instance) -> Vec<Fault> {
    let mut warnings = Vec::new();
    warnings.extend(given_in_part(&instance.jobs, "size", |job| job.size.is_some(), "counts as 1"));
    warnings.extend(given_in_part(
        &instance.jobs,
        "eligibleMachineIds",
        |job| !job.eligible_machine_ids.is_empty(),
        "means any machine",
    ));
    warnings.extend(idle_terms(instance));
    warnings.extend(unused_setups(instance));
    warnings
}

fn given_in_part(jobs: &[Job], field: &str, has: fn(&Job) -> bool, meaning: &str) -> Option<Fault> {
    let missing = jobs.iter().filter(|job| !has(job)).count();
    let first = jobs.iter().position(|job| !has(job))?;
    let message = format!("is left out on {missing} of {} jobs, where it {meaning}", jobs.len());
    (missing < jobs.len()).then(|| Fault::new(format!("jobs[{first}].{field}"), message))
}

fn idle_terms(instance: &Instance) -> Vec<Fault> {
    let Some(factors) = instance.objective.filter(|_| !instance.jobs.is_empty()) else {
        return Vec::new();
    };
    let dues = instance.jobs.iter().any(|job| job.due.is_some());
    let costs = instance.setups.iter().any(|setup| setup.cost.0 > 0.0);
    let times = instance.setups.iter().any(|setup| setup.time.0 > 0.0);
    [
        ("weightedTardiness", factors.weighted_tardiness, dues, "no job has a due date"),
        ("weightedLateJobs", factors.weighted_late_jobs, dues, "no job has a due date"),
        ("setupCost", factors.setup_cost, costs, "no setup has a cost"),
        ("setupTime", factors.setup_time, times, "no setup takes time"),
    ]
    .into_iter()
    .filter(|&(_, factor, has_data, _)| factor > 0.0 && !has_data)
    .map(|(term, _, _, why)| {
        Fault::new(format!("objective.{term}"), format!("has no effect: {why}"))
    })
    .collect()
}

/// A plant's whole setup matrix usually names families that have no job today, so only a table
/// of which no row can apply is worth a word: it points to families spelled in two ways.
fn unused_setups(instance: &Instance) -> Option<Fault> {
    let first = instance.setups.first().filter(|_| !instance.jobs.is_empty())?;
    let mut families: HashSet<&str> = instance.jobs.iter().map(|job| job.family.as_str()).collect();
    families.insert("*");
    let used = (instance.setups.iter()).any(|setup| families.contains(setup.to_family.as_str()));
    let message = format!(
        "no setup leads to a family that a job has; the first leads to {}",
        quoted(&first.to_family)
    );
    (!used).then(|| Fault::new("setups[0].toFamily", message))
}
