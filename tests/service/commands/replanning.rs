//! The commands of the hourly loop.

use serde_json::{Value, json};

use super::run;
use crate::harness::{Database, Server};

/// One job at a time. "a" is due when it ends, and "b" has two hours to spare.
fn day() -> Value {
    json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T06:00:00Z",
        "machines": [{"id": "m", "maxJobs": 1}], "objective": {"weightedCompletion": 1},
        "jobs": [{"id": "a", "processingTime": 2, "due": 2}, {"id": "b", "processingTime": 3, "due": 7, "orderId": "WO-2"}]})
}

#[tokio::test]
async fn a_plan_is_released_quoted_made_again_and_compared() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let call = async |arguments: &[&str], input: Value| {
        run(&[arguments, &["--server", &server.address]].concat(), input).await
    };
    let json_of = async |arguments: &[&str], input: Value| {
        let ended = call(&[arguments, &["--format", "json"]].concat(), input).await;
        assert_eq!(ended.status, 0, "{arguments:?}: {}", ended.err);
        ended.out.parse::<Value>().unwrap()
    };
    let first = json_of(&["submit", "-", "--wait"], day()).await;
    let first = first["id"].as_str().unwrap();
    assert_eq!(call(&["release"], json!({})).await.status, 2, "nothing is in force yet");
    json_of(&["release", first], json!({})).await;

    // Two hours fit between "a" and "b", and three only after both.
    for (hours, end) in [(2, "2027-03-01T10:00:00Z"), (3, "2027-03-01T14:00:00Z")] {
        let order = json!({"jobs": [{"id": "rush", "processingTime": hours}]});
        assert_eq!(json_of(&["quote", first, "-", "--now", "0"], order).await["endTime"], end);
    }

    // Left to its weight, the order would come last.
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("accept.json").display().to_string();
    let order = json!({"jobs": [{"id": "rush", "processingTime": 2, "weight": 0}]});
    json_of(&["quote", first, "-", "--now", "0", "--output", &file], order).await;
    let accept = ["replan", first, "--changes", &file, "--keep-promises", "--now", "0", "--wait"];
    let accepted = json_of(&accept, json!({})).await;
    assert_eq!(accepted["solution"]["batches"][1]["jobIds"], json!(["rush"]));
    server
        .http()
        .send("DELETE", &format!("/v1/schedules/{}", accepted["id"].as_str().unwrap()), "")
        .await;

    let breakdown = json!({"downtimes": [{"machineId": "m", "start": 1, "end": 5}]});
    let arguments = ["replan", first, "--changes", "-", "--now", "2027-03-01T07:00:00Z", "--wait"];
    let second = json_of(&arguments, breakdown).await;
    assert_eq!(second["parentId"], first);
    assert_eq!(second["solution"]["batches"][1]["startTime"], "2027-03-01T12:00:00Z");
    let second = second["id"].as_str().unwrap();
    let compared = call(&["compare", first, second], json!({})).await.out;
    assert!(compared.contains("weightedTardiness"), "{compared}");
    assert!(compared.lines().any(|line| line.starts_with("b ") && line.contains("newly late")));

    assert_eq!(call(&["release", second, "--replaces", second], json!({})).await.status, 1);
    assert_eq!(json_of(&["release"], json!({})).await["scheduleId"], first);
    for (filter, id) in
        [(&["--released"][..], first), (&["--parent-id", first, "--order-id", "WO-2"], second)]
    {
        let listed = json_of(&[&["list"], filter].concat(), json!({})).await;
        assert_eq!(
            (&listed["schedules"][0]["id"], &listed["schedules"][1]),
            (&json!(id), &Value::Null)
        );
    }

    let events = json_of(&["events"], json!({})).await;
    assert_eq!(events["events"].as_array().unwrap().len(), 8, "{events}");
    json_of(&["release", second, "--replaces", first], json!({})).await;
    let news =
        call(&["events", "--cursor", events["cursor"].as_str().unwrap()], json!({})).await.out;
    assert!(news.lines().count() == 1 && news.contains("released") && news.contains(second));
}

#[tokio::test]
async fn a_day_of_hourly_re_plans_does_every_order_once() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut month = tokio::process::Command::new("python3");
    month.arg("-B").arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/replan/month.py"));
    month.args([env!("CARGO_BIN_EXE_kilnplan"), &server.address]);
    let output = month
        .args(["--hours", "24", "--trouble", "5", "--work-limit", "5000"])
        .output()
        .await
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
