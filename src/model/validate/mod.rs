//! The rules that an instance must obey.

mod calendars;
mod given;
mod jobs;
mod machines;
mod magnitudes;
mod parts;
mod place;

use foldhash::{HashMap, HashMapExt};

pub use jobs::{JobRules, unique_jobs};
use place::Place;

use super::{Faults, Instance, Problem, Setup, Terms, limits, quoted, zone_named};

/// Where each id is first used.
pub type Positions<'a> = HashMap<&'a str, usize>;

pub fn positions<'a>(ids: impl Iterator<Item = &'a str>) -> Positions<'a> {
    let mut positions = HashMap::new();
    for (position, id) in ids.enumerate() {
        positions.entry(id).or_insert(position);
    }
    positions
}

pub struct Ids<'a> {
    pub machines: Positions<'a>,
    pub calendars: Positions<'a>,
    pub resources: Positions<'a>,
}

impl<'a> Ids<'a> {
    pub fn of(instance: &'a Instance) -> Self {
        Self {
            machines: positions(instance.machines.iter().map(|own| own.id.as_str())),
            calendars: positions(instance.calendars.iter().map(|own| own.id.as_str())),
            resources: positions(instance.resources.iter().map(|own| own.id.as_str())),
        }
    }
}

pub fn counts(instance: &Instance, jobs: usize) -> Result<(), Faults> {
    fn sum<T>(items: &[T], count: impl Fn(&T) -> usize) -> usize {
        items.iter().map(count).sum()
    }
    let Instance { machines, calendars, setups, pinned_batches: pins, baseline, .. } = instance;
    let weekly = sum(calendars, |own| {
        sum(&own.shifts, |shift| if shift.days.is_empty() { 7 } else { shift.days.len() })
    });
    let dates = sum(calendars, |own| own.closed_dates.len() + own.extra_shifts.len());
    let capacities = sum(machines, |own| own.capacities.len() + own.family_capacities.len());
    let crews = sum(&instance.resources, |own| own.calendar_capacities.len());
    let separated = sum(&instance.separations, |own| own.values.len());
    let mut faults = Faults::default();
    for (field, what, count, most) in [
        ("machines", "machines", machines.len(), limits::MACHINES),
        ("machines", "downtimes", sum(machines, |own| own.downtimes.len()), limits::DOWNTIMES),
        ("machines", "capacities", capacities, limits::CAPACITIES),
        ("jobs", "jobs", jobs, limits::JOBS),
        ("setups", "setups", sum(setups, |own| own.machine_ids.len().max(1)), limits::SETUPS),
        ("labels", "labels", instance.labels.len(), limits::LABELS),
        ("calendars", "calendars", calendars.len(), limits::CALENDARS),
        ("calendars", "shifts in a week", weekly, limits::WEEKLY_SHIFTS),
        ("calendars", "closed dates and extra shifts", dates, limits::CALENDAR_DATES),
        ("resources", "resources", instance.resources.len(), limits::RESOURCES),
        ("resources", "calendar capacities", crews, limits::CREWS),
        ("separations", "separations", instance.separations.len(), limits::SEPARATIONS),
        ("separations", "values", separated, limits::SEPARATED_VALUES),
        ("wholeSizes", "names", instance.whole_sizes.len(), limits::DIMENSIONS),
        ("pinnedBatches", "parts", sum(pins, |own| own.job_ids.len().max(1)), limits::PARTS),
        ("baseline", "parts", sum(baseline, |own| own.job_ids.len().max(1)), limits::PARTS),
        ("energyPrices", "prices", instance.energy_prices.len(), limits::ENERGY_PRICES),
    ] {
        if count > most {
            faults.add(field, format!("{count} {what} exceed the limit of {most}"));
        }
    }
    faults.into_result()
}

pub fn before_jobs(instance: &Instance, ids: &Ids, faults: &mut Faults) {
    if let Some(message) = limits::text_fault(&instance.name, limits::NAME_BYTES) {
        faults.add("name", message);
    }
    place::labels(&instance.labels, |field, message| faults.add(field, message));
    if instance.start_time.is_some() && instance.time_unit.is_none() {
        faults.add("timeUnit", "is required when startTime is given");
    }
    if let Some(name) = instance.time_zone.as_ref().filter(|name| zone_named(name).is_none()) {
        let message =
            format!("{} is not a known zone; use a name such as \"Europe/Berlin\"", quoted(name));
        faults.add("timeZone", message);
    }
    if instance.machines.is_empty() {
        faults.add("machines", "at least one machine is required");
    }
    machines::check(instance, ids, faults);
}

