//! Later plans, lists and reworks neither add to the units that were reported nor take from them.

use serde_json::{Value, json};

use super::{Plant, at, definition, load_of, loads, order, ran, warnings, with};

async fn planned(order: &Value) -> (Plant, Value) {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [order], "asOfTime": at(0.0)})).await;
    let plan = plant.plan_and_release(0.0).await;
    (plant, plan)
}

fn hardened(part: Value) -> Value {
    json!({"id": "h", "load": {"machineId": "SQ1", "startTime": at(0.0), "endTime": at(3.0),
                               "parts": [with(part, "jobId", "A/harden".into())]}})
}

fn listed(order: &Value, step: &str, quantity: u32) -> Value {
    with(order.clone(), "progress", json!([{"stepId": step, "quantity": quantity}]))
}

#[tokio::test]
async fn a_quantity_that_a_report_leaves_out_is_settled_when_it_arrives() {
    let (plant, _) = planned(&order("A", 100, 1)).await;
    plant.report(json!([hardened(json!({"scrap": 10}))])).await;
    for scrap in [10, 10, 20] {
        plant.report(json!([hardened(json!({"scrap": scrap}))])).await;
        plant.plan_and_release(3.0).await;
        let expected = format!("STARTED: {} done {scrap} scrapped |", 100 - scrap);
        assert!(plant.status("A", 3.0).await.starts_with(&expected));
    }
    plant.sync(json!({"orders": [order("A", 150, 1)]})).await;
    assert!(plant.status("A", 3.0).await.starts_with("STARTED: 80 done 20 scrapped 50 unplanned"));

    let (plant, _) = planned(&with(order("A", 1_200, 1), "splitStep", 400.into())).await;
    let hold = json!({"id": "hold", "hold": {"orderId": "A", "startTime": at(3.0)}});
    plant.report(json!([hardened(json!({})), hold])).await;
    plant.plan_and_release(3.0).await;
    assert!(plant.status("A", 3.0).await.starts_with("HELD: 400 done 800 unplanned"));
}

#[tokio::test]
async fn progress_is_never_of_a_load_that_began_after_it_was_first_listed() {
    let whole = with(order("A", 1_200, 1), "splitStep", 400.into());
    let (plant, _) = planned(&listed(&whole, "temper", 400)).await;
    let hardening = async |quantity: u32, now: f64| {
        let orders = [listed(&whole, "temper", 400), listed(&whole, "harden", quantity)];
        for order in orders {
            plant.sync(json!({"orders": [order], "asOfTime": at(now)})).await;
        }
        plant.status("A", now).await.split(" | ").next().unwrap().to_owned()
    };
    assert_eq!(hardening(400, 1.0).await, "STARTED: 400 done 400 assumed 400 planned");
    assert_eq!(hardening(800, 4.0).await, "STARTED: 800 done 400 assumed");

    let (plant, _) = planned(&listed(&whole, "temper", 400)).await;
    plant.report(json!([hardened(json!({"quantity": 400}))])).await;
    plant.sync(json!({"orders": [listed(&whole, "temper", 400)], "asOfTime": at(3.0)})).await;
    assert!(plant.status("A", 3.0).await.starts_with("STARTED: 800 done 400 planned"));
}

#[tokio::test]
async fn a_second_run_after_a_breakdown_is_not_taken_for_the_first() {
    let (plant, first) = planned(&order("A", 400, 1)).await;
    let down =
        json!({"machineId": "SQ1", "startTime": at(1.0), "endTime": at(4.0), "redoLoad": true});
    plant.report(json!([{"id": "d", "downtime": down}])).await;
    let second = plant.plan_and_release(2.0).await;
    let late =
        json!({"id": "1", "load": {"batchId": load_of(&first, "A/harden"), "startTime": at(0.0)}});
    plant.report(json!([late, ran(&second, "A/harden", 7.0)])).await;
    assert_eq!(plant.status("A", 7.0).await, "STARTED: 400 done | 400 planned");
}

