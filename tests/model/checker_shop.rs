//! The checker on the rules of a whole shop.

use kilnplan::model::Terms;
use serde_json::{Value, json};

use crate::support::{problem, review, with};

/// Every limit is met exactly. The crew is there from hour 1 to hour 9.
fn tight() -> Value {
    let tank = json!({"resourceId": "tank", "phase": "PHASE_END", "time": 2});
    json!({
        "instance": {
            "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T05:00:00Z",
            "calendars": [
                {"id": "crew", "shifts": [{"start": "06:00", "end": "14:00"}]},
                {"id": "once", "extraShifts": [{"start": 9, "end": 9}]},
            ],
            "resources": [{"id": "tank"}, {"id": "fixtures", "capacity": 3}],
            "machines": [
                {"id": "h", "capacity": 1, "familyCapacities": {"x": 7}, "capacities": {"baskets": 3},
                 "minLoad": 4, "maxJobs": 2, "calendarId": "crew", "initialFamily": "z", "power": 10,
                 "uses": [tank, {"resourceId": "fixtures", "sizeName": "baskets"}]},
                {"id": "t", "startCalendarId": "crew"},
                {"id": "p", "speed": 4, "endCalendarId": "once",
                 "uses": [{"resourceId": "tank", "phase": "PHASE_START", "time": 2}]},
                {"id": "old", "capacity": 0, "power": 1},
            ],
            "jobs": [
                {"id": "a", "family": "x", "processingTime": 2, "quantity": 10, "splitStep": 3,
                 "sizes": {"baskets": 0.5}, "weight": 0},
                {"id": "rider", "family": "y", "otherFamilies": ["x"], "processingTime": 1},
                {"id": "b", "processingTime": 1, "quantity": 5, "splitStep": 1, "due": 7,
                 "after": [{"jobId": "a", "minLag": 1, "maxLag": 1}]},
                {"id": "c", "machineTimes": {"p": 1}},
                {"id": "done", "processingTime": 1, "due": -9},
                {"id": "running", "processingTime": 1},
            ],
            "setups": [
                {"fromFamily": "z", "toFamily": "x", "time": 5, "cost": 50},
                {"fromFamily": "*", "toFamily": "*", "time": 1, "cost": 7, "machineIds": ["h"]},
            ],
            "pinnedBatches": [
                {"machineId": "old", "start": -3, "jobIds": ["done"]},
                {"machineId": "old", "start": -2, "end": 1, "jobIds": ["running"]},
            ],
            "baseline": [
                {"machineId": "h", "start": 0, "jobIds": ["a", "rider", "vanished"]},
                {"machineId": "t", "start": 5, "end": 6, "jobIds": ["c"]},
                {"machineId": "vanished", "start": 0, "jobIds": ["b"]},
            ],
            "objective": {"weightedCompletion": 1},
            "energyPrices": [{"start": 5, "price": -1}, {"start": 1, "price": 2}, {"start": 3, "price": 4},
                             {"start": 3.5, "price": 8}],
        },
        "solution": {"batches": [
            {"machineId": "h", "start": 2, "end": 4, "family": "x", "jobIds": ["a", "rider"], "quantities": [6, 1]},
            {"machineId": "h", "start": 4, "end": 6, "jobIds": ["a"], "quantities": [4]},
            {"machineId": "t", "start": 5, "end": 6, "jobIds": ["b"], "quantities": [3]},
            {"machineId": "t", "start": 7, "end": 8, "jobIds": ["b"], "quantities": [2]},
            {"machineId": "p", "start": 8, "end": 9, "jobIds": ["c"]},
            {"machineId": "old", "start": -3, "end": -2, "jobIds": ["done"]},
            {"machineId": "old", "start": -2, "end": 1, "jobIds": ["running"]},
        ]},
    })
}

fn violations(case: &Value) -> Vec<String> {
    let review = review(&problem(&case["instance"]), &case["solution"]);
    review.violations.into_iter().map(|violation| violation.message).collect()
}

#[test]
fn a_plan_that_meets_every_limit_exactly_passes_with_its_terms() {
    let case = tight();
    let review = review(&problem(&case["instance"]), &case["solution"]);
    assert_eq!(review.violations, []);
    let mut expected = Terms::default();
    expected.weighted_completion = 4.0 + 8.0 + 9.0 + 1.0;
    (expected.weighted_tardiness, expected.weighted_late_jobs) = (1.0, 1.0);
    (expected.makespan, expected.run_time) = (9.0, 2.0 + 2.0 + 1.0 + 1.0 + 1.0 + 3.0);
    (expected.setup_time, expected.setup_cost) = (1.0, 7.0);
    (expected.changed_batches, expected.weighted_delay) = (1.0, 2.0 + 3.0);
    expected.extra_parts = 2.0;
    expected.energy_cost = 10.0 * (2.0 + 0.5 * 4.0 + 0.5 * 8.0) + 10.0 * (8.0 - 1.0) + 2.0;
    assert_eq!(review.solution.terms, expected);
    assert_eq!(review.solution.machines[0].energy, 40.0);
    // The second load's tightest limit is its baskets.
    assert_eq!(review.solution.machines[0].mean_fill, Some((1.0 + 2.0 / 3.0) / 2.0));
}

