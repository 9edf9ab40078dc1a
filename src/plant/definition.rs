//! A plant's definition: its rules, its groups of machines, and its part of an instance.

use foldhash::{HashMap, HashSet};
use jiff::tz::TimeZone;

use super::next::ELSEWHERE;
use super::origins::relocated;
use super::{Micros, route, tariff, timestamp, within};
use crate::formats::proto::{self, pb};
use crate::model::{Fault, Faults, limits, quoted, zone_named};

/// The machines of each group.
pub struct Groups<'a> {
    members: HashMap<&'a str, Vec<&'a str>>,
    machines: HashSet<&'a str>,
}

impl<'a> Groups<'a> {
    pub fn of(machines: &'a [pb::Machine]) -> Self {
        let mut members = HashMap::<_, Vec<_>>::default();
        for machine in machines {
            machine
                .groups
                .iter()
                .for_each(|group| members.entry(&**group).or_default().push(&*machine.id));
        }
        Self { members, machines: machines.iter().map(|own| &*own.id).collect() }
    }

    /// How many ids a step's machines come to.
    pub fn count(&self, step: &pb::Job) -> usize {
        self.count_ids(step.eligible_machine_ids.iter().chain(step.machine_times.keys()))
    }

    fn count_in(&self, setups: &[pb::Setup]) -> usize {
        self.count_ids(setups.iter().flat_map(|row| &row.machine_ids))
    }

    fn count_ids<'n>(&self, names: impl Iterator<Item = &'n String>) -> usize {
        names.map(|name| self.members.get(&**name).map_or(1, Vec::len)).sum()
    }

    fn ids(&self, names: &[String]) -> Vec<String> {
        let mut seen = HashSet::default();
        let ids = names
            .iter()
            .flat_map(|name| self.members.get(&**name).cloned().unwrap_or_else(|| vec![name]));
        ids.filter(|id| seen.insert(*id)).map(str::to_owned).collect()
    }

    /// Puts machines in the place of groups. A machine's own time wins over its group's.
    pub fn resolve(&self, job: &mut pb::Job) {
        if self.members.is_empty() {
            return;
        }
        job.eligible_machine_ids = self.ids(&job.eligible_machine_ids);
        let of_groups: Vec<_> = job
            .machine_times
            .extract_if(.., |name, _| self.members.contains_key(&**name))
            .collect();
        for (group, time) in of_groups {
            for &id in &self.members[&*group] {
                job.machine_times.entry(id.to_owned()).or_insert(time);
            }
        }
    }

    /// An order may outlive its machines. With none left, it is listed as left out. Returns whether
    /// that is so.
    pub fn drop_unknown(&self, job: &mut pb::Job) -> bool {
        let was_limited = !job.eligible_machine_ids.is_empty();
        let had_times = !job.machine_times.is_empty();
        job.eligible_machine_ids.retain(|id| self.machines.contains(&**id));
        job.machine_times.retain(|id, _| self.machines.contains(&**id));
        let has_no_time = job.processing_time.is_none()
            && job.machine_times.is_empty()
            && (had_times || job.unit_time.is_none());
        let has_none = has_no_time || (was_limited && job.eligible_machine_ids.is_empty());
        if has_none {
            job.eligible_machine_ids = vec![ELSEWHERE.to_owned()];
            job.processing_time = job.processing_time.or(job.max_processing_time).or(Some(1.0));
        }
        has_none
    }

    /// A row that names a machine wins over the same pair's row for its group.
    fn setups(&self, rows: &[pb::Setup]) -> Vec<pb::Setup> {
        let named: HashSet<_> = (rows.iter())
            .flat_map(|row| {
                row.machine_ids.iter().map(move |id| (&**id, &*row.from_family, &*row.to_family))
            })
            .collect();
        let resolved = rows.iter().filter_map(|row| {
            let mut machine_ids = self.ids(&row.machine_ids);
            machine_ids.retain(|id| {
                row.machine_ids.contains(id)
                    || !named.contains(&(id, &row.from_family, &row.to_family))
            });
            (machine_ids.is_empty() == row.machine_ids.is_empty())
                .then(|| pb::Setup { machine_ids, ..row.clone() })
        });
        resolved.collect()
    }
}

