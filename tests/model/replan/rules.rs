//! Temperatures, transit, holds and pauses along a chain of re-plans.

use serde_json::{Value, json};

use super::{Parent, job_ids, loads};

fn hours(machines: Value, jobs: Value) -> Value {
    json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T00:00:00Z", "machines": machines, "jobs": jobs,
           "resources": [{"id": "baskets"}], "objective": {"runTime": 1}})
}

fn batch(machine: &str, job: &str, start: u32, end: u32) -> Value {
    json!({"machineId": machine, "start": start, "end": end, "jobIds": [job]})
}

#[test]
fn a_machine_remembers_its_temperature_and_loads_keep_theirs() {
    let job = |id, min: u32| json!({"id": id, "processingTime": 2, "temperature": {"min": min, "max": min + 20}});
    let instance = hours(
        json!([{"id": "m", "heatingRate": 100, "initialTemperature": 500}]),
        json!([job("a", 500), job("b", 600)]),
    );
    let mut batches = json!([batch("m", "a", 1, 3), batch("m", "b", 5, 7)]);
    (batches[0]["temperature"], batches[1]["temperature"]) = (json!(520), json!(600));
    let parent = Parent::new(instance, &batches);
    let running = parent.replan(json!({"now": 2}));
    assert_eq!(
        (running.pinned_batches[0].temperature, running.baseline[0].temperature),
        (Some(520.0), Some(600.0))
    );
    let between = parent.replan(json!({"now": 3}));
    assert_eq!(
        (job_ids(&between), between.machines[0].initial_temperature),
        ("b".into(), Some(520.0))
    );
}

#[test]
fn a_route_stays_while_it_is_in_transit() {
    let instance = hours(
        json!([{"id": "belt"}]),
        json!([{"id": "a", "unitTime": 1, "quantity": 2, "transitTime": 3}]),
    );
    let parent = Parent::new(instance, &json!([batch("belt", "a", 0, 2)]));
    assert_eq!(loads(&parent.replan(json!({"now": 4}))), "a? -4..-2 | ");
    assert_eq!(job_ids(&parent.replan(json!({"now": 5}))), "");
}

#[test]
fn a_hold_outlasts_its_own_step_and_is_shortened_with_its_route() {
    let jobs = json!([
        {"id": "a", "processingTime": 1, "holds": [{"resourceId": "baskets", "untilJobId": "c"}]},
        {"id": "b", "processingTime": 1, "after": [{"jobId": "a"}]},
        {"id": "c", "processingTime": 1, "after": [{"jobId": "b"}]},
    ]);
    let batches = json!([batch("m", "a", 0, 1), batch("m", "b", 2, 3), batch("m", "c", 4, 5)]);
    let parent = Parent::new(hours(json!([{"id": "m"}]), jobs), &batches);
    let until = |now: f64, removed: &[&str]| {
        let next = parent.replan(json!({"now": now, "changes": {"removeJobIds": removed}}));
        next.jobs[0].holds[0].until_job_id.clone()
    };
    assert_eq!([until(3.5, &[]), until(0.0, &["b"]), until(0.0, &["c"])], ["c", "c", "b"]);
}

#[test]
fn a_load_that_starts_late_pauses_where_it_has_to() {
    let saw = json!([{"id": "saw", "pauses": true, "downtimes": [{"start": 4, "end": 6}]}]);
    let instance = hours(saw, json!([{"id": "a", "processingTime": 3}]));
    let parent = Parent::new(instance, &json!([batch("saw", "a", 0, 3)]));
    let changes = json!({"actuals": [{"batchId": "a", "start": -1}]});
    assert_eq!(loads(&parent.replan(json!({"now": 3, "changes": changes}))), "a -1..4 | ");
}

#[test]
fn a_load_that_pauses_goes_on_after_a_breakdown() {
    let saw = json!([{"id": "saw", "pauses": true, "downtimes": [{"start": 7, "end": 8}]}]);
    let instance = hours(saw, json!([{"id": "a", "processingTime": 3}]));
    let parent = Parent::new(instance, &json!([batch("saw", "a", 0, 3)]));
    let changes = json!({"actuals": [{"batchId": "a", "start": -1}], "downtimes": [{"machineId": "saw", "end": 5}]});
    assert_eq!(loads(&parent.replan(json!({"now": 1, "changes": changes}))), "a -1..8 | ");
}