#[tokio::test]
async fn rework_repeats_only_units_that_exist() {
    let rework = |id: &str, quantity: Option<u32>, hour: f64| json!({"id": id, "rework": {"orderId": "A", "fromStepId": "harden", "quantity": quantity, "time": at(hour)}});
    let (plant, _) = planned(&order("A", 100, 1)).await;
    plant
        .report(json!([hardened(json!({"quantity": 100, "scrap": 10})), rework("r", None, 3.0)]))
        .await;
    assert!(plant.status("A", 3.0).await.ends_with("10 lostEarlier 90 unplanned"));

    // 20 go on as they are, and the second rework can only be of the first one's 80.
    let (plant, _) = planned(&order("A", 100, 1)).await;
    let twice = [rework("r", Some(80), 3.0), rework("s", Some(80), 3.0)];
    plant.report(json!([hardened(json!({"quantity": 100})), twice[0], twice[1]])).await;
    let plan = plant.plan(3.0).await;
    let instance =
        plant.get(&format!("/v1/schedules/{}/instance", plan["id"].as_str().unwrap())).await;
    let jobs = instance["instance"]["jobs"].as_array().unwrap().iter();
    let tempers = jobs.filter(|job| job["id"].as_str().unwrap().starts_with("A/temper"));
    assert_eq!(tempers.map(|job| job["quantity"].as_f64().unwrap()).sum::<f64>(), 100.0);

    let (plant, _) = planned(&order("A", 100, 1)).await;
    plant
        .report(json!([{"id": "c", "confirm": {"untilTime": at(5.0)}}, rework("r", Some(30), 6.0)]))
        .await;
    assert_eq!(
        plant.status("A", 6.0).await,
        "STARTED: 100 done | 100 done | 30 unplanned | 30 unplanned"
    );
}

#[tokio::test]
async fn no_other_route_makes_a_finished_order_again() {
    let done = listed(&order("A", 100, 1), "temper", 100);
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [done]})).await;
    let mut longer = definition();
    let blast = json!({"id": "blast", "processingTime": 1});
    longer["routings"][0]["steps"].as_array_mut().unwrap().push(blast.clone());
    longer["routings"].as_array_mut().unwrap().push(json!({"id": "B", "steps": [blast]}));
    plant.redefine(longer).await;
    for order in [done, with(order("A", 100, 1), "routingId", "B".into())] {
        assert_eq!(plant.sync(json!({"orders": [order]})).await["doneIds"], json!(["A"]));
    }
}

#[tokio::test]
async fn slips_of_date_and_name_close_no_work() {
    let (plant, _) = planned(&order("A", 400, 1)).await;
    let next_year = json!({"complete": true, "asOfTime": at(365.0 * 24.0)});
    assert_eq!(plant.send("POST", "/v1/plants/hall/orders", next_year).await.0, 400);

    plant.report(json!([{"id": "c", "confirm": {"untilTime": at(48.0)}}])).await;
    plant.sync(json!({"orders": [order("B", 400, 1)]})).await;
    assert_eq!(loads(&plant.plan_and_release(6.0).await), "SQ1 6 B/harden, T1 9 B/temper");
    assert_eq!(plant.status("A", 20.0).await, "DONE: 400 done | 400 done");
    assert_eq!(plant.status("B", 20.0).await, "STARTED: 400 assumed | 400 assumed");

    let load = json!({"machineId": "T1", "startTime": at(5.0), "endTime": at(6.0), "parts": [{"jobId": "B/tmeper"}]});
    plant.report(json!([{"id": "slip", "load": load}])).await;
    assert!(warnings(&plant.plan(6.0).await).contains("no step of its order"));
}

#[tokio::test]
async fn a_confirmation_counts_beside_an_older_one_that_reaches_further() {
    let (plant, _) = planned(&order("A", 400, 1)).await;
    plant.report(json!([{"id": "far", "confirm": {"untilTime": at(48.0)}}])).await;
    plant.sync(json!({"orders": [order("B", 400, 1)]})).await;
    assert_eq!(loads(&plant.plan_and_release(6.0).await), "SQ1 6 B/harden, T1 9 B/temper");
    plant.report(json!([{"id": "near", "confirm": {"untilTime": at(9.0)}}])).await;
    assert_eq!(plant.status("B", 20.0).await, "STARTED: 400 done | 400 assumed");
    plant.report(json!([{"id": "near", "retracted": true}])).await;
    assert_eq!(plant.status("B", 20.0).await, "STARTED: 400 assumed | 400 assumed");
}

#[tokio::test]
async fn each_past_figure_keeps_the_units_that_no_report_told_of() {
    let whole = with(order("A", 1_600, 1), "splitStep", 400.into());
    let plant = Plant::of(definition()).await;
    let list = async |quantity: u32, now: f64| {
        let orders = [listed(&whole, "harden", quantity)];
        plant.sync(json!({"orders": orders, "asOfTime": at(now)})).await;
        plant.status("A", now).await.split(" | ").next().unwrap().to_owned()
    };
    let load = |start: f64| {
        let parts = json!([{"jobId": "A/harden", "quantity": 400}]);
        json!({"id": at(start), "load": {"machineId": "SQ1", "startTime": at(start), "endTime": at(start + 3.0), "parts": parts}})
    };
    list(0, 0.0).await;
    assert_eq!(list(400, 3.0).await, "STARTED: 400 done 1200 unplanned");
    // Nobody reported the first load, and the ERP has yet to hear of the third.
    plant.report(json!([load(3.0), load(6.0)])).await;
    assert_eq!(list(800, 9.0).await, "STARTED: 1200 done 400 unplanned");
    assert_eq!(list(100, 10.0).await, "STARTED: 800 done 800 unplanned");
}
