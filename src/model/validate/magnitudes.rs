//! Refuses numbers so large that a time, sum or term of some plan could overflow.

use std::fmt;

use crate::model::{Faults, Problem, Terms, ValidBatch, ValidJob, limits};

pub fn check(problem: &Problem) -> Result<(), Faults> {
    let (jobs, machines) = (problem.jobs(), problem.machines());
    let slowest = machines.iter().map(|m| m.speed).fold(f64::INFINITY, f64::min);
    let hottest = largest(temperatures(problem));
    let slowest_ramp = machines
        .iter()
        .fold(f64::INFINITY, |rate, own| rate.min(own.heating_rate).min(own.cooling_rate));
    let ramp = 2.0 * (hottest / slowest_ramp);
    let setup_time = largest(problem.setup_rows().map(|row| row.time)) + ramp;
    let setup_cost = largest(problem.setup_rows().map(|row| row.cost));
    let uses = || machines.iter().flat_map(|machine| machine.uses.iter());
    let held = largest(uses().map(|held| held.time));

    let (mut work, mut lags, mut weight, mut size, mut count) = (0.0, 0.0, 0.0, 0.0, 0.0);
    let (mut wait, mut overdue) = (0.0_f64, 0.0_f64);
    for job in jobs {
        let parts = most_parts(job);
        let usual = if job.time.is_finite() { job.time / slowest } else { 0.0 };
        work += parts * usual.max(largest(job.machine_times.iter().map(|own| own.1)));
        work += job.unit_time * job.quantity / slowest;
        lags += largest(job.after.iter().map(|lag| lag.min)) + parts * job.transit;
        count += parts;
        weight += job.weight;
        size += job.quantity * job.size.max(largest(job.sizes.iter().map(|own| own.1)));
        wait = wait.max(job.release);
        overdue = overdue.max(-job.due);
    }
    for machine in machines {
        let down = machine.downtimes.iter().map(|down| down.1);
        wait = down.fold(wait.max(machine.available_from), f64::max);
    }
    let shifts = problem.calendars().iter().filter_map(|calendar| calendar.open.last());
    let prices = problem.energy_prices();
    wait = wait.max(largest(shifts.map(|open| open.1).chain(prices.iter().map(|own| own.0))));
    wait = wait.max(largest(problem.pins().iter().chain(problem.baseline()).map(farthest)));
    work += problem.pins().iter().map(|pin| pin.end - pin.start).sum::<f64>();

    let horizon = wait + work + lags + count * (setup_time + held);
    let hours = problem.time_unit().map_or(0.0, |unit| unit.seconds() / 3_600.0);
    let energy = work * hours * largest(machines.iter().map(|machine| machine.power));
    let worst = Terms {
        weighted_completion: weight * horizon,
        weighted_tardiness: weight * (horizon + overdue),
        weighted_late_jobs: weight,
        makespan: horizon,
        run_time: work,
        setup_cost: count * setup_cost,
        setup_time: count * setup_time,
        extra_parts: count,
        changed_batches: problem.baseline().len() as f64,
        weighted_delay: weight * (horizon + largest(problem.baseline().iter().map(farthest))),
        energy_cost: energy * largest(prices.iter().map(|own| own.1)),
    };
    let in_use = count * largest(uses().map(|held| held.amount))
        + problem.holds().iter().map(|hold| hold.amount).sum::<f64>();
    let sums =
        [problem.objective().weigh(&worst), size, overdue, energy, in_use, hottest, crews(problem)];
    if worst.named().map(|term| term.1).iter().chain(&sums).all(|&sum| sum <= limits::MAGNITUDE) {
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

fn largest(numbers: impl Iterator<Item = f64>) -> f64 {
    numbers.map(f64::abs).fold(0.0, f64::max)
}

/// All that the instance states.
fn temperatures(problem: &Problem) -> impl Iterator<Item = f64> {
    let (jobs, machines) = (problem.jobs().iter(), problem.machines().iter());
    let ranges = jobs.map(|job| job.temperature).chain(machines.clone().map(|own| own.temperature));
    let given = problem.pins().iter().chain(problem.baseline()).filter_map(|own| own.temperature);
    let ends = ranges.flat_map(|own| [own.min, own.max]).filter(|end| end.is_finite());
    ends.chain(given).chain(machines.filter_map(|own| own.initial_temperature))
}

/// The largest capacity that calendars add up to.
fn crews(problem: &Problem) -> f64 {
    largest(
        problem.resources().iter().filter(|own| !own.changes.is_empty()).map(|own| own.capacity),
    )
}

fn farthest(batch: &ValidBatch) -> f64 {
    batch.start.abs().max(batch.end.abs())
}

fn most_parts(job: &ValidJob) -> f64 {
    if job.split_step > 0.0 {
        (job.quantity / job.split_step).ceil().clamp(1.0, limits::PARTS as f64)
    } else {
        1.0
    }
}

/// The number that adds most to an overflow, with its path.
fn most_extreme(problem: &Problem) -> (String, f64) {
    let mut worst = (0.0, String::new(), 0.0);
    let mut weigh = |effect: f64, amount: f64, field: fmt::Arguments| {
        if effect > worst.0 {
            worst = (effect, field.to_string(), amount);
        }
    };
    for (i, job) in problem.jobs().iter().enumerate() {
        weigh(-job.due, job.due, format_args!("jobs[{i}].due"));
    }
    for (i, machine) in problem.machines().iter().enumerate() {
        weigh(1.0 / machine.speed, machine.speed, format_args!("machines[{i}].speed"));
        for (field, rate) in
            [("heatingRate", machine.heating_rate), ("coolingRate", machine.cooling_rate)]
        {
            weigh(1.0 / rate, rate, format_args!("machines[{i}].{field}"));
        }
    }
    let mut consider = |amount: f64, field: fmt::Arguments| weigh(amount, amount, field);
    for (i, job) in problem.jobs().iter().enumerate() {
        for (field, amount) in [
            ("processingTime", if job.time.is_finite() { job.time } else { 0.0 }),
            ("unitTime", job.unit_time),
            ("transitTime", job.transit),
            ("holds", largest(problem.holds_of(i).iter().map(|hold| hold.amount))),
            ("weight", job.weight),
            ("size", job.size),
            ("release", job.release),
            ("quantity", job.quantity),
            ("sizes", largest(job.sizes.iter().map(|own| own.1))),
            ("machineTimes", largest(job.machine_times.iter().map(|own| own.1))),
            ("after", largest(job.after.iter().map(|lag| lag.min))),
        ] {
            consider(amount, format_args!("jobs[{i}].{field}"));
        }
    }
    for (i, machine) in problem.machines().iter().enumerate() {
        for (field, amount) in [
            ("availableFrom", machine.available_from),
            ("downtimes", machine.downtimes.iter().map(|down| down.1).fold(0.0, f64::max)),
            ("uses", largest(machine.uses.iter().map(|held| held.time.max(held.amount)))),
            ("power", machine.power),
        ] {
            consider(amount, format_args!("machines[{i}].{field}"));
        }
    }
    let shifts = problem.calendars().iter().filter_map(|calendar| calendar.open.last());
    for (field, amount) in [
        ("setups", largest(problem.setup_rows().map(|row| row.time.max(row.cost)))),
        ("temperature", largest(temperatures(problem))),
        ("resources", crews(problem)),
        ("calendars", largest(shifts.map(|open| open.1))),
        ("pinnedBatches", largest(problem.pins().iter().map(farthest))),
        ("baseline", largest(problem.baseline().iter().map(farthest))),
        ("energyPrices", largest(problem.energy_prices().iter().flat_map(|own| [own.0, own.1]))),
    ] {
        consider(amount, format_args!("{field}"));
    }
    for (term, factor) in problem.objective().named() {
        consider(factor, format_args!("objective.{term}"));
    }
    (worst.1, worst.2)
}
