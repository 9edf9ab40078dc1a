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
    assert!(compared.contains("weighted tardiness"), "{compared}");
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
async fn accepting_a_quote_binds_the_steps_tied_to_begun_work_in_that_plan_alone() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let json_of = async |line: &str, input: Value| {
        let line = format!("{line} --format json --server {}", server.address);
        let ended = run(&line.split(' ').collect::<Vec<_>>(), input).await;
        assert_eq!(ended.status, 0, "{line}: {}", ended.err);
        ended.out.parse::<Value>().unwrap()
    };
    let id = |plan: &Value| plan["id"].as_str().unwrap().to_owned();
    let start = |plan: &Value, job: &str| {
        let mut batches = plan["solution"]["batches"].as_array().unwrap().iter();
        batches.find(|own| own["jobIds"][0] == job).unwrap()["start"].as_f64().unwrap()
    };
    // "temper" runs from 4 to 7, when it is due. Its lag and its deadline would let it wait.
    let shop = json!({"timeUnit": "TIME_UNIT_HOURS", "startTime": "2027-03-01T00:00:00Z",
        "machines": [{"id": "h"}, {"id": "t", "maxJobs": 1}], "objective": {"weightedCompletion": 1},
        "jobs": [{"id": "harden", "machineTimes": {"h": 4}},
                 {"id": "temper", "machineTimes": {"t": 3}, "due": 7, "deadline": 30, "after": [{"jobId": "harden", "maxLag": 9}]}]});
    let first = id(&json_of("submit - --wait", shop).await);

    // By its weight the order would go first, from 1 to 6.
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("accept.json").display().to_string();
    let order = json!({"jobs": [{"id": "rush", "machineTimes": {"t": 5}, "weight": 100}]});
    let quote = json_of(&format!("quote {first} - --now 1 --output {file}"), order).await;
    assert_eq!(quote["endTime"], "2027-03-01T12:00:00Z");
    let accept = format!("replan {first} --changes {file} --keep-promises --now 1 --wait");
    let accepted = json_of(&accept, json!({})).await;
    assert_eq!([start(&accepted, "temper"), start(&accepted, "rush")], [3.0, 6.0]);

    // After a breakdown both run late, and neither is left out.
    let breakdown = json!({"downtimes": [{"machineId": "t", "end": 10}]});
    let next = format!("replan {} --changes - --now 1 --wait", id(&accepted));
    let next = json_of(&next, breakdown).await;
    assert_eq!([start(&next, "temper"), start(&next, "rush")], [10.0, 13.0]);
    let instance = server.http().get(&format!("/v1/schedules/{}/instance", id(&next))).await.json();
    let jobs = instance["instance"]["jobs"].as_array().unwrap().iter();
    let deadlines: Vec<_> = jobs.map(|job| job["deadline"].as_f64()).collect();
    assert_eq!(deadlines, [None, Some(28.0), None]);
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
