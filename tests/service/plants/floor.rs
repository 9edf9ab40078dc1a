//! What the floor's reports, and their absence, do to the orders and the next plan.

use serde_json::json;

use super::{Plant, at, definition, load_of, loads, order, ran, warnings, with};

#[tokio::test]
async fn work_that_nobody_reports_stays_assumed_until_it_is_confirmed() {
    let (plant, _) = Plant::running().await;
    for (now, assumed) in [(4.0, 3), (9.0, 4), (50.0, 4)] {
        let plan = plant.plan_and_release(now).await;
        assert_eq!(
            (&plan["solution"]["assumedCount"], warnings(&plan)),
            (&json!(assumed), "[]".into())
        );
    }
    assert_eq!(plant.status("A", 50.0).await, "STARTED: 400 assumed | 400 assumed");
    plant.report(json!([{"id": "c", "confirm": {"untilTime": at(6.0)}}])).await;
    assert_eq!(plant.status("A", 50.0).await, "DONE: 400 done | 400 done");
    assert_eq!(plant.status("B", 50.0).await, "STARTED: 400 done | 400 assumed");
    assert_eq!(plant.plan_and_release(51.0).await["jobCount"], 2);

    // The order has left the plans, and comes back when its confirmation is withdrawn.
    plant.report(json!([{"id": "c", "retracted": true}])).await;
    assert_eq!(plant.plan(52.0).await["solution"]["assumedCount"], 4);
}

#[tokio::test]
async fn a_late_breakdown_brings_back_what_was_assumed_and_can_be_shortened() {
    let (plant, _) = Plant::running().await;
    plant.plan_and_release(9.0).await;
    let down = |end: f64| json!([{"id": "d", "downtime": {"machineId": "SQ1", "startTime": at(4.0), "endTime": at(end)}}]);
    plant.report(down(20.0)).await;
    assert_eq!(plant.status("B", 10.0).await, "OPEN: 400 unplanned | 400 unplanned");
    assert_eq!(loads(&plant.plan(10.0).await), "SQ1 20 B/harden, T1 23 B/temper");
    plant.report(down(12.0)).await;
    assert_eq!(loads(&plant.plan(10.0).await), "SQ1 12 B/harden, T1 15 B/temper");
}

#[tokio::test]
async fn a_hardened_load_is_tempered_even_if_its_limit_has_run_out() {
    let (plant, first) = Plant::running().await;
    let down = json!({"id": "d", "downtime": {"machineId": "T1", "startTime": at(2.0), "endTime": at(10.0)}});
    plant.report(json!([ran(&first, "A/harden", 3.0), down])).await;
    // What has not been quenched waits, frozen or not.
    let plan = plant.plan_with(3.0, json!({"freeze": "7200s"})).await;
    assert_eq!(
        plan["solution"]["overruns"],
        json!([{"jobId": "A/temper", "afterJobId": "A/harden", "time": 5.0}])
    );
    assert!(
        loads(&plan).ends_with(" B/harden, T1 10 A/temper, T1 12 B/temper"),
        "{}",
        loads(&plan)
    );
}

#[tokio::test]
async fn begun_units_go_on_when_the_rest_of_their_order_cannot() {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [with(order("A", 800, 1), "splitStep", json!(400))]})).await;
    let first = plant.plan_and_release(0.0).await;
    let load = &first["solution"]["batches"][0]["id"];
    plant
        .report(json!([{"id": "r", "load": {"batchId": load, "endTime": at(3.0)}},
                       {"id": "d", "downtime": {"machineId": "SQ1", "startTime": at(3.0)}}]))
        .await;
    let plan = plant.plan_and_release(3.0).await;
    assert_eq!(loads(&plan), "T1 3 A/temper");
    assert_eq!(plan["solution"]["unscheduled"][0]["jobId"], "A/harden (rest)");
    assert_eq!(
        plant.status("A", 3.0).await,
        "STARTED: 400 done 400 unplanned | 400 planned 400 unplanned"
    );
}

#[tokio::test]
async fn units_that_went_ahead_of_their_order_stay_ahead_in_later_plans() {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [order("A", 400, 1)]})).await;
    let first = plant.plan_and_release(0.0).await;
    let parts = json!([{"jobId": "A/harden", "quantity": 300}]);
    let load = json!({"batchId": load_of(&first, "A/harden"), "endTime": at(3.0), "parts": parts});
    plant.report(json!([{"id": "r", "load": load}])).await;
    // The other 100 are hardened by 6, which is too late for the 300 to wait for them.
    let apart = plant.plan_and_release(3.0).await;
    assert_eq!(loads(&apart), "SQ1 3 A/harden (rest), T1 3 A/temper, T1 6 A/temper (rest)");
    for _ in 0..2 {
        let again = plant.plan_and_release(3.0).await;
        assert_eq!(loads(&again), "SQ1 3 A/harden×100, T1 3 A/temper×300, T1 6 A/temper×100");
        assert_eq!(again["solution"]["overrunCount"], 0);
    }
}

