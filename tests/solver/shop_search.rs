//! The search on shops that are beyond a proof. Every plan passes the checker inside `solve`.

use kilnplan::formats::{json, proto};
use kilnplan::model::{Problem, Solution};
use kilnplan::{Control, solve};
use serde_json::{Value, json};

use crate::core_support::options;

pub fn problem(instance: &Value) -> Problem {
    proto::problem(json::read(instance.to_string().as_bytes()).unwrap()).unwrap()
}

/// One unit of work gives the first plan.
pub fn solved(instance: &Value, work: u64) -> Solution {
    let options = options(|o| (o.work_limit, o.threads) = (Some(work), Some(1)));
    solve(&problem(instance), &options, &Control::default()).unwrap()
}

/// Orders of three steps on two machines each, with these lags between the steps.
fn flow_shop(orders: u32, lag: &Value, machine: &Value, objective: &Value) -> Value {
    let mut rng = fastrand::Rng::with_seed(7);
    let step = |(order, stage): (u32, u32)| {
        let mut job = json!({
            "id": format!("{order}.{stage}"), "family": format!("{stage}/{}", rng.u8(..2)),
            "weight": u32::from(stage == 2), "processingTime": rng.u32(5..40),
            "eligibleMachineIds": [format!("{stage}a"), format!("{stage}b")],
        });
        if stage > 0 {
            job["after"] = json!([lag]);
            job["after"][0]["jobId"] = json!(format!("{order}.{}", stage - 1));
        }
        job
    };
    let jobs: Vec<Value> =
        (0..orders).flat_map(|order| [0, 1, 2].map(|at| (order, at))).map(step).collect();
    let machines = ["0a", "0b", "1a", "1b", "2a", "2b"].map(|id| {
        let mut machine = machine.clone();
        machine["id"] = json!(id);
        machine
    });
    json!({"machines": machines, "jobs": jobs, "objective": objective})
}

#[test]
fn the_search_improves_on_its_first_plan() {
    let (single, oven) = (json!({"maxJobs": 1}), json!({"capacity": 3}));
    let (makespan, completion) = (json!({"makespan": 1}), json!({"weightedCompletion": 1}));
    for (lag, machine, objective) in [
        (json!({}), &single, &makespan),
        (json!({"maxLag": 0}), &single, &makespan),
        (json!({"minLag": 2, "maxLag": 15}), &oven, &completion),
    ] {
        let instance = flow_shop(14, &lag, machine, objective);
        let [first, later] = [1, 400_000].map(|work| solved(&instance, work));
        assert!(first.unscheduled.is_empty(), "{lag}");
        assert!(later.objective_value < 0.95 * first.objective_value, "{lag}");
    }
}

/// Washing and testing are short and have time to spare, so the furnaces are planned first. An order
/// of 25 is split in tens, and holds baskets from its washing to its tempering.
#[test]
fn light_steps_fit_around_the_furnaces_that_they_are_tied_to() {
    let mut rng = fastrand::Rng::with_seed(3);
    let stages = [("wash", 10, None), ("harden", 200, Some(240)), ("rinse", 10, Some(60))];
    let stages = [&stages[..], &[("temper", 150, Some(90)), ("test", 5, None)]].concat();
    let mut jobs = Vec::new();
    for order in 0..24 {
        let (quantity, family, weight) = ([10, 20, 25][order % 3], rng.u8(..3), rng.u8(1..5));
        for (at, &(stage, time, _)) in stages.iter().enumerate() {
            let mut job = json!({
                "id": format!("{order}.{stage}"), "processingTime": time, "quantity": quantity, "splitStep": 10,
                "family": format!("{stage}{family}"), "weight": if stage == "test" { weight } else { 0 },
                "eligibleMachineIds": [format!("{stage}1"), format!("{stage}2")],
            });
            if let Some((before, _, lag)) = at.checked_sub(1).map(|at| stages[at]) {
                job["after"] = json!([{"jobId": format!("{order}.{before}"), "maxLag": lag}]);
            } else {
                job["holds"] =
                    json!([{"resourceId": "baskets", "untilJobId": format!("{order}.temper")}]);
            }
            jobs.push(job);
        }
    }
    let machine = |stage, at| json!({"id": format!("{stage}{at}"), "capacity": 40});
    let machines: Vec<_> =
        stages.iter().flat_map(|own| [1, 2].map(|at| machine(own.0, at))).collect();
    for baskets in [8, 100] {
        let instance = json!({
            "machines": machines, "jobs": jobs, "resources": [{"id": "baskets", "capacity": baskets}],
            "objective": {"weightedCompletion": 1},
        });
        let [first, later] = [1, 300_000].map(|work| solved(&instance, work));
        assert!(first.unscheduled.is_empty() && later.unscheduled.is_empty(), "{baskets}");
        let most = first.objective_value.min(1.2 * later.lower_bound);
        assert!(later.objective_value < most, "{baskets}");
    }
}

