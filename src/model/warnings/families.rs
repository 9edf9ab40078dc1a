//! Families that are named in one place only, which points to two spellings of one name.

use foldhash::HashSet;

use crate::model::{Fault, Instance, Problem, quoted};

type FamilyNames<'a> = HashSet<&'a str>;

pub fn of(instance: &Instance, problem: &Problem) -> impl Iterator<Item = Fault> {
    let mut is_used = vec![false; problem.families().len()];
    for family in problem.jobs().iter().flat_map(|job| job.families()) {
        is_used[family as usize] = true;
    }
    let names = problem.families().iter().zip(is_used);
    let of_jobs: FamilyNames =
        names.filter_map(|(name, used)| used.then_some(name.as_str())).collect();
    // Families come and go along a chain of re-plans.
    let is_first_plan = instance.baseline.is_empty();
    [
        unused_setups(instance, &of_jobs)
            .or_else(|| stray_setup(instance, &of_jobs).filter(|_| is_first_plan)),
        stray_initial_family(instance, &of_jobs).filter(|_| is_first_plan),
        stray_capacity(instance, &of_jobs).filter(|_| is_first_plan),
    ]
    .into_iter()
    .flatten()
}

fn unused_setups(instance: &Instance, of_jobs: &FamilyNames) -> Option<Fault> {
    let first = instance.setups.first()?;
    let mut targets = instance.setups.iter().map(|setup| setup.to_family.as_str());
    let message = format!(
        "no setup leads to a family that a job has; the first leads to {}",
        quoted(&first.to_family)
    );
    (!targets.any(|name| name == "*" || of_jobs.contains(name)))
        .then(|| Fault::new("setups[0].toFamily", message))
}

/// A plant's whole matrix usually names families that have no job today. Such a family passes if
/// the table names it in both directions, and names every family that a job has too.
fn stray_setup(instance: &Instance, of_jobs: &FamilyNames) -> Option<Fault> {
    let sources: FamilyNames = instance.setups.iter().map(|own| own.from_family.as_str()).collect();
    let targets: FamilyNames = instance.setups.iter().map(|own| own.to_family.as_str()).collect();
    let initial: FamilyNames =
        instance.machines.iter().filter_map(|own| own.initial_family.as_deref()).collect();
    let is_whole = of_jobs.iter().all(|name| sources.contains(name) || targets.contains(name));
    let is_stray = |name: &str| {
        let in_matrix = is_whole && sources.contains(name) && targets.contains(name);
        let is_known = name == "*" || of_jobs.contains(name) || initial.contains(name);
        !is_known && (name.contains('*') || !in_matrix)
    };
    let mut named = instance.setups.iter().enumerate().flat_map(|(position, setup)| {
        [(position, "fromFamily", &setup.from_family), (position, "toFamily", &setup.to_family)]
    });
    let (position, field, name) = named.find(|own| is_stray(own.2))?;
    let hint = if name.contains('*') { "; only \"*\" alone stands for any family" } else { "" };
    let message = format!(
        "no job or machine has the family {}, so the row never applies{hint}",
        quoted(name)
    );
    Some(Fault::new(format!("setups[{position}].{field}"), message))
}

fn stray_initial_family(instance: &Instance, of_jobs: &FamilyNames) -> Option<Fault> {
    let of_setups: FamilyNames =
        instance.setups.iter().flat_map(|own| [&*own.from_family, &*own.to_family]).collect();
    instance.machines.iter().enumerate().find_map(|(position, machine)| {
        let name = machine.initial_family.as_deref().filter(|name| !name.is_empty())?;
        let message = format!("no job or setup has the family {}", quoted(name));
        (!of_jobs.contains(name) && !of_setups.contains(name))
            .then(|| Fault::new(format!("machines[{position}].initialFamily"), message))
    })
}

fn stray_capacity(instance: &Instance, of_jobs: &FamilyNames) -> Option<Fault> {
    instance.machines.iter().enumerate().find_map(|(position, machine)| {
        let name =
            machine.family_capacities.keys().find(|name| !of_jobs.contains(name.as_str()))?;
        let path = format!("machines[{position}].familyCapacities[{}]", quoted(name));
        Some(Fault::new(path, "has no effect: no job has that family"))
    })
}
