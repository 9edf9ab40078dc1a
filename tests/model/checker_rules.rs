//! The checker on temperatures, times by the piece, pauses, separations, holds and crews.

use serde_json::{Value, json};

use crate::support::{problem, review, with};

/// Every limit is met exactly. Lunch is from hour 4 to hour 5, and then nobody loads.
fn tight() -> Value {
    json!({
        "instance": {
            "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T08:00:00Z",
            "calendars": [{"id": "day", "shifts": [{"start": "08:00", "end": "12:00"}, {"start": "13:00", "end": "20:00"}]}],
            "resources": [{"id": "baskets", "capacity": 2}, {"id": "crew", "calendarCapacities": {"day": 1}}],
            "separations": [{"label": "customer", "values": ["Alpha", "Beta"]}], "wholeSizes": ["baskets"],
            "machines": [
                {"id": "furnace", "capacities": {"baskets": 3}, "temperature": {"max": 560},
                 "initialTemperature": 600, "coolingRate": 40, "heatingRate": 10,
                 "uses": [{"resourceId": "crew", "phase": "PHASE_START", "time": 3}]},
                {"id": "saw", "calendarId": "day", "pauses": true, "speed": 2},
            ],
            "jobs": [
                {"id": "a", "processingTime": 2, "quantity": 6, "splitStep": 1, "sizes": {"baskets": 0.4},
                 "temperature": {"min": 540, "max": 560}, "labels": {"customer": "Alpha"},
                 "holds": [{"resourceId": "baskets", "sizeName": "baskets", "untilJobId": "b"}]},
                {"id": "rider", "processingTime": 1, "sizes": {"baskets": 0.5}, "temperature": {"min": 560},
                 "labels": {"customer": "Gamma"}},
                {"id": "b", "unitTime": 1, "quantity": 6, "splitStep": 1, "transitTime": 1, "deadline": 11.5,
                 "after": [{"jobId": "a"}]},
            ],
        },
        "solution": {"batches": [
            {"machineId": "furnace", "start": 1, "end": 3, "temperature": 560, "jobIds": ["a", "rider"], "quantities": [4, 1]},
            {"machineId": "furnace", "start": 7, "end": 9, "temperature": 560, "jobIds": ["a"], "quantities": [2]},
            {"machineId": "saw", "start": 3, "end": 6, "jobIds": ["b"], "quantities": [4]},
            {"machineId": "saw", "start": 9.5, "end": 10.5, "jobIds": ["b"], "quantities": [2]},
        ]},
    })
}

#[test]
fn a_plan_that_meets_every_limit_exactly_passes_with_its_terms() {
    let case = tight();
    let review = review(&problem(&case["instance"]), &case["solution"]);
    assert_eq!(review.violations, []);
    let terms = review.solution.terms;
    assert_eq!(
        (
            terms.run_time,
            terms.setup_time,
            terms.extra_parts,
            terms.makespan,
            terms.weighted_completion
        ),
        (7.0, 1.0, 2.0, 10.5, 9.0 + 3.0 + 11.5)
    );
}

#[test]
fn each_broken_rule_is_named() {
    for (place, value, expected) in [
        ("/solution/batches/1/temperature", json!(null), "has no temperature"),
        ("/solution/batches/2/temperature", json!(20), "none of its jobs asks for one"),
        ("/instance/jobs/1/temperature/min", json!(561), "outside the range of job \"rider\""),
        ("/instance/machines/0/temperature/max", json!(559), "outside the machine's range"),
        ("/instance/machines/0/coolingRate", json!(39), "free and set up"),
        ("/instance/jobs/1/labels/customer", json!("Beta"), "kept apart by \"customer\""),
        ("/instance/separations/0/values", json!([]), "mixes \"Alpha\" and \"Gamma\""),
        ("/instance/jobs/1/sizes/baskets", json!(1.1), "baskets"),
        ("/instance/jobs/2/unitTime", json!(1.1), "must end at"),
        ("/instance/jobs/2/deadline", json!(11.4), "deadline"),
        ("/instance/machines/1/pauses", json!(false), "one shift"),
        ("/instance/jobs/2/transitTime", json!(1.1), "\"baskets\""),
        ("/instance/resources/0/capacity", json!(1.9), "\"baskets\""),
        ("/instance/machines/0/uses/0/time", json!(3.1), "\"crew\""),
    ] {
        let case = with(tight(), place, value);
        let found = review(&problem(&case["instance"]), &case["solution"]).violations;
        assert!(found.iter().any(|own| own.message.contains(expected)), "{place}: {found:?}");
    }
}
