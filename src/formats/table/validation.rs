//! The model's own faults and warnings, at the cells that they come from.

use super::findings::Findings;
use super::places::Places;
use crate::formats::proto::pb::{self, TablePurpose};
use crate::formats::proto::problem_with_jobs;
use crate::model::{Fault, Faults, Problem, UnscheduledReason, quoted};
use crate::solver::placement;

/// A larger instance with faults is not searched for more of them.
const MOST_BYTES_WITH_FAULTS: usize = 256 << 20;
const MOST_MISFITS: usize = 20;

/// It runs even if reading has found faults, so that one round of mending is enough.
pub fn validate(
    instance: &mut pb::Instance,
    request: &pb::ReadTablesRequest,
    places: &Places,
    found: &mut Findings,
) {
    if found.faults.is_full()
        || !found.faults.is_empty() && found.footprint > MOST_BYTES_WITH_FAULTS
    {
        return;
    }
    let jobs = std::mem::take(&mut instance.jobs);
    let problem = problem_with_jobs(instance.clone(), jobs.iter().cloned());
    instance.jobs = jobs;
    match problem {
        Ok(problem) => {
            problem.warnings().iter().for_each(|own| doubt(own, request.purpose(), places, found));
            if request.preview && request.purpose() != TablePurpose::Definition {
                misfits(&problem, places, found);
            }
        }
        Err(faults) => {
            let has_machines = !instance.machines.is_empty() || found.faults.is_empty();
            let mut later = Faults::default();
            later.extend(
                faults
                    .into_iter()
                    .filter(|own| has_machines || !own.field.to_lowercase().contains("machine")),
            );
            let known: Vec<String> =
                found.faults.as_slice().iter().map(|own| own.field.clone()).collect();
            found.faults.extend(
                places.locate_all(later).into_iter().filter(|own| !known.contains(&own.field)),
            );
        }
    }
}

/// A warning on something that today's tables give is a question, unless reading has dealt with it.
fn doubt(warning: &Fault, purpose: TablePurpose, places: &Places, found: &mut Findings) {
    let Fault { field, message, .. } = warning;
    let is_on_jobs = field.starts_with("jobs") || message.contains("job");
    let is_settled = field.starts_with("jobs") && message.starts_with("is left out on")
        || message.starts_with("counts jobs")
        || field.ends_with("initialFamily")
        || field.starts_with("calendars") && !found.faults.is_empty()
        || purpose == TablePurpose::Definition && is_on_jobs;
    let lacks_size = message.contains("no job has a size");
    if is_settled || lacks_size && found.offers("Size") {
        return;
    }
    if places.has(field)
        || lacks_size
        || field.starts_with("separations")
        || field.starts_with("wholeSizes")
    {
        let names = field.split('"').next().unwrap_or_default().split(|c: char| !c.is_alphabetic());
        let topic: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        let located = places.locate(warning.clone());
        found.confirm(&topic.join("."), &located.field, &located.message, "It is meant so");
    } else if purpose != TablePurpose::Orders {
        found.warnings.push(warning.clone());
    }
}

fn misfits(problem: &Problem, places: &Places, found: &mut Findings) {
    let mut all = placement::unplaceable(problem);
    all.retain(|own| own.reason == UnscheduledReason::TooLarge);
    for own in all.iter().take(MOST_MISFITS) {
        let place = places.locate(Fault::new(format!("jobs[{}]", own.job), "")).field;
        let message = format!(
            "{} will be left out of the plan: {}",
            quoted(problem.job_id(own.job)),
            own.message
        );
        found.warnings.push(Fault::new(place, message));
    }
    if let more @ 1.. = all.len().saturating_sub(MOST_MISFITS) {
        found.warnings.push(Fault::new("", format!("{more} more jobs fit no machine")));
    }
}
