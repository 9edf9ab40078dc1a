//! Storing a definition, and changing it under a running shop.

use serde_json::{Value, json};

use super::{Plant, at, definition, loads, order, with};
use crate::harness::eventually;

#[tokio::test]
async fn a_definition_is_replaced_only_by_one_who_has_read_it() {
    let plant = Plant::of(definition()).await;
    let put = async |name: &str, revision: u32| {
        let body = json!({"definition": definition(), "revision": revision});
        plant.send("PUT", &format!("/v1/plants/{name}"), body).await.0
    };
    plant.sync(json!({"orders": [order("A", 1, 1)]})).await;
    assert_eq!(
        [put("hall", 0).await, put("hall", 1).await, put("hall", 2).await, put("new", 1).await],
        [409, 200, 409, 409]
    );
    assert_eq!([put("-", 0).await, put("%E5%8C%97%2F", 0).await], [200, 200]);

    let page = plant.get("/v1/plants?pageSize=2").await;
    let rest = plant
        .get(&format!("/v1/plants?pageToken={}", page["nextPageToken"].as_str().unwrap()))
        .await;
    let names = [&page["plants"][0], &page["plants"][1], &rest["plants"][0]]
        .map(|own| own["plant"].clone());
    assert_eq!(names, ["", "hall", "北/"]);
    for (method, call) in [
        ("GET", ""),
        ("GET", "/orders"),
        ("GET", "/reports"),
        ("POST", "/orders"),
        ("POST", "/reports"),
        ("POST", "/plan"),
    ] {
        assert_eq!(
            plant.http.send(method, &format!("/v1/plants/none{call}"), "").await.status,
            404
        );
    }
    let events = plant.get("/v1/events").await["events"].take();
    assert_eq!(
        (&events[1]["kind"], &events[1]["plant"], &events[1]["scheduleId"]),
        (&json!("EVENT_KIND_ORDERS_SYNCED"), &json!("hall"), &json!(""))
    );
}

#[tokio::test]
async fn a_bad_definition_names_its_field() {
    let (plant, _) = Plant::running().await;
    for (place, value, field) in [
        ("/timeUnit", json!("TIME_UNIT_MINUTES"), "timeUnit"),
        ("/machines/1", json!({"id": "T1", "availableFrom": 3}), "machines[1].availableFrom"),
        ("/machines/0/groups/0", json!("T1"), "machines[0].groups[0]"),
        (
            "/routings/0/steps/1/eligibleMachineIds/0",
            json!("T9"),
            "routings[0].steps[1].eligibleMachineIds[0]",
        ),
        (
            "/routings/0/steps/1/after/0",
            json!({"jobId": "wash"}),
            "routings[0].steps[1].after[0].jobId",
        ),
        // The open orders bring no time of their own.
        ("/routings/0/steps/0/processingTime", Value::Null, "routings"),
    ] {
        let mut bad = definition();
        *bad.pointer_mut(place).unwrap() = value;
        let reply =
            plant.send("PUT", "/v1/plants/hall", json!({"definition": bad, "revision": 1})).await.1;
        assert_eq!(
            reply["details"][0]["fieldViolations"][0]["field"],
            format!("definition.{field}"),
            "{reply}"
        );
    }
}

#[tokio::test]
async fn a_new_furnace_is_one_change_and_a_begun_order_keeps_its_route() {
    let (plant, _) = Plant::running().await;
    plant.plan_and_release(1.0).await;
    let mut shop = definition();
    shop["machines"]
        .as_array_mut()
        .unwrap()
        .push(json!({"id": "SQ2", "speed": 3, "groups": ["quench"]}));
    shop["routings"][0]["steps"][1]["processingTime"] = 1.into();
    plant
        .redefine(with(shop, "objective", json!({"weightedCompletion": 1, "changedBatches": 0})))
        .await;
    plant.sync(json!({"orders": [order("A", 400, 2)]})).await;
    let plan = plant.plan(1.0).await;
    assert_eq!(loads(&plan), "T1 2 B/temper, T1 3 A/temper, SQ2 1 B/harden");
    assert_eq!(plan["solution"]["terms"]["makespan"], 4.0);
}

#[tokio::test]
async fn a_load_on_a_new_holiday_is_not_assumed() {
    let (plant, _) = Plant::running().await;
    let mut shop = definition();
    shop["calendars"] = json!([{"id": "crew", "shifts": [{"start": "00:00", "end": "24:00"}], "closedDates": [at(0.0)[..10]]}]);
    shop["machines"][0]["calendarId"] = "crew".into();
    plant.redefine(shop).await;
    assert!(loads(&plant.plan(9.0).await).starts_with("SQ1 24 A/harden"));
}

#[tokio::test]
async fn a_plant_plans_by_itself_when_its_plan_is_out_of_date() {
    let (plant, first) = Plant::running().await;
    let auto = |release: bool| json!({"interval": "0s", "release": release, "options": {"workLimit": 20_000}});
    plant.redefine(with(definition(), "autoPlan", auto(false))).await;
    plant.report(json!([{"id": "d", "downtime": {"machineId": "SQ1", "startTime": at(3.0), "endTime": at(5.0)}}])).await;
    let proposal = eventually("a plan is proposed", async || {
        Some(plant.get("/v1/plants/hall").await).filter(|own| own["proposedId"] != "")
    })
    .await;
    let plan = plant.finished(&json!({"schedule": {"id": proposal["proposedId"]}})).await;
    assert!(
        loads(&plan).contains("SQ1 5 B/harden") && proposal["release"]["scheduleId"] == first["id"]
    );

    plant.redefine(with(definition(), "autoPlan", auto(true))).await;
    let is_new = |own: &Value| own["release"]["releasedBy"] == "(auto)";
    eventually("a plan is released", async || {
        Some(plant.get("/v1/plants/hall").await).filter(is_new)
    })
    .await;
    let looked = "SELECT count(*) FROM kilnplan.plant WHERE auto_generation = generation AND NOT is_release_due";
    eventually("it has looked again", async || {
        (plant.database.count(looked).await == 1).then_some(())
    })
    .await;
    assert_eq!(plant.server.client().list().await.len(), 3, "a plan that holds was made again");
}

#[tokio::test]
async fn a_plant_plans_by_itself_when_a_machine_is_back() {
    let (plant, _) = Plant::running().await;
    plant.report(json!([{"id": "d", "downtime": {"machineId": "T1"}}])).await;
    assert_eq!(loads(&plant.plan_and_release(0.0).await), "");
    let auto = json!({"interval": "0s", "options": {"workLimit": 20_000}});
    plant.redefine(with(definition(), "autoPlan", auto)).await;
    let proposal = async |old: &Value| {
        let id = eventually("a plan is proposed", async || {
            Some(plant.get("/v1/plants/hall").await["proposedId"].take()).filter(|own| own != old)
        });
        plant.finished(&json!({"schedule": {"id": id.await}})).await
    };
    let first = proposal(&json!("")).await;
    plant.release(&first).await;
    plant.report(json!([{"id": "d", "retracted": true}])).await;
    assert!(loads(&proposal(&first["id"]).await).ends_with("T1 6 B/temper"));
}
