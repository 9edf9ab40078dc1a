//! Re-planning and comparing.

use serde_json::{Value, json};

use super::{batch_of, clocked, line, planned, post, replanned, rows};
use crate::harness::{API_ONLY, Database, HOUR, Server, endless};

#[tokio::test]
async fn a_retry_gives_the_same_re_plan_though_the_clock_has_moved() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut instance = clocked(line());
    instance["startTime"] = jiff::Timestamp::now().strftime("%FT%TZ").to_string().into();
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
    server.client().cancel(&running).await;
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
    let far = json!([{"batchId": batch_of(&server, &parent, "a").await, "end": 1e308}]);
    assert_eq!(post(&server, &path, json!({"changes": {"actuals": far}})).await.0, 400);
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
