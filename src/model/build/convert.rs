//! Fills in defaults, and turns names into positions.

use foldhash::HashMap;

use crate::model::validate::Ids;
use crate::model::{
    EnergyPrice, Family, Interval, Job, Machine, Separation, Setup, TemperatureRange, ValidJob,
    ValidMachine, ValidSeparation, ValidSetup, ValidUse, limits,
};

/// Names that get a position at their first use.
pub struct NameLists {
    pub families: NameList,
    pub dimensions: NameList,
}

impl NameLists {
    pub fn new() -> Self {
        let mut families = NameList::default();
        families.intern("");
        Self { families, dimensions: NameList::default() }
    }

    pub fn family(&mut self, name: &str) -> Family {
        if name.is_empty() { 0 } else { self.families.intern(name) }
    }
}

#[derive(Default)]
pub struct NameList {
    names: Vec<String>,
    positions: HashMap<String, u32>,
}

impl NameList {
    fn find(&self, name: &str) -> Option<u32> {
        self.positions.get(name).copied()
    }

    pub fn intern(&mut self, name: &str) -> u32 {
        self.find(name).unwrap_or_else(|| {
            let position = self.names.len() as u32;
            self.names.push(name.to_owned());
            self.positions.insert(name.to_owned(), position);
            position
        })
    }

    pub fn into_names(self) -> Vec<String> {
        self.names
    }
}

/// Adding 0 turns -0 into 0, so that solvers may order numbers by their bits.
pub fn number(value: Option<impl Into<f64>>, default: f64) -> f64 {
    value.map_or(default, Into::into) + 0.0
}

fn set(positions: impl Iterator<Item = u32>) -> Box<[u32]> {
    let mut positions: Vec<u32> = positions.collect();
    positions.sort_unstable();
    positions.dedup();
    positions.into()
}

fn table(entries: impl Iterator<Item = (u32, f64)>) -> Box<[(u32, f64)]> {
    let mut entries: Box<[_]> = entries.map(|(key, value)| (key, value + 0.0)).collect();
    entries.sort_unstable_by_key(|entry| entry.0);
    entries
}

fn interval(range: Option<TemperatureRange>) -> Interval {
    let TemperatureRange { min, max } = range.unwrap_or_default();
    Interval { min: number(min, f64::NEG_INFINITY), max: number(max, f64::INFINITY) }
}

/// The job without its lags and holds, which need all the jobs' positions.
pub fn job(job: Job, ids: &Ids, names: &mut NameLists) -> ValidJob {
    let machine = |id: &String| ids.machines.get(id.as_str()).map(|&position| position as u32);
    let family = names.family(&job.family);
    let others = job.other_families.iter().map(|name| names.family(name));
    ValidJob {
        time: number(
            job.processing_time,
            if job.machine_times.is_empty() { 0.0 } else { f64::INFINITY },
        ),
        unit_time: number(job.unit_time, 0.0),
        transit: number(job.transit_time, 0.0),
        temperature: interval(job.temperature),
        weight: number(job.weight, 1.0),
        size: number(job.size, 1.0),
        family,
        release: number(job.release, 0.0).max(0.0),
        due: number(job.due, f64::INFINITY),
        deadline: number(job.deadline, f64::INFINITY),
        eligible: set(job.eligible_machine_ids.iter().filter_map(machine)),
        max_time: number(job.max_processing_time, f64::INFINITY),
        quantity: number(job.quantity, 1.0),
        split_step: number(job.split_step, 0.0),
        other_families: set(others.filter(|&other| other != family)),
        sizes: table(job.sizes.iter().map(|(name, size)| (names.dimensions.intern(name), size.0))),
        machine_times: table(
            job.machine_times.iter().filter_map(|(id, time)| Some((machine(id)?, time.0))),
        ),
        after: Box::default(),
        order_id: job.order_id.into(),
        labels: job.labels.into_iter().map(|(key, value)| (key.into(), value.into())).collect(),
        promised: false,
        is_tied_to_pins: false,
        id: job.id.into(),
    }
}

