//! Each rule of the checker refuses a plan that breaks it alone.

use kilnplan::formats::{json, proto};
use serde_json::{Value, json};

/// Every limit of the instance is met exactly.
fn tight() -> Value {
    json!({
        "instance": {
            "machines": [
                {"id": "m", "speed": 2, "capacity": 0.3, "availableFrom": 1, "availableUntil": 13,
                 "initialFamily": "x", "downtimes": [{"start": 7, "end": 9}, {"start": 6, "end": 8}]},
                {"id": "n"},
            ],
            "jobs": [
                {"id": "a", "family": "y", "processingTime": 8, "size": 0.1, "release": 2,
                 "deadline": 6, "due": 5, "weight": 2, "eligibleMachineIds": ["m"]},
                {"id": "b", "family": "y", "processingTime": 4, "size": 0.2, "maxProcessingTime": 8},
                {"id": "c", "family": "z", "processingTime": 2, "size": 0.3, "due": 13},
            ],
            "setups": [
                {"fromFamily": "*", "toFamily": "*", "time": 1, "cost": 10},
                {"fromFamily": "y", "toFamily": "*", "time": 50, "cost": 50},
                {"fromFamily": "*", "toFamily": "z", "time": 3, "cost": 100},
            ],
            "objective": {"weightedCompletion": 1, "weightedTardiness": 1, "weightedLateJobs": 1,
                          "makespan": 1, "runTime": 1, "setupCost": 1, "setupTime": 1},
        },
        // 31 + 2 + 2 + 13 + 5 + 110 + 4.
        "solution": {"objectiveValue": 167, "lowerBound": 83.5, "gap": 0.5, "optimal": false, "batches": [
            {"machineId": "m", "start": 12, "end": 13, "jobIds": ["c"]},
            {"machineId": "m", "start": 2, "end": 6, "jobIds": ["a", "b"]},
        ]},
    })
}

fn verdict(case: &Value) -> Result<f64, String> {
    let instance = json::read(case["instance"].to_string().as_bytes()).unwrap();
    let solution = json::read_solution(case["solution"].to_string().as_bytes()).unwrap();
    proto::check(&proto::problem(instance).unwrap(), &solution).map_err(|broken| broken.0)
}

#[test]
fn a_plan_that_meets_every_limit_exactly_passes() {
    assert_eq!(verdict(&tight()), Ok(167.0));
}

#[test]
fn each_broken_rule_is_named() {
    for (place, value, words) in [
        ("/instance/machines/0/capacity", json!(0.2999), "over the capacity"),
        ("/instance/machines/0/speed", json!(1.99), "must end at"),
        ("/instance/machines/0/availableFrom", json!(1.01), "free and set up"),
        ("/instance/machines/0/availableUntil", json!(12.99), "after the machine stops"),
        ("/instance/machines/0/downtimes/0/end", json!(9.01), "crosses the downtime"),
        ("/instance/machines/0/downtimes/1/start", json!(5.99), "crosses the downtime"),
        ("/instance/machines/0/downtimes/1", json!({"start": 4, "end": 4}), "crosses the downtime"),
        ("/instance/jobs/0/release", json!(2.01), "before the release"),
        ("/instance/jobs/0/deadline", json!(5.99), "after the deadline"),
        ("/instance/jobs/0/eligibleMachineIds", json!(["n"]), "may not run there"),
        ("/instance/jobs/1/family", json!("z"), "mixes families"),
        ("/instance/jobs/1/maxProcessingTime", json!(7.99), "may take at most 7.99"),
        ("/instance/jobs/2/due", json!(12.99), "objectiveValue is"),
        ("/solution/batches/0/jobIds", json!([]), "neither in a load nor left out"),
        ("/solution/batches/0/jobIds", json!(["c", "a"]), "appears twice"),
        ("/solution/batches/0/machineId", json!("o"), "no machine"),
        ("/solution/lowerBound", json!(168), "above the plan's value"),
        ("/solution/optimal", json!(true), "called optimal"),
        ("/solution/gap", json!(0.4), "does not follow"),
    ] {
        let mut case = tight();
        *case.pointer_mut(place).unwrap() = value;
        let rule = verdict(&case).expect_err(place);
        assert!(rule.contains(words), "{place}: {rule}");
    }
}
