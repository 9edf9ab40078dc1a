//! A quote can be kept.

use serde_json::json;

use super::{Plant, at, definition, loads, order, warnings, with};

#[tokio::test]
async fn an_accepted_quote_ends_by_its_time_and_breaks_no_promise() {
    let plant = Plant::of(definition()).await;
    let due = |order, hour: f64| with(order, "dueTime", at(hour).into());
    plant
        .sync(json!({"orders": [due(order("A", 400, 5), 5.0), due(order("B", 400, 5), 11.0)]}))
        .await;
    let first = plant.plan_and_release(0.0).await;
    // A is due as soon as it can end, and B can wait for one load.
    let rush = order("R", 400, 1);
    let quote = plant.post("quote", json!({"order": rush, "nowTime": at(0.0)})).await;
    assert_eq!(
        (&quote["endTime"], &quote["movedBatchCount"]),
        (&json!(at(8.0)), &json!(2)),
        "{quote}"
    );
    assert_eq!(
        quote["steps"][0],
        json!({"jobId": "R/harden", "machineIds": ["SQ1"], "startTime": at(3.0), "endTime": at(6.0)})
    );
    assert_eq!(plant.get("/v1/plants/hall").await["revision"], "2");

    // By its weight alone it would come last.
    plant.sync(json!({"orders": [rush]})).await;
    let plan = plant.plan_with(0.0, json!({"baseline": quote["baseline"]})).await;
    assert!(
        loads(&plan).ends_with("T1 3 A/temper, T1 6 R/temper, T1 9 B/temper"),
        "{}",
        loads(&plan)
    );
    assert_eq!(plan["parentId"], first["id"]);
    plant.release(&plan).await;
    assert_eq!(plant.send("POST", "/v1/plants/hall/quote", json!({"order": rush})).await.0, 400);
}

#[tokio::test]
async fn a_quote_waits_behind_known_work_and_says_why_it_has_no_end() {
    let plant = Plant::of(definition()).await;
    plant.sync(json!({"orders": [with(order("A", 400, 1), "dueTime", at(5.0).into())]})).await;
    let quote =
        async |order| plant.post("quote", json!({"order": order, "nowTime": at(0.0)})).await;
    assert_eq!(quote(order("R", 400, 1)).await["endTime"], at(8.0));
    let too_large = quote(order("R", 401, 1)).await;
    assert!(
        too_large["endTime"].is_null() && too_large["warnings"].to_string().contains("R/harden"),
        "{too_large}"
    );
}

#[tokio::test]
async fn a_quote_by_the_clock_holds_when_it_is_accepted_a_little_later() {
    let plant = Plant::of(definition()).await;
    let quote = plant.post("quote", json!({"order": order("R", 400, 1)})).await;
    let time = |value: &serde_json::Value| {
        value.as_str().unwrap().parse::<prost_types::Timestamp>().unwrap().seconds
    };
    plant.sync(json!({"orders": [order("R", 400, 1)]})).await;
    let later = prost_types::Timestamp { seconds: time(&quote["acceptByTime"]) - 60, nanos: 0 };
    let plan = plant
        .finished(
            &plant
                .post("plan", json!({"baseline": quote["baseline"], "nowTime": later.to_string()}))
                .await,
        )
        .await;
    assert!(time(&plan["solution"]["batches"][1]["endTime"]) <= time(&quote["endTime"]));
}

#[tokio::test]
async fn a_quote_outlasts_a_plan_in_between_but_not_its_own_start() {
    let (plant, _) = Plant::running().await;
    let rush = with(order("R", 400, 1), "weight", 0.1.into());
    let quote = plant.post("quote", json!({"order": rush, "nowTime": at(1.0)})).await;
    assert_eq!(quote["endTime"], at(8.0));
    plant.sync(json!({"orders": [rush]})).await;
    assert!(loads(&plant.plan_and_release(1.0).await).ends_with("T1 9 R/temper"));
    let baseline = json!({"baseline": quote["baseline"]});
    assert!(loads(&plant.plan_with(1.0, baseline.clone()).await).contains("T1 6 R/temper"));
    let late = plant.plan_with(4.0, baseline).await;
    assert!(loads(&late).ends_with("T1 9 R/temper") && warnings(&late).contains("as quoted"));
}
