//! The memory that large replies take.

use std::time::Duration;

use futures_util::future::join_all;

use crate::harness::{API_ONLY, Database, Server, pb, with_jobs, with_options};

const BATCHES: usize = 40_000;

fn peak_bytes(server: &Server) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.pid())).unwrap();
    let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
    peak.parse::<usize>().unwrap() << 10
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_large_plan_is_sent_within_four_times_its_text_and_readers_take_turns() {
    let database = Database::new().await;
    let solver = Server::start(&database.url, &[]).await;
    let mut instance = with_jobs(BATCHES);
    instance.machines.iter_mut().for_each(|machine| machine.capacity = Some(1.0));
    let options = pb::Options { time_limit: Duration::ZERO.try_into().ok(), ..Default::default() };
    let id = solver.client().submit(with_options(instance, options)).await;
    let path = format!("/v1/schedules/{id}");
    solver.http().get(&format!("{path}?view=SCHEDULE_VIEW_SUMMARY&wait=600s")).await;

    let server = Server::start(&database.url, API_ONLY).await;
    let http = server.http();
    http.get("/v1/schedules").await;
    let idle = peak_bytes(&server);
    let reply = http.get(&path).await;
    assert_eq!(reply.json()["schedule"]["solution"]["batches"].as_array().unwrap().len(), BATCHES);
    let (text, one) = (reply.body.len(), peak_bytes(&server) - idle);
    assert!(one < 4 * text, "{one} bytes for a text of {text}");

    let replies = join_all((0..8).map(|_| http.get(&path))).await;
    assert!(replies.iter().all(|own| own.body == reply.body));
    let many = peak_bytes(&server) - idle;
    assert!(many < 2 * 4 * text, "{many} bytes for eight texts of {text}");
}
