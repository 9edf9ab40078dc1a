//! What is legal in an instance but may not be meant. Each kind is named once.

mod families;
mod loads;
mod plan;
mod shop;

pub use plan::plan_warnings;

use super::{Fault, Instance, Job, Problem, check};

/// What the jobs state. A problem no longer shows it, as it has the defaults filled in.
#[derive(Default)]
pub struct StatedFields {
    size: Tally,
    quantity: Tally,
    family: Tally,
    machines: Tally,
}

impl StatedFields {
    pub fn count(&mut self, position: usize, job: &Job) {
        self.size.count(position, job.size.is_some());
        self.quantity.count(position, job.quantity.is_some());
        self.family.count(position, !job.family.is_empty());
        if job.processing_time.is_some() || job.machine_times.is_empty() {
            self.machines.count(position, !job.eligible_machine_ids.is_empty());
        }
    }
}

/// How many items of a list state a field.
#[derive(Default)]
struct Tally {
    with: usize,
    without: usize,
    first_with: usize,
    first_without: usize,
}

impl Tally {
    fn count(&mut self, position: usize, has: bool) {
        let (count, first) = match has {
            true => (&mut self.with, &mut self.first_with),
            false => (&mut self.without, &mut self.first_without),
        };
        if *count == 0 {
            *first = position;
        }
        *count += 1;
    }

    fn given_in_part(&self, list: &str, field: &str, meaning: &str) -> Option<Fault> {
        let (missing, all) = (self.without, self.with + self.without);
        let message = format!("is left out on {missing} of {all} {list}, where it {meaning}");
        let path = format!("{list}[{}].{field}", self.first_without);
        (self.with > 0 && missing > 0).then(|| Fault::new(path, message))
    }
}

pub fn of(instance: &Instance, stated: &StatedFields, problem: &Problem) -> Vec<Fault> {
    let mut warnings = Vec::new();
    warnings.extend(stated.size.given_in_part("jobs", "size", "counts as 1"));
    let machines = &stated.machines;
    warnings.extend(machines.given_in_part("jobs", "eligibleMachineIds", "means any machine"));
    warnings.extend(stated.family.given_in_part("jobs", "family", "is a family of its own"));
    if !problem.jobs().is_empty() {
        warnings.extend(idle_terms(instance, problem));
        warnings.extend(loads::of(instance, stated, problem));
        warnings.extend(families::of(instance, problem));
    }
    warnings.extend(shop::of(instance, problem));
    warnings.extend(check::pin_warnings(problem));
    warnings
}

fn idle_terms(instance: &Instance, problem: &Problem) -> Vec<Fault> {
    let factors = problem.objective();
    let dues = problem.jobs().iter().any(|job| job.due.is_finite());
    let costs = instance.setups.iter().any(|setup| setup.cost.0 > 0.0);
    let times = instance.setups.iter().any(|setup| setup.time.0 > 0.0)
        || problem.machines().iter().any(|machine| machine.ramps());
    let baseline = !problem.baseline().is_empty();
    let power = problem.machines().iter().any(|machine| machine.power > 0.0);
    let prices = !problem.energy_prices().is_empty();
    [
        ("weightedTardiness", factors.weighted_tardiness, dues, "no job has a due date"),
        ("weightedLateJobs", factors.weighted_late_jobs, dues, "no job has a due date"),
        ("setupCost", factors.setup_cost, costs, "no setup has a cost"),
        ("setupTime", factors.setup_time, times, "no setup takes time"),
        ("changedBatches", factors.changed_batches, baseline, "there is no baseline"),
        ("weightedDelay", factors.weighted_delay, baseline, "there is no baseline"),
        ("energyCost", factors.energy_cost, power, "no machine has a power"),
        ("energyCost", factors.energy_cost, prices, "there are no energy prices"),
    ]
    .into_iter()
    .filter(|&(_, factor, has_data, _)| factor > 0.0 && !has_data)
    .map(|(term, _, _, why)| {
        Fault::new(format!("objective.{term}"), format!("has no effect: {why}"))
    })
    .collect()
}
