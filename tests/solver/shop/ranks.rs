//! How plans rank, in cases worked out by hand. Each is solved alone, where the exact search
//! settles it, and beside jobs that put it beyond that search.

use kilnplan::model::{Solution, check};
use serde_json::{Value, json};

use crate::shop_search::{problem, solved};

/// The ids of the jobs left out, and each overrun.
fn ranked(instance: &Value, solution: &Solution) -> Value {
    let id = |job: usize| &instance["jobs"][job]["id"];
    let left_out: Vec<_> = solution.unscheduled.iter().map(|own| id(own.job)).collect();
    let overruns =
        solution.overruns.iter().map(|own| json!([id(own.job), id(own.after_job), own.time.0]));
    json!([left_out, overruns.collect::<Value>()])
}

/// Returns the plan of the case alone. Its jobs must not fit the machine `side`.
#[track_caller]
fn expect(mut instance: Value, expected: Value) -> Solution {
    let alone = solved(&instance, 50_000);
    assert_eq!((ranked(&instance, &alone), alone.optimal), (expected.clone(), true));
    instance["machines"].as_array_mut().unwrap().push(json!({"id": "side", "capacity": 0.1}));
    instance["jobs"].as_array_mut().unwrap().extend((0..40).map(|at| {
        json!({"id": format!("side{at}"), "processingTime": 1, "size": 0.1, "weight": 0, "eligibleMachineIds": ["side"]})
    }));
    assert_eq!(ranked(&instance, &solved(&instance, 50_000)), expected);
    alone
}

/// Jobs of these times and weights, all to end by 10 on one machine.
fn crowded(jobs: &[(f64, f64)]) -> Value {
    let jobs = jobs.iter().enumerate().map(|(at, (time, weight))| {
        json!({"id": format!("j{at}"), "processingTime": time, "weight": weight, "deadline": 10})
    });
    json!({"machines": [{"id": "m", "capacity": 1}], "jobs": jobs.collect::<Value>()})
}

#[test]
fn weight_counts_before_the_number_of_jobs() {
    expect(crowded(&[(10.0, 100.0), (10.0, 1.0)]), json!([["j1"], []]));
    expect(crowded(&[(10.0, 2.5), (5.0, 1.0), (5.0, 1.0)]), json!([["j1", "j2"], []]));
    expect(crowded(&[(10.0, 0.3), (5.0, 0.1), (5.0, 0.2)]), json!([["j0"], []]));
    expect(crowded(&[(10.0, 0.8), (5.0, 0.1), (5.0, 0.7)]), json!([["j0"], []]));
}

/// The temper furnace is free from 5, and the limit on waiting runs out 2 after the pin's end.
fn quenched(end: f64, other: Value) -> Value {
    json!({
        "machines": [{"id": "harden"}, {"id": "temper", "availableFrom": 5}],
        "pinnedBatches": [{"machineId": "harden", "start": end - 3.0, "end": end, "jobIds": ["harden"]}],
        "jobs": [{"id": "harden", "machineTimes": {"harden": 3}},
                 {"id": "temper", "machineTimes": {"temper": 2}, "after": [{"jobId": "harden", "maxLag": 2}]},
                 other],
    })
}

fn rival(deadline: u32) -> Value {
    json!({"id": "rival", "machineTimes": {"temper": 1}, "family": "b", "weight": 50, "deadline": deadline})
}

#[test]
fn an_overrun_is_kept_short_whatever_the_objective_loses() {
    let plan = expect(quenched(-1.0, rival(99)), json!([[], [["temper", "harden", 4.0]]]));
    assert_eq!(plan.objective_value, 7.0 + 50.0 * 8.0);
    expect(quenched(-1e9, rival(99)), json!([[], [["temper", "harden", 1e9 + 3.0]]]));
    expect(quenched(3.0, rival(99)), json!([[], []]));
}

#[test]
fn no_job_is_left_out_to_shorten_an_overrun() {
    expect(quenched(-1.0, rival(6)), json!([[], [["temper", "harden", 5.0]]]));
}

#[test]
fn a_tied_step_goes_before_a_promise_and_may_break_its_own() {
    let mut instance = quenched(-1.0, rival(99));
    instance["machines"][1]["availableUntil"] = json!(7);
    instance["jobs"][1]["due"] = json!(3);
    instance["keepPromises"] = json!(true);
    instance["baseline"] = json!([{"machineId": "temper", "start": 0, "jobIds": ["temper"]},
                                  {"machineId": "temper", "start": 5, "jobIds": ["rival"]}]);
    expect(instance, json!([["rival"], [["temper", "harden", 4.0]]]));
}

/// The pinned half waits from -1 to 5. The free half is hardened late enough to keep its limit.
#[test]
fn only_the_pinned_part_of_a_job_may_wait_too_long() {
    let mut instance = quenched(-1.0, rival(99));
    instance["machines"][1]["capacity"] = json!(1);
    instance["pinnedBatches"][0]["quantities"] = json!([1]);
    for job in 0..2 {
        instance["jobs"][job]["quantity"] = json!(2);
        instance["jobs"][job]["splitStep"] = json!(1);
    }
    expect(instance, json!([[], [["temper", "harden", 4.0]]]));
}

#[test]
fn the_checker_holds_a_plan_to_its_list_of_overruns() {
    let instance = quenched(-1.0, rival(99));
    let (problem, right) = (problem(&instance), solved(&instance, 1));
    for time in [None, Some(3.9), Some(4.1)] {
        let mut wrong = right.clone();
        match time {
            Some(time) => wrong.overruns[0].time.0 = time,
            None => wrong.overruns.clear(),
        }
        let message = check::solution(&problem, &wrong).unwrap_err().0;
        assert!(message.contains("after the step \"harden\" by 4, but"), "{message}");
    }
}

/// Each promised load fills a furnace exactly, and the furnace that it was on is down.
#[test]
fn promised_loads_move_whole_to_another_machine() {
    let mut rng = fastrand::Rng::with_seed(3);
    let (mut jobs, mut baseline) = (Vec::new(), Vec::new());
    for load in 0..8 {
        let (a, b) = (rng.u32(250..350), rng.u32(300..400));
        let ids = [0, 1, 2].map(|at| format!("{load}.{at}"));
        jobs.extend(
            ids.iter()
                .zip([a, b, 1000 - a - b])
                .map(|(id, size)| json!({"id": id, "processingTime": 10, "size": size, "due": 80})),
        );
        baseline.push(json!({"machineId": "old", "start": 10 * load, "jobIds": ids}));
    }
    jobs.push(json!({"id": "new", "processingTime": 10, "size": 100, "weight": 9, "deadline": 80}));
    let instance = json!({
        "machines": [{"id": "old", "capacity": 1000, "downtimes": [{"start": 0, "end": 999}]}, {"id": "m", "capacity": 1000}],
        "jobs": jobs, "baseline": baseline, "keepPromises": true,
    });
    for work in [1, 50_000] {
        assert_eq!(ranked(&instance, &solved(&instance, work)), json!([["new"], []]));
    }
}
