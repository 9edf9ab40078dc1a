//! A chain of re-plans loses no work, and makes none twice.

use serde_json::{Value, json};

use super::{batch_of, line, planned, post, replanned, rows};
use crate::harness::{Database, Server};

/// Each batch, with `!` if it is pinned and `?` if it is assumed.
async fn batches(server: &Server, id: &str) -> String {
    let plan = server.client().get(id).await.solution.unwrap();
    assert_eq!(plan.unscheduled, []);
    let words = plan.batches.iter().map(|own| {
        let jobs =
            own.job_ids.iter().map(|id| if id.starts_with("(removed") { "(removed)" } else { id });
        let quantity = own.quantities.first().map(|own| format!("×{own}")).unwrap_or_default();
        let mark = if own.assumed {
            "?"
        } else if own.pinned {
            "!"
        } else {
            ""
        };
        format!("{}{quantity}{mark} {}..{}", jobs.collect::<Vec<_>>().join("+"), own.start, own.end)
    });
    words.collect::<Vec<_>>().join(", ")
}

/// A case is an instance, and then requests, each on the result of the one before.
async fn chain(server: &Server, name: &str) -> Vec<String> {
    let path =
        format!("{}/tests/service/api_replans/cases/{name}.json", env!("CARGO_MANIFEST_DIR"));
    let steps: Vec<Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let mut ids = vec![planned(server, "/v1/schedules", json!({"instance": steps[0]})).await];
    for request in &steps[1..] {
        ids.push(replanned(server, &ids[ids.len() - 1], request.clone()).await);
    }
    ids
}

#[tokio::test]
async fn what_could_not_have_run_is_planned_again_and_what_has_begun_stands() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    for (name, expected) in [
        ("setup-restarts", "A/harden? -2..1, A/temper! 2..4"),
        ("breakdown-loses-order", "b 10..13, c 13..17"),
        ("late-load-loses-order", "b 40..43"),
        ("rest-vanishes", "A×600? -4..0, A×400 0..4, B 16..20"),
        ("finished-load-grows", "A/10×200? -5..-1, A/10×300 0..4, A/20 6..9"),
        ("quantity-cut-refused", "s×10? -15..-5, s×10? -5..5"),
        ("pin-with-actual", "X 3..7, A+Y/harden! -1..3"),
        ("other-contents", "X? -1..3"),
        ("frozen-load-on-busy-equipment", "a! -9..6, b 6..16"),
        ("removed-job-frees-equipment", "(removed)? -2..8, b 8..18"),
        ("two-pins-same-start", "s×10! -30..-10, s×10! -10..-10, s×10! -10..2"),
    ] {
        let ids = chain(&server, name).await;
        let mut found: Vec<String> =
            batches(&server, &ids[ids.len() - 1]).await.split(", ").map(str::to_owned).collect();
        let mut expected: Vec<&str> = expected.split(", ").collect();
        found.sort();
        expected.sort_unstable();
        assert_eq!(found, expected, "{name}");
    }
    let cut = chain(&server, "quantity-cut-refused").await.pop().unwrap();
    assert!(server.client().get(&cut).await.warnings[0].message.contains("is not cut to 15"));
}

#[tokio::test]
async fn a_chain_takes_a_late_report_and_never_makes_a_finished_job_again() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let first = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    let a = batch_of(&server, &first, "a").await;
    let draft = replanned(&server, &first, json!({"now": 70})).await;
    let last = replanned(&server, &draft, json!({"now": 120})).await;
    server.http().send("DELETE", &format!("/v1/schedules/{draft}"), "").await;
    assert_eq!(batches(&server, &last).await, "c? -10..170");

    let job =
        |quantity: u32| json!({"id": "a", "processingTime": 60, "quantity": quantity, "size": 0});
    for (changes, expected) in [
        (json!({"jobs": [job(1)]}), "c? -10..170"),
        (json!({"jobs": [job(3)]}), "a×1? -190..-130, c? -10..170, a×2 170..230"),
        (json!({"actuals": [{"batchId": a, "end": -135}]}), "c? -10..170"),
        (json!({"actuals": [{"batchId": a, "aborted": true}]}), "c? -10..170, a 170..230"),
        (json!({"actuals": [{"batchId": a, "notStarted": true}]}), "c? -10..170, a 170..230"),
        // It ran so long that `b` cannot have run as planned.
        (json!({"actuals": [{"batchId": a, "end": -100}]}), "c? -10..170, b 170..290"),
        (
            json!({"downtimes": [{"machineId": "oven", "start": -50, "end": -40}]}),
            "c? -10..170, b 170..290",
        ),
    ] {
        let next = replanned(&server, &last, json!({"now": 0, "changes": changes})).await;
        assert_eq!(batches(&server, &next).await, expected, "{changes}");
    }
    // A sibling knows nothing of what has dropped out here.
    let sibling =
        replanned(&server, &first, json!({"now": 0, "changes": {"jobs": [job(1)]}})).await;
    assert!(batches(&server, &sibling).await.starts_with('a'));

    for schedule in server.client().list().await {
        server.http().send("DELETE", &format!("/v1/schedules/{}", schedule.id), "").await;
    }
    assert_eq!(database.count("SELECT count(*) FROM kilnplan.lineage").await, 0);
}

#[tokio::test]
async fn a_re_plan_is_released_where_its_ancestor_was_and_only_over_it() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let first = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    let draft = replanned(&server, &first, json!({"now": 1})).await;
    client.release(&first, "hall 1", "").await.unwrap();
    let (mine, yours) = (
        replanned(&server, &draft, json!({"now": 1})).await,
        replanned(&server, &first, json!({"now": 2})).await,
    );
    assert_eq!(client.release(&mine, "", "").await.unwrap().plant, "hall 1");
    let (status, reply) = post(&server, &format!("/v1/schedules/{yours}/release"), json!({})).await;
    assert!(status == 409 && reply["message"].as_str().unwrap().contains(&mine), "{reply}");
    client.release(&yours, "", &mine).await.unwrap();
}

#[tokio::test]
async fn the_audit_has_no_trial_and_no_job_that_was_taken_out() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let other_contents = chain(&server, "other-contents").await;
    client.release(&other_contents[0], "other", "").await.unwrap();
    let actuals = async |job: &str, field: &str| {
        rows(&server, &format!("/v1/audit?jobId={job}"), "entries", &[field]).await
    };
    assert_eq!(actuals("X", "/actual").await, json!([[null]]));
    assert_eq!(actuals("A", "/actual/endTime").await, json!([["2027-01-11T10:00:00Z"]]));

    let first = planned(&server, "/v1/schedules", json!({"instance": line()})).await;
    client.release(&first, "", "").await.unwrap();
    let a = batch_of(&server, &first, "a").await;
    let abort = json!({"now": 10, "changes": {"actuals": [{"batchId": a, "aborted": true}]}});
    replanned(&server, &first, abort.clone()).await;
    assert_eq!(actuals("a", "/actual").await, json!([[null]]));
    let second = replanned(&server, &first, abort).await;
    client.release(&second, "", "").await.unwrap();
    let again = batch_of(&server, &second, "a").await;
    replanned(
        &server,
        &second,
        json!({"now": 70, "changes": {"actuals": [{"batchId": again, "end": -5}]}}),
    )
    .await;
    let found =
        rows(&server, "/v1/audit?jobId=a", "entries", &["/actual/end", "/actual/aborted"]).await;
    assert_eq!(found, json!([[65.0, false], [null, true]]));
}
