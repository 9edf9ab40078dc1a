//! Re-plans, comparisons, parts and the audit, as the service stores and serves them.

use serde_json::{Value, json};

use crate::harness::{API_ONLY, Database, HOUR, Server, endless, kilnplan, success};

async fn post(server: &Server, path: &str, body: Value) -> (u16, Value) {
    let reply = server.http().post(path, "application/json", body.to_string()).await;
    (reply.status, reply.json())
}

/// Submits or re-plans, waits for the plan, and returns the schedule's id.
async fn planned(server: &Server, path: &str, body: Value) -> String {
    let (status, reply) = post(server, path, body).await;
    assert_eq!(status, 200, "{reply}");
    let schedule = server.client().finished(reply["schedule"]["id"].as_str().unwrap()).await;
    assert!(schedule.solution.is_some(), "{:?}", schedule.error);
    schedule.id
}

async fn replanned(server: &Server, id: &str, body: Value) -> String {
    planned(server, &format!("/v1/schedules/{id}/replan"), body).await
}

/// Some fields of each row of a listing, read one row to a page.
async fn rows(server: &Server, path: &str, list: &str, fields: &[&str]) -> Value {
    let (mut all, mut token) = (Vec::new(), String::new());
    loop {
        let page = server.http().get(&format!("{path}&pageSize=1&pageToken={token}")).await.json();
        let pick =
            |row: &Value| fields.iter().map(|own| row.pointer(own).cloned()).collect::<Value>();
        all.extend(page[list].as_array().unwrap_or_else(|| panic!("{page}")).iter().map(pick));
        token = page["nextPageToken"].as_str().unwrap().to_owned();
        if token.is_empty() {
            return all.into();
        }
    }
}

async fn batch_of(server: &Server, id: &str, job_id: &str) -> String {
    let all = server.client().assignments(id).await;
    all.into_iter().find(|own| own.job_id == job_id).unwrap().batch_id
}

/// The oven runs one job at a time: `a` from 0 to 60, `b` to 180 and `c` to 360.
fn line() -> Value {
    json!({
        "machines": [{"id": "oven", "capacity": 1}],
        "jobs": [
            {"id": "a", "processingTime": 60, "orderId": "WO-1"},
            {"id": "b", "processingTime": 120, "orderId": "WO-1", "due": 180},
            {"id": "c", "processingTime": 180},
        ],
    })
}

fn clocked(mut instance: Value) -> Value {
    instance["timeUnit"] = "TIME_UNIT_MINUTES".into();
    instance["startTime"] = "2027-01-04T00:00:00Z".into();
    instance
}

#[tokio::test]
async fn a_retry_gives_the_same_re_plan_though_the_clock_has_moved() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut instance = clocked(line());
    instance["startTime"] = chrono::Utc::now().format("%FT%TZ").to_string().into();
    let parent = planned(&server, "/v1/schedules", json!({"instance": instance})).await;
    let path = format!("/v1/schedules/{parent}/replan");

    let hourly = || post(&server, &path, json!({"requestId": "hourly"}));
    let replies = futures_util::future::join_all((0..4).map(|_| hourly())).await;
    let child = &replies[0].1["schedule"];
    assert!(replies.iter().all(|own| own.1["schedule"]["id"] == child["id"]), "{replies:?}");
    assert_eq!(child["parentId"], parent);
    assert_eq!(
        post(&server, &path, json!({"requestId": "hourly", "keepPromises": true})).await.0,
        409
    );
    for (filter, expected) in [
        (format!("parentId={parent}"), json!([[child["id"]]])),
        ("parentId=none".to_owned(), json!([])),
        ("orderId=WO-1".to_owned(), json!([[child["id"]], [parent]])),
        ("orderId=a".to_owned(), json!([])),
    ] {
        assert_eq!(
            rows(&server, &format!("/v1/schedules?{filter}"), "schedules", &["/id"]).await,
            expected
        );
    }

    server.http().send("DELETE", &format!("/v1/schedules/{parent}"), "").await;
    assert_eq!(hourly().await.1["schedule"]["id"], child["id"]);
    assert_eq!(post(&server, &path, json!({})).await.0, 404);
}

#[tokio::test]
async fn a_re_plan_is_admitted_like_a_submission() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let parent = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    let path = format!("/v1/schedules/{parent}/replan");
    let running = server.client().submit(endless(HOUR)).await;
    let no_plan = post(&server, &format!("/v1/schedules/{running}/replan"), json!({})).await;
    assert_eq!(no_plan.1["status"], "FAILED_PRECONDITION");
    drop(server);

    let flags = [API_ONLY, &["--max-pending", "1", "--max-time-limit", "1m"]].concat();
    let server = Server::start(&database.url, &flags).await;
    for (body, field) in [
        (json!({"options": {"timeLimit": "61s"}}), "options.timeLimit"),
        (
            json!({"changes": {"jobs": [{"id": "d", "processingTime": -1}]}}),
            "changes.jobs[0].processingTime",
        ),
        (json!({"changes": {"actuals": [{"batchId": "\0"}]}}), "changes.actuals[0].batchId"),
    ] {
        assert_eq!(
            post(&server, &path, body).await.1["details"][0]["fieldViolations"][0]["field"],
            field
        );
    }
    let job = |number| json!({"id": format!("{number:0>250}"), "processingTime": 1});
    let large = json!({"changes": {"jobs": (0..5_000).map(job).collect::<Value>()}});
    assert_eq!(post(&server, &path, large).await.1["schedule"]["jobCount"], 5_003);
    assert_eq!(post(&server, &path, json!({})).await.0, 429);
}

#[tokio::test]
async fn a_comparison_pages_through_the_jobs_that_differ() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let parent = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    let late = json!([{"batchId": batch_of(&server, &parent, "a").await, "end": 60}]);
    let child = replanned(&server, &parent, json!({"now": 30, "changes": {"actuals": late}})).await;

    let path = format!("/v1/schedules/{parent}/compare?otherId={child}");
    let fields = ["/jobId", "/moved", "/newlyLate"];
    let expected = json!([["a", true, false], ["b", true, true], ["c", true, false]]);
    assert_eq!(rows(&server, &path, "jobs", &fields).await, expected);
    assert_eq!(server.http().get(&path).await.json()["comparison"]["newlyLateCount"], 1);
    assert_eq!(server.http().get(&path.replace(&child, "")).await.status, 400);
    assert_eq!(server.http().get(&path.replace(&child, "none")).await.status, 404);
}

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
