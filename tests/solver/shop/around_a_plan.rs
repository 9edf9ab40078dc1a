//! Shops that are built around a plan, so that every job is known to fit.

use fastrand::Rng;
use kilnplan::formats::{json, proto};
use kilnplan::model::check;
use serde_json::{Value, json};

use crate::shop_search::{problem, solved};

/// A few orders go through a few machines in lots, one lot after another. Capacities, least loads,
/// shared baskets and limits on waiting are then drawn close to what that plan needs.
fn shop(seed: u64) -> (Value, Value) {
    let rng = &mut Rng::with_seed(seed);
    let machine_count = rng.usize(2..=5);
    let (mut jobs, mut batches) = (Vec::new(), Vec::new());
    let (mut loads, mut time) = (vec![Vec::new(); machine_count], 0);
    for order in 0..rng.u32(1..=4) {
        let unit = [1, 1, 2, 6, 20][rng.usize(..5)];
        let (lot, count) = (unit * rng.u32(1..=12), rng.u32(1..=6));
        let mut lots: Vec<u32> = (0..count).map(|_| lot + unit * rng.u32(..2)).collect();
        lots[0] += rng.u32(..unit) * rng.u32(..2);
        let route: Vec<_> = (0..rng.usize(1..=4))
            .map(|_| (rng.usize(..machine_count), rng.u32(5..60), rng.u32(..10)))
            .collect();
        let id = |step: usize| format!("{order}/{step}");
        for (step, &(machine, length, wait)) in route.iter().enumerate() {
            let divisors: Vec<u32> = (1..=unit).filter(|step| unit % step == 0).collect();
            let machines = [machine, rng.usize(..machine_count)].map(|at| format!("m{at}"));
            let mut job = json!({
                "id": id(step), "processingTime": length, "quantity": lots.iter().sum::<u32>(), "sizes": {"baskets": 1},
                "family": format!("f{}", rng.u8(..3)), "eligibleMachineIds": machines[..rng.usize(1..=2)],
            });
            if count > 1 || rng.bool() {
                job["splitStep"] = json!(rng.choice(divisors));
            }
            if step > 0 {
                job["after"] = json!([{"jobId": id(step - 1), "minLag": rng.u32(..=wait)}]);
                if rng.u8(..4) > 0 {
                    job["after"][0]["maxLag"] = json!(wait + rng.u32(..5));
                }
            }
            jobs.push(job);
        }
        for quantity in lots {
            for (step, &(machine, length, wait)) in route.iter().enumerate() {
                time += wait + length;
                batches.push(
                    json!({"machineId": format!("m{machine}"), "start": time - length, "end": time,
                                    "jobIds": [id(step)], "quantities": [quantity]}),
                );
                loads[machine].push(quantity);
            }
        }
    }
    let machines = loads.iter().enumerate().map(|(at, own)| {
        let most = own.iter().max().unwrap_or(&10);
        let mut machine =
            json!({"id": format!("m{at}"), "capacity": most + rng.u32(..=*most) * rng.u32(..2)});
        match rng.u8(..6) {
            0 => machine["minLoad"] = json!(own.iter().min().unwrap_or(&0)),
            1 => machine["uses"] = json!([{"resourceId": "baskets", "sizeName": "baskets"}]),
            2 => machine["uses"] = json!([{"resourceId": "crew"}]),
            _ => {}
        }
        machine
    });
    let resources =
        json!([{"id": "baskets", "capacity": loads.iter().flatten().max()}, {"id": "crew"}]);
    let instance =
        json!({"machines": machines.collect::<Value>(), "resources": resources, "jobs": jobs});
    (instance, json!({"batches": batches}))
}

#[test]
fn the_first_plan_loses_no_job() {
    let seeds = std::env::var("KILNPLAN_TEST_SEEDS").map_or(200, |text| text.parse().unwrap());
    let loses_jobs = |&seed: &u64| {
        let (instance, plan) = shop(seed);
        let (problem, plan) =
            (problem(&instance), json::read(plan.to_string().as_bytes()).unwrap());
        let known = proto::read_solution(&problem, &plan).unwrap();
        check::plan(&problem, &known.batches, [].into_iter()).unwrap();
        !solved(&instance, 1).unscheduled.is_empty()
    };
    assert_eq!((0..seeds).filter(loses_jobs).collect::<Vec<_>>(), [0; 0]);
}

#[track_caller]
fn assert_fits(instance: &Value) {
    assert_eq!(solved(instance, 1).unscheduled, []);
}

#[test]
fn a_split_order_passes_a_smaller_machine_or_another_step_size_in_time() {
    for (quantity, capacities, steps, wait) in
        [(14, [10, 7], [1, 1], 5), (600, [100, 100], [20, 30], 2)]
    {
        assert_fits(&json!({
            "machines": [{"id": "harden", "capacity": capacities[0]}, {"id": "temper", "capacity": capacities[1]}],
            "jobs": [{"id": "a", "machineTimes": {"harden": 10}, "quantity": quantity, "splitStep": steps[0]},
                     {"id": "b", "machineTimes": {"temper": 13}, "quantity": quantity, "splitStep": steps[1],
                      "after": [{"jobId": "a", "maxLag": wait}]}],
        }));
    }
}

#[test]
fn a_split_order_keeps_to_the_least_load_and_to_the_baskets() {
    let job = |quantity: u32| json!([{"id": "a", "processingTime": 5, "quantity": quantity, "splitStep": 1, "sizes": {"baskets": 1}}]);
    assert_fits(
        &json!({"machines": [{"id": "m", "capacity": 100, "minLoad": 90}], "jobs": job(901)}),
    );
    assert_fits(&json!({
        "resources": [{"id": "baskets", "capacity": 6}], "jobs": job(25),
        "machines": [{"id": "m", "capacity": 10, "uses": [{"resourceId": "baskets", "sizeName": "baskets"}]}],
    }));
}

#[test]
fn many_jobs_share_a_load_to_feed_one_step_in_time() {
    let feeder = |at: u32| json!({"id": format!("{at}"), "machineTimes": {"a": 5}, "release": at});
    let after: Value = (0..16).map(|at| json!({"jobId": format!("{at}"), "maxLag": 1})).collect();
    let last = json!({"id": "last", "machineTimes": {"b": 5}, "after": after});
    let jobs: Value = (0..16).map(feeder).chain([last]).collect();
    assert_fits(&json!({"machines": [{"id": "a", "capacity": 40}, {"id": "b"}], "jobs": jobs}));
}
