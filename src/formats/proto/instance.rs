//! From an instance's message to the model.

use prost::Message;

use super::items::{calendar, each, given, job, machine, named, price, setup};
use super::{Points, pb, strict};
use crate::model::{Faults, Instance, Problem, Resource, Separation, Terms};

const JOBS: u32 = 6;

/// Validates an instance.
pub fn problem(mut message: pb::Instance) -> Result<Problem, Faults> {
    let jobs = std::mem::take(&mut message.jobs);
    problem_with_jobs(message, jobs.into_iter())
}

/// Validates an encoded instance. It decodes one job at a time, which saves most of the memory.
pub fn problem_from_wire(wire: &[u8]) -> Result<Problem, Faults> {
    strict::check::<pb::Instance>(wire)?;
    let (jobs, rest) = strict::take_list(wire, JOBS);
    let broken = |error: prost::DecodeError| Faults::one("", error.to_string());
    let rest = pb::Instance::decode(rest.as_slice()).map_err(broken)?;
    let mut error = None;
    let jobs = jobs
        .into_iter()
        .map(|job| pb::Job::decode(job).map_err(|own| error = Some(own)).unwrap_or_default());
    let problem = problem_with_jobs(rest, jobs);
    error.map_or(problem, |error| Err(broken(error)))
}

/// A valid instance's `elapsed`, which the model has no use for.
pub fn elapsed_in_wire(wire: &[u8]) -> f64 {
    pb::Instance::decode(strict::take_list(wire, JOBS).1.as_slice()).map_or(0.0, |own| own.elapsed)
}

/// Validates an instance whose jobs come apart from the rest, one at a time.
pub fn problem_with_jobs(
    message: pb::Instance,
    jobs: impl ExactSizeIterator<Item = pb::Job>,
) -> Result<Problem, Faults> {
    let mut points = Points::of(&message);
    let instance = instance(message, &mut points);
    let jobs = jobs.enumerate().map(|(position, own)| job(position, own, &mut points));
    match Problem::with_jobs(instance, jobs) {
        Ok(problem) => points.faults.into_result().map(|()| problem),
        Err(more) => {
            points.faults.extend(more);
            Err(points.faults)
        }
    }
}

fn instance(message: pb::Instance, points: &mut Points) -> Instance {
    let pb::Instance {
        name,
        labels,
        time_unit: _,
        start_time: _,
        machines,
        jobs: _,
        setups,
        objective: factors,
        time_zone,
        calendars,
        resources,
        pinned_batches,
        baseline,
        energy_prices,
        keep_promises,
        default_change_price: _,
        elapsed: _,
        generation,
        chain_start: _,
        replaced_deadlines: _,
        separations,
        whole_sizes,
        size_unit,
        reusable: _,
    } = message;
    let resource = |pb::Resource { id, capacity, calendar_capacities }| Resource {
        id,
        capacity,
        calendar_capacities,
    };
    let separation = |pb::Separation { label, values }| Separation { label, values };
    Instance {
        name,
        size_unit,
        labels,
        time_unit: points.clock.unit(),
        start_time: points.clock.start(),
        time_zone: named(time_zone),
        machines: each(machines, |position, own| machine(position, own, points)),
        jobs: Vec::new(),
        setups: setups.into_iter().map(setup).collect(),
        calendars: each(calendars, |position, own| calendar(position, own, points)),
        resources: resources.into_iter().map(resource).collect(),
        separations: separations.into_iter().map(separation).collect(),
        whole_sizes,
        pinned_batches: each(pinned_batches, |at, own| given("pinnedBatches", at, own, points)),
        baseline: each(baseline, |position, own| given("baseline", position, own, points)),
        keep_promises,
        generation,
        energy_prices: each(energy_prices, |position, own| price(position, own, points)),
        objective: factors.map(terms),
    }
}

/// With the factors that are 0 left out.
pub fn objective(factors: &Terms) -> pb::Objective {
    let given = |factor: f64| (factor != 0.0).then_some(factor);
    pb::Objective {
        weighted_completion: given(factors.weighted_completion),
        weighted_tardiness: given(factors.weighted_tardiness),
        weighted_late_jobs: given(factors.weighted_late_jobs),
        makespan: given(factors.makespan),
        run_time: given(factors.run_time),
        setup_cost: given(factors.setup_cost),
        setup_time: given(factors.setup_time),
        changed_batches: given(factors.changed_batches),
        weighted_delay: given(factors.weighted_delay),
        energy_cost: given(factors.energy_cost),
        extra_parts: given(factors.extra_parts),
    }
}

/// Before format 3, an instance with no objective meant the weighted completion time alone. This
/// writes that out wherever the default is now another.
pub fn state_objective_of_format_2(wire: &mut Vec<u8>) {
    let (jobs, rest) = strict::take_list(wire, JOBS);
    let Ok(rest) = pb::Instance::decode(rest.as_slice()) else { return };
    let is_due = |job: &&[u8]| {
        pb::Job::decode(*job).is_ok_and(|job| job.due.is_some() || job.due_time.is_some())
    };
    if rest.objective.is_none() && (!rest.energy_prices.is_empty() || jobs.iter().any(is_due)) {
        let objective = Some(objective(&Terms::default_objective(false)));
        wire.extend(pb::Instance { objective, ..Default::default() }.encode_to_vec());
    }
}

fn terms(message: pb::Objective) -> Terms {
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
        extra_parts: message.extra_parts(),
    }
}