/// The machine without its pauses, which need the calendars.
pub fn machine(machine: &Machine, ids: &Ids, names: &mut NameLists) -> ValidMachine {
    let mut downtimes: Vec<(f64, f64)> =
        (machine.downtimes.iter()).map(|down| (down.start.0 + 0.0, down.end.0 + 0.0)).collect();
    downtimes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let calendar = |id: &Option<String>| ids.calendars.get(id.as_deref()?).copied();
    let uses = machine.uses.iter().filter_map(|held| {
        Some(ValidUse {
            resource: *ids.resources.get(held.resource_id.as_str())?,
            phase: held.phase,
            time: held.time.0 + 0.0,
            amount: number(held.amount, 1.0),
            dimension: held.size_name.as_deref().map(|name| names.dimensions.intern(name)),
        })
    });
    ValidMachine {
        id: machine.id.as_str().into(),
        uses: uses.collect(),
        speed: number(machine.speed, 1.0),
        capacity: number(machine.capacity, f64::INFINITY),
        available_from: number(machine.available_from, 0.0).max(0.0),
        available_until: number(machine.available_until, f64::INFINITY),
        downtimes,
        initial_family: (machine.initial_family.as_deref()).map(|name| names.family(name)),
        capacities: table(
            machine.capacities.iter().map(|(name, most)| (names.dimensions.intern(name), most.0)),
        ),
        family_capacities: table(
            (machine.family_capacities.iter())
                .filter_map(|(name, most)| Some((names.families.find(name)?, most.0))),
        ),
        min_load: number(machine.min_load, 0.0),
        max_jobs: machine.max_jobs.unwrap_or(u32::MAX),
        calendar: calendar(&machine.calendar_id),
        start_calendar: calendar(&machine.start_calendar_id),
        end_calendar: calendar(&machine.end_calendar_id),
        power: number(machine.power, 0.0),
        temperature: interval(machine.temperature),
        heating_rate: number(machine.heating_rate, f64::INFINITY),
        cooling_rate: number(machine.cooling_rate, f64::INFINITY),
        initial_temperature: machine.initial_temperature,
        pauses: None,
        groups: groups(&machine.groups),
    }
}

/// They bind nothing, so one that cannot be stored is passed over.
fn groups(stated: &[String]) -> Box<[String]> {
    let is_name =
        |own: &&String| !own.is_empty() && limits::text_fault(own, limits::ID_BYTES).is_none();
    let names: std::collections::BTreeSet<_> =
        stated.iter().filter(is_name).take(limits::LABELS).collect();
    names.into_iter().cloned().collect()
}

pub fn separation(stated: &Separation) -> ValidSeparation {
    let mut values = stated.values.clone();
    values.sort_unstable();
    ValidSeparation { label: stated.label.as_str().into(), values: values.into() }
}

/// A row for each machine that a setup names, without those whose families do not exist.
pub fn setups(setups: &[Setup], ids: &Ids, names: &NameLists) -> Vec<ValidSetup> {
    let family = |name: &str| match name {
        "*" => Some(None),
        _ => names.families.find(name).map(Some),
    };
    let mut rows = Vec::new();
    for setup in setups {
        let Some((from, to)) = family(&setup.from_family).zip(family(&setup.to_family)) else {
            continue;
        };
        let (time, cost) = (setup.time.0 + 0.0, setup.cost.0 + 0.0);
        let row = ValidSetup { machine: None, from, to, time, cost };
        if setup.machine_ids.is_empty() {
            rows.push(row);
        }
        let machines = setup.machine_ids.iter().filter_map(|id| ids.machines.get(id.as_str()));
        for machine in set(machines.map(|&machine| machine as u32)) {
            rows.push(ValidSetup { machine: Some(machine as usize), ..row });
        }
    }
    rows
}

pub fn prices(prices: &[EnergyPrice]) -> Vec<(f64, f64)> {
    let mut prices: Vec<_> =
        prices.iter().map(|own| (own.start.0 + 0.0, own.price.0 + 0.0)).collect();
    prices.sort_by(|a, b| a.0.total_cmp(&b.0));
    prices
}
