//! Recognises a plant whose machines can each be timed alone, with every job whole.
//!
//! Everything is taken apart without `..`, so a new field does not compile until it is sorted here.

use crate::model::{Parts, Problem, Terms, ValidJob, ValidMachine};

pub fn covers(problem: &Problem) -> bool {
    let Parts {
        machines,
        jobs,
        families: _,
        dimensions: _,
        setups,
        calendars: _,
        resources: _,
        pins,
        baseline,
        energy_prices,
        objective,
        time_unit: _,
    } = problem.parts();
    let Terms {
        weighted_completion: _,
        weighted_tardiness: _,
        weighted_late_jobs: _,
        makespan: _,
        run_time: _,
        setup_cost: _,
        setup_time: _,
        changed_batches: _,
        weighted_delay: _,
        energy_cost,
    } = *objective;
    pins.is_empty()
        && baseline.is_empty()
        && (energy_cost == 0.0 || energy_prices.is_empty())
        && setups.iter().all(|row| row.machine.is_none())
        && machines.iter().all(covers_machine)
        && jobs.iter().all(covers_job)
}

fn covers_machine(machine: &ValidMachine) -> bool {
    let ValidMachine {
        id: _,
        speed: _,
        capacity: _,
        available_from: _,
        available_until: _,
        downtimes: _,
        initial_family: _,
        calendar: _,
        power: _,
        capacities,
        family_capacities,
        min_load,
        max_jobs,
        start_calendar,
        end_calendar,
        uses,
    } = machine;
    capacities.is_empty()
        && family_capacities.is_empty()
        && *min_load == 0.0
        && *max_jobs == u32::MAX
        && start_calendar.or(*end_calendar).is_none()
        && uses.is_empty()
}

fn covers_job(job: &ValidJob) -> bool {
    let ValidJob {
        id: _,
        time: _,
        weight: _,
        size: _,
        family: _,
        release: _,
        due: _,
        deadline: _,
        eligible: _,
        max_time: _,
        sizes: _,
        order_id: _,
        labels: _,
        is_tied_to_pins: _,
        quantity,
        split_step,
        other_families,
        machine_times,
        after,
        promised,
    } = job;
    (*split_step == 0.0 || split_step >= quantity)
        && other_families.is_empty()
        && machine_times.is_empty()
        && after.is_empty()
        && !promised
}
