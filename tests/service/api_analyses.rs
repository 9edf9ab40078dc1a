//! Accounts, bottlenecks and trials of a stored plan. Expected values are worked out by hand.

use serde_json::{Value, json};

use crate::harness::{Database, Http, Server, eventually, kilnplan, success};

/// Three orders are washed together in an hour, and then hardened one by one for four hours each,
/// from Monday 06:00. All are due after five hours, so "B" is 4 hours late and "C" 8.
fn shop() -> Value {
    let order = |(id, weight): (&str, u32)| {
        let wash = format!("{id}/wash");
        [
            json!({"id": wash, "orderId": id, "machineTimes": {"W": 1}, "weight": 0}),
            json!({"id": format!("{id}/harden"), "orderId": id, "machineTimes": {"Q": 4}, "size": 10,
                "sizes": {"baskets": 2}, "due": 5, "weight": weight, "after": [{"jobId": wash}]}),
        ]
    };
    json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T06:00:00Z", "objective": {"weightedTardiness": 1},
        "calendars": [{"id": "crew", "shifts": [{"start": "06:00", "end": "14:00"}, {"start": "14:00", "end": "22:00"}]}],
        "machines": [{"id": "W"}, {"id": "Q", "capacity": 100, "capacities": {"baskets": 2}, "calendarId": "crew", "groups": ["quench"]}],
        "jobs": ([("A", 3), ("B", 2), ("C", 1)].map(order).concat())})
}

async fn post(http: &Http, path: &str, body: Value) -> (u16, Value) {
    let reply = http.send("POST", path, body.to_string()).await;
    (reply.status, reply.json())
}

async fn planned(server: &Server) -> String {
    let reply = post(&server.http(), "/v1/schedules", json!({"instance": shop()})).await.1;
    let id = reply["schedule"]["id"].as_str().unwrap();
    server.client().finished(id).await;
    id.to_owned()
}

fn column(rows: &Value, pointer: &str) -> Value {
    rows.as_array()
        .unwrap()
        .iter()
        .map(|own| own.pointer(pointer).cloned().unwrap_or_default())
        .collect()
}

#[tokio::test]
async fn the_api_the_views_and_the_terminal_give_the_same_accounts_and_bottlenecks() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let (http, id) = (server.http(), planned(&server).await);

    let page = http.get(&format!("/v1/schedules/{id}/accounts?pageSize=2")).await.json();
    assert_eq!(column(&page["accounts"], "/slack"), json!([-8.0, -4.0]));
    let shares = &page["accounts"][0]["shares"];
    assert_eq!(column(shares, "/time"), json!([1.0, 8.0, 4.0]));
    assert_eq!(
        (&shares[1]["kind"], &shares[1]["aheadCount"]),
        (&json!("SHARE_KIND_QUEUE"), &json!(2))
    );
    let rest = format!(
        "/v1/schedules/{id}/accounts?pageToken={}",
        page["nextPageToken"].as_str().unwrap()
    );
    assert_eq!(column(&http.get(&rest).await.json()["accounts"], "/orderId"), json!(["A"]));

    let all = http.get(&format!("/v1/schedules/{id}/bottlenecks")).await.json();
    assert_eq!(column(&all["bottlenecks"], "/id"), json!(["Q", "quench", "W"]));
    let quench = &all["bottlenecks"][0];
    let total = json!({"openTime": 13.0, "runningTime": 12.0, "setupTime": 0.0, "batchCount": 3, "fill": 1.0,
        "waitedTime": 12.0, "lateness": 12.0, "closedLateness": 0.0});
    assert_eq!((&quench["total"], &all["bottlenecks"][1]["total"]), (&total, &total));
    assert_eq!(column(&quench["periods"], "/shift"), json!(["", "06:00–14:00", "14:00–22:00"]));
    assert_eq!(column(&quench["periods"], "/figures/waitedTime"), json!([12.0, 11.0, 1.0]));

    for (view, condition, count) in [
        ("accounts", "order_id = 'C' AND lateness = 8", 3),
        ("accounts", "kind = 'QUEUE' AND machine_id = 'Q' AND time = lateness", 2),
        ("bottlenecks", "rank = 1 AND id = 'Q' AND day IS NULL AND lateness = 12 AND fill = 1", 1),
        (
            "bottlenecks",
            "kind = 'GROUP' AND day = '2027-03-01' AND shift = '14:00–22:00' AND waited_time = 1",
            1,
        ),
    ] {
        let sql = format!(
            "SELECT count(*) FROM kilnplan_report.{view} WHERE schedule_id = '{id}' AND {condition}"
        );
        assert_eq!(database.count(&sql).await, count, "{condition}");
    }

    let explain = async |more: &[&str]| {
        success(kilnplan().args(["explain", &id, "--server", &server.address]).args(more)).await
    };
    assert_eq!(explain(&["--by", "day", "--format", "json"]).await.parse::<Value>().unwrap(), all);
    let text = explain(&["C"]).await;
    assert!(
        text.contains("a slack of -8 h") && text.contains(shares[1]["message"].as_str().unwrap()),
        "{text}"
    );
    assert!(explain(&["--by", "shift"]).await.contains("Mon 1 Mar  14:00–22:00"));
}