#[test]
fn a_work_limit_repeats_exactly_with_the_jobs_in_any_order() {
    let plan_of = |shuffle| {
        let lag = json!({"maxLag": 20});
        let mut instance =
            flow_shop(12, &lag, &json!({"capacity": 3}), &json!({"runTime": 1, "makespan": 1}));
        fastrand::Rng::with_seed(shuffle).shuffle(instance["jobs"].as_array_mut().unwrap());
        let (problem, solution) = (problem(&instance), solved(&instance, 40_000));
        let ids = |jobs: &[usize]| jobs.iter().map(|&job| problem.job_id(job)).collect::<String>();
        solution.batches.iter().map(|b| (b.machine, b.start, ids(&b.jobs))).collect::<Vec<_>>()
    };
    assert_eq!(plan_of(1), plan_of(2));
}

/// 20 orders of 650 kg fill 13 loads of 1,000 kg only if they top each other up.
#[test]
fn split_orders_fill_every_load_whatever_their_step() {
    for quantity in [130, 1_300_000] {
        let job = |at: u32| {
            json!({"id": format!("{at}"), "processingTime": 60, "quantity": quantity, "splitStep": 1,
                   "size": 650.0 / f64::from(quantity)})
        };
        let instance = json!({"machines": [{"id": "a", "capacity": 1000}, {"id": "b", "capacity": 1000}],
                              "jobs": (0..20).map(job).collect::<Vec<_>>(), "objective": {"runTime": 1}});
        assert_eq!(solved(&instance, 50_000).objective_value, 13.0 * 60.0, "{quantity}");
    }
}

#[test]
fn a_valid_baseline_is_never_made_worse() {
    let mut instance = flow_shop(
        14,
        &json!({"maxLag": 15}),
        &json!({"capacity": 3}),
        &json!({"weightedCompletion": 1}),
    );
    let (problem, good) = (problem(&instance), solved(&instance, 100_000));
    let given = good.batches.iter().map(|batch| {
        let ids: Vec<&str> = batch.jobs.iter().map(|&job| problem.job_id(job)).collect();
        json!({"machineId": problem.machine_id(batch.machine), "start": batch.start.0, "jobIds": ids})
    });
    assert!(solved(&instance, 1).objective_value > good.objective_value);
    instance["baseline"] = given.collect();
    assert!(solved(&instance, 1).objective_value <= good.objective_value);
}

/// The baseline hardens 30 orders for 10 each in one furnace. With a second, the last ends after a
/// wash, 15 hardenings and a rinse.
#[test]
fn a_search_from_a_baseline_uses_a_new_furnace_between_tied_washes() {
    let steps =
        [("wash", 1, ["W1", "W2"]), ("harden", 10, ["F1", "F2"]), ("rinse", 1, ["R1", "R2"])];
    let (mut jobs, mut baseline) = (Vec::new(), Vec::new());
    for order in 0..30 {
        let (mut start, mut after) = (10 * order, json!([]));
        for (step, time, machines) in steps {
            let id = format!("{order}/{step}");
            jobs.push(json!({"id": id, "processingTime": time, "eligibleMachineIds": machines, "after": after}));
            baseline.push(json!({"machineId": machines[0], "start": start, "jobIds": [id]}));
            (start, after) = (start + time, json!([{"jobId": id, "maxLag": 2}]));
        }
    }
    let machines = steps.iter().flat_map(|own| own.2).map(|id| json!({"id": id, "maxJobs": 1}));
    let instance = json!({"machines": Vec::from_iter(machines), "jobs": jobs, "baseline": baseline,
        "objective": {"makespan": 1}});
    assert_eq!(solved(&instance, 200_000).objective_value, 152.0);
}