/// All but the jobs.
pub fn instance(definition: &pb::Definition, now: Micros) -> pb::Instance {
    let machines =
        definition.machines.iter().map(|own| pb::Machine { groups: Vec::new(), ..own.clone() });
    let zone = zone_named(&definition.time_zone).unwrap_or(TimeZone::UTC);
    let mut energy_prices = tariff::prices(&definition.weekly_prices, &zone, now);
    energy_prices.extend_from_slice(&definition.energy_prices);
    pb::Instance {
        size_unit: definition.size_unit.clone(),
        time_unit: definition.time_unit,
        start_time: Some(timestamp(now)),
        time_zone: definition.time_zone.clone(),
        machines: machines.collect(),
        calendars: definition.calendars.clone(),
        setups: Groups::of(&definition.machines).setups(&definition.setups),
        resources: definition.resources.clone(),
        energy_prices,
        objective: definition.objective,
        separations: definition.separations.clone(),
        whole_sizes: definition.whole_sizes.clone(),
        ..Default::default()
    }
}

/// Paths are those in the definition.
pub fn validate(definition: &pb::Definition, now: Micros) -> Result<(), Faults> {
    let mut faults = Faults::default();
    if definition.time_unit() == pb::TimeUnit::Unspecified {
        return Err(Faults::one("timeUnit", "is required"));
    }
    faults.extend(
        limits::text_fault(&definition.size_unit, limits::ID_BYTES)
            .map(|own| Fault::new("sizeUnit", own)),
    );
    points(definition, &mut faults);
    faults.extend(tariff::faults(&definition.weekly_prices));
    if !definition.weekly_prices.is_empty() && !definition.energy_prices.is_empty() {
        faults.add("weeklyPrices", "take the place of energyPrices; give only one of the two");
    }
    let groups = Groups::of(&definition.machines);
    machines(&definition.machines, &groups, &mut faults);
    if let Some(auto) = &definition.auto_plan {
        let mut own = Faults::default();
        proto::duration(auto.interval, "interval", &mut own);
        proto::duration(auto.freeze, "freeze", &mut own);
        own.extend(proto::options(&auto.options.unwrap_or_default()).err().into_iter().flatten());
        faults.extend(within("autoPlan", own));
    }
    let steps = definition.routings.iter().flat_map(|own| &own.steps);
    if groups.count_in(&definition.setups) > limits::SETUPS
        || steps.map(|step| groups.count(step)).sum::<usize>() > limits::ELIGIBLE_IDS
    {
        faults.add(
            "machines",
            "their groups come to more ids in setups and steps than an instance may have",
        );
    }
    let mut firsts = HashMap::default();
    for (at, routing) in definition.routings.iter().enumerate() {
        let mut own = Faults::default();
        let first = *firsts.entry(&routing.id).or_insert(at);
        if let Some(message) = id_fault(&routing.id, limits::ID_BYTES) {
            own.add("id", message);
        } else if first != at {
            own.add(
                "id",
                format!("{} is already the id of routings[{first}]", quoted(&routing.id)),
            );
        }
        if !(1..=limits::STEPS).contains(&routing.steps.len()) {
            own.add("steps", format!("a routing has from 1 to {} steps", limits::STEPS));
        }
        own.extend(route::faults(&routing.steps));
        faults.extend(within(&format!("routings[{at}]"), own));
    }
    faults.into_result()?;

    let mut instance =
        pb::Instance { jobs: trial_jobs(&definition.routings), ..instance(definition, now) };
    let mut paths = Vec::new();
    for (at, routing) in definition.routings.iter().enumerate() {
        paths.extend((0..routing.steps.len()).map(|step| format!("routings[{at}].steps[{step}]")));
    }
    instance.jobs.iter_mut().for_each(|job| groups.resolve(job));
    let locate = |fault: Fault| match job_of(&fault.field) {
        Some((job, rest)) => Fault::new(format!("{}{rest}", paths[job]), fault.message),
        None => fault,
    };
    proto::problem(instance).map(drop).map_err(|faults| relocated(faults, locate))
}

