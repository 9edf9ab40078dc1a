//! Which loads are pinned, and where.

use serde_json::json;

use super::{Parent, job_ids, loads, shop};
use crate::support::with;

#[test]
fn what_has_begun_or_is_frozen_is_pinned() {
    let at = |now: f64, freeze: &str| loads(&shop().replan(json!({"now": now, "freeze": freeze})));
    assert_eq!(at(0.0, "0s"), " | h1 t1 h2 t2 h3 t3");
    assert_eq!(at(4.0, "0s"), "h1? -4..0 | t1 h2 t2 h3 t3");
    assert_eq!(at(3.0, "3601s"), "h1? -3..1, t1 1..4, h2 1..5 | t2 h3 t3");
}

#[test]
fn the_plan_goes_on_from_whatever_the_floor_reports() {
    for (now, actuals, expected) in [
        // It ran long, so the loads after it cannot have run as planned.
        (6, json!([{"batchId": "h1", "end": -1}]), "h1 -6..-1 | t1 h2 t2 h3 t3"),
        // It is still running, so they have not started.
        (5, json!([{"batchId": "h1", "end": 1}]), "h1 -5..1 | t1 h2 t2 h3 t3"),
        (
            2,
            json!([{"batchId": "h1", "startTime": "2027-03-01T01:00:00Z"}]),
            "h1 -1..3 | t1 h2 t2 h3 t3",
        ),
        // The next load started early, so this one cannot have run as planned.
        (4, json!([{"batchId": "h2", "start": -1}]), "h2 -1..3 | h1 t1 t2 h3 t3"),
        // Another load ran in its place.
        (1, json!([{"batchId": "h3", "start": -1}]), "h3 -1..3 | h1 t1 h2 t2 t3"),
        // A step ran, so the one that it needs is not planned after it.
        (1, json!([{"batchId": "t3", "start": -1}]), "t3 -1..2, h1? -1..3 | t1 h2 t2"),
        // Two reports overlap.
        (
            4,
            json!([{"batchId": "h1", "end": -1}, {"batchId": "h2", "start": -2, "end": 2}]),
            "h1 -4..-1, h2 -1..2 | t1 t2 h3 t3",
        ),
        (
            4,
            json!([{"batchId": "h1", "start": -4}, {"batchId": "h2", "start": -3}]),
            "h1 -4..-3, h2 -3..1 | t1 t2 h3 t3",
        ),
        (5, json!([{"batchId": "h1", "aborted": true}]), "h2? -1..3 | t1 t2 h3 t3"),
    ] {
        let instance = shop().replan(json!({"now": now, "changes": {"actuals": actuals}}));
        assert_eq!(loads(&instance), expected, "{actuals}");
    }
}

#[test]
fn a_step_that_ran_no_longer_waits_for_an_aborted_one() {
    let actuals = json!([{"batchId": "h1", "aborted": true}, {"batchId": "t1", "start": -1}]);
    let instance = shop().replan(json!({"now": 5, "changes": {"actuals": actuals}}));
    assert_eq!(job_ids(&instance), "t1 h2 t2 h3 t3");
    assert_eq!((instance.jobs[0].after.len(), instance.jobs[2].after.len()), (0, 1));
}

#[test]
fn any_reports_give_a_valid_instance() {
    let (parent, mut random) = (shop(), fastrand::Rng::with_seed(1));
    for _ in 0..500 {
        let actual = |_| {
            let start = random.i32(-12..4);
            json!({"batchId": random.choice(["h1", "h2", "h3", "t1", "t2", "t3"]),
                   "start": random.bool().then_some(start), "aborted": random.u8(..6) == 0,
                   "end": random.bool().then_some(start + random.i32(0..9))})
        };
        let actuals: Vec<_> = (0..4).map(actual).collect();
        let freeze = format!("{}s", 3_600 * random.u32(..8));
        parent.replan(
            json!({"now": random.u8(..16), "freeze": freeze, "changes": {"actuals": actuals}}),
        );
    }
}

#[test]
fn a_downtime_frees_the_frozen_loads_that_it_hits_with_those_that_depend_on_them() {
    let after = |parent: &Parent, machine: &str, start: i32, end: i32| {
        let downtimes = json!([{"machineId": machine, "start": start, "end": end}]);
        loads(
            &parent
                .replan(json!({"now": 1, "freeze": "28800s", "changes": {"downtimes": downtimes}})),
        )
    };
    assert_eq!(after(&shop(), "h", 0, 4), "h1? -1..3, t1 3..6, h3 7..11 | h2 t2 t3");
    // Order 2 can still be tempered within two hours, and then it cannot.
    assert_eq!(after(&shop(), "t", 7, 9), "h1? -1..3, t1 3..6, h2 3..7, h3 7..11 | t2 t3");
    assert_eq!(after(&shop(), "t", 7, 10), "h1? -1..3, t1 3..6, h3 7..11 | h2 t2 t3");
}

