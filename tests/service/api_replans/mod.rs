//! Re-plans, comparisons, parts and the audit, as the service stores and serves them.

mod calls;
mod chains;
mod records;

use serde_json::{Value, json};

use crate::harness::Server;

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
