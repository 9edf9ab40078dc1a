//! What formats 1 and 2 stored still opens, and their workers are given only what they know.

use serde_json::{Value, json};

use crate::harness::pb::ScheduleState;
use crate::harness::{API_ONLY, Database, HOUR, Server, endless, kilnplan, paper_example, success};

const DUMP: &str = include_str!("format_1/database.sql");

/// Fails unless `new` has every field of `old`, with the same value.
fn assert_keeps(old: &Value, new: &Value) {
    match (old, new) {
        (Value::Object(fields), _) => {
            fields.iter().for_each(|(name, own)| assert_keeps(own, &new[name]))
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_keeps(old, new));
        }
        _ => assert_eq!(old, new),
    }
}

async fn assert_same_replies(server: &Server, replies: &str) {
    let replies: Value = serde_json::from_str(replies).unwrap();
    for (path, old) in replies.as_object().unwrap() {
        assert_keeps(old, &server.http().get(path).await.json());
    }
}

async fn assert_opens_whole(database: &Database) {
    let server = Server::start(&database.url, API_ONLY).await;
    let (client, http) = (server.client(), server.http());
    assert_same_replies(&server, include_str!("format_1/replies.json")).await;
    let [waiting, solved] = client.list().await.try_into().unwrap();
    let retry = include_str!("format_1/request.json");
    let retry = http.post("/v1/schedules", "application/json", retry).await.json();
    assert_eq!(retry["schedule"]["id"], solved.id);

    // Its batches have the same ids in every place, and it can be released.
    let batches = client.get(&solved.id).await.solution.unwrap().batches;
    assert_eq!(batches.iter().map(|own| &own.id).collect::<Vec<_>>(), ["batch-0", "batch-1"]);
    let path = format!("/v1/schedules/{}/check", solved.id);
    assert!(http.post(&path, "application/json", "{}").await.text().contains("batch-1"));
    let parts = &client.assignments(&solved.id).await[2].parts;
    assert_eq!((parts.len(), &*parts[0].batch_id, parts[0].quantity), (1, "batch-1", 1.0));
    client.release(&solved.id, "", "").await.unwrap();
    let audit = "SELECT count(*) FROM kilnplan_report.audit WHERE batch_id = 'batch-0'";
    assert_eq!(database.count(audit).await, 2);

    let _worker = Server::worker(&database.url, &[]).await;
    assert_eq!(client.finished(&waiting.id).await.state(), ScheduleState::Succeeded);
}

#[tokio::test]
async fn a_database_of_format_1_opens_whole() {
    let database = Database::new().await;
    database.execute(DUMP).await;
    assert_opens_whole(&database).await;
}

#[tokio::test]
async fn a_backup_of_format_1_opens_whole() {
    let database = Database::new().await;
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/service/format_1/backup.zip");
    success(kilnplan().args(["restore", file, "--database-url", &database.url])).await;
    assert_opens_whole(&database).await;
}

async fn assert_chain_goes_on(database: &Database) {
    // The events are to outlast the day on which this runs.
    let flags = [API_ONLY, &["--event-retention", "36500days"]].concat();
    let server = Server::start(&database.url, &flags).await;
    let (client, http) = (server.client(), server.http());
    assert_same_replies(&server, include_str!("format_2/replies.json")).await;
    let [waiting, _, first] = client.list().await.try_into().unwrap();
    let retry = include_str!("format_2/request.json");
    let retry = http.post("/v1/schedules", "application/json", retry).await.json();
    assert_eq!(retry["schedule"]["id"], first.id);

    let _worker = Server::worker(&database.url, &[]).await;
    assert_eq!(client.finished(&waiting.id).await.state(), ScheduleState::Succeeded);
    // The second load of hardening, planned until hour 6.5, ends at 7. It is now 8.
    let late = json!({"now": 3, "changes": {"actuals": [{"batchId": "Lb45e7a4acf-2", "end": -1}]}});
    let path = format!("/v1/schedules/{}/replan", waiting.id);
    let next = http.send("POST", &path, late.to_string()).await.json();
    let next = client.finished(next["schedule"]["id"].as_str().unwrap()).await;
    assert_eq!(client.release(&next.id, "", "").await.unwrap().plant, "hall 1");
    let ends = "SELECT count(DISTINCT actual_end_time) FROM kilnplan_report.audit
                WHERE actual_end_time IN ('2027-01-04 09:30Z', '2027-01-04 13:00Z')";
    assert_eq!(database.count(ends).await, 2);
}

