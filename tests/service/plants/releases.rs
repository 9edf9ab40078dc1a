//! No release overwrites what its maker did not know of.

use futures_util::future::join_all;
use serde_json::{Value, json};

use super::{Plant, at, definition, load_of, loads, order, ran, with};
use crate::harness::{API_ONLY, Server};

async fn replanned(plant: &Plant, parent: &Value, now: f64, changes: Value) -> Value {
    let path = format!("/v1/schedules/{}/replan", parent["id"].as_str().unwrap());
    plant
        .finished(
            &plant.send("POST", &path, json!({"nowTime": at(now), "changes": changes})).await.1,
        )
        .await
}

#[tokio::test]
async fn of_racing_releases_one_wins_also_for_the_first_and_repeating_it_succeeds() {
    let plant = Plant::of(definition()).await;
    let other = Server::start(&plant.database.url, API_ONLY).await;
    plant.sync(json!({"orders": [order("A", 400, 1)]})).await;
    let (mut winners, mut losers) = (Vec::new(), Vec::new());
    for round in 0..3 {
        let plans = join_all((0..4).map(|_| plant.plan(f64::from(round)))).await;
        let ids: Vec<&str> = plans.iter().map(|own| own["id"].as_str().unwrap()).collect();
        let race = ids.iter().zip([plant.server.http(), other.http()].into_iter().cycle()).map(
            async |(id, http)| {
                http.send(
                    "POST",
                    &format!("/v1/schedules/{id}/release"),
                    r#"{"requestId": "once"}"#,
                )
                .await
                .json()
            },
        );
        let (won, lost): (Vec<_>, Vec<_>) = plans
            .iter()
            .cloned()
            .zip(join_all(race).await)
            .partition(|own| own.1["status"].is_null());
        let [(winner, _)] = &won[..] else { panic!("the winners are {won:?}") };
        assert!(lost.iter().all(|own| own.1["status"] == "ABORTED"
            && own.1["message"].as_str().unwrap().contains(winner["id"].as_str().unwrap())));
        winners.extend(won);
        losers = lost;
    }
    for (plan, reply) in &winners {
        assert_eq!(&plant.try_release(plan, json!({"requestId": "once"})).await.1, reply);
    }
    assert_eq!(plant.get("/v1/plants/hall").await["release"]["scheduleId"], winners[2].0["id"]);
    assert_eq!(
        plant.try_release(&losers[0].0, json!({"replacesId": winners[1].0["id"]})).await.0,
        409
    );
    for _ in 0..2 {
        assert_eq!(
            plant.try_release(&losers[0].0, json!({"replacesId": winners[2].0["id"]})).await.0,
            200
        );
    }
}

#[tokio::test]
async fn a_plan_is_refused_only_if_what_has_changed_rules_out_one_of_its_loads() {
    let (plant, first) = Plant::running().await;
    let elsewhere = json!({"machineId": "T1", "startTime": at(0.5), "endTime": at(1.0), "parts": [{"jobId": "B/harden"}]});
    let plan = plant.plan(1.0).await;
    for (report, reason) in [
        (
            json!({"id": "r", "downtime": {"machineId": "T1", "startTime": at(7.0), "endTime": at(8.0)}}),
            "downtime",
        ),
        (json!({"id": "r", "load": elsewhere}), "has begun otherwise"),
        (json!({"id": "r", "hold": {"orderId": "B"}}), "not wanted"),
        (
            json!({"id": "r", "load": {"batchId": load_of(&first, "A/harden"), "expectedEndTime": at(4.0)}}),
            "SQ1|T1",
        ),
    ] {
        plant.report(json!([report])).await;
        let (status, reply) = plant.try_release(&plan, json!({})).await;
        assert!(
            status == 409
                && reason.split('|').any(|own| reply["message"].as_str().unwrap().contains(own)),
            "{reply}"
        );
    }
    plant.report(json!([{"id": "r", "retracted": true}])).await;
    let mut smaller = definition();
    smaller["machines"][1]["capacity"] = 300.into();
    plant.redefine(smaller).await;
    assert!(
        plant.try_release(&plan, json!({})).await.1["message"]
            .as_str()
            .unwrap()
            .contains("over the capacity")
    );

    plant.redefine(definition()).await;
    plant.sync(json!({"orders": [order("C", 1, 1)]})).await;
    plant.report(json!([ran(&first, "A/harden", 3.0), ran(&first, "B/harden", 6.0)])).await;
    plant.release(&plan).await;
}