#[tokio::test]
async fn scrap_does_not_go_on_and_is_not_made_up_for() {
    let plant = Plant::of(definition()).await;
    let list = json!({"orders": [with(order("A", 800, 1), "splitStep", json!(400))]});
    plant.sync(list.clone()).await;
    let first = plant.plan_and_release(0.0).await;
    let parts = json!([{"jobId": "A/harden", "scrap": 12}]);
    let load = json!({"batchId": first["solution"]["batches"][0]["id"], "endTime": at(3.0), "parts": parts});
    plant.report(json!([{"id": "r", "load": load}])).await;
    plant.sync(list).await;
    let plan = plant.plan_and_release(3.0).await;
    assert_eq!(loads(&plan), "SQ1 3 A/harden×400, T1 3 A/temper×388, T1 6 A/temper×400");
    assert_eq!(
        plant.status("A", 9.0).await,
        "STARTED: 388 done 400 assumed 12 scrapped | 788 assumed 12 lostEarlier"
    );
}

#[tokio::test]
async fn an_aborted_load_runs_again_under_a_new_id() {
    let (plant, first) = Plant::running().await;
    let aborted = load_of(&first, "A/harden");
    plant
        .report(
            json!([{"id": "r", "load": {"batchId": aborted, "aborted": true, "endTime": at(1.0)}}]),
        )
        .await;
    let plan = plant.plan_and_release(1.0).await;
    assert_eq!(loads(&plan), "SQ1 1 A/harden, SQ1 4 B/harden, T1 4 A/temper, T1 7 B/temper");
    assert_ne!(load_of(&plan, "A/harden"), aborted);
    plant.report(json!([ran(&plan, "A/harden", 4.0)])).await;
    assert_eq!(plant.status("A", 4.0).await, "STARTED: 400 done | 400 planned");
}

#[tokio::test]
async fn a_load_may_run_elsewhere_with_other_contents_or_not_at_all() {
    let (plant, first) = Plant::running().await;
    // Half of B ran in A's place, and the report knows no id.
    let parts = json!([{"jobId": "B/harden", "quantity": 150}]);
    plant.report(json!([{"id": "r", "load": {"machineId": "SQ1", "startTime": at(0.0), "parts": parts}}])).await;
    assert_eq!(plant.status("A", 1.0).await, "OPEN: 400 unplanned | 400 planned");
    assert_eq!(plant.status("B", 1.0).await, "STARTED: 150 running 250 unplanned | 400 planned");
    assert_eq!(plant.plan(1.0).await["solution"]["unscheduledCount"], 0);

    plant.report(json!([{"id": "r", "load": {"batchId": load_of(&first, "A/harden"), "notStarted": true}}])).await;
    let plan = plant.plan_and_release(1.0).await;
    assert_eq!(loads(&plan), "SQ1 1 A/harden, SQ1 4 B/harden, T1 4 A/temper, T1 7 B/temper");
    assert_eq!(load_of(&plan, "A/harden"), load_of(&first, "A/harden"));
    assert_eq!(plant.status("A", 2.0).await, "STARTED: 400 assumed | 400 planned");
}

#[tokio::test]
async fn a_step_that_a_later_one_has_overtaken_is_passed_over() {
    let (plant, _) = Plant::running().await;
    let load = json!({"machineId": "T1", "startTime": at(0.0), "endTime": at(2.0), "parts": [{"jobId": "B/temper"}]});
    plant.report(json!([{"id": "r", "load": load}])).await;
    assert_eq!(plant.status("B", 7.0).await, "DONE: 400 passedOver | 400 done");
    assert_eq!(loads(&plant.plan(2.0).await), "T1 3 A/temper");
}

#[tokio::test]
async fn rework_repeats_the_route_also_for_an_order_that_was_done() {
    let (plant, first) = Plant::running().await;
    plant
        .report(json!([
            ran(&first, "A/harden", 3.0),
            ran(&first, "A/temper", 5.0),
            ran(&first, "B/harden", 6.0)
        ]))
        .await;
    plant.plan_and_release(6.0).await;
    let rework = |id: &str, quantity: u32| json!({"id": id, "rework": {"orderId": id, "fromStepId": "harden", "quantity": quantity}});
    plant.report(json!([rework("A", 50), rework("B", 100)])).await;
    assert_eq!(
        plant.status("A", 6.0).await,
        "STARTED: 400 done | 400 done | 50 unplanned | 50 unplanned"
    );
    assert_eq!(
        plant.status("B", 6.0).await,
        "STARTED: 400 done | 300 planned 100 lostEarlier | 100 unplanned | 100 unplanned"
    );
    let plan = plant.plan_and_release(6.0).await;
    assert_eq!(loads(&plan), "SQ1 6 A/harden*+B/harden*, T1 6 B/temper, T1 9 A/temper*+B/temper*");

    // The ERP has closed the order, and the rework goes on.
    assert_eq!(
        plant.sync(json!({"orders": [order("B", 400, 1)], "complete": true})).await["missingIds"],
        json!([])
    );
    plant.report(json!([{"id": "c", "confirm": {"untilTime": at(11.0)}}])).await;
    assert_eq!(
        plant.status("B", 11.0).await,
        "DONE: 400 done | 300 done 100 lostEarlier | 100 done | 100 done"
    );
}

