//! Zones, calendars, shared equipment and promises that have no effect, or stop all work.

use crate::model::{Fault, Instance, Phase, Problem, at_most, quoted, zone_named};

pub fn of(instance: &Instance, problem: &Problem) -> impl Iterator<Item = Fault> {
    let idle_promises = instance.keep_promises && instance.baseline.is_empty();
    [
        zone_label(instance),
        closed_calendar(problem),
        unused_calendar(problem),
        unused_resource(problem),
        doubtful_use(instance, problem),
        idle_promises.then(|| Fault::new("keepPromises", "has no effect: there is no baseline")),
    ]
    .into_iter()
    .flatten()
}

fn zone_label(instance: &Instance) -> Option<Fault> {
    let (key, name) = instance.zone_label().filter(|_| instance.time_zone.is_none())?;
    let message = if zone_named(name).is_none() {
        format!("{} is not a known zone, so reports use UTC", quoted(name))
    } else if !instance.calendars.is_empty() && !name.eq_ignore_ascii_case("UTC") {
        "sets the clock of reports only; the calendars follow UTC unless timeZone is given".into()
    } else {
        return None;
    };
    Some(Fault::new(format!("labels[{}]", quoted(key)), message))
}

fn closed_calendar(problem: &Problem) -> Option<Fault> {
    let mut calendars = problem.calendars().iter();
    let first = calendars.position(|own| own.open.last().is_none_or(|open| open.1 < 0.0))?;
    let id = quoted(&problem.calendars()[first].id);
    let message = format!("{id} is never open, so a machine that follows it can run nothing");
    Some(Fault::new(format!("calendars[{first}]"), message))
}

fn first_unused(count: usize, used: impl Iterator<Item = usize>) -> Option<usize> {
    let mut is_used = vec![false; count];
    used.for_each(|position| is_used[position] = true);
    is_used.iter().position(|used| !used)
}

fn unused_calendar(problem: &Problem) -> Option<Fault> {
    let machines = problem.machines().iter();
    let used = machines.flat_map(|own| [own.calendar, own.start_calendar, own.end_calendar]);
    let crews = problem.resources().iter().flat_map(|own| own.calendars.iter().copied());
    let first = first_unused(problem.calendars().len(), used.flatten().chain(crews))?;
    let id = quoted(&problem.calendars()[first].id);
    Some(Fault::new(
        format!("calendars[{first}]"),
        format!("has no effect: no machine follows {id}"),
    ))
}

fn unused_resource(problem: &Problem) -> Option<Fault> {
    let uses = problem.machines().iter().flat_map(|machine| machine.uses.iter());
    let holds = problem.holds().iter().map(|hold| hold.resource);
    let first =
        first_unused(problem.resources().len(), uses.map(|held| held.resource).chain(holds))?;
    let id = quoted(&problem.resources()[first].id);
    Some(Fault::new(format!("resources[{first}]"), format!("has no effect: no machine uses {id}")))
}

fn doubtful_use(instance: &Instance, problem: &Problem) -> Option<Fault> {
    instance.machines.iter().zip(problem.machines()).enumerate().find_map(|(position, both)| {
        both.0.uses.iter().zip(&both.1.uses).enumerate().find_map(|(item, (stated, held))| {
            let capacity = problem.resources()[held.resource].capacity;
            let (field, message) = if held.phase == Phase::Run && held.time > 0.0 {
                ("time", "has no effect: in PHASE_RUN the load holds it from start to end")
            } else if held.phase != Phase::Run && held.time == 0.0 {
                ("time", "is 0 or left out, so nothing is held")
            } else if held.dimension.is_some() && stated.amount.is_some() {
                ("amount", "has no effect: sizeName takes its place")
            } else if held.dimension.is_none() && !at_most(held.amount, capacity) {
                ("amount", "is above the equipment's capacity, so the machine can run nothing")
            } else {
                return None;
            };
            Some(Fault::new(format!("machines[{position}].uses[{item}].{field}"), message))
        })
    })
}