#[tokio::test]
async fn only_what_the_next_plan_would_keep_can_be_released() {
    let (plant, first) = Plant::running().await;
    let down = json!([{"machineId": "SQ1", "startTime": at(3.0), "endTime": at(5.0)}]);
    let what_if = plant
        .plan_with(1.0, json!({"whatIf": {"downtimes": down, "orders": [order("C", 400, 0)]}}))
        .await;
    assert!(loads(&what_if).starts_with("SQ1 5 B/harden, SQ1 8 C/harden"), "{}", loads(&what_if));
    let changed = replanned(&plant, &first, 1.0, json!({"downtimes": down})).await;
    let plain = json!({"instance": {"machines": [{"id": "m"}], "jobs": []}});
    let plain = plant.finished(&plant.send("POST", "/v1/schedules", plain).await.1).await;
    for (plan, name) in [
        (&what_if, ""),
        (&changed, ""),
        (&replanned(&plant, &what_if, 1.0, json!({})).await, ""),
        (&plain, "hall"),
        (&first, "other"),
    ] {
        assert_eq!(
            plant.try_release(plan, json!({"plant": name})).await.1["status"],
            "FAILED_PRECONDITION"
        );
    }

    // Pins are kept, also through a draft that is deleted.
    let pin = json!({"machineId": "SQ1", "startTime": at(10.0), "jobIds": ["B/harden"]});
    let draft = replanned(&plant, &first, 1.0, json!({"pins": [pin]})).await;
    let pinned = replanned(&plant, &draft, 2.0, json!({})).await;
    plant
        .http
        .send("DELETE", &format!("/v1/schedules/{}", draft["id"].as_str().unwrap()), "")
        .await;
    plant.release(&pinned).await;
    assert_eq!(loads(&plant.plan(3.0).await), "SQ1 10 B/harden, T1 3 A/temper, T1 13 B/temper");
}

#[tokio::test]
async fn a_plant_goes_on_from_the_plan_that_was_in_force_before_it_was_stored() {
    let plant = Plant::of(definition()).await;
    let jobs = json!([{"id": "A/harden", "quantity": 400, "machineTimes": {"SQ1": 180}}]);
    let instance = json!({"timeUnit": "TIME_UNIT_MINUTES", "startTime": at(0.0), "machines": [{"id": "SQ1"}], "jobs": jobs});
    let plain = plant
        .finished(&plant.send("POST", "/v1/schedules", json!({"instance": instance})).await.1)
        .await;
    assert_eq!(plant.try_release(&plain, json!({"plant": "old"})).await.0, 200);
    plant.send("PUT", "/v1/plants/old", json!({"definition": definition()})).await;
    plant.send("POST", "/v1/plants/old/orders", json!({"orders": [order("A", 400, 1)]})).await;
    let plan = plant
        .finished(&plant.send("POST", "/v1/plants/old/plan", json!({"nowTime": at(1.0)})).await.1)
        .await;
    assert_eq!(loads(&plan), "T1 3 A/temper");
    let reply = plant
        .send("POST", "/v1/plants/old/reports", json!({"reports": [ran(&plain, "A/harden", 3.0)]}))
        .await
        .1;
    assert_eq!(reply["results"][0]["error"], "");
    plant.release(&plan).await;
}

#[tokio::test]
async fn a_new_setup_wait_or_deadline_rules_a_plan_out_and_progress_that_agrees_does_not() {
    let plant = Plant::of(definition()).await;
    let steps =
        json!([{"id": "harden", "family": "hot"}, {"id": "temper", "releaseTime": at(7.0)}]);
    let second = with(order("B", 400, 1), "steps", steps);
    plant.sync(json!({"orders": [order("A", 400, 9), second]})).await;
    let plan = plant.plan_with(0.0, json!({})).await;
    let refusal = async || plant.try_release(&plan, json!({})).await.1["message"].to_string();

    // B is hardened from 3 to 6, and tempered from 7 to 9.
    let setups = json!([{"fromFamily": "*", "toFamily": "hot", "time": 2}]);
    plant.redefine(with(definition(), "setups", setups)).await;
    assert!(refusal().await.contains("has no time for its setup"));
    plant.redefine(definition()).await;
    plant.sync(json!({"orders": [with(second.clone(), "deadlineTime", at(8.5).into())]})).await;
    assert!(refusal().await.contains("misses the deadline"));
    plant.sync(json!({"orders": [second]})).await;
    let mut prompt = definition();
    prompt["routings"][0]["steps"][1]["after"][0]["maxLag"] = 0.into();
    plant.redefine(prompt).await;
    assert!(refusal().await.contains("wait too long"));
    plant.redefine(definition()).await;

    let hardened = with(order("A", 400, 9), "progress", json!([{"stepId": "harden"}]));
    plant.sync(json!({"orders": [hardened], "asOfTime": at(3.5)})).await;
    plant.release(&plan).await;
}