#[tokio::test]
async fn trials_tell_what_helps_from_what_is_not_used_and_stay_out_of_the_history() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let (http, id) = (server.http(), planned(&server).await);
    let path = format!("/v1/schedules/{id}/trials");
    let sunday = json!({"shifts": [{"shift": {"days": [7], "start": "00:00", "end": "06:00"}}]});
    let request = json!({"requestId": "r", "suggest": true, "seeds": 3, "trials": [sunday, {"withoutOrderIds": ["A"]}]});

    let (status, refusal) =
        post(&http, &path, json!({"trials": [sunday, {"likeMachineIds": ["X"]}]})).await;
    assert!(
        status == 400
            && refusal["message"].as_str().unwrap().contains("trials[1].likeMachineIds[0]"),
        "{refusal}"
    );
    let started = post(&http, &path, request.clone()).await.1;
    assert_eq!(post(&http, &path, request).await.1["trials"]["id"], started["trials"]["id"]);
    assert_eq!(post(&http, &path, json!({"requestId": "r", "suggest": true})).await.0, 409);
    assert_eq!(database.count("SELECT count(*) FROM kilnplan_report.schedules").await, 1 + 4 * 3);

    let address = format!("/v1/trials/{}", started["trials"]["id"].as_str().unwrap());
    let done = async || {
        Some(http.get(&address).await.json()["trials"].take()).filter(|own| own["done"] == true)
    };
    let trials = eventually("the trials", done).await;
    let results = &trials["trials"];
    assert_eq!(
        column(results, "/name"),
        json!(["a shift Sun 00:00–06:00", "A sent out", "another machine like Q"])
    );
    assert_eq!(
        column(results, "/verdict"),
        json!(["VERDICT_NOT_USED", "VERDICT_HELPS", "VERDICT_HELPS"])
    );
    // The weighted lateness is 2 × 4 + 8, and with one order fewer in the queue "C" is 4 hours late.
    assert_eq!(column(results, "/gain/min"), json!([null, 12.0, 12.0]));

    for filter in ["", "?orderId=B", "?states=SCHEDULE_STATE_SUCCEEDED"] {
        assert_eq!(
            column(&http.get(&format!("/v1/schedules{filter}")).await.json()["schedules"], "/id"),
            json!([id])
        );
    }
    let run = results[2]["scheduleIds"][0].as_str().unwrap();
    assert_eq!(
        post(&http, &format!("/v1/schedules/{run}/release"), json!({})).await.1["status"],
        "FAILED_PRECONDITION"
    );
    assert_eq!(http.get(&format!("/v1/trials/{id}")).await.status, 404);

    let text =
        success(kilnplan().args(["try", &id, "--like", "Q", "--server", &server.address])).await;
    assert!(text.contains("helps: lateness down by 12, from 16 with no change"), "{text}");
}

/// An hour on the belt from 06:00, and half an hour until the parts leave it.
#[tokio::test]
async fn an_order_ends_after_its_transit_in_the_view_as_in_its_account() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let instance = json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T06:00:00Z", "machines": [{"id": "belt"}],
        "jobs": [{"id": "bolts", "orderId": "A", "processingTime": 1, "transitTime": 0.5}]});
    let reply = post(&server.http(), "/v1/schedules", json!({"instance": instance})).await.1;
    let id = reply["schedule"]["id"].as_str().unwrap();
    server.client().finished(id).await;

    let accounts = server.http().get(&format!("/v1/schedules/{id}/accounts")).await.json();
    assert_eq!(accounts["accounts"][0]["end"], 1.5);
    let rows = "SELECT count(*) FROM kilnplan_report.orders WHERE end_at = 1.5 AND end_time = '2027-03-01 07:30Z'";
    assert_eq!(database.count(rows).await, 1);
}
