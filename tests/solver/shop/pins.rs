//! Pins may be as odd as the floor's reports, and a solve still gives a checked plan.

use fastrand::Rng;
use kilnplan::formats::{json, proto};
use serde_json::{Value, json};

use super::solve::solve_within;
use crate::shop_search::solved;

/// Few values, so that times coincide, and a scale that makes their sums round.
fn instance(seed: u64) -> Value {
    let rng = &mut Rng::with_seed(seed);
    let scale = [1.0, 0.1, 7.0 / 3.0][rng.usize(..3)];
    let time = |rng: &mut Rng, most: u8| scale * f64::from(rng.u8(..=most).saturating_sub(1));
    let family = |rng: &mut Rng| ["", "a", "b"][rng.usize(..3)];
    let (machine_count, job_count) = (rng.usize(1..=3), [2, 3, 5, 8, 20][rng.usize(..5)]);
    let machines: Vec<Value> = (0..machine_count).map(|at| {
        let phase = ["PHASE_START", "PHASE_END"][rng.usize(..2)];
        let mut machine = json!({"id": format!("m{at}"), "capacity": rng.u8(2..7), "power": 1});
        add_some(rng, &mut machine, |rng| json!({
            "minLoad": 2, "maxJobs": rng.u8(1..3), "availableFrom": time(rng, 5), "initialFamily": "a",
            "downtimes": [{"start": 2.0 * scale, "end": 2.0 * scale + time(rng, 4)}],
            "uses": [{"resourceId": "tank", "phase": phase, "time": scale}],
        }));
        machine
    }).collect();
    let mut free = vec![[-9.0, -3.0, -1.0, 0.0][rng.usize(..4)] * scale; machine_count];
    let (mut jobs, mut pins, mut baseline) = (Vec::new(), Vec::new(), Vec::new());
    for at in 0..job_count {
        let (id, quantity, is_split) = (format!("j{at}"), rng.u8(1..7), rng.bool());
        let mut job = json!({"id": id, "processingTime": time(rng, 4), "family": family(rng)});
        if is_split {
            (job["quantity"], job["splitStep"]) = (json!(quantity), json!(rng.u8(1..3)));
        }
        add_some(
            rng,
            &mut job,
            |rng| json!({"release": time(rng, 6), "deadline": time(rng, 30), "due": time(rng, 9), "weight": rng.u8(..4)}),
        );
        let earlier = (at.max(2) - 2..at).filter_map(|before| {
            let mut lag = json!({"jobId": format!("j{before}"), "minLag": time(rng, 2)});
            if rng.bool() {
                lag["maxLag"] = json!(lag["minLag"].as_f64().unwrap() + time(rng, 4));
            }
            (rng.u8(..5) < 2).then_some(lag)
        });
        job["after"] = earlier.collect();
        let mut left = if is_split { quantity } else { 1 };
        while left > 0 && rng.bool() {
            let (machine, part) = (rng.usize(..machine_count), rng.u8(1..=left.min(3)));
            let start = free[machine] + time(rng, 3);
            let end = start + time(rng, 3);
            let batch = json!({"machineId": format!("m{machine}"), "start": start, "end": end,
                               "jobIds": [id], "quantities": [part], "family": family(rng)});
            if rng.u8(..4) == 0 {
                baseline.push(batch);
            } else {
                pins.push(batch);
                free[machine] = end;
            }
            left -= part;
        }
        jobs.push(job);
    }
    rng.shuffle(&mut pins);
    let mut instance = json!({
        "timeUnit": "TIME_UNIT_HOURS", "resources": [{"id": "tank"}], "machines": machines, "jobs": jobs,
        "keepPromises": !baseline.is_empty() && rng.bool(), "pinnedBatches": pins, "baseline": baseline,
        "objective": {"weightedCompletion": 1},
    });
    add_some(rng, &mut instance, |rng| {
        json!({
            "setups": [{"fromFamily": "*", "toFamily": "*", "time": time(rng, 2), "cost": 1},
                       {"fromFamily": "a", "toFamily": "b", "time": time(rng, 4), "cost": 3}],
            "energyPrices": [{"price": 3}, {"start": 4.0 * scale, "price": -1}, {"start": 6.0 * scale, "price": 1}],
        })
    });
    add_some(rng, &mut instance["objective"], |_| {
        json!({
            "makespan": 1, "runTime": 1, "setupCost": 1, "setupTime": 1, "weightedTardiness": 2,
            "weightedLateJobs": 1, "changedBatches": 2, "weightedDelay": 1, "energyCost": 1,
        })
    });
    instance
}

/// Adds each of the fields one time in three.
fn add_some(rng: &mut Rng, to: &mut Value, fields: impl FnOnce(&mut Rng) -> Value) {
    let Value::Object(fields) = fields(rng) else { panic!("fields have names") };
    to.as_object_mut().unwrap().extend(fields.into_iter().filter(|_| rng.u8(..3) == 0));
}

#[test]
fn no_pins_make_a_solve_fail() {
    let seeds = std::env::var("KILNPLAN_TEST_SEEDS").map_or(300, |text| text.parse().unwrap());
    // In the last four, rounding once put a batch that takes no time out of its order.
    for seed in (0..seeds).chain([460, 1_720, 2_150, 5_234]) {
        let text = instance(seed).to_string();
        let problem = proto::problem(json::read(text.as_bytes()).unwrap()).unwrap();
        for work in [1, 5_000] {
            let solution = solve_within(&problem, work, &format!("seed {seed}, {text}"));
            let pinned = solution.batches.iter().filter(|batch| batch.pinned);
            assert_eq!(pinned.count(), problem.pins().len(), "seed {seed}");
        }
    }
}

#[test]
fn two_pins_may_have_one_start_and_one_load() {
    let instance = json!({
        "machines": [{"id": "m"}], "jobs": [{"id": "j", "processingTime": 0, "quantity": 9, "splitStep": 3}],
        "pinnedBatches": [{"machineId": "m", "end": 2, "jobIds": ["j"], "quantities": [3]},
                          {"machineId": "m", "jobIds": ["j"], "quantities": [3]}],
    });
    assert_eq!(solved(&instance, 1_000).objective_value, 2.0);
}

#[test]
fn a_job_that_takes_no_time_follows_its_pin_in_time() {
    let instance = json!({
        "machines": [{"id": "m", "capacity": 3.2}],
        "jobs": [{"id": "first", "processingTime": 0, "size": 0}, {"id": "busy", "processingTime": 2.8},
                 {"id": "next", "processingTime": 0, "quantity": 6.9, "splitStep": 1, "after": [{"jobId": "first", "minLag": 0.5}]}],
        "pinnedBatches": [{"machineId": "m", "start": 1, "family": "b", "jobIds": ["next"], "quantities": [3]},
                          {"machineId": "m", "end": 1, "jobIds": ["busy"]}],
    });
    let solution = solved(&instance, 50_000);
    assert_eq!(solution.objective_value, 2.0);
    let mut full = solution.batches.iter().filter(|batch| batch.load.0 == 3.0);
    assert!(full.next().unwrap().pinned, "{solution:?}");
}