/// Each routing as the route of an order that brings its own time, so that it can be validated.
pub fn trial_jobs(routings: &[pb::Routing]) -> Vec<pb::Job> {
    let route = |(at, routing): (usize, &pb::Routing)| {
        let order =
            pb::Job { id: at.to_string(), processing_time: Some(0.0), ..Default::default() };
        route::expand(&order, &routing.steps)
    };
    routings.iter().enumerate().flat_map(route).collect()
}

/// For an instance that is read from tables, which may name groups as a definition does.
pub fn resolve_groups(instance: &mut pb::Instance) {
    let groups = Groups::of(&instance.machines);
    let count: usize = instance.jobs.iter().map(|job| groups.count(job)).sum();
    // Past the limit the names stay, and are refused as unknown machines.
    if !groups.members.is_empty()
        && count <= limits::ELIGIBLE_IDS
        && groups.count_in(&instance.setups) <= limits::SETUPS
    {
        instance.jobs.iter_mut().for_each(|job| groups.resolve(job));
        instance.setups = groups.setups(&instance.setups);
    }
}

/// The position in `jobs[17].weight`, and what follows it.
pub fn job_of(path: &str) -> Option<(usize, &str)> {
    let (position, rest) = path.strip_prefix("jobs[")?.split_once(']')?;
    Some((position.parse().ok()?, rest))
}

pub fn id_fault(id: &str, most_bytes: usize) -> Option<String> {
    limits::text_fault(id, most_bytes).or_else(|| id.is_empty().then(|| "must not be empty".into()))
}

fn machines(machines: &[pb::Machine], groups: &Groups, faults: &mut Faults) {
    if machines.len() >= limits::MACHINES {
        faults
            .add("machines", format!("a stored plant may have {} machines", limits::MACHINES - 1));
    }
    for (at, machine) in machines.iter().enumerate() {
        if machine.id == ELSEWHERE {
            faults.add(format!("machines[{at}].id"), "is kept for the work that no load shows");
        }
        for (item, name) in machine.groups.iter().enumerate() {
            let clash = || {
                groups
                    .machines
                    .contains(&**name)
                    .then(|| format!("{} is a machine's id", quoted(name)))
            };
            if let Some(message) = id_fault(name, limits::ID_BYTES).or_else(clash) {
                faults.add(format!("machines[{at}].groups[{item}]"), message);
            }
        }
    }
}

pub fn needs_timestamp(field: &str) -> String {
    format!("a stored plant has no start to count from; give {field}Time instead")
}

/// A number would mean another moment in each plan.
fn points(definition: &pb::Definition, faults: &mut Faults) {
    let mut check = |item: std::fmt::Arguments, field: &str, is_wrong: bool| {
        if is_wrong && !faults.is_full() {
            faults.add(format!("{item}.{field}"), needs_timestamp(field));
        }
    };
    for (at, machine) in definition.machines.iter().enumerate() {
        check(format_args!("machines[{at}]"), "availableFrom", machine.available_from.is_some());
        check(format_args!("machines[{at}]"), "availableUntil", machine.available_until.is_some());
        for (item, down) in machine.downtimes.iter().enumerate() {
            check(
                format_args!("machines[{at}].downtimes[{item}]"),
                "start",
                down.start_time.is_none(),
            );
            check(format_args!("machines[{at}].downtimes[{item}]"), "end", down.end_time.is_none());
        }
    }
    for (at, calendar) in definition.calendars.iter().enumerate() {
        for (item, extra) in calendar.extra_shifts.iter().enumerate() {
            check(
                format_args!("calendars[{at}].extraShifts[{item}]"),
                "start",
                extra.start_time.is_none(),
            );
            check(
                format_args!("calendars[{at}].extraShifts[{item}]"),
                "end",
                extra.end_time.is_none(),
            );
        }
    }
    for (at, price) in definition.energy_prices.iter().enumerate() {
        check(format_args!("energyPrices[{at}]"), "start", price.start_time.is_none());
    }
}
