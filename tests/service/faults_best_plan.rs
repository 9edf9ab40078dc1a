//! A solve that is interrupted keeps its best plan.

use std::time::Duration;

use nix::sys::signal::Signal;
use prost::Message;

use crate::harness::pb::{ScheduleState, StopReason};
use crate::harness::{API_ONLY, Client, Database, HOUR, Server, endless, pb, until};

const SHORT_LEASE: &[&str] = &["--workers", "1", "--lease", "1s"];

async fn until_saved(database: &Database) {
    let saved = "SELECT count(best_plan) FROM kilnplan.schedule";
    until("a plan is stored", async || database.count(saved).await == 1).await;
}

/// Checks that it ended with a whole plan that is no worse than what its progress once showed.
async fn assert_kept(client: &Client, shown: &pb::Schedule, state: ScheduleState) -> pb::Solution {
    let schedule = client.finished(&shown.id).await;
    assert_eq!(schedule.state(), state);
    let solution = schedule.solution.expect("the plan is lost");
    assert!(solution.objective_value <= shown.progress.unwrap().objective_value * (1.0 + 1e-9));
    assert_eq!(client.assignments(&shown.id).await.len(), 120);
    solution
}

#[tokio::test]
async fn a_cancel_after_a_kill_keeps_the_plan() {
    // The cancel comes once the schedule is pending again, or while the dead worker still has it.
    for waits_for_rescue in [true, false] {
        let database = Database::new().await;
        let server = Server::start(&database.url, API_ONLY).await;
        let client = server.client();
        let mut worker = Server::worker(&database.url, &["--lease", "1h"]).await;
        let id = client.submit(endless(HOUR)).await;
        let shown = client.running(&id, 1).await;
        database.execute("UPDATE kilnplan.schedule SET seconds_used = 0").await;
        let since = "SELECT count(best_plan) FROM kilnplan.schedule WHERE seconds_used > 0";
        until("a plan is stored", async || database.count(since).await == 1).await;
        worker.process.end(Signal::SIGKILL).await;

        let end_lease = "UPDATE kilnplan.schedule SET lease_end = now()";
        if waits_for_rescue {
            database.execute(end_lease).await;
            until("it is pending", async || {
                client.get(&id).await.state() == ScheduleState::Pending
            })
            .await;
            assert_eq!(client.cancel(&id).await.state(), ScheduleState::Cancelled);
        } else {
            assert_eq!(client.cancel(&id).await.state(), ScheduleState::Running);
            database.execute(end_lease).await;
        }
        let solution = assert_kept(&client, &shown, ScheduleState::Cancelled).await;
        assert_eq!(solution.stop_reason(), StopReason::Cancelled);
        assert_eq!(database.count("SELECT count(best_plan) FROM kilnplan.schedule").await, 0);
    }
}

#[tokio::test]
async fn the_next_attempt_starts_from_the_plan_handed_back_with_the_time_that_is_left() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let mut worker = Server::worker(&database.url, SHORT_LEASE).await;
    let id = client.submit(endless(HOUR)).await;
    until_saved(&database).await;
    let shown = client.running(&id, 1).await;
    worker.process.end(Signal::SIGTERM).await;
    let used = "SELECT count(*) FROM kilnplan.schedule WHERE seconds_used BETWEEN 0.5 AND 600";
    assert_eq!(database.count(used).await, 1);

    // With no time left, only the earlier plan can be as good as a second of search.
    database.execute("UPDATE kilnplan.schedule SET seconds_used = 3600").await;
    let _next = Server::worker(&database.url, &[]).await;
    let solution = assert_kept(&client, &shown, ScheduleState::Succeeded).await;
    assert_eq!(solution.stop_reason(), StopReason::TimeLimit);
    let first_plan = client.finished(&client.submit(endless(Duration::ZERO)).await).await;
    assert!(solution.objective_value < first_plan.solution.unwrap().objective_value);
}

#[tokio::test]
async fn an_attempt_that_starts_afresh_and_is_cut_short_keeps_the_better_plan() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let mut worker = Server::worker(&database.url, SHORT_LEASE).await;
    let mut request = endless(HOUR);
    request.options.as_mut().unwrap().work_limit = 1 << 40;
    let id = client.submit(request.clone()).await;
    until_saved(&database).await;
    let shown = client.running(&id, 1).await;
    worker.process.end(Signal::SIGTERM).await;

    // With no time, the next attempt finds only its first plan.
    let options = pb::Options { time_limit: Some(Default::default()), ..request.options.unwrap() };
    let update = sqlx::query("UPDATE kilnplan.submission SET options = $1");
    update.bind(options.encode_to_vec()).execute(&mut database.connect().await).await.unwrap();
    let _next = Server::worker(&database.url, &[]).await;
    assert_kept(&client, &shown, ScheduleState::Succeeded).await;
}
