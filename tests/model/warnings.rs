//! What is legal but may not be meant draws a warning, and a sound instance draws none.

use kilnplan::model::plan_warnings;
use serde_json::{Value, json};

use crate::support::{problem, review, with};
use crate::validation::shop;

fn warnings(instance: &Value) -> Vec<String> {
    problem(instance).warnings().iter().map(ToString::to_string).collect()
}

#[test]
fn each_doubt_is_named_alone() {
    assert_eq!(warnings(&shop()), [""; 0]);
    for (place, value, expected) in [
        ("/machines/1/capacity", json!(null), "machines[1].capacity: is left out on 1 of 2"),
        (
            "/machines/1/capacities",
            json!({"baskets": 1}),
            "machines[1].capacities[\"baskets\"]: \"baskets\" has no",
        ),
        ("/machines/1/familyCapacities", json!({"X": 1}), "machines[1].familyCapacities[\"X\"]: "),
        ("/machines/1/minLoad", json!(11), "machines[1].minLoad: is above the capacity"),
        ("/machines/1/initialFamily", json!("X"), "machines[1].initialFamily: no job or setup"),
        ("/machines/0/calendarId", json!(null), "calendars[0]: has no effect"),
        ("/machines/0/uses", json!([]), "resources[0]: has no effect"),
        ("/wholeSizes", json!(["baskets"]), "wholeSizes[0]: has no effect"),
        ("/separations", json!([{"label": "customer"}]), "separations[0].label: has no effect"),
        (
            "/jobs/0/holds",
            json!([{"resourceId": "tank", "sizeName": "baskets"}]),
            "jobs[0].holds: \"baskets\" has no effect",
        ),
        (
            "/machines/0/uses/0/phase",
            json!("PHASE_END"),
            "machines[0].uses[0].time: is 0 or left out",
        ),
        ("/jobs/0/sizes", json!({"baskets": 1}), "jobs[0].sizes[\"baskets\"]: has no effect"),
        ("/jobs/1/size", json!(null), "jobs[1].size: is left out on 1 of 2"),
        ("/setups/0/fromFamily", json!("x*"), "setups[0].fromFamily: no job or machine has"),
        (
            "/labels",
            json!({"timeZone": "Berlin"}),
            "labels[\"timeZone\"]: \"Berlin\" is not a known",
        ),
        (
            "/labels",
            json!({"timeZone": "Europe/Berlin"}),
            "labels[\"timeZone\"]: sets the clock of reports only",
        ),
        ("/objective", json!({"changedBatches": 1}), "objective.changedBatches: has no effect"),
        ("/keepPromises", json!(true), "keepPromises: has no effect"),
        (
            "/pinnedBatches/1/end",
            json!(1.5),
            "pinnedBatches[1]: the load on \"m\" runs for 0.5 h, but",
        ),
        ("/pinnedBatches/1/start", json!(15.5), "pinnedBatches[1]: the load on \"m\" does not fit"),
        (
            "/pinnedBatches/1/family",
            json!("y"),
            "pinnedBatches[1]: the load on \"m\" mixes families",
        ),
    ] {
        let found = warnings(&with(shop(), place, value));
        assert!(found.len() == 1 && found[0].starts_with(expected), "{place}: {found:?}");
    }
}

#[test]
fn a_machine_that_never_works_needs_no_capacity() {
    let found = |machines: Value| {
        let jobs = json!([{"id": "a", "processingTime": 1, "size": 1}]);
        warnings(&json!({"machines": machines, "jobs": jobs})).join("; ")
    };
    let (limited, idle) =
        (json!({"id": "m", "capacity": 1}), json!({"id": "i", "availableUntil": 0}));
    assert_eq!(found(json!([limited, idle])), "");
    // One that has a capacity still shows that the others may lack theirs by mistake.
    let stopped = with(limited, "/availableUntil", json!(0));
    let lacking = found(json!([stopped, idle, {"id": "n"}]));
    assert!(lacking.starts_with("machines[2].capacity: is left out on 1 of 2"), "{lacking}");
}

#[test]
fn half_a_model_is_named() {
    let found = |machine: Value, jobs: [Value; 2], more: (&str, Value)| {
        let jobs =
            [with(jobs[0].clone(), "/id", json!("a")), with(jobs[1].clone(), "/id", json!("b"))];
        let jobs = jobs.map(|job| with(job, "/processingTime", json!(1)));
        let instance = json!({"machines": [with(machine, "/id", json!("m"))], "jobs": jobs,
                              "timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T06:00:00Z"});
        warnings(&with(instance, more.0, more.1)).join("; ")
    };
    let (bare, nothing) = (|| json!({}), || ("/name", json!("")));
    let capacity = found(json!({"capacity": 1000}), [bare(), bare()], nothing());
    assert_eq!(capacity, "machines[0].capacity: counts jobs, since no job has a size");
    let sizes = found(bare(), [json!({"size": 800}), json!({"size": 700})], nothing());
    assert_eq!(sizes, "jobs[0].size: has no effect: no machine has a capacity");
    assert!(
        found(bare(), [json!({"family": "x"}), bare()], nothing()).starts_with("jobs[1].family")
    );
    let closed =
        found(json!({"calendarId": "c"}), [bare(), bare()], ("/calendars", json!([{"id": "c"}])));
    assert!(closed.contains("is never open"), "{closed}");
    let energy = found(bare(), [bare(), bare()], ("/objective", json!({"energyCost": 1})));
    assert!(energy.contains("no machine has a power") && energy.contains("no energy prices"));

    let of_x = || [json!({"family": "x"}), json!({"family": "x"})];
    let row = |from: &str, to: &str| json!({"fromFamily": from, "toFamily": to});
    assert_eq!(found(bare(), of_x(), ("/setups", json!([row("x", "idle"), row("idle", "x")]))), "");
    assert!(found(bare(), of_x(), ("/setups", json!([row("X", "x")]))).contains("family \"X\""));
}

#[test]
fn a_plan_past_the_last_price_is_named() {
    let instance = with(shop(), "/pinnedBatches", json!([]));
    let problem = problem(&instance);
    let count = |start: f64| {
        let batch = json!({"machineId": "m", "start": start, "end": start + 1.0, "jobIds": ["a"]});
        plan_warnings(&problem, &review(&problem, &json!({"batches": [batch]})).solution).len()
    };
    assert_eq!([count(1.0), count(1.5)], [0, 1]);
}
