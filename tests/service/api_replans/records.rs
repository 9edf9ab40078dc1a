//! What is kept of a plan: its parts, its warnings, and what the floor reported.

use serde_json::{Value, json};

use super::{batch_of, clocked, line, planned, replanned, rows};
use crate::harness::{API_ONLY, Database, Server, kilnplan, success};

#[tokio::test]
async fn a_split_order_has_a_row_for_each_job_and_one_for_each_part() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    // Each furnace takes its 6 or 4 units at once. Only the first is hot enough to temper.
    let instance = json!({
        "machines": [{"id": "one", "capacity": 6, "speed": 2}, {"id": "two", "capacity": 4}],
        "jobs": [
            {"id": "harden", "orderId": "WO-1", "processingTime": 10, "quantity": 10, "splitStep": 1,
             "family": "hard", "deadline": 10},
            {"id": "other", "processingTime": 1, "quantity": 7},
            {"id": "temper", "orderId": "WO-1", "processingTime": 8, "quantity": 2.5, "due": 12,
             "eligibleMachineIds": ["one"], "after": [{"jobId": "harden"}]},
        ],
        "pinnedBatches": [
            {"machineId": "two", "jobIds": ["harden"], "quantities": [4], "id": "slow"},
            {"machineId": "one", "jobIds": ["harden"], "quantities": [6], "id": "quick"},
        ],
    });
    let id = planned(&server, "/v1/schedules", json!({"instance": instance})).await;
    let list = async |filter: &str| {
        let fields = ["/jobId", "/machineId", "/end", "/parts/0/quantity", "/parts/1/quantity"];
        rows(&server, &format!("/v1/schedules/{id}/assignments?{filter}"), "assignments", &fields)
            .await
    };
    let (harden, temper) =
        (json!(["harden", "two", 10.0, 6.0, 4.0]), json!(["temper", "one", 14.0, 2.5, null]));
    assert_eq!(list("orderId=WO-1").await, json!([harden, temper]));
    assert_eq!(list("machineId=one").await, json!([harden, temper]));
    assert_eq!(list("machineId=two&orderId=WO-1").await, json!([harden]));
    assert_eq!(list("jobId=other").await, json!([["other", "", null, null, null]]));

    for (view, row) in [
        ("assignments", "job_id = 'harden' AND quantity = 10 AND batch_id = 'slow'"),
        (
            "parts",
            "job_id = 'harden' AND part_index = 0 AND quantity = 6 AND batch_id = 'quick' AND pinned",
        ),
        ("parts", "job_id = 'temper' AND order_id = 'WO-1' AND quantity = 2.5 AND NOT pinned"),
        ("orders", "(job_count, unscheduled_count, start_at, end_at, lateness) = (2, 0, 0, 14, 2)"),
        ("schedules", "late_count = 1 AND energy_cost = 0"),
    ] {
        let count = format!("SELECT count(*) FROM kilnplan_report.{view} WHERE {row}");
        assert_eq!(database.count(&count).await, 1, "{count}");
    }
    assert_eq!(database.count("SELECT count(*) FROM kilnplan_report.parts").await, 3);
}

#[tokio::test]
async fn the_audit_gives_each_released_plans_batch_with_what_the_floor_reported() {
    let (database, folder) = (Database::new().await, tempfile::tempdir().unwrap());
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let at = |time: &str| format!("2027-01-04T{time}:00Z");
    let first = planned(&server, "/v1/schedules", json!({"instance": clocked(line())})).await;
    client.release(&first, "", "").await.unwrap();
    let twin = planned(&server, "/v1/schedules", json!({"instance": clocked(line())})).await;
    client.release(&twin, "other plant", "").await.unwrap();

    // A draft reports the start of `a`, as a number, and the next plan its end.
    let a = batch_of(&server, &first, "a").await;
    let report =
        |now: &str, actual: Value| json!({"nowTime": at(now), "changes": {"actuals": [actual]}});
    let draft =
        replanned(&server, &first, report("00:30", json!({"batchId": a, "start": -25}))).await;
    let second =
        replanned(&server, &draft, report("01:20", json!({"batchId": a, "endTime": at("01:10")})))
            .await;
    client.release(&second, "", &first).await.unwrap();
    server.http().send("DELETE", &format!("/v1/schedules/{draft}"), "").await;
    // Then `b` is aborted, and planned again.
    let b = batch_of(&server, &second, "b").await;
    let third =
        replanned(&server, &second, report("02:00", json!({"batchId": b, "aborted": true}))).await;
    client.release(&third, "", &second).await.unwrap();

    let file = folder.path().join("backup");
    success(kilnplan().arg("backup").arg(&file).args(["--database-url", &database.url])).await;
    drop((server, database));
    let database = Database::new().await;
    success(kilnplan().arg("restore").arg(&file).args(["--database-url", &database.url])).await;
    let server = Server::start(&database.url, API_ONLY).await;

    let fields = ["/release/scheduleId", "/part/endTime", "/actual/startTime", "/actual/endTime"];
    let of_a = rows(&server, "/v1/audit?jobId=a", "entries", &fields).await;
    let of_a = of_a.as_array().unwrap();
    let expected = [
        json!([twin, at("01:00"), null, null]),
        json!([first, at("01:00"), at("00:05"), at("01:10")]),
    ];
    assert_eq!(of_a[of_a.len() - 2..], expected);
    let fields = ["/release/scheduleId", "/actual/aborted"];
    let of_b = rows(&server, "/v1/audit?jobId=b&orderId=WO-1&plant=", "entries", &fields).await;
    assert_eq!(of_b, json!([[third, null], [second, true], [first, true]]));
    let of_order =
        rows(&server, "/v1/audit?orderId=WO-1&plant=other+plant", "entries", &["/jobId"]).await;
    assert_eq!(of_order, json!([["a"], ["b"]]));
    assert_eq!(server.http().get("/v1/audit").await.status, 400);
}

#[tokio::test]
async fn without_a_clock_reported_times_count_from_each_plans_own_start() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let first = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    let second = replanned(&server, &first, json!({"now": 30})).await;
    let actuals = json!([{"batchId": batch_of(&server, &second, "b").await, "start": -5}]);
    replanned(&server, &second, json!({"now": 40, "changes": {"actuals": actuals}})).await;
    for id in [&first, &second] {
        server.client().release(id, "", "").await.unwrap();
    }
    let starts =
        rows(&server, "/v1/audit?jobId=b", "entries", &["/part/start", "/actual/start"]).await;
    assert_eq!(starts, json!([[30.0, 35.0], [60.0, 65.0]]));
}

#[tokio::test]
async fn a_warning_about_the_plan_is_stored_with_it() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut instance = clocked(line());
    instance["machines"][0]["power"] = 10.into();
    instance["energyPrices"] = json!([{"start": 0, "price": 1}, {"start": 60, "price": 2}]);
    instance["objective"] = json!({"energyCost": 1, "makespan": 1});
    let body = json!({"instance": instance, "options": {"timeLimit": "0s"}});
    let id = planned(&server, "/v1/schedules", body).await;
    let warnings = server.client().get(&id).await.warnings;
    assert!(warnings.iter().any(|own| own.field == "energyPrices"), "{warnings:?}");
    let cost = "SELECT sum(energy_cost)::bigint FROM kilnplan_report.batches";
    assert_eq!(database.count(cost).await, 10 + 5 * 20);
}
