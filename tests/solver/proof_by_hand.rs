//! Bounds on cases that are worked by hand. Most are the examples of `docs/plant-bounds.md`.

use std::time::SystemTime;

use kilnplan::model::{
    Calendar, Cost, EnergyPrice, ExtraShift, GivenBatch, Instance, Job, Lag, Machine, Problem,
    Size, Terms, Time, TimeUnit, Weight,
};
use kilnplan::solver::bound::{
    Criterion, Incumbent, LateJobRelaxation, Prover, Relaxation, RouteRelaxation, quick,
};

use crate::proof_cases::run;

/// One machine for each capacity, and a job of size 1 for each time.
fn plant(capacities: &[f64], times: &[f64], objective: fn(&mut Terms)) -> Instance {
    let machine = |(at, &capacity)| {
        let mut machine = Machine::new(format!("m{at}"));
        machine.capacity = Some(Size(capacity));
        machine
    };
    let jobs = times.iter().enumerate().map(|(at, &time)| Job::new(format!("j{at}"), Time(time)));
    let mut instance =
        Instance::new(capacities.iter().enumerate().map(machine).collect(), jobs.collect());
    objective(instance.objective.insert(Terms::default()));
    instance
}

/// Two orders, each 4 on the first machine and then 1 on the second.
fn two_routes(objective: fn(&mut Terms)) -> Instance {
    let mut instance = plant(&[1.0, 1.0], &[4.0, 1.0, 4.0, 1.0], objective);
    for (at, job) in instance.jobs.iter_mut().enumerate() {
        job.eligible_machine_ids.push(format!("m{}", at % 2));
        job.weight = Some(Weight((at % 2) as f64));
        job.after.extend((at % 2 == 1).then(|| Lag::new(format!("j{}", at - 1))));
    }
    instance
}

fn quick_bound(instance: Instance) -> f64 {
    let problem = Problem::new(instance).unwrap();
    quick(&Relaxation::new(&problem), problem.jobs().len(), &run(&problem))
}

fn route_bound(instance: Instance, horizon: f64, upper_bound: f64) -> f64 {
    let problem = Problem::new(instance).unwrap();
    let relaxation = Relaxation::new(&problem);
    let criterion = Criterion::least_value(&relaxation, relaxation.factors, problem.jobs().len());
    let mut routes = RouteRelaxation::new(&relaxation, &criterion, horizon, usize::MAX).unwrap();
    while !routes.finished {
        routes.climb(upper_bound);
    }
    routes.bound
}

#[test]
fn five_jobs_need_three_batches_of_two() {
    let instance = plant(&[2.0], &[9.0, 7.0, 6.0, 3.0, 2.0], |terms| terms.run_time = 1.0);
    assert_eq!(quick_bound(instance), 9.0 + 6.0 + 2.0);
}

#[test]
fn a_split_job_fills_batches_in_its_tightest_dimension() {
    let mut instance = plant(&[100.0], &[5.0], |terms| terms.run_time = 1.0);
    instance.machines[0].capacities.insert("baskets".into(), Size(4.0));
    let job = &mut instance.jobs[0];
    (job.quantity, job.split_step) = (Some(10.0), Some(1.0));
    job.sizes.insert("baskets".into(), Size(1.0));
    assert_eq!(quick_bound(instance), 15.0);
}

#[test]
fn a_machines_load_is_followed_by_a_tail() {
    assert_eq!(quick_bound(two_routes(|terms| terms.makespan = 1.0)), 4.0 + 4.0 + 1.0);
}

#[test]
fn routes_pay_for_the_machine_that_they_share() {
    let instance = || two_routes(|terms| terms.weighted_completion = 1.0);
    let bound = route_bound(instance(), 16.0, 14.0);
    assert!(quick_bound(instance()) == 11.0 && (13.9..=14.0).contains(&bound), "{bound}");
}

#[test]
fn only_one_of_two_jobs_fits_the_cheap_hours() {
    let mut instance = plant(&[1.0], &[2.0, 2.0], |terms| terms.energy_cost = 1.0);
    (instance.time_unit, instance.machines[0].power) = (Some(TimeUnit::Hours), Some(10.0));
    instance.energy_prices =
        vec![EnergyPrice::new(Time(0.0), Cost(0.0)), EnergyPrice::new(Time(2.0), Cost(3.0))];
    instance.jobs.iter_mut().for_each(|job| job.deadline = Some(Time(6.0)));
    let bound = route_bound(instance, 8.0, 60.0);
    assert!((55.0..=60.0).contains(&bound), "{bound}");
}

#[test]
fn jobs_that_are_due_apart_pay_a_fee_or_a_batch() {
    let mut instance = plant(&[100.0], &[4.0; 3], |terms| {
        (terms.run_time, terms.weighted_late_jobs) = (1.0, 12.0)
    });
    for (job, release) in instance.jobs.iter_mut().zip([0.0, 10.0, 20.0]) {
        (job.release, job.due) = (Some(Time(release)), Some(Time(release + 4.0)));
    }
    assert_eq!(quick_bound(instance.clone()), 4.0);
    let problem = Problem::new(instance).unwrap();
    let relaxation = Relaxation::new(&problem);
    let criterion = Criterion::least_value(&relaxation, relaxation.factors, 3);
    let mut late =
        LateJobRelaxation::new(&relaxation, &criterion, usize::MAX, &run(&problem)).unwrap();
    while !late.ascent.is_over() {
        late.climb();
    }
    assert_eq!(criterion.round_up(late.ascent.best), 12.0);
}

#[test]
fn a_pin_costs_what_it_took_and_holds_up_its_machine() {
    let mut instance = plant(&[1.0], &[2.0, 3.0], |terms| terms.weighted_completion = 1.0);
    let mut pin = GivenBatch::new("m0", Time(-1.0), vec!["j0".into()]);
    pin.end = Some(Time(5.0));
    instance.pinned_batches.push(pin);
    assert!((quick_bound(instance) - (5.0 + 8.0)).abs() < 1e-9);
}

#[test]
fn a_short_job_may_be_attended_only_beside_a_long_one() {
    let mut instance = plant(&[2.0], &[5.0, 1.0], |terms| terms.weighted_completion = 1.0);
    (instance.time_unit, instance.start_time) =
        (Some(TimeUnit::Hours), Some(SystemTime::UNIX_EPOCH));
    for (id, start) in [("load", 0.0), ("unload", 5.0)] {
        let mut calendar = Calendar::new(id, Vec::new());
        calendar.extra_shifts.push(ExtraShift::new(Time(start), Time(start + 1.0)));
        instance.calendars.push(calendar);
    }
    let machine = &mut instance.machines[0];
    (machine.start_calendar_id, machine.end_calendar_id) =
        (Some("load".into()), Some("unload".into()));
    assert_eq!(quick_bound(instance), 10.0);
}

#[test]
fn a_bound_is_not_lowered_to_a_value_that_no_plan_has() {
    let problem = Problem::new(plant(&[1.0], &[2.0, 3.0], |terms| terms.run_time = 1.0)).unwrap();
    let relaxation = Relaxation::new(&problem);
    let advance = Prover::new(&relaxation).advance(
        Incumbent { placed: 2, value: 4.0 },
        u64::MAX,
        &run(&problem),
    );
    assert_eq!(advance.bound, 5.0);
}