#[tokio::test]
async fn a_database_of_format_2_opens_whole() {
    let database = Database::new().await;
    database.execute(include_str!("format_2/database.sql")).await;
    assert_chain_goes_on(&database).await;
}

#[tokio::test]
async fn a_backup_of_format_2_opens_whole() {
    let database = Database::new().await;
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/service/format_2/backup.zip");
    success(kilnplan().args(["restore", file, "--database-url", &database.url])).await;
    assert_chain_goes_on(&database).await;
}

#[tokio::test]
async fn an_instance_of_format_2_with_no_objective_keeps_the_default_of_its_time() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let (client, http) = (server.client(), server.http());
    // The short job first ends them at 1 and 7. The long one first is on time, and ends them at 6 and 7.
    let instance = json!({"machines": [{"id": "m", "maxJobs": 1}],
        "jobs": [{"id": "long", "processingTime": 6.0, "due": 6.0}, {"id": "short", "processingTime": 1.0}]});
    let body = json!({"instance": instance}).to_string();
    http.send("POST", "/v1/schedules", body.clone()).await;
    database.execute("UPDATE kilnplan.schedule SET format_version = 2").await;
    http.send("POST", "/v1/schedules", body).await;

    let _worker = Server::worker(&database.url, &[]).await;
    let [new, old] = client.list().await.try_into().unwrap();
    for (schedule, value, tardiness) in [(&old, 8.0, 0.0), (&new, 13.0, 100.0)] {
        let plan = client.finished(&schedule.id).await.solution.unwrap();
        assert_eq!(
            (plan.objective_value, plan.objective.unwrap().weighted_tardiness()),
            (value, tardiness)
        );
        let stored = http.get(&format!("/v1/schedules/{}/instance", schedule.id)).await.json();
        assert_eq!(stored["instance"], instance);
    }
}

#[tokio::test]
async fn the_views_keep_their_columns_and_roles_their_rights() {
    let database = Database::new().await;
    database.execute(DUMP).await;
    let (service, reports) =
        (format!("{}_service", database.name), format!("{}_reports", database.name));
    let columns = "SELECT table_name, column_name, ordinal_position, data_type
                   FROM information_schema.columns WHERE table_schema = 'kilnplan_report'";
    database
        .execute(&format!(
            "CREATE TABLE old_columns AS {columns};
             ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON FUNCTIONS FROM PUBLIC;
             CREATE ROLE {service} LOGIN; CREATE ROLE {reports};
             GRANT USAGE ON SCHEMA kilnplan TO {service};
             GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA kilnplan TO {service};
             GRANT USAGE ON SCHEMA kilnplan_report TO {reports};
             GRANT SELECT ON ALL TABLES IN SCHEMA kilnplan_report TO {reports}"
        ))
        .await;
    drop(Server::start(&database.url, API_ONLY).await);

    let lost = format!("SELECT count(*) FROM (TABLE old_columns EXCEPT {columns}) AS lost");
    assert_eq!(database.count(&lost).await, 0);
    let server =
        Server::start(&database.url.replace("kilnplan@", &format!("{service}@")), &[]).await;
    let client = server.client();
    assert_eq!(server.http().get("/readyz").await.status, 200);
    let id = client.solve_example().await.id;
    assert_eq!(client.assignments(&id).await.len(), 4);
    client.release(&id, "", "").await.unwrap();
    assert_eq!(server.http().get("/v1/audit?jobId=A").await.json()["entries"][0]["jobId"], "A");
    assert!(!client.events("").await.unwrap().events.is_empty());
    let scaling = include_str!("../../deploy/kubernetes/scaling.yaml");
    let query = scaling.lines().find_map(|line| line.trim().strip_prefix("query: ")).unwrap();
    let running = client.submit(endless(HOUR)).await;
    client.running(&running, 1).await;
    let check = format!("SET ROLE {service}; DO $$ BEGIN ASSERT ({query}) = 1; END $$");
    database.execute(&check).await;
    let plant = json!({"definition": crate::plants::definition()}).to_string();
    assert_eq!(server.http().send("PUT", "/v1/plants/hall", plant).await.status, 200);
    for view in ["parts", "orders", "releases", "audit", "plants", "plant_steps", "reports"] {
        database.execute(&format!("SET ROLE {reports}; TABLE kilnplan_report.{view}")).await;
    }
}

#[tokio::test]
async fn workers_of_earlier_formats_are_given_no_new_submission() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    server.client().submit(paper_example()).await;
    assert_eq!(database.count("SELECT format_version::bigint FROM kilnplan.schedule").await, 3);
}