#[test]
fn pins_last_until_they_are_unpinned() {
    let Parent(instance, mut plan) = shop();
    plan.batches[4].pinned = true;
    let parent = Parent(instance, plan);
    assert_eq!(loads(&parent.replan(json!({"now": 0}))), "h3 8..12 | h1 t1 h2 t2 t3");
    let unpinned = parent.replan(json!({"now": 1, "changes": {"unpinBatchIds": ["h3", "h1"]}}));
    assert_eq!(loads(&unpinned), " | h1 t1 h2 t2 h3 t3");
}

#[test]
fn a_new_pin_takes_its_jobs_and_its_place() {
    let pin = json!({"machineId": "h", "start": 3, "end": 7, "jobIds": ["h3"]});
    let instance = shop().replan(json!({"now": 1, "freeze": "86400s", "changes": {"pins": [pin]}}));
    assert_eq!(loads(&instance), "h1? -1..3, t1 3..6, h3 3..7, t3 11..14 | h2 t2");

    let split = json!({"machines": [{"id": "m"}], "jobs": [
        {"id": "s", "processingTime": 1, "quantity": 9, "splitStep": 1}, {"id": "a", "processingTime": 1}]});
    let parent = Parent::new(
        split,
        &json!([
        {"machineId": "m", "start": 0, "end": 1, "jobIds": ["s"], "quantities": [5]},
        {"machineId": "m", "start": 1, "end": 2, "jobIds": ["s", "a"], "quantities": [4, 1]}]),
    );
    let pin = json!({"machineId": "m", "start": 5, "jobIds": ["a", "s"], "quantities": [1, 6], "id": "new"});
    let moved =
        parent.replan(json!({"changes": {"pins": [with(pin.clone(), "/quantities/1", json!(4))]}}));
    assert_eq!(moved.baseline.len(), 1, "the pin has the jobs of the second load, and replaces it");
    let grown = parent.replan(json!({"changes": {"pins": [pin]}}));
    assert_eq!(grown.baseline[0].quantities, [3.0]);
}

#[test]
fn removing_a_job_keeps_its_route_in_order_and_its_machine_busy() {
    let mut parent = shop();
    parent.0 = with(parent.0, "/jobs/2/after", json!([{"jobId": "h1"}]));
    let instance = parent.replan(json!({"now": 5, "changes": {"removeJobIds": ["h2"]}}));
    assert!(job_ids(&instance).starts_with("h1 t1 t2 h3 t3 (removed "));
    assert_eq!(
        (&*instance.jobs[2].after[0].job_id, instance.jobs[2].after[0].max_lag),
        ("h1", None)
    );
    assert!(loads(&instance).contains("h2? -1..3"), "{}", loads(&instance));
}

#[test]
fn faults_have_their_paths_in_the_request() {
    for (request, expected) in [
        (json!({"now": 1, "nowTime": "2027-03-01T00:00:00Z"}), "nowTime: "),
        (json!({"now": "NaN"}), "now: "),
        (json!({"freeze": "-1s"}), "freeze: "),
        (
            json!({"changes": {"jobs": [{"id": "new"}]}}),
            "changes.jobs[0].processingTime: is required",
        ),
        (
            json!({"changes": {"machines": [{"id": "t", "speed": 0}]}}),
            "changes.machines[0].speed: ",
        ),
        (json!({"changes": {"objective": {"runTime": -1}}}), "changes.objective.runTime: "),
        (json!({"changes": {"removeJobIds": ["x"]}}), "changes.removeJobIds[0]: "),
        (json!({"changes": {"unpinBatchIds": ["x"]}}), "changes.unpinBatchIds[0]: "),
        (json!({"changes": {"actuals": [{"batchId": "x"}]}}), "changes.actuals[0].batchId: "),
        (
            json!({"changes": {"actuals": [{"batchId": "h1", "start": 1, "end": 0}]}}),
            "changes.actuals[0].end: ",
        ),
        (
            json!({"changes": {"downtimes": [{"machineId": "x", "end": 1}]}}),
            "changes.downtimes[0].machineId: ",
        ),
        (
            json!({"changes": {"downtimes": [{"machineId": "h"}]}}),
            "changes.downtimes[0].end: is required",
        ),
        (
            json!({"now": 1, "changes": {"pins": [{"machineId": "h", "jobIds": ["h3"]}]}}),
            "changes.pins[0].start: overlaps",
        ),
    ] {
        let faults = shop().try_replan(request).unwrap_err();
        assert!(faults.starts_with(expected), "{faults}");
    }
}