pub fn after_jobs(instance: &Instance, ids: &Ids, job_ids: &Positions, faults: &mut Faults) {
    setups(&instance.setups, ids, faults);
    calendars::check(instance, ids, faults);
    given::check(instance, ids, job_ids, faults);
    energy(instance, faults);
    sharing(instance, faults);
    if let Some(factors) = &instance.objective {
        objective(factors, faults);
    }
}

/// The rules that need the defaults filled in.
pub fn whole(problem: &Problem) -> Result<(), Faults> {
    magnitudes::check(problem)?;
    let mut faults = Faults::default();
    given::pins_agree(problem, &mut faults);
    parts::check(problem, &mut faults);
    faults.into_result()
}

fn setups(setups: &[Setup], ids: &Ids, faults: &mut Faults) {
    let mut rows = HashMap::with_capacity(setups.len());
    for (position, setup) in setups.iter().enumerate() {
        let mut place = Place::new("setups", position, faults);
        place.text("fromFamily", &setup.from_family);
        place.text("toFamily", &setup.to_family);
        place.amount("time", Some(setup.time));
        place.amount("cost", Some(setup.cost));
        for (item, id) in setup.machine_ids.iter().enumerate() {
            place.known(format_args!("machineIds[{item}]"), "machine", id, &ids.machines);
        }
        let all = setup.machine_ids.is_empty().then_some(None);
        for machine in setup.machine_ids.iter().map(Some).chain(all) {
            let key = (machine, &setup.from_family, &setup.to_family);
            let first = *rows.entry(key).or_insert(position);
            if first != position && !faults.is_full() {
                let (from, to) = (quoted(&setup.from_family), quoted(&setup.to_family));
                let on = machine.map(|id| format!(" on {}", quoted(id))).unwrap_or_default();
                let message = format!("the pair {from} to {to}{on} is already in setups[{first}]");
                faults.add(format!("setups[{position}]"), message);
            }
        }
    }
}

fn sharing(instance: &Instance, faults: &mut Faults) {
    for (position, rule) in instance.separations.iter().enumerate() {
        let mut place = Place::new("separations", position, faults);
        if rule.label.is_empty() {
            place.fault("label", "must not be empty");
        }
        place.text("label", &rule.label);
        for (item, value) in rule.values.iter().enumerate() {
            if let Some(message) = limits::text_fault(value, limits::LABEL_VALUE_BYTES) {
                place.fault(format_args!("values[{item}]"), message);
            }
        }
    }
    for (item, name) in instance.whole_sizes.iter().enumerate() {
        if let Some(message) = limits::text_fault(name, limits::ID_BYTES) {
            faults.add(format!("wholeSizes[{item}]"), message);
        }
    }
}

fn energy(instance: &Instance, faults: &mut Faults) {
    let is_term = instance.objective.is_some_and(|factors| factors.energy_cost > 0.0);
    if instance.time_unit.is_none() && (is_term || !instance.energy_prices.is_empty()) {
        faults.add("timeUnit", "is required to turn kW into kWh, for the cost of energy");
    }
    let mut starts = HashMap::with_capacity(instance.energy_prices.len());
    for (position, price) in instance.energy_prices.iter().enumerate() {
        let mut place = Place::new("energyPrices", position, faults);
        if let Some(start) = place.finite("start", Some(price.start)) {
            let first = *starts.entry((start + 0.0).to_bits()).or_insert(position);
            if first != position {
                place.fault(
                    "start",
                    format!("this moment already has a price, in energyPrices[{first}]"),
                );
            }
        }
        place.finite("price", Some(price.price));
    }
}

fn objective(factors: &Terms, faults: &mut Faults) {
    for (term, factor) in factors.named() {
        if !(factor.is_finite() && factor >= 0.0) {
            let message = format!("must be a finite number and not negative, not {factor}");
            faults.add(format!("objective.{term}"), message);
        }
    }
    if factors.named().iter().all(|&(_, factor)| factor == 0.0) {
        faults.add("objective", "at least one factor must be positive");
    }
}
