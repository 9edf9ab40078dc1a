//! The memory that large replies take.

use std::time::Duration;

use futures_util::future::join_all;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::harness::{API_ONLY, Database, Server, pb, with_jobs, with_options};

const BATCHES: usize = 40_000;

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
    let idle = server.process.peak_bytes();
    let reply = http.get(&path).await;
    assert_eq!(reply.json()["schedule"]["solution"]["batches"].as_array().unwrap().len(), BATCHES);
    let (text, one) = (reply.body.len(), server.process.peak_bytes() - idle);
    assert!(one < 4 * text, "{one} bytes for a text of {text}");

    let replies = join_all((0..8).map(|_| http.get(&path))).await;
    assert!(replies.iter().all(|own| own.body == reply.body));
    let many = server.process.peak_bytes() - idle;
    assert!(many < 2 * 4 * text, "{many} bytes for eight texts of {text}");

    let compare = format!("{path}/compare?otherId={id}");
    let replies = join_all((0..3).map(|_| http.get(&compare))).await;
    assert!(replies.iter().all(|own| own.json()["comparison"]["keptBatchCount"] == BATCHES));
    let comparing = server.process.peak_bytes() - idle - many;
    assert!(comparing < 2 * 4 * text, "{comparing} bytes to compare two texts of {text}");

    // Clients that read only the first byte are still served after another has read it all.
    let mut stalled = Vec::new();
    for _ in 0..5 {
        let mut stream = TcpStream::connect(&server.address).await.unwrap();
        let request =
            format!("GET {path} HTTP/1.1\r\nhost: localhost\r\nconnection: close\r\n\r\n");
        stream.write_all(request.as_bytes()).await.unwrap();
        stream.read_u8().await.unwrap();
        stalled.push(stream);
    }
    assert_eq!(http.get(&path).await.body, reply.body);
    assert!(stalled[0].read_to_end(&mut Vec::new()).await.unwrap() > text);
}
