//! Sizes and capacities of which only one side is stated.

use foldhash::HashSet;

use super::{StatedFields, Tally};
use crate::model::{Dimension, Fault, Instance, Machine, Problem, ValidJob, at_most, quoted};

pub fn of(
    instance: &Instance,
    stated: &StatedFields,
    problem: &Problem,
) -> impl Iterator<Item = Fault> {
    let machines = &instance.machines;
    [
        capacity_without_sizes(machines, stated),
        sizes_without_capacity(machines, stated),
        capacity_in_part(machines, problem),
        unlimited_dimension(problem),
        unused_dimension(problem),
        least_load_above_capacity(problem),
        job_without_machine(problem),
        idle_whole_size(instance, problem),
        idle_separation(instance, problem),
        idle_hold(problem),
    ]
    .into_iter()
    .flatten()
}

fn has_capacity(machine: &Machine) -> bool {
    machine.capacity.is_some() || !machine.family_capacities.is_empty()
}

fn capacity_without_sizes(machines: &[Machine], stated: &StatedFields) -> Option<Fault> {
    let first = machines.iter().position(has_capacity)?;
    let message = "counts jobs, since no job has a size";
    (stated.size.with == 0 && stated.quantity.with == 0)
        .then(|| Fault::new(format!("machines[{first}].capacity"), message))
}

fn sizes_without_capacity(machines: &[Machine], stated: &StatedFields) -> Option<Fault> {
    let limited = machines.iter().any(|own| has_capacity(own) || own.min_load.is_some());
    let message = "has no effect: no machine has a capacity";
    (stated.size.with > 0 && !limited)
        .then(|| Fault::new(format!("jobs[{}].size", stated.size.first_with), message))
}

/// A machine that is limited in another way needs no capacity, and nor does one that never works.
fn capacity_in_part(machines: &[Machine], problem: &Problem) -> Option<Fault> {
    let mut tally = Tally::default();
    for (position, (machine, valid)) in machines.iter().zip(problem.machines()).enumerate() {
        let works = valid.available_until > valid.available_from.max(0.0);
        let needs_one = works && machine.max_jobs.is_none() && machine.capacities.is_empty();
        if has_capacity(machine) || needs_one {
            tally.count(position, has_capacity(machine));
        }
    }
    tally.given_in_part("machines", "capacity", "means that a load may be of any size")
}

/// Each dimension that a machine limits or holds, with the machine and the field.
fn limits(problem: &Problem) -> impl Iterator<Item = (usize, &'static str, Dimension)> {
    problem.machines().iter().enumerate().flat_map(|(position, machine)| {
        let limited = machine.capacities.iter().map(move |own| (position, "capacities", own.0));
        let held = machine.uses.iter().filter_map(|held| held.dimension);
        limited.chain(held.map(move |dimension| (position, "uses", dimension)))
    })
}

fn sizes(problem: &Problem) -> impl Iterator<Item = (usize, Dimension)> {
    let jobs = problem.jobs().iter().enumerate();
    jobs.flat_map(|(position, job)| job.sizes.iter().map(move |own| (position, own.0)))
}

fn unlimited_dimension(problem: &Problem) -> Option<Fault> {
    let limited: HashSet<Dimension> = limits(problem)
        .map(|own| own.2)
        .chain(problem.holds().iter().filter_map(|hold| hold.dimension))
        .collect();
    let (job, dimension) = sizes(problem).find(|own| !limited.contains(&own.1))?;
    let name = quoted(&problem.dimensions()[dimension as usize]);
    let message = "has no effect: no machine has a capacity of that name";
    Some(Fault::new(format!("jobs[{job}].sizes[{name}]"), message))
}

fn unused_dimension(problem: &Problem) -> Option<Fault> {
    let used: HashSet<Dimension> = sizes(problem).map(|own| own.1).collect();
    let (machine, field, dimension) = limits(problem).find(|own| !used.contains(&own.2))?;
    let name = quoted(&problem.dimensions()[dimension as usize]);
    let message = format!("{name} has no effect: no job has a size of that name");
    let key = if field == "capacities" { format!("[{name}]") } else { String::new() };
    Some(Fault::new(format!("machines[{machine}].{field}{key}"), message))
}

fn least_load_above_capacity(problem: &Problem) -> Option<Fault> {
    let first = problem.machines().iter().position(|machine| {
        let most = machine.family_capacities.iter().fold(machine.capacity, |a, b| a.max(b.1));
        !at_most(machine.min_load, most)
    })?;
    let message = "is above the capacity, so the machine can run nothing";
    Some(Fault::new(format!("machines[{first}].minLoad"), message))
}

fn job_without_machine(problem: &Problem) -> Option<Fault> {
    let has_none = |job: &ValidJob| {
        job.time.is_infinite()
            && !job.machine_times.iter().any(|own| job.may_run_on(own.0 as usize))
    };
    let first = problem.jobs().iter().position(has_none)?;
    let message = "names none of the job's eligible machines, so it can run nowhere";
    Some(Fault::new(format!("jobs[{first}].machineTimes"), message))
}

fn idle_whole_size(instance: &Instance, problem: &Problem) -> Option<Fault> {
    let first =
        instance.whole_sizes.iter().position(|name| !problem.dimensions().contains(name))?;
    let message = "has no effect: no job has a size of that name";
    Some(Fault::new(format!("wholeSizes[{first}]"), message))
}

/// Labels come and go along a chain of re-plans.
fn idle_separation(instance: &Instance, problem: &Problem) -> Option<Fault> {
    let is_used = |label: &str| {
        problem.jobs().iter().any(|job| job.labels.iter().any(|own| *own.0 == *label))
    };
    let mut rules = instance.separations.iter().filter(|_| instance.baseline.is_empty());
    let first = rules.position(|rule| !is_used(&rule.label))?;
    Some(Fault::new(format!("separations[{first}].label"), "has no effect: no job has that label"))
}

fn idle_hold(problem: &Problem) -> Option<Fault> {
    problem.holds().iter().find_map(|hold| {
        let dimension = hold.dimension?;
        let name = quoted(&problem.dimensions()[dimension as usize]);
        problem.jobs()[hold.job].sizes.iter().all(|own| own.0 != dimension).then(|| {
            let message = format!("{name} has no effect: the job has no size of that name");
            Fault::new(format!("jobs[{}].holds", hold.job), message)
        })
    })
}