#[tokio::test]
async fn a_held_order_finishes_only_what_a_limit_ties_to_its_running_load() {
    let (plant, _) = Plant::running().await;
    let hold = |id: &str| json!({"id": id, "hold": {"orderId": id, "startTime": at(1.0)}});
    plant.report(json!([hold("A"), hold("B")])).await;
    assert_eq!(loads(&plant.plan(2.0).await), "T1 3 A/temper");
    assert_eq!(plant.status("B", 9.0).await, "HELD: 400 unplanned | 400 unplanned");
    plant.report(json!([{"id": "B", "hold": {"orderId": "B", "startTime": at(1.0), "endTime": at(20.0)}}])).await;
    assert_eq!(loads(&plant.plan(9.0).await), "SQ1 20 B/harden, T1 23 B/temper");
}

#[tokio::test]
async fn a_breakdown_says_whether_the_load_in_it_is_done_again() {
    let (plant, first) = Plant::running().await;
    plant.report(json!([{"id": "r", "load": {"batchId": load_of(&first, "A/harden"), "startTime": at(0.0)}}])).await;
    for (redo, expected) in
        [(false, "SQ1 5 B/harden, T1 5 A/temper"), (true, "SQ1 3 A/harden, SQ1 6 B/harden")]
    {
        let down =
            json!({"machineId": "SQ1", "startTime": at(1.0), "endTime": at(3.0), "redoLoad": redo});
        plant.report(json!([{"id": "d", "downtime": down}])).await;
        let plan = loads(&plant.plan(2.0).await);
        assert!(plan.starts_with(expected), "{plan}");
    }
}

#[tokio::test]
async fn a_pin_lasts_until_a_breakdown_frees_it_with_a_warning() {
    let (plant, _) = Plant::running().await;
    let pin = json!({"machineId": "SQ1", "startTime": at(10.0), "jobIds": ["B/harden"]});
    plant.release(&plant.plan_with(0.0, json!({"pins": [pin]})).await).await;
    let plan = plant.plan_and_release(1.0).await;
    assert_eq!(loads(&plan), "SQ1 10 B/harden, T1 3 A/temper, T1 13 B/temper");
    let begun = plant.plan_with(1.0, json!({"unpinBatchIds": [load_of(&plan, "A/harden")]})).await;
    assert!(loads(&begun) == loads(&plan) && warnings(&begun).contains("has begun, and stays"));

    plant.report(json!([{"id": "d", "downtime": {"machineId": "SQ1", "startTime": at(9.0), "endTime": at(11.0)}}])).await;
    let freed = plant.plan(2.0).await;
    assert!(warnings(&freed).contains(&load_of(&plan, "B/harden")), "{}", warnings(&freed));
    assert_eq!(loads(&freed), "SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper");
}

#[tokio::test]
async fn a_machine_is_set_up_for_its_last_load_though_that_order_is_done() {
    let mut shop = definition();
    shop["setups"] =
        json!([{"fromFamily": "hot", "toFamily": "cool", "time": 4, "machineIds": ["quench"]}]);
    let plant = Plant::of(shop).await;
    let of = |id: &str, family: &str| with(order(id, 400, 1), "recipe", json!({"family": family}));
    plant.sync(json!({"orders": [of("A", "cool"), of("B", "hot"), of("C", "cool")]})).await;
    let load = |machine: &str, job: &str, start: f64, end: f64| {
        let load = json!({"machineId": machine, "startTime": at(start), "endTime": at(end), "parts": [{"jobId": job}]});
        json!({"id": job, "load": load})
    };
    plant
        .report(json!([
            load("SQ1", "A/harden", 0.0, 3.0),
            load("SQ1", "B/harden", 3.0, 6.0),
            load("T1", "B/temper", 6.0, 8.0)
        ]))
        .await;
    assert_eq!(loads(&plant.plan(8.0).await), "SQ1 12 C/harden, T1 8 A/temper, T1 15 C/temper");
}

