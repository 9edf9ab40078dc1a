//! The ERP's lists.

use serde_json::{Value, json};

use super::{Plant, at, definition, loads, order, ran, warnings, with};

fn ids(reply: &Value) -> Value {
    ["addedIds", "changedIds", "doneIds", "missingIds"].map(|list| reply[list].clone()).into()
}

#[tokio::test]
async fn an_order_that_is_still_listed_is_not_made_twice_and_a_higher_quantity_plans_the_difference()
 {
    let (plant, first) = Plant::running().await;
    plant.report(json!([ran(&first, "A/harden", 3.0), ran(&first, "A/temper", 5.0)])).await;
    plant.plan_and_release(9.0).await;
    let reply = plant.sync(json!({"orders": [order("A", 400, 2)]})).await;
    assert_eq!(ids(&reply), json!([[], [], ["A"], []]));
    assert_eq!(loads(&plant.plan(9.0).await), "");
    let reply = plant.sync(json!({"orders": [order("A", 700, 2)]})).await;
    assert_eq!(ids(&reply), json!([[], ["A"], [], []]));
    assert_eq!(loads(&plant.plan(9.0).await), "SQ1 9 A/harden×300, T1 12 A/temper×300");
}

#[tokio::test]
async fn a_complete_list_closes_what_is_assumed_and_sets_the_rest_aside() {
    let (plant, _) = Plant::running().await;
    let list = |hour: f64, orders: Value| json!({"orders": orders, "complete": true, "asOfTime": at(hour)});
    let preview =
        plant.sync(with(list(5.0, json!([order("C", 1, 1)])), "validateOnly", true.into())).await;
    assert_eq!(ids(&preview), json!([["C"], [], ["A"], ["B"]]));
    assert_eq!(plant.status("A", 5.0).await, "STARTED: 400 assumed | 400 assumed");

    assert_eq!(ids(&plant.sync(list(5.0, json!([]))).await), json!([[], [], ["A"], ["B"]]));
    assert_eq!(plant.status("A", 5.0).await, "DONE: 400 done | 400 done");
    assert_eq!(loads(&plant.plan(5.0).await), "T1 6 B/temper", "the load that is in is tempered");
    let older = plant.sync(list(4.0, json!([order("B", 400, 1), order("C", 1, 1)]))).await;
    assert_eq!((ids(&older), &older["outdatedIds"]), (json!([[], [], [], []]), &json!(["B", "C"])));
    assert_eq!(
        ids(&plant.sync(list(6.0, json!([order("A", 400, 2), order("B", 400, 1)]))).await),
        json!([[], ["B"], ["A"], []])
    );

    for (states, expected) in [
        ("ORDER_STATE_DONE", json!(["A"])),
        ("ORDER_STATE_STARTED,ORDER_STATE_DONE", json!(["A", "B"])),
    ] {
        let (mut found, mut token) = (Vec::new(), "".to_owned());
        while found.is_empty() || !token.is_empty() {
            let page = plant
                .get(&format!(
                    "/v1/plants/hall/orders?states={states}&pageSize=1&pageToken={token}"
                ))
                .await;
            found.extend(
                page["orders"].as_array().unwrap().iter().map(|own| own["order"]["id"].clone()),
            );
            token = page["nextPageToken"].as_str().unwrap().to_owned();
        }
        assert_eq!(json!(found), expected);
    }
}

#[tokio::test]
async fn progress_counts_once_beside_the_reports_and_its_limit_on_waiting_holds() {
    let plant = Plant::of(definition()).await;
    let list = |hour: f64, quantity: u32| {
        let progress = json!([{"stepId": "harden", "quantity": quantity, "endTime": at(hour)}]);
        json!({"asOfTime": at(hour), "orders": [with(with(order("A", 1_000, 1), "splitStep", json!(100)), "progress", progress)]})
    };
    let load = |id: &str, end: f64| {
        let parts = json!([{"jobId": "A/harden", "quantity": 100}]);
        json!([{"id": id, "load": {"machineId": "SQ1", "startTime": at(end - 3.0), "endTime": at(end), "parts": parts}}])
    };
    plant.sync(list(3.0, 300)).await;
    let plan = plant.plan(6.0).await;
    assert_eq!(
        (&plan["solution"]["overruns"][0]["time"], warnings(&plan)),
        (&json!(1.0), "[]".into())
    );
    assert!(loads(&plan).contains("T1 6 A/temper×300"), "{}", loads(&plan));
    plant.report(load("before", 3.0)).await;
    plant.report(load("after", 6.0)).await;
    plant.sync(list(2.0, 900)).await;
    assert_eq!(plant.status("A", 6.0).await, "STARTED: 400 done 600 unplanned | 1000 unplanned");
}

