//! The rules that an instance must obey.

use std::collections::hash_map::Entry;
use std::fmt;
use std::hash::BuildHasher;

use foldhash::{HashMap, HashMapExt};

use super::{Faults, Instance, Job, Machine, Problem, Setup, Terms, limits, quoted};

pub fn instance(instance: &Instance) -> Result<(), Faults> {
    counts(instance)?;
    let mut faults = Faults::default();
    header(instance, &mut faults);

    let mut machine_ids = HashMap::with_capacity(instance.machines.len());
    for (position, item) in instance.machines.iter().enumerate() {
        let mut place = Place::new("machines", position, &mut faults);
        place.id(&item.id);
        place.unique(&item.id, &mut machine_ids);
        machine(item, &mut place);
    }
    let mut job_ids = may_repeat(&instance.jobs).then(HashMap::new);
    for (position, item) in instance.jobs.iter().enumerate() {
        let mut place = Place::new("jobs", position, &mut faults);
        place.id(&item.id);
        if let Some(seen) = &mut job_ids {
            place.unique(&item.id, seen);
        }
        job(item, &machine_ids, &mut place);
        if faults.is_full() {
            break;
        }
    }
    setups(&instance.setups, &mut faults);
    if let Some(factors) = &instance.objective {
        objective(factors, &mut faults);
    }
    faults.into_result()
}

/// Sorting a million hashes takes a tenth of the time that a map of the ids does.
fn may_repeat(jobs: &[Job]) -> bool {
    let hasher = foldhash::fast::RandomState::default();
    let mut hashes: Vec<u64> = jobs.iter().map(|job| hasher.hash_one(&job.id)).collect();
    hashes.sort_unstable();
    hashes.windows(2).any(|pair| pair[0] == pair[1])
}

fn counts(instance: &Instance) -> Result<(), Faults> {
    let downtimes = instance.machines.iter().map(|m| m.downtimes.len()).sum();
    let eligible = instance.jobs.iter().map(|j| j.eligible_machine_ids.len()).sum();
    let mut faults = Faults::default();
    for (field, what, count, most) in [
        ("machines", "machines", instance.machines.len(), limits::MACHINES),
        ("machines", "downtimes", downtimes, limits::DOWNTIMES),
        ("jobs", "jobs", instance.jobs.len(), limits::JOBS),
        ("jobs", "eligible machine ids", eligible, limits::ELIGIBLE_IDS),
        ("setups", "setups", instance.setups.len(), limits::SETUPS),
        ("labels", "labels", instance.labels.len(), limits::LABELS),
    ] {
        if count > most {
            faults.add(field, format!("{count} {what} exceed the limit of {most}"));
        }
    }
    faults.into_result()
}

fn header(instance: &Instance, faults: &mut Faults) {
    if let Some(message) = limits::text_fault(&instance.name, limits::NAME_BYTES) {
        faults.add("name", message);
    }
    for (key, value) in &instance.labels {
        let field = || format!("labels[{}]", quoted(key));
        if key.is_empty() {
            faults.add(field(), "the key must not be empty");
        }
        if let Some(message) = limits::text_fault(key, limits::LABEL_KEY_BYTES) {
            faults.add(field(), format!("the key {message}"));
        }
        if let Some(message) = limits::text_fault(value, limits::LABEL_VALUE_BYTES) {
            faults.add(field(), message);
        }
    }
    if instance.start_time.is_some() && instance.time_unit.is_none() {
        faults.add("timeUnit", "is required when startTime is given");
    }
    if instance.machines.is_empty() {
        faults.add("machines", "at least one machine is required");
    }
}