#[test]
fn each_broken_rule_is_named_alone() {
    let (h, jobs) = ("/instance/machines/0", "/instance/jobs");
    for (item, field, value, words) in [
        (h, "familyCapacities/x", json!(6.9), "load 1 on \"h\" holds 7, over the capacity of 6.9"),
        (h, "capacities/baskets", json!(2.9), "holds 3 of \"baskets\", over the capacity of 2.9"),
        (h, "minLoad", json!(4.1), "load 2 on \"h\" holds 4, under the least load"),
        (h, "maxJobs", json!(1), "holds 2 jobs, over the limit of 1"),
        ("/instance/setups/1", "time", json!(1.1), "does not fit, with its setup, in one shift"),
        ("/instance/machines/1", "startCalendarId", json!("once"), "starts outside the shifts"),
        ("/instance/calendars/1", "extraShifts/0/end", json!(9.1), ""),
        (
            "/instance/calendars/1",
            "extraShifts/0",
            json!({"start": 9.1, "end": 10}),
            "opens next at 2027-03-01 14:06",
        ),
        ("/instance/machines/1", "endCalendarId", json!("once"), "ends outside the shifts"),
        (h, "uses/0/time", json!(2.1), "needs \"tank\" at"),
        ("/instance/resources/1", "capacity", json!(2.9), "when 3 would be in use and it has 2.9"),
        (jobs, "1/otherFamilies", json!([]), "job \"rider\" may not ride in \"x\""),
        (jobs, "0/splitStep", json!(5), "not a multiple of 5"),
        (jobs, "0/splitStep", json!(null), "may not be split"),
        (jobs, "3/quantity", json!(2), ""),
        (jobs, "3/maxProcessingTime", json!(3.9), "may take at most 3.9 h"),
        (jobs, "3/eligibleMachineIds", json!(["h"]), "may not run there"),
        (
            jobs,
            "2/after/0",
            json!({"jobId": "a", "minLag": 1.1}),
            "starts too soon after the step \"a\"",
        ),
        (jobs, "2/after/0", json!({"jobId": "a", "maxLag": 0.9}), "starts too long after the step"),
        (
            "/solution/batches/3",
            "quantities",
            json!([1]),
            "hold 4 of job \"b\", whose quantity is 5",
        ),
        ("/instance/pinnedBatches/1", "end", json!(2), "must end at 2027-03-01 07:00"),
    ] {
        let broken = violations(&with(tight(), &format!("{item}/{field}"), value));
        assert_eq!(broken.is_empty(), words.is_empty(), "{field}: {broken:?}");
        assert!(broken.iter().all(|rule| rule.contains(words)), "{field}: {broken:?}");
    }
}

#[test]
fn lags_hold_unit_by_unit() {
    // The first part of "b" now takes units from the second part of "a", which is not done.
    let case = with(tight(), "/solution/batches/2/quantities", json!([4]));
    let broken = violations(&with(case, "/solution/batches/3/quantities", json!([1])));
    let expected = "load 3 on \"t\" starts too soon after the step \"a\": job \"b\" must start no \
                    earlier than 2027-03-01 12:00";
    assert_eq!(broken, [expected]);
}

#[test]
fn a_pin_that_moved_is_missed() {
    let broken = violations(&with(tight(), "/instance/pinnedBatches/0/start", json!(-4)));
    assert!(broken[0].contains("pinned load of job \"done\" on \"old\""), "{broken:?}");
}

#[test]
fn tied_jobs_are_placed_together_unless_the_first_is_pinned() {
    let case = |lag: Value, placed: &str, left_out: &str, pins: Value| {
        violations(&json!({
            "instance": {"machines": [{"id": "m"}], "pinnedBatches": pins, "jobs": [
                {"id": "a", "processingTime": 1}, {"id": "b", "processingTime": 1, "after": [lag]}]},
            "solution": {"batches": [{"machineId": "m", "end": 1, "jobIds": [placed]}],
                         "unscheduled": [{"jobId": left_out}]},
        }))
    };
    let (loose, tied) = (json!({"jobId": "a"}), json!({"jobId": "a", "maxLag": 5}));
    assert!(case(loose.clone(), "a", "b", json!([])).is_empty());
    assert!(case(loose, "b", "a", json!([]))[0].contains("the step before it, \"a\", is left out"));
    assert!(case(tied.clone(), "a", "b", json!([]))[0].contains("must follow in time"));
    assert!(case(tied, "a", "b", json!([{"machineId": "m", "jobIds": ["a"]}])).is_empty());
}

#[test]
fn a_second_counts_in_unix_seconds() {
    let case = json!({
        "instance": {"machines": [{"id": "m"}],
                     "jobs": [{"id": "a", "processingTime": 60, "deadline": 1_800_000_059}]},
        "solution": {"batches": [
            {"machineId": "m", "start": 1_800_000_000, "end": 1_800_000_060, "jobIds": ["a"]}]},
    });
    assert!(violations(&case)[0].contains("after the deadline"));
}
