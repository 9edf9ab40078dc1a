//! What is legal in a set of tables but may not be meant.

use foldhash::{HashMap, HashSet};
use unicode_normalization::UnicodeNormalization;

use super::header::Table;
use super::settings::{OBJECTIVE, Settings};
use crate::formats::proto::pb;
use crate::model::{Fault, quoted};

pub fn ignored_due_dates(instance: &pb::Instance, settings: &Settings) -> Option<Fault> {
    let ignored = instance.objective.is_none() && instance.jobs.iter().any(|job| job.due.is_some());
    let advice = settings.advice(OBJECTIVE, "weightedTardiness");
    let message = format!("the plan does not aim at the due dates; to make it, {advice}");
    ignored.then(|| Fault::new("", message))
}

pub fn families_alike(instance: &pb::Instance) -> Option<Fault> {
    let jobs =
        instance.jobs.iter().enumerate().map(|(at, job)| ("jobs", at, "family", &job.family));
    let setups = instance.setups.iter().enumerate().flat_map(|(at, setup)| {
        [
            ("setups", at, "fromFamily", &setup.from_family),
            ("setups", at, "toFamily", &setup.to_family),
        ]
    });
    let machines = instance.machines.iter().enumerate().filter_map(|(at, machine)| {
        Some(("machines", at, "initialFamily", machine.initial_family.as_ref()?))
    });
    let (mut seen, mut spellings) = (HashSet::default(), HashMap::default());
    let mut first_uses = jobs.chain(setups).chain(machines).filter(|&(.., name)| seen.insert(name));
    first_uses.find_map(|(list, at, field, name)| {
        let first = *spellings.entry(gist(name)).or_insert(name);
        (first != name).then(|| {
            let message = format!("{} and {} count as two families", quoted(name), quoted(first));
            Fault::new(format!("{list}[{at}].{field}"), message)
        })
    })
}

/// A name without its letter case, width, spaces and final punctuation.
fn gist(name: &str) -> String {
    let letters = name.trim_end_matches(['.', ',', ';', ':']).nfkc().filter(|c| !c.is_whitespace());
    letters.flat_map(char::to_lowercase).collect()
}

/// Sizes in kilograms beside capacities in tonnes would give a plan that looks right.
pub fn size_units(jobs: &Table, machines: &Table) -> Option<Fault> {
    let (size, capacity) = (jobs.site.column("size")?, machines.site.column("capacity")?);
    let differ = !size.note.is_empty() && !capacity.note.is_empty() && size.note != capacity.note;
    let (one, other) = (quoted(&capacity.note), quoted(&size.note));
    let message = format!("capacities are in {one} but sizes in {other}; use one unit for both");
    differ.then(|| Fault::new(&machines.site.place, message))
}