#[tokio::test]
async fn progress_counts_good_units_beside_reported_scrap() {
    let plant = Plant::of(definition()).await;
    let whole = with(order("A", 1200, 1), "splitStep", json!(400));
    let parts = json!([{"jobId": "A/harden", "quantity": 400, "scrap": 12}]);
    let load =
        json!({"machineId": "SQ1", "startTime": at(0.0), "endTime": at(3.0), "parts": parts});
    plant.report(json!([{"id": "r", "load": load}])).await;
    // The list knows that load without its scrap, then with it, and then a second load.
    for (hour, progress, expected) in [
        (4.0, 388, "388 done 12 scrapped 800 unplanned"),
        (5.0, 400, "388 done 12 scrapped 800 unplanned"),
        (6.0, 788, "788 done 12 scrapped 400 unplanned"),
    ] {
        let progress = json!([{"stepId": "harden", "quantity": progress}]);
        let orders = [with(whole.clone(), "progress", progress)];
        plant.sync(json!({"orders": orders, "asOfTime": at(hour)})).await;
        let expected = format!("STARTED: {expected} | 12 lostEarlier 1188 unplanned");
        assert_eq!(plant.status("A", hour).await, expected);
    }
}

#[tokio::test]
async fn a_quote_does_not_make_the_rest_of_a_begun_order_late() {
    let plant = Plant::of(definition()).await;
    let split = with(order("A", 800, 1), "splitStep", json!(400));
    plant.sync(json!({"orders": [with(split, "dueTime", at(8.0).into())]})).await;
    plant.plan_and_release(0.0).await;
    // A's second half has to follow its first at once, though R would gain three hours before it.
    let rush = with(order("R", 400, 1000), "dueTime", at(0.0).into());
    let quote = plant.post("quote", json!({"order": rush, "nowTime": at(1.0)})).await;
    assert_eq!(quote["endTime"], at(11.0));
    plant.sync(json!({"orders": [rush]})).await;
    assert_eq!(
        loads(&plant.plan_with(1.0, json!({"baseline": quote["baseline"]})).await),
        "SQ1 3 A/harden×400, SQ1 6 R/harden, T1 3 A/temper×400, T1 6 A/temper×400, T1 9 R/temper"
    );
}

#[tokio::test]
async fn a_frozen_load_of_a_quote_keeps_its_end() {
    let (plant, _) = Plant::running().await;
    let (rush, freeze) = (order("R", 400, 1), "14400s");
    let quote = json!({"order": rush, "nowTime": at(0.0), "freeze": freeze});
    let quote = plant.post("quote", quote).await;
    plant.sync(json!({"orders": [rush]})).await;
    let plan = plant.plan_with(0.0, json!({"baseline": quote["baseline"], "freeze": freeze})).await;
    let batches = plan["solution"]["batches"].as_array().unwrap();
    let ends: Vec<_> = batches.iter().map(|batch| batch["end"].as_f64().unwrap()).collect();
    assert_eq!(ends, [3.0, 6.0, 9.0, 5.0, 8.0, 11.0]);
}

#[tokio::test]
async fn rework_goes_on_once_late_reports_explain_why_the_list_lacks_its_order() {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [order("A", 400, 1)], "asOfTime": at(0.0)})).await;
    plant.sync(json!({"complete": true, "asOfTime": at(6.0)})).await;
    let rework = json!({"orderId": "A", "fromStepId": "temper", "atStepId": "temper", "quantity": 50, "time": at(5.0)});
    plant.report(json!([{"id": "w", "rework": rework}])).await;
    assert_eq!(loads(&plant.plan(6.0).await), "");
    let load = json!({"machineId": "T1", "startTime": at(3.0), "endTime": at(5.0), "parts": [{"jobId": "A/temper"}]});
    plant.report(json!([{"id": "r", "load": load}])).await;
    assert_eq!(plant.status("A", 6.0).await, "STARTED: 400 passedOver | 400 done | 50 unplanned");
    assert_eq!(loads(&plant.plan(6.0).await), "T1 6 A/temper*");
}

#[tokio::test]
async fn a_load_does_not_take_the_units_that_its_plan_leaves_out() {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [order("A", 400, 1)]})).await;
    let parts = json!([{"jobId": "A/harden", "quantity": 150}]);
    let load =
        json!({"machineId": "SQ1", "startTime": at(0.0), "endTime": at(3.0), "parts": parts});
    let down = json!({"machineId": "SQ1", "startTime": at(3.0)});
    plant.report(json!([{"id": "r", "load": load}, {"id": "d", "downtime": down}])).await;
    assert_eq!(loads(&plant.plan_and_release(3.0).await), "T1 3 A/temper");
    assert_eq!(
        plant.status("A", 3.0).await,
        "STARTED: 150 done 250 unplanned | 150 planned 250 unplanned"
    );
}
