//! Tiny seeded shops in whole numbers, for each group of rules and for all together.

use std::time::SystemTime;

use fastrand::Rng;
use kilnplan::model::{
    Calendar, Cost, Downtime, EnergyPrice, ExtraShift, GivenBatch, Instance, Job, Lag, Machine,
    Phase, Resource, ResourceUse, Setup, Size, Terms, Time, TimeUnit, Weight,
};

/// Every machine stops by then, so that all starts can be tried.
pub const HORIZON: u8 = 9;
/// Temperatures are whole numbers from 0 to this.
pub const HOTTEST: i8 = 3;
const FAMILIES: [&str; 3] = ["A", "B", "C"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Group {
    Loads,
    Calendars,
    Routes,
    /// Lags between split jobs.
    Flow,
    Resources,
    Replan,
    Energy,
    Mixed,
    /// Limits on waiting after pins, and promises.
    Begun,
}

impl Group {
    pub const ALL: [Self; 9] = {
        use Group::{Begun, Calendars, Energy, Flow, Loads, Mixed, Replan, Resources, Routes};
        [Loads, Calendars, Routes, Flow, Resources, Replan, Energy, Mixed, Begun]
    };
}

pub fn instance(group: Group, seed: u64) -> Instance {
    let rng = &mut Rng::with_seed(8 * seed + group as u64);
    if group == Group::Begun {
        return begun(&mut Rng::with_seed(!seed));
    }
    let rules = Group::ALL.into_iter().filter(|&own| own == group || group == Group::Mixed);
    let rules: Vec<Group> = rules.filter(|&own| own == group || rng.bool()).collect();
    let has_parts = rules.contains(&Group::Flow) || rules.contains(&Group::Loads);
    let mut instance = plain(rng, if has_parts { 3 } else { 4 });
    for rule in rules {
        match rule {
            Group::Loads => add_loads(&mut instance, rng),
            Group::Calendars => add_calendars(&mut instance, rng),
            Group::Routes => add_routes(&mut instance, rng),
            Group::Flow => add_flow(&mut instance, rng),
            Group::Resources => add_resources(&mut instance, rng),
            Group::Replan => add_given_batches(&mut instance, rng),
            Group::Energy => add_prices(&mut instance, rng),
            Group::Mixed | Group::Begun => {}
        }
    }
    instance
}

pub fn whole(rng: &mut Rng, least: i8, most: i8) -> f64 {
    f64::from(rng.i8(least..=most))
}

/// A whole number, one time in `odds`.
pub fn maybe(rng: &mut Rng, odds: u8, least: i8, most: i8) -> Option<f64> {
    (rng.u8(..odds) == 0).then(|| whole(rng, least, most))
}

fn family(rng: &mut Rng) -> String {
    FAMILIES[rng.usize(..3).min(rng.usize(..3))].to_owned()
}

fn plain(rng: &mut Rng, jobs: usize) -> Instance {
    let machines = ["m0", "m1"].map(|id| {
        let mut machine = Machine::new(id);
        machine.capacity = Some(Size(whole(rng, 2, 4)));
        machine.available_until = Some(Time(f64::from(HORIZON - rng.u8(..2))));
        machine.initial_family = rng.bool().then(|| family(rng));
        let stop = maybe(rng, 5, 1, 6);
        machine.downtimes.extend(stop.map(|at| Downtime::new(Time(at), Time(at + at % 2.0))));
        machine
    });
    let job = |number| {
        let mut job = Job::new(format!("j{number}"), Time(whole(rng, 1, 3)));
        (job.weight, job.size) = (Some(Weight(whole(rng, 0, 4))), Some(Size(whole(rng, 1, 2))));
        (job.family, job.due) = (family(rng), Some(Time(whole(rng, 1, 7))));
        job.release = maybe(rng, 3, 1, 3).map(Time);
        job.deadline = maybe(rng, 8, 3, 7).map(Time);
        job.max_processing_time = maybe(rng, 10, 3, 3).map(Time);
        job.eligible_machine_ids.extend(maybe(rng, 4, 0, 1).map(|machine| format!("m{machine}")));
        job
    };
    let mut instance = Instance::new(machines.into(), (0..jobs).map(job).collect());
    for (from, to) in FAMILIES.into_iter().flat_map(|from| FAMILIES.map(|to| (from, to))) {
        if let Some(time) = maybe(rng, if from == to { 10 } else { 3 }, 0, 3) {
            instance.setups.push(Setup::new(from, to, Time(time), Cost(whole(rng, 0, 5))));
        }
    }
    let mut terms = Terms::default();
    let Terms { weighted_completion, weighted_tardiness, makespan, run_time, .. } = &mut terms;
    *[weighted_completion, weighted_tardiness, makespan, run_time][rng.usize(..4)] = 2.0;
    for factor in [&mut terms.weighted_late_jobs, &mut terms.setup_cost, &mut terms.setup_time] {
        *factor = maybe(rng, 3, 1, 3).unwrap_or(0.0);
    }
    instance.objective = Some(terms);
    instance
}

fn split(job: &mut Job, (quantity, step): (f64, f64)) {
    (job.quantity, job.split_step, job.size) = (Some(quantity), Some(step), Some(Size(1.0)));
}

fn add_loads(instance: &mut Instance, rng: &mut Rng) {
    split(&mut instance.jobs[0], [(3.0, 1.0), (5.0, 2.0), (4.0, 2.0), (3.0, 2.0)][rng.usize(..4)]);
    for job in &mut instance.jobs {
        job.sizes.extend(maybe(rng, 2, 1, 2).map(|size| ("kg".to_owned(), Size(size))));
        job.other_families.extend(Some(family(rng)).filter(|other| *other != job.family));
        job.machine_times.extend(maybe(rng, 3, 1, 3).map(|time| ("m1".to_owned(), Time(time))));
    }
    for machine in &mut instance.machines {
        machine.capacities.extend(maybe(rng, 2, 2, 5).map(|most| ("kg".to_owned(), Size(most))));
        machine.family_capacities.extend(maybe(rng, 3, 2, 5).map(|most| (family(rng), Size(most))));
        machine.min_load = maybe(rng, 3, 2, 2).map(Size);
        machine.max_jobs = maybe(rng, 4, 1, 2).map(|most| most as u32);
    }
    if let Some(time) = maybe(rng, 3, 0, 2) {
        let mut setup = Setup::new("*", "*", Time(time), Cost(1.0));
        setup.machine_ids.push("m1".to_owned());
        instance.setups.push(setup);
    }
}

pub fn add_calendars(instance: &mut Instance, rng: &mut Rng) {
    (instance.time_unit, instance.start_time) =
        (Some(TimeUnit::Hours), Some(SystemTime::UNIX_EPOCH));
    for id in ["early", "late"] {
        let (mut calendar, mut start) = (Calendar::new(id, Vec::new()), whole(rng, -1, 2));
        while start < f64::from(HORIZON) {
            let end = start + whole(rng, 1, 4);
            calendar.extra_shifts.push(ExtraShift::new(Time(start), Time(end)));
            start = end + whole(rng, 0, 3);
        }
        instance.calendars.push(calendar);
    }
    for Machine { calendar_id, start_calendar_id, end_calendar_id, .. } in &mut instance.machines {
        for own in [calendar_id, start_calendar_id, end_calendar_id] {
            *own = ["early", "late"].get(rng.usize(..5)).map(|&id| id.to_owned());
        }
    }
}

pub fn link(instance: &mut Instance, before: usize, after: usize, rng: &mut Rng) {
    let mut lag = Lag::new(format!("j{before}"));
    lag.min_lag = Time(maybe(rng, 3, 1, 2).unwrap_or(0.0));
    lag.max_lag = maybe(rng, 2, 0, 2).map(|slack| Time(lag.min_lag.0 + slack));
    instance.jobs[after].after.retain(|other| other.job_id != lag.job_id);
    instance.jobs[after].after.push(lag);
}

fn add_routes(instance: &mut Instance, rng: &mut Rng) {
    for after in 1..instance.jobs.len() {
        for before in 0..after {
            if rng.u8(..3) == 0 {
                link(instance, before, after, rng);
            }
        }
    }
}

fn add_flow(instance: &mut Instance, rng: &mut Rng) {
    for job in &mut instance.jobs[..2] {
        split(job, [(3.0, 2.0), (4.0, 2.0), (4.0, 3.0), (5.0, 3.0)][rng.usize(..4)]);
        job.machine_times.extend(maybe(rng, 2, 1, 3).map(|time| ("m0".to_owned(), Time(time))));
    }
    link(instance, 0, 1, rng);
    if rng.u8(..3) == 0 {
        link(instance, rng.usize(..2), 2, rng);
    }
}

fn add_resources(instance: &mut Instance, rng: &mut Rng) {
    for id in ["tank", "crane"].into_iter().take(rng.usize(1..=2)) {
        let mut resource = Resource::new(id);
        let is_sized = rng.u8(..4) == 0;
        resource.capacity = if is_sized { Some(3.0) } else { maybe(rng, 4, 2, 3) };
        for machine in &mut instance.machines {
            let phase = [Phase::Run, Phase::Start, Phase::End][rng.usize(..3)];
            let time = if phase == Phase::Run { 0.0 } else { whole(rng, 1, 3) };
            let mut held = ResourceUse::new(id, phase, Time(time));
            held.size_name = is_sized.then(|| "racks".to_owned());
            held.amount = maybe(rng, 5, 2, 2).filter(|_| !is_sized);
            machine.uses.push(held);
        }
        instance.resources.push(resource);
    }
    for job in &mut instance.jobs {
        job.sizes.insert("racks".to_owned(), Size(whole(rng, 0, 2)));
    }
}

/// Pins heed no rule, as the floor's reports need not.
fn add_given_batches(instance: &mut Instance, rng: &mut Rng) {
    let mut free = [-3.0; 2];
    for job in &instance.jobs {
        let machine = rng.usize(..2);
        let start = free[machine] + whole(rng, 0, 6);
        let mut batch = GivenBatch::new(format!("m{machine}"), Time(start), vec![job.id.clone()]);
        let end = start + whole(rng, 1, 3);
        batch.end = Some(Time(end));
        if rng.u8(..3) == 0 {
            batch.quantities.extend(job.split_step.map(|_| whole(rng, 1, 3)));
            instance.pinned_batches.push(batch);
            free[machine] = end;
        } else if let Some(last) = instance.baseline.last_mut().filter(|_| rng.bool()) {
            last.job_ids.push(job.id.clone());
        } else {
            instance.baseline.push(batch);
        }
    }
    let terms = instance.objective.get_or_insert_default();
    (terms.changed_batches, terms.weighted_delay) = (whole(rng, 0, 5), whole(rng, 0, 1));
}

/// Some or all of the first job is pinned, and the second must follow it in time.
fn begun(rng: &mut Rng) -> Instance {
    let is_split = rng.bool();
    let mut instance = plain(rng, if is_split { 3 } else { 4 });
    if is_split {
        add_flow(&mut instance, rng)
    } else {
        add_routes(&mut instance, rng)
    }
    link(&mut instance, 0, 1, rng);
    let lag = instance.jobs[1].after.last_mut().unwrap();
    lag.max_lag.get_or_insert(lag.min_lag);
    for (at, job) in instance.jobs.iter().enumerate() {
        let start = whole(rng, -5, 4);
        let mut batch = GivenBatch::new(format!("m{}", at % 2), Time(start), vec![job.id.clone()]);
        batch.end = Some(Time(start + whole(rng, 1, 3)));
        if at == 0 || (at == 1 && rng.u8(..4) == 0) {
            batch.quantities.extend(job.split_step.map(|_| whole(rng, 1, 3)));
            instance.pinned_batches.push(batch);
        } else if rng.bool() {
            instance.baseline.push(batch);
        }
    }
    instance.keep_promises = !instance.baseline.is_empty();
    match rng.u8(..6) {
        0 => add_prices(&mut instance, rng),
        1 => add_resources(&mut instance, rng),
        _ => {}
    }
    instance
}

fn add_prices(instance: &mut Instance, rng: &mut Rng) {
    instance.time_unit = Some(TimeUnit::Hours);
    let mut start = whole(rng, -1, 1);
    while start < 8.0 {
        instance.energy_prices.push(EnergyPrice::new(Time(start), Cost(whole(rng, -3, 9))));
        start += whole(rng, 1, 4);
    }
    for machine in &mut instance.machines {
        machine.power = Some(whole(rng, 1, 3));
    }
    instance.objective.get_or_insert_default().energy_cost = 1.0;
}
