//! What a re-plan carries forward, and what it drops.

use serde_json::json;

use super::{Parent, job_ids, loads, shop};
use crate::support::{as_json, with};

#[test]
fn every_time_is_rebased_and_the_past_is_dropped() {
    let noon = "2027-03-09T12:00:00Z";
    let instance = json!({"timeUnit": "TIME_UNIT_DAYS", "startTime": "2027-03-01T00:00:00Z",
        "machines": [{"id": "m", "availableUntil": 20,
                      "downtimes": [{"end": 1}, {"start": 4, "end": 6}, {"start": 8, "endTime": noon}]}],
        "jobs": [{"id": "a", "processingTime": 1, "release": 2, "dueTime": noon, "deadline": 15}],
        "calendars": [{"id": "c", "closedDates": ["2027-03-01", "2027-03-05"],
                       "extraShifts": [{"end": 1}, {"end": 7}]}],
        "objective": {"weightedCompletion": 1},
        "energyPrices": [{"price": 1}, {"start": 3, "price": 2}, {"start": 6, "price": 3}, {"start": 8, "price": 4}]});
    let parent =
        Parent::new(instance, &json!([{"machineId": "m", "start": 6, "end": 7, "jobIds": ["a"]}]));
    let changes = json!({"energyPrices": [{"start": 2, "price": 9}]});
    let next =
        as_json(&parent.replan(json!({"nowTime": "2027-03-06T00:00:00Z", "changes": changes})));
    assert_eq!(next["startTime"], "2027-03-06T00:00:00Z");
    assert_eq!(
        next["machines"],
        json!([{"id": "m", "availableUntil": 15.0,
        "downtimes": [{"start": -1.0, "end": 1.0}, {"start": 3.0, "endTime": noon}]}])
    );
    assert_eq!(
        next["jobs"],
        json!([{"id": "a", "processingTime": 1.0, "release": -3.0, "dueTime": noon, "deadline": 10.0}])
    );
    assert_eq!(
        next["calendars"],
        json!([{"id": "c", "closedDates": ["2027-03-05"], "extraShifts": [{"start": -5.0, "end": 2.0}]}])
    );
    assert_eq!(
        next["energyPrices"],
        json!([{"start": -2.0, "price": 2.0}, {"start": 1.0, "price": 3.0}, {"start": 2.0, "price": 9.0}])
    );
    assert_eq!(next["baseline"][0]["start"], 1.0);
}

#[test]
fn a_plan_for_later_does_not_start_early() {
    let instance = shop().replan(json!({"nowTime": "2027-02-28T00:00:00Z"}));
    assert_eq!(
        (instance.machines[0].available_from, instance.baseline[0].start),
        (Some(24.0), Some(24.0))
    );
}

#[test]
fn routes_that_are_done_drop_out_and_machines_remember_their_families() {
    assert_eq!(job_ids(&shop().replan(json!({"now": 6.5}))), "h1 t1 h2 t2 h3 t3");
    assert_eq!(loads(&shop().replan(json!({"now": 7}))), "h2? -3..1 | t2 h3 t3");
    let all_done = shop().replan(json!({"now": 15}));
    assert_eq!((job_ids(&all_done), all_done.machines[0].initial_family()), (String::new(), "x3"));
    assert_eq!(all_done.objective.unwrap().changed_batches, None);
}

#[test]
fn a_load_that_still_holds_the_tank_stays() {
    let mut parent = shop();
    parent.0 = with(parent.0, "/resources", json!([{"id": "tank"}]));
    parent.0 = with(
        parent.0,
        "/machines/1/uses",
        json!([{"resourceId": "tank", "phase": "PHASE_END", "time": 1}]),
    );
    assert!(job_ids(&parent.replan(json!({"now": 7.5}))).starts_with("h1 t1"));
    assert!(job_ids(&parent.replan(json!({"now": 8}))).starts_with("h2 t2"));
}

#[test]
fn a_done_load_stays_while_the_next_setup_depends_on_it() {
    let job = |id: &str, family: &str| json!({"id": id, "family": family, "processingTime": 1});
    let later = with(job("later", "x"), "/after", json!([{"jobId": "first"}]));
    let instance =
        json!({"machines": [{"id": "m"}], "jobs": [job("first", "x"), job("second", "y"), later]});
    let batches = [("first", 0), ("second", 1), ("later", 9)].map(
        |(id, start)| json!({"machineId": "m", "start": start, "end": start + 1, "jobIds": [id]}),
    );
    let kept =
        |instance| job_ids(&Parent::new(instance, &json!(batches)).replan(json!({"now": 3})));
    assert_eq!(kept(instance.clone()), "first later");
    let setups = json!([{"fromFamily": "y", "toFamily": "x", "time": 5}]);
    assert!(kept(with(instance, "/setups", setups)).starts_with("first later (load "));
}

#[test]
fn the_default_price_of_change_does_not_compound_and_yields_to_the_users() {
    let first = shop().replan(json!({"now": 0}));
    let price = first.objective.unwrap().changed_batches.unwrap();
    assert!(price > 0.0 && price < 3.5, "an average load runs for 3.5 hours");
    let mut child = Parent(as_json(&first), shop().1);
    child.1.objective_value = 1e9;
    assert_eq!(child.replan(json!({"now": 0})).objective, first.objective);

    let own = json!({"runTime": 1.0, "changedBatches": 0.0});
    let chosen = child.replan(json!({"now": 0, "changes": {"objective": own}}));
    assert_eq!(
        as_json(&Parent(as_json(&chosen), shop().1).replan(json!({"now": 0})))["objective"],
        own
    );
}
