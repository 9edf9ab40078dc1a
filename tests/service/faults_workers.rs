//! Workers that die, freeze, stall and are told to stop.

use std::time::{Duration, SystemTime};

use nix::sys::signal::Signal;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::pb::{ErrorReason, ScheduleState, StopReason};
use crate::harness::{API_ONLY, Database, HOUR, Server, endless, paper_example, pb};

const SHORT_LEASE: &[&str] = &["--workers", "1", "--lease", "1s"];

#[tokio::test]
async fn a_killed_workers_schedule_is_finished_by_another() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let mut first = Server::worker(&database.url, SHORT_LEASE).await;
    let id = client.submit(endless(Duration::from_millis(1_500))).await;
    client.running(&id, 1).await;
    first.process.end(Signal::SIGKILL).await;

    let _second = Server::worker(&database.url, &[]).await;
    let schedule = client.finished(&id).await;
    assert_eq!((schedule.state(), schedule.attempts), (ScheduleState::Succeeded, 2));
    assert!(!schedule.solution.unwrap().batches.is_empty());
}

#[tokio::test]
async fn a_solve_that_outlasts_its_lease_runs_once() {
    let database = Database::new().await;
    let server = Server::start(&database.url, SHORT_LEASE).await;
    let _rival = Server::worker(&database.url, SHORT_LEASE).await;
    let id = server.client().submit(endless(Duration::from_millis(2_500))).await;

    let schedule = server.client().finished(&id).await;
    assert_eq!((schedule.state(), schedule.attempts), (ScheduleState::Succeeded, 1));
    assert_eq!(schedule.solution.unwrap().stop_reason(), StopReason::TimeLimit);
}

#[tokio::test]
async fn a_frozen_worker_that_wakes_changes_nothing() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let frozen = Server::worker(&database.url, SHORT_LEASE).await;
    let id = client.submit(endless(Duration::from_millis(1_500))).await;
    client.running(&id, 1).await;
    frozen.process.signal(Signal::SIGSTOP);

    let mut second = Server::worker(&database.url, &[]).await;
    let stored = client.finished(&id).await;
    assert_eq!(stored.attempts, 2);
    second.process.end(Signal::SIGTERM).await;

    // Its one slot is free for the next schedule only once it has dealt with the stale result.
    frozen.process.signal(Signal::SIGCONT);
    client.solve_example().await;
    assert_eq!(client.get(&id).await, stored);
}

#[tokio::test]
async fn a_cancel_that_a_dead_worker_never_saw_is_stored_by_the_rescue() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let frozen = Server::worker(&database.url, SHORT_LEASE).await;
    let id = client.submit(endless(HOUR)).await;
    client.running(&id, 1).await;
    frozen.process.signal(Signal::SIGSTOP);
    assert!(client.cancel(&id).await.cancel_requested);

    let mut rescuer = Server::worker(&database.url, &[]).await;
    let stored = client.finished(&id).await;
    assert_eq!((stored.state(), stored.attempts), (ScheduleState::Cancelled, 1));
    rescuer.process.end(Signal::SIGTERM).await;

    frozen.process.signal(Signal::SIGCONT);
    client.solve_example().await;
    assert_eq!(client.get(&id).await, stored);
}

#[tokio::test]
async fn an_instance_that_kills_every_worker_fails_and_others_go_on() {
    let database = Database::new().await;
    // The server takes back ended leases too, so it needs the same cap.
    let server = Server::start(&database.url, &["--workers", "0", "--max-attempts", "2"]).await;
    let client = server.client();
    let arguments = ["--workers", "2", "--lease", "1s", "--max-attempts", "2"];
    let deadly = client.submit(endless(HOUR)).await;
    let neighbour = client.submit(endless(HOUR)).await;

    let mut worker = Server::worker(&database.url, &arguments).await;
    client.running(&deadly, 1).await;
    client.running(&neighbour, 1).await;
    worker.process.end(Signal::SIGKILL).await;

    // Both are now on their last attempt, so each must have a process to itself.
    let mut worker = Server::worker(&database.url, &arguments).await;
    let waiting = client.submit(paper_example()).await;
    client.running(&deadly, 2).await;
    worker.process.end(Signal::SIGKILL).await;
    assert_eq!(client.get(&neighbour).await.attempts, 1);

    let _worker = Server::worker(&database.url, &arguments).await;
    let failed = client.finished(&deadly).await;
    assert_eq!((failed.state(), failed.attempts), (ScheduleState::Failed, 2));
    assert_eq!(failed.error.unwrap().reason(), ErrorReason::AttemptsExhausted);
    client.running(&neighbour, 2).await;
    client.cancel(&neighbour).await;
    assert!(client.finished(&neighbour).await.solution.is_some());
    assert_eq!(client.finished(&waiting).await.state(), ScheduleState::Succeeded);
}

#[tokio::test]
async fn sigterm_ends_open_streams_and_hands_work_back_for_free() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &["--lease", "1h"]).await;
    let client = server.client();
    let id = client.submit(endless(HOUR)).await;
    client.running(&id, 1).await;
    let watch = client.rpc().watch_schedule(pb::WatchScheduleRequest { id: id.clone() }).await;
    let mut watch = watch.unwrap().into_inner();
    let health =
        HealthClient::new(client.channel.clone()).watch(HealthCheckRequest::default()).await;
    let mut health = health.unwrap().into_inner();
    health.message().await.unwrap();
    let _silent = tokio::net::TcpStream::connect(&server.address).await.unwrap();

    assert!(server.process.end(Signal::SIGTERM).await.success());
    let end = loop {
        match watch.message().await {
            Ok(update) => assert!(update.is_some(), "the stream ended as if the state were final"),
            Err(status) => break status,
        }
    };
    assert_eq!(end.code(), Code::Unavailable);

    let server = Server::start(&database.url, API_ONLY).await;
    let schedule = server.client().get(&id).await;
    assert_eq!((schedule.state(), schedule.attempts), (ScheduleState::Pending, 0));
}

#[tokio::test]
async fn a_dead_workers_schedule_resumes_within_the_lease_and_a_second() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let arguments = ["--workers", "1", "--lease", "1s", "--max-attempts", "10"];
    let mut holder = Server::worker(&database.url, &arguments).await;
    let id = client.submit(endless(HOUR)).await;
    let mut delays = Vec::new();
    // A loaded machine may spoil a round, but a slow rescue spoils them all.
    for attempt in 1..=4 {
        client.running(&id, attempt).await;
        let standby = Server::worker(&database.url, &arguments).await;
        holder.process.end(Signal::SIGKILL).await;
        let killed = SystemTime::now();
        let resumed = client.running(&id, attempt + 1).await.solve_start_time.unwrap();
        let delay = SystemTime::try_from(resumed).unwrap().duration_since(killed).unwrap();
        if delay <= Duration::from_secs(2) {
            return;
        }
        delays.push(delay);
        holder = standby;
    }
    panic!("it resumed after {delays:?}");
}

#[tokio::test]
async fn sighup_leaves_a_process_with_nothing_to_reload_running() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let mut worker = Server::worker(&database.url, &[]).await;
    server.process.signal(Signal::SIGHUP);
    worker.process.signal(Signal::SIGHUP);
    server.client().solve_example().await;
    assert!(worker.process.end(Signal::SIGTERM).await.success());
}
