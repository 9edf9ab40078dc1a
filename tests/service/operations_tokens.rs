//! The limits that keep one client from blocking the others.

use futures_util::future::join_all;
use serde_json::Value;

use crate::harness::pb::ScheduleState::{Pending, Running};
use crate::harness::{API_ONLY, Database, HOUR, Http, Server, endless, paper_example, pb, until};

async fn with_tokens(database: &Database, flags: &[&str]) -> (Server, [Http; 2]) {
    let mut serve = Server::command("serve");
    serve.args(["--database-url", &database.url]).args(API_ONLY).args(flags);
    let server = Server::spawn(serve.env("KILNPLAN_TOKENS", "lab:write:l,mes:write:m")).await;
    let callers = ["Bearer l", "Bearer m"].map(|own| server.http().header("authorization", own));
    (server, callers)
}

async fn submit(caller: &Http, request: &pb::SubmitInstanceRequest) -> (u16, Value) {
    let mut body = Vec::new();
    kilnplan::formats::json::write(request, &mut body).unwrap();
    let reply = caller.post("/v1/schedules", "application/json", body).await;
    (reply.status, reply.json())
}

#[tokio::test]
async fn a_token_at_its_running_limit_leaves_the_slots_to_others() {
    let database = Database::new().await;
    let (_guarded, [lab, mes]) = with_tokens(&database, &["--max-running-per-token", "2"]).await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let mut urgent = endless(HOUR);
    urgent.options.as_mut().unwrap().priority = 9;
    join_all((0..6).map(|_| submit(&lab, &urgent))).await;
    let _workers =
        join_all((0..3).map(|_| Server::worker(&database.url, &["--workers", "3"]))).await;

    let of_lab = async |state| -> Vec<String> {
        let all = client.list().await.into_iter();
        all.filter(|own| own.submitted_by == "lab" && own.state() == state)
            .map(|own| own.id)
            .collect()
    };
    for pending in [4, 3] {
        until("it is at its limit", async || of_lab(Pending).await.len() <= pending).await;
        let quick =
            pb::SubmitInstanceRequest { instance: Some(paper_example()), ..Default::default() };
        client.finished(submit(&mes, &quick).await.1["schedule"]["id"].as_str().unwrap()).await;
        let running = of_lab(Running).await;
        assert_eq!((running.len(), of_lab(Pending).await.len()), (2, pending));
        client.cancel(&running[0]).await;
    }
}

#[tokio::test]
async fn a_token_at_its_pending_limit_is_refused_alone() {
    let database = Database::new().await;
    let (_server, [lab, mes]) = with_tokens(&database, &["--max-pending-per-token", "3"]).await;
    let first = crate::harness::with_request_id("first");
    let id = submit(&lab, &first).await.1["schedule"]["id"].clone();
    let more = crate::harness::with_request_id("");
    let replies = join_all((0..8).map(|_| submit(&lab, &more))).await;
    let refused: Vec<_> = replies.iter().filter(|own| own.0 == 429).collect();
    assert_eq!(refused.len(), 6);
    assert!(refused[0].1["message"].as_str().unwrap().contains("token is at its limit of 3"));
    assert_eq!(submit(&lab, &first).await.1["schedule"]["id"], id);
    assert_eq!(submit(&mes, &more).await.0, 200);

    lab.send("POST", &format!("/v1/schedules/{}/cancel", id.as_str().unwrap()), "").await;
    assert_eq!(submit(&lab, &more).await.0, 200);
}

#[tokio::test]
async fn the_cap_on_time_limits_refuses_longer_ones_and_lowers_the_default() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--max-time-limit", "1s"]).await;
    let client = server.client();
    let status = client.try_submit(endless(HOUR)).await.unwrap_err();
    assert_eq!(status.message(), "options.timeLimit: exceeds this server's limit of 1s");

    let schedule = client.try_submit(paper_example()).await.unwrap();
    assert_eq!(schedule.warnings[0].field, "options.timeLimit");
    let stored = client.rpc().get_instance(pb::GetInstanceRequest { id: schedule.id }).await;
    assert_eq!(stored.unwrap().get_ref().options.unwrap().time_limit.unwrap().seconds, 1);
}