fn machine(machine: &Machine, place: &mut Place) {
    if let Some(speed) = place.finite("speed", machine.speed).filter(|s| *s <= 0.0) {
        place.fault("speed", format!("must be positive, not {speed}"));
    }
    place.amount("capacity", machine.capacity);
    let from = place.finite("availableFrom", machine.available_from);
    let until = place.finite("availableUntil", machine.available_until);
    if let Some((from, until)) = from.zip(until).filter(|(from, until)| until < from) {
        place.fault("availableUntil", format!("{until} is before availableFrom, {from}"));
    }
    for (position, down) in machine.downtimes.iter().enumerate() {
        let end_field = format_args!("downtimes[{position}].end");
        let start = place.finite(format_args!("downtimes[{position}].start"), Some(down.start));
        let end = place.finite(end_field, Some(down.end));
        if let Some((start, end)) = start.zip(end).filter(|(start, end)| end < start) {
            place.fault(end_field, format!("{end} is before the downtime's start, {start}"));
        }
    }
    if let Some(family) = &machine.initial_family {
        place.family("initialFamily", family);
    }
}

fn job(job: &Job, machine_ids: &HashMap<&str, usize>, place: &mut Place) {
    if job.processing_time.is_none() {
        place.fault("processingTime", "is required");
    }
    let time = place.amount("processingTime", job.processing_time);
    place.amount("weight", job.weight);
    place.amount("size", job.size);
    place.family("family", &job.family);
    place.finite("release", job.release);
    place.finite("due", job.due);
    place.finite("deadline", job.deadline);
    for (position, id) in job.eligible_machine_ids.iter().enumerate() {
        if !machine_ids.contains_key(id.as_str()) && !place.faults.is_full() {
            let message = format!("no machine has the id {}", quoted(id));
            place.fault(format_args!("eligibleMachineIds[{position}]"), message);
        }
    }
    let most = place.amount("maxProcessingTime", job.max_processing_time);
    if let Some((time, most)) = time.zip(most).filter(|&(t, most)| !super::at_most(t, most)) {
        let message = format!("{most} is below the job's own processingTime, {time}");
        place.fault("maxProcessingTime", message);
    }
}

