use std::time::{Duration, SystemTime};

use super::pb;
use crate::model::{
    Algorithm, Cost, Downtime, Faults, Instance, Job, Machine, Options, Problem, Setup, Size,
    Terms, Time, TimeUnit, Weight,
};

/// Validates an instance.
pub fn problem(message: pb::Instance) -> Result<Problem, Faults> {
    let mut faults = Faults::default();
    let time_unit = match message.time_unit() {
        pb::TimeUnit::Unspecified => None,
        pb::TimeUnit::Seconds => Some(TimeUnit::Seconds),
        pb::TimeUnit::Minutes => Some(TimeUnit::Minutes),
        pb::TimeUnit::Hours => Some(TimeUnit::Hours),
        pb::TimeUnit::Days => Some(TimeUnit::Days),
    };
    let instance = Instance {
        name: message.name,
        labels: message.labels,
        time_unit,
        start_time: time(message.start_time, "startTime", &mut faults),
        machines: message.machines.into_iter().map(machine).collect(),
        jobs: message.jobs.into_iter().map(job).collect(),
        setups: message.setups.into_iter().map(setup).collect(),
        objective: message.objective.map(objective),
    };
    match Problem::new(instance) {
        Ok(problem) => faults.into_result().map(|()| problem),
        Err(more) => {
            faults.extend(more);
            Err(faults)
        }
    }
}

/// Validates options.
pub fn options(message: &pb::Options) -> Result<Options, Faults> {
    let mut faults = Faults::default();
    let time_limit = duration(message.time_limit, "options.timeLimit", &mut faults);
    let options = Options {
        time_limit: time_limit.unwrap_or(Options::default().time_limit),
        gap_limit: message.gap_limit(),
        work_limit: (message.work_limit > 0).then_some(message.work_limit),
        threads: (message.threads > 0).then_some(message.threads as usize),
        seed: message.seed,
        algorithm: match message.algorithm() {
            pb::Algorithm::Unspecified | pb::Algorithm::Auto => Algorithm::Auto,
            pb::Algorithm::Paper => Algorithm::Paper,
        },
    };
    options.validate(&mut faults);
    faults.into_result().map(|()| options)
}

const NANOS: std::ops::Range<i32> = 0..1_000_000_000;

pub fn duration(
    message: Option<prost_types::Duration>,
    field: &str,
    faults: &mut Faults,
) -> Option<Duration> {
    let message = message?;
    if message.seconds < 0 || !NANOS.contains(&message.nanos) {
        faults.add(field, "must be a valid duration that is not negative");
        return None;
    }
    Some(Duration::new(message.seconds as u64, message.nanos as u32))
}

pub fn time(
    message: Option<prost_types::Timestamp>,
    field: &str,
    faults: &mut Faults,
) -> Option<SystemTime> {
    const YEARS_1_TO_9999: std::ops::Range<i64> = -62_135_596_800..253_402_300_800;
    let message = message?;
    if !(YEARS_1_TO_9999.contains(&message.seconds) && NANOS.contains(&message.nanos)) {
        faults.add(field, "must be a valid timestamp in the years 1 to 9999");
        return None;
    }
    SystemTime::try_from(message).ok()
}

fn machine(message: pb::Machine) -> Machine {
    let downtime = |down: &pb::Downtime| Downtime::new(Time(down.start()), Time(down.end()));
    Machine {
        id: message.id,
        speed: message.speed,
        capacity: message.capacity.map(Size),
        available_from: message.available_from.map(Time),
        available_until: message.available_until.map(Time),
        downtimes: message.downtimes.iter().map(downtime).collect(),
        initial_family: message.initial_family,
    }
}

fn job(message: pb::Job) -> Job {
    Job {
        id: message.id,
        processing_time: message.processing_time.map(Time),
        weight: message.weight.map(Weight),
        size: message.size.map(Size),
        family: message.family,
        release: message.release.map(Time),
        due: message.due.map(Time),
        deadline: message.deadline.map(Time),
        eligible_machine_ids: message.eligible_machine_ids,
        max_processing_time: message.max_processing_time.map(Time),
    }
}

fn setup(message: pb::Setup) -> Setup {
    let (time, cost) = (Time(message.time()), Cost(message.cost()));
    Setup::new(message.from_family, message.to_family, time, cost)
}

fn objective(message: pb::Objective) -> Terms {
    Terms {
        weighted_completion: message.weighted_completion(),
        weighted_tardiness: message.weighted_tardiness(),
        weighted_late_jobs: message.weighted_late_jobs(),
        makespan: message.makespan(),
        run_time: message.run_time(),
        setup_cost: message.setup_cost(),
        setup_time: message.setup_time(),
        changed_batches: message.changed_batches(),
        weighted_delay: message.weighted_delay(),
        energy_cost: message.energy_cost(),
    }
}
