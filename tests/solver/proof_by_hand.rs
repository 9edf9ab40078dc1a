//! Bounds on cases that are worked by hand. Most are the examples of `docs/plant-bounds.md`.

use std::time::SystemTime;

use kilnplan::model::{
    Calendar, Cost, EnergyPrice, ExtraShift, GivenBatch, Instance, Job, Lag, Machine, Phase,
    Problem, Resource, ResourceUse, Setup, Size, Terms, Time, TimeUnit, Weight,
};
use kilnplan::solver::bound::{Incumbent, Prover, Relaxation, quick};
use kilnplan::solver::model::Plant;
use serde_json::json;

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
    let plant = Plant::new(&problem, &[]);
    quick(&Relaxation::new(&plant), problem.jobs().len(), &run(&problem))
}

/// All that the prover can show, beside a plan of that value that places every job.
fn proven(instance: Instance, value: f64) -> f64 {
    let problem = Problem::new(instance).unwrap();
    let (plant, placed) = (Plant::new(&problem, &[]), problem.jobs().len());
    let relaxation = Relaxation::new(&plant);
    Prover::new(&relaxation).advance(Incumbent { placed, value }, u64::MAX, &run(&problem)).bound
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
    let bound = proven(instance(), 20.0);
    assert!(quick_bound(instance()) == 11.0 && bound == 14.0, "{bound}");
}

#[test]
fn only_one_of_two_jobs_fits_the_cheap_hours() {
    let mut instance = plant(&[1.0], &[2.0, 2.0], |terms| terms.energy_cost = 1.0);
    (instance.time_unit, instance.machines[0].power) = (Some(TimeUnit::Hours), Some(10.0));
    instance.energy_prices =
        vec![EnergyPrice::new(Time(0.0), Cost(0.0)), EnergyPrice::new(Time(2.0), Cost(3.0))];
    instance.jobs.iter_mut().for_each(|job| job.deadline = Some(Time(6.0)));
    let bound = proven(instance, 60.0);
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
    assert_eq!(proven(instance, 12.0), 12.0);
}

#[test]
fn three_machines_wait_for_two_operators() {
    let mut instance = plant(&[1.0; 3], &[4.0; 3], |terms| terms.makespan = 1.0);
    instance.resources.push(Resource::new("operators"));
    instance.resources[0].capacity = Some(2.0);
    instance.machines.iter_mut().for_each(|machine| {
        machine.uses.push(ResourceUse::new("operators", Phase::Run, Time(0.0)))
    });
    // 12 over 2 is 6, and every end is a multiple of 4.
    assert_eq!(quick_bound(instance), 8.0);
}

/// The crew is in from 10 to 20 and from 30 on. Jobs of 4 that are ready at 0, 12 and 22 end at 14,
/// 16 and 34.
#[test]
fn no_load_starts_while_its_crew_is_away() {
    let job =
        |release: u32| json!({"id": format!("{release}"), "processingTime": 4, "release": release});
    let loading = json!([{"resourceId": "crew", "phase": "PHASE_START", "time": 1}]);
    let problem = crate::shop_search::problem(&json!({
        "startTime": "2027-03-01T00:00:00Z", "timeUnit": "TIME_UNIT_HOURS",
        "calendars": [{"id": "in", "extraShifts": [{"start": 10, "end": 20}, {"start": 30, "end": 99}]}],
        "resources": [{"id": "crew", "calendarCapacities": {"in": 1}}],
        "machines": [{"id": "a", "uses": loading}, {"id": "b", "uses": loading}],
        "jobs": [job(0), job(12), job(22)],
    }));
    let plant = Plant::new(&problem, &[]);
    assert_eq!(quick(&Relaxation::new(&plant), 3, &run(&problem)), 14.0 + 16.0 + 34.0);
}

#[test]
fn a_tour_crosses_between_two_pairs_of_families() {
    let mut instance = plant(&[1.0], &[1.0; 4], |terms| terms.setup_cost = 1.0);
    instance.jobs.iter_mut().for_each(|job| job.family.clone_from(&job.id));
    instance.setups.push(Setup::new("*", "*", Time(0.0), Cost(10.0)));
    for (from, to) in [("j0", "j1"), ("j1", "j0"), ("j2", "j3"), ("j3", "j2")] {
        instance.setups.push(Setup::new(from, to, Time(0.0), Cost(1.0)));
    }
    assert_eq!(quick_bound(instance), 1.0 + 10.0 + 1.0);
}

#[test]
fn two_routes_cannot_both_have_the_quick_machine() {
    let mut instance = plant(&[1.0, 1.0], &[4.0, 4.0], |terms| terms.makespan = 1.0);
    instance.jobs.iter_mut().for_each(|job| _ = job.machine_times.insert("m1".into(), Time(9.0)));
    assert_eq!((quick_bound(instance.clone()), proven(instance, 9.0)), (4.0, 8.0));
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
    assert_eq!(proven(plant(&[1.0], &[2.0, 3.0], |terms| terms.run_time = 1.0), 4.0), 5.0);
}
