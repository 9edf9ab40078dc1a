//! Nothing acknowledged is lost, and nothing is half stored.

use std::time::Duration;

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use serde_json::{Value, json};
use sqlx::Executor;
use tokio::io::AsyncWriteExt;

use super::{Plant, at, definition, order, ran, with};
use crate::harness::{API_ONLY, Database, Server, kilnplan, success, until};

/// Every count that a write or a release changes.
const COUNTS: &str = "
    SELECT (SELECT generation FROM kilnplan.plant) * 1000000 + (SELECT count(*) FROM kilnplan.plant_change) * 100000
         + (SELECT count(*) FROM kilnplan.plant_order) * 10000 + (SELECT count(*) FROM kilnplan.report) * 1000
         + (SELECT count(*) FROM kilnplan.report_job) * 100 + (SELECT count(*) FROM kilnplan.release) * 10
         + (SELECT count(*) FROM kilnplan.schedule)";

#[tokio::test]
async fn a_write_during_which_the_server_is_killed_is_stored_whole_or_not_at_all() {
    let (plant, first) = Plant::running().await;
    let release =
        format!("/v1/schedules/{}/release", plant.plan(1.0).await["id"].as_str().unwrap());
    let writes = [
        ("POST", &*release, json!({}), 1_001_110),
        ("PUT", "/v1/plants/hall", json!({"definition": definition(), "revision": 1}), 1_100_000),
        (
            "POST",
            "/v1/plants/hall/orders",
            json!({"orders": [order("C", 1, 1), order("D", 1, 1)]}),
            1_120_000,
        ),
        (
            "POST",
            "/v1/plants/hall/reports",
            json!({"reports": [ran(&first, "A/harden", 3.0), ran(&first, "A/temper", 5.0)]}),
            1_102_200,
        ),
        ("POST", "/v1/plants/hall/plan", json!({"nowTime": at(5.0)}), 1),
    ];
    for (number, (method, path, body, gain)) in writes.into_iter().enumerate() {
        let body = with(body, "requestId", number.to_string().into()).to_string();
        let before = plant.database.count(COUNTS).await;
        // Each write gives an event as its last step, so the lock holds it in mid-statement.
        let mut doomed = Server::start(&plant.database.url, API_ONLY).await;
        let mut blocker = plant.database.connect().await;
        blocker.execute("BEGIN; LOCK kilnplan.new_event IN SHARE MODE").await.unwrap();
        let mut socket = tokio::net::TcpStream::connect(doomed.url().trim_start_matches("http://"))
            .await
            .unwrap();
        let request = format!(
            "{method} {path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );
        socket.write_all(request.as_bytes()).await.unwrap();
        let waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()
                       AND wait_event_type = 'Lock' AND query LIKE 'WITH%'";
        until("the write waits", async || plant.database.count(waiting).await > 0).await;
        doomed.process.end(Signal::SIGKILL).await;
        assert_eq!(plant.database.count(COUNTS).await, before);
        blocker.execute("COMMIT").await.unwrap();

        let replies = join_all((0..2).map(|_| plant.http.send(method, path, body.clone()))).await;
        let essence =
            |reply: Value| reply.get("schedule").map_or(reply.clone(), |own| own["id"].clone());
        assert!(
            replies[0].status == 200 && essence(replies[0].json()) == essence(replies[1].json()),
            "{}",
            replies[0].text()
        );
        assert_eq!(plant.database.count(COUNTS).await - before, gain, "{path}");
    }
    let other = json!({"requestId": "2", "orders": []});
    assert_eq!(
        plant.send("POST", "/v1/plants/hall/orders", other).await.1["status"],
        "ALREADY_EXISTS"
    );
}

#[tokio::test]
async fn writes_through_two_servers_all_count() {
    let plant = Plant::of(definition()).await;
    let other = Server::start(&plant.database.url, API_ONLY).await;
    plant.sync(json!({"orders": [with(order("A", 20, 1), "splitStep", json!(1))]})).await;
    let report = async |(number, http): (u32, crate::harness::Http)| {
        let hour = f64::from(number);
        let load = json!({"machineId": "T1", "startTime": at(hour), "endTime": at(hour + 1.0), "parts": [{"jobId": "A/temper", "quantity": 1}]});
        let body = json!({"reports": [{"id": number.to_string(), "load": load}]}).to_string();
        while http.send("POST", "/v1/plants/hall/reports", body.clone()).await.status == 503 {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    join_all((0..20).zip([plant.server.http(), other.http()].into_iter().cycle()).map(report))
        .await;
    let done = "SELECT count(*) FROM kilnplan_report.plant_orders, kilnplan_report.plants WHERE state = 'DONE' AND revision = 22";
    assert_eq!(plant.database.count(done).await, 1);
}

#[tokio::test]
async fn a_backup_holds_the_plant_and_never_overwrites_one() {
    let (plant, first) = Plant::running().await;
    plant.report(json!([ran(&first, "A/harden", 3.0)])).await;
    plant.plan_and_release(4.0).await;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("backup");
    success(kilnplan().arg("backup").arg(&file).args(["--database-url", &plant.database.url]))
        .await;
    let database = Database::new().await;
    success(kilnplan().arg("restore").arg(&file).args(["--database-url", &database.url])).await;
    let server = Server::start(&database.url, &[]).await;
    let copy = Plant { http: server.http(), server, database };
    for path in ["", "/orders", "/reports"].map(|call| format!("/v1/plants/hall{call}")) {
        assert_eq!(copy.get(&path).await, plant.get(&path).await);
    }
    copy.report(json!([ran(&first, "A/temper", 5.0)])).await;
    assert_eq!(copy.status("A", 5.0).await, "DONE: 400 done | 400 done");

    let unplanned = Plant::of(definition()).await;
    let refusal = kilnplan()
        .arg("restore")
        .arg(&file)
        .args(["--database-url", &unplanned.database.url])
        .output()
        .await
        .unwrap();
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("already holds a stored plant"));
}