#[tokio::test]
async fn progress_covers_an_assumed_load_or_has_it_flagged() {
    let (plant, _) = Plant::running().await;
    let hardened = |id: &str| with(order(id, 400, 1), "progress", json!([{"stepId": "harden"}]));
    plant.sync(json!({"asOfTime": at(7.0), "orders": [hardened("A"), hardened("B")]})).await;
    assert_eq!(plant.status("A", 7.0).await, "STARTED: 400 done | 400 assumed!");
    assert_eq!(plant.status("B", 7.0).await, "STARTED: 400 done | 400 assumed");
    let plan = plant.plan(7.0).await;
    assert!(loads(&plan).is_empty() && warnings(&plan).contains("A/temper"), "{plan}");
}

#[tokio::test]
async fn a_cancelled_order_stays_so_until_it_is_reopened() {
    let (plant, _) = Plant::running().await;
    plant.sync(json!({"cancelOrderIds": ["B"]})).await;
    assert_eq!(
        plant.sync(json!({"orders": [order("B", 400, 1)]})).await["cancelledIds"],
        json!(["B"])
    );
    assert_eq!(loads(&plant.plan_and_release(1.0).await), "T1 3 A/temper");
    plant.sync(json!({"reopenOrderIds": ["B"]})).await;
    assert_eq!(loads(&plant.plan(1.0).await), "SQ1 3 B/harden, T1 3 A/temper, T1 6 B/temper");
}

#[tokio::test]
async fn an_orders_own_steps_change_the_routings_field_by_field() {
    let plant = Plant::of(definition()).await;
    let steps = json!([{"id": "harden", "processingTime": 1}, {"id": "temper", "eligibleMachineIds": ["SQ1"]}]);
    let own = json!({"id": "B", "steps": [{"id": "x", "machineTimes": {"T1": 1}}, {"id": "y", "machineTimes": {"T1": 1}, "after": [{"minLag": 5}]}]});
    let single =
        json!({"id": "C", "releaseTime": at(20.0), "recipe": {"machineTimes": {"quench": 1}}});
    plant.sync(json!({"orders": [with(order("A", 400, 1), "steps", steps), own, single]})).await;
    assert_eq!(
        loads(&plant.plan(0.0).await),
        "SQ1 0 A/harden, SQ1 1 A/temper, SQ1 20 C, T1 0 B/x, T1 6 B/y"
    );
}

#[tokio::test]
async fn a_bad_list_names_its_order_and_field_and_changes_nothing() {
    let (plant, _) = Plant::running().await;
    let revision = plant.get("/v1/plants/hall").await["revision"].take();
    for (key, value, field) in [
        ("routingId", json!("none"), "routingId"),
        ("quantity", json!(-1), "quantity"),
        ("steps", json!([{"id": "wash"}]), "steps[0].id"),
        (
            "steps",
            json!([{"id": "temper", "eligibleMachineIds": ["T9"]}]),
            "steps[0].eligibleMachineIds[0]",
        ),
        ("progress", json!([{"stepId": "wash"}]), "progress[0].stepId"),
        ("labels", json!({"a": "\0"}), "labels[\"a\"]"),
    ] {
        let body = json!({"orders": [order("C", 1, 1), with(order("D", 1, 1), key, value)]});
        let (status, reply) = plant.send("POST", "/v1/plants/hall/orders", body).await;
        let expected = format!("orders[1].{field}: order \"D\": ");
        assert!(
            status == 400 && reply["message"].as_str().unwrap().starts_with(&expected),
            "{reply}"
        );
    }
    let clash = json!({"orders": [{"id": "A/harden", "recipe": {"processingTime": 1}}]});
    for body in [
        clash,
        json!({"cancelOrderIds": ["none"]}),
        json!({"orders": [order("C", 1, 1), order("C", 2, 1)]}),
    ] {
        assert_eq!(plant.send("POST", "/v1/plants/hall/orders", body).await.0, 400);
    }
    assert_eq!(plant.get("/v1/plants/hall").await["revision"], revision);
}