fn setups(setups: &[Setup], faults: &mut Faults) {
    let mut pairs = HashMap::with_capacity(setups.len());
    for (position, setup) in setups.iter().enumerate() {
        let mut place = Place::new("setups", position, faults);
        place.text("fromFamily", &setup.from_family);
        place.text("toFamily", &setup.to_family);
        place.amount("time", Some(setup.time));
        place.amount("cost", Some(setup.cost));
        let first = *pairs.entry((&setup.from_family, &setup.to_family)).or_insert(position);
        if first != position {
            let (from, to) = (quoted(&setup.from_family), quoted(&setup.to_family));
            let message = format!("the pair {from} to {to} is already in setups[{first}]");
            faults.add(format!("setups[{position}]"), message);
        }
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

/// Refuses numbers so large that a time, sum or term of some plan could overflow.
pub fn magnitudes(problem: &Problem) -> Result<(), Faults> {
    let (jobs, machines) = (problem.jobs(), problem.machines());
    let slowest = machines.iter().map(|m| m.speed).fold(f64::INFINITY, f64::min);
    let setup_time = problem.setups().map(|row| row.2.time).fold(0.0, f64::max);
    let setup_cost = problem.setups().map(|row| row.2.cost).fold(0.0, f64::max);
    let count = jobs.len() as f64;

    let (mut work, mut weight, mut size, mut wait, mut overdue) = (0.0, 0.0, 0.0, 0.0_f64, 0.0_f64);
    for job in jobs {
        work += job.time / slowest;
        weight += job.weight;
        size += job.size;
        wait = wait.max(job.release);
        overdue = overdue.max(-job.due);
    }
    for machine in machines {
        let down = machine.downtimes.iter().map(|down| down.1);
        wait = down.fold(wait.max(machine.available_from), f64::max);
    }
    let horizon = wait + work + count * setup_time;
    let worst = Terms {
        weighted_completion: weight * horizon,
        weighted_tardiness: weight * (horizon + overdue),
        weighted_late_jobs: weight,
        makespan: horizon,
        run_time: work,
        setup_cost: count * setup_cost,
        setup_time: count * setup_time,
        ..Terms::default()
    };
    let value = problem.objective().weigh(&worst);
    let fits = |amount: f64| amount <= limits::MAGNITUDE;
    if worst.named().iter().all(|term| fits(term.1)) && fits(value) && fits(size) && fits(overdue) {
        return Ok(());
    }
    let (field, amount) = most_extreme(problem);
    let message = format!(
        "{amount:e} is too extreme: the objective or a sum could overflow (the limit is {:e}); \
         use other units",
        limits::MAGNITUDE
    );
    Err(Faults::one(field, message))
}

/// The number that adds most to an overflow, with its path.
fn most_extreme(problem: &Problem) -> (String, f64) {
    let mut worst = (0.0, String::new(), 0.0);
    let mut consider = |effect: f64, amount: f64, field: fmt::Arguments| {
        if effect > worst.0 {
            worst = (effect, field.to_string(), amount);
        }
    };
    for (i, job) in problem.jobs().iter().enumerate() {
        consider(job.time, job.time, format_args!("jobs[{i}].processingTime"));
        consider(job.weight, job.weight, format_args!("jobs[{i}].weight"));
        consider(job.size, job.size, format_args!("jobs[{i}].size"));
        consider(job.release, job.release, format_args!("jobs[{i}].release"));
        consider(-job.due, job.due, format_args!("jobs[{i}].due"));
    }
    for (i, machine) in problem.machines().iter().enumerate() {
        let from = machine.available_from;
        consider(1.0 / machine.speed, machine.speed, format_args!("machines[{i}].speed"));
        consider(from, from, format_args!("machines[{i}].availableFrom"));
        for &(_, end) in &machine.downtimes {
            consider(end, end, format_args!("machines[{i}].downtimes"));
        }
    }
    for (_, _, row) in problem.setups() {
        let amount = row.time.max(row.cost);
        consider(amount, amount, format_args!("setups"));
    }
    for (term, factor) in problem.objective().named() {
        consider(factor, factor, format_args!("objective.{term}"));
    }
    (worst.1, worst.2)
}

/// One item of a list, whose faults get its path.
struct Place<'a> {
    list: &'static str,
    position: usize,
    faults: &'a mut Faults,
}

impl<'a> Place<'a> {
    fn new(list: &'static str, position: usize, faults: &'a mut Faults) -> Self {
        Self { list, position, faults }
    }

    #[cold]
    fn fault(&mut self, field: impl fmt::Display, message: impl Into<String>) {
        let path = format!("{}[{}].{field}", self.list, self.position);
        self.faults.add(path, message);
    }

    /// The number, if it is given and finite.
    fn finite(&mut self, field: impl fmt::Display, value: Option<impl Into<f64>>) -> Option<f64> {
        let value: f64 = value?.into();
        if !value.is_finite() {
            self.fault(field, format!("must be a finite number, not {value}"));
            return None;
        }
        Some(value)
    }

    /// The number, if it is given, finite and not negative.
    fn amount(&mut self, field: &str, value: Option<impl Into<f64>>) -> Option<f64> {
        let value = self.finite(field, value)?;
        if value < 0.0 {
            self.fault(field, format!("must not be negative, but is {value}"));
            return None;
        }
        Some(value)
    }

    fn text(&mut self, field: &str, text: &str) {
        if let Some(message) = limits::text_fault(text, limits::ID_BYTES) {
            self.fault(field, message);
        }
    }

    fn family(&mut self, field: &str, name: &str) {
        self.text(field, name);
        if name == "*" {
            self.fault(field, "\"*\" is kept for setups, where it stands for any family");
        }
    }

    fn id(&mut self, id: &str) {
        if id.is_empty() {
            self.fault("id", "must not be empty");
        }
        self.text("id", id);
    }

    fn unique<'i>(&mut self, id: &'i str, seen: &mut HashMap<&'i str, usize>) {
        match seen.entry(id) {
            _ if id.is_empty() => {}
            Entry::Vacant(free) => {
                free.insert(self.position);
            }
            Entry::Occupied(first) => {
                let message =
                    format!("{} is already the id of {}[{}]", quoted(id), self.list, first.get());
                self.fault("id", message);
            }
        }
    }
}
