//! What format 1 stored still opens, and its workers are given only what they know.

use serde_json::Value;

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

async fn assert_opens_whole(database: &Database) {
    let server = Server::start(&database.url, API_ONLY).await;
    let (client, http) = (server.client(), server.http());
    let replies: Value = serde_json::from_str(include_str!("format_1/replies.json")).unwrap();
    for (path, old) in replies.as_object().unwrap() {
        assert_keeps(old, &http.get(path).await.json());
    }
    let [waiting, solved] = client.list().await.try_into().unwrap();
    let retry = include_str!("format_1/request.json");
    let retry = http.post("/v1/schedules", "application/json", retry).await.json();
    assert_eq!(retry["schedule"]["id"], solved.id);

    // Its batches have the same ids in every place, and it can be released.
    let batches = client.get(&solved.id).await.solution.unwrap().batches;
    assert_eq!(batches.iter().map(|own| &own.id).collect::<Vec<_>>(), ["batch-0", "batch-1"]);
    let view = http.get(&format!("/ui/schedules/{}/view", solved.id)).await;
    assert!(view.text().contains("batch-1"));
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
    for view in ["parts", "orders", "releases", "audit"] {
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