/// Power is free from hour 100 to hour 130, which is room for all 20 loads of 1.5 hours.
#[test]
fn loads_wait_for_cheap_power_only_where_that_pays() {
    let job = |at: u32| json!({"id": format!("{at}"), "processingTime": 1.5, "due": 200});
    let mut jobs: Vec<Value> = (0..20).map(job).collect();
    jobs.push(json!({"id": "rush", "processingTime": 2, "due": 2}));
    let instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "machines": [{"id": "m", "maxJobs": 1, "power": 10}], "jobs": jobs,
        "energyPrices": [{"price": 1}, {"start": 100, "price": 0}, {"start": 130, "price": 1}],
        "objective": {"energyCost": 1, "weightedTardiness": 100},
    });
    let solution = solved(&instance, 100_000);
    assert_eq!(solution.objective_value, 20.0);
    let at_once: f64 = solution.batches.iter().map(|batch| batch.earliest_energy_cost).sum();
    assert_eq!(at_once, 320.0);
}

#[test]
fn a_route_of_100_000_steps_is_planned() {
    let step = |at: u32| {
        let after: Vec<Value> = at
            .checked_sub(1)
            .map(|before| json!({"jobId": format!("{before}")}))
            .into_iter()
            .collect();
        json!({"id": format!("{at}"), "processingTime": 1, "weight": 0, "after": after})
    };
    let instance = json!({"machines": [{"id": "m"}], "jobs": (0..100_000).map(step).collect::<Vec<_>>(),
                          "objective": {"makespan": 1}});
    assert_eq!(solved(&instance, 1).objective_value, 100_000.0);
}

/// In Unix seconds a relative 1e-9 would be 1.8 s.
#[test]
fn a_deadline_in_unix_seconds_is_exact() {
    let placed = |deadline: f64| {
        let job = json!({"id": "a", "processingTime": 60, "release": 1.8e9, "deadline": deadline});
        solved(&json!({"machines": [{"id": "m"}], "jobs": [job]}), 1_000).unscheduled.is_empty()
    };
    assert!(placed(1.8e9 + 60.0));
    assert!(!placed(1.8e9 + 59.0));
}

/// The load that started first ends last, at 50, so the free units are tempered from 65.
#[test]
fn free_units_follow_the_pin_that_ends_last_when_the_floor_broke_a_lag() {
    let mut jobs = vec![
        json!({"id": "harden", "processingTime": 60, "quantity": 140, "splitStep": 10, "weight": 0}),
        json!({"id": "temper", "processingTime": 30, "quantity": 140, "splitStep": 10,
               "after": [{"jobId": "harden", "minLag": 15, "maxLag": 120}]}),
    ];
    // Too many for the exact search.
    jobs.extend((0..20).map(|at| json!({"id": format!("{at}"), "processingTime": 0, "weight": 0})));
    let pin = |machine: &str, start: i32, end: i32, job: &str, quantity: u32| json!({"machineId": machine, "start": start, "end": end, "jobIds": [job], "quantities": [quantity]});
    let instance = json!({
        "machines": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "jobs": jobs,
        "pinnedBatches": [pin("a", -90, 50, "harden", 100), pin("b", -75, -15, "harden", 40), pin("c", 0, 30, "temper", 100)],
    });
    assert_eq!(solved(&instance, 5_000).objective_value, 95.0);
}

/// At one start the pin takes the first units, so the free ones must wait for the second hardening.
#[test]
fn a_free_part_cannot_take_a_pins_units_by_starting_with_it() {
    let pin = |machine: &str, start: i32, job: &str, quantity: u32| json!({"machineId": machine, "start": start, "jobIds": [job], "quantities": [quantity]});
    let instance = json!({
        "machines": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
        "jobs": [{"id": "harden", "processingTime": 270, "quantity": 140, "splitStep": 10, "weight": 0},
                 {"id": "temper", "processingTime": 120, "quantity": 140, "splitStep": 10,
                  "after": [{"jobId": "harden", "minLag": 15, "maxLag": 120}]}],
        "pinnedBatches": [pin("a", -285, "harden", 100), pin("b", -220, "harden", 40), pin("c", 0, "temper", 100)],
    });
    assert_eq!(solved(&instance, 50_000).objective_value, 185.0);
}
