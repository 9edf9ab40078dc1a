//! No request, and no number of them, takes the server's memory.

use std::io::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::future::join_all;
use prost::Message;
use serde_json::{Value, json};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tonic::Code;
use tower::ServiceExt;

use crate::harness::{API_ONLY, Database, Server, paper_example, pb, until};

const MIB: usize = 1 << 20;

fn lines(header: &str, count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).fold(format!("{header}\n"), |text, number| text + &line(number) + "\n")
}

/// Uploads files as the page does, and gives the refusal.
async fn refused_upload(server: &Server, files: &[(&str, String)]) -> String {
    let file = |(name, text): &(&str, String)| {
        let kind = format!("TABLE_KIND_{}", name.to_uppercase());
        json!({"name": name, "kind": kind, "content": BASE64_STANDARD.encode(text)})
    };
    let body = json!({"files": files.iter().map(file).collect::<Vec<_>>()}).to_string();
    let reply = server.http().post("/v1/tables/read", "application/json", body).await;
    serde_json::from_str::<Value>(reply.text()).unwrap()["faults"].to_string()
}

#[tokio::test]
async fn what_an_upload_multiplies_is_counted_before_it_is_built() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let machines = |count| ("machines", lines("id", count, |at| format!("m{at}")));
    let orders = |count| ("jobs", lines("id,routing", count, |at| format!("o{at},r")));
    let routing = |on: &str| {
        ("routings", lines("routing,step,time,machines", 500, |at| format!("r,{at},1,{on}")))
    };
    let all: Vec<String> = (0..200).map(|at| format!("m{at}")).collect();
    // Only the first step has labels, and every later one would get them.
    let labels: String = (0..60).map(|at| format!(",Label: {at}")).collect();
    let steps = lines(&format!("id,step,time{labels}"), 50_000, |at| {
        format!("o,{at},1{}", if at == 0 { ",x" } else { "," }.repeat(60))
    });

    for (files, limit) in [
        (vec![machines(1), orders(5_000), routing("m0")], "2000000 jobs"),
        (vec![machines(200), orders(1_000), routing(&all.join(";"))], "1536 MiB"),
        (vec![machines(1), ("jobs", steps)], "1536 MiB"),
        (vec![machines(2_001), orders(1), routing("m0")], "2000 machines"),
    ] {
        let refusal = refused_upload(&server, &files).await;
        assert!(refusal.contains(&format!("limit of {limit}")), "{refusal}");
    }
    assert!(server.process.peak_bytes() < 200 * MIB, "{}", server.process.peak_bytes());
}

/// Submits a message as it is, and gives the refusal.
async fn submit_framed(
    channel: &tonic::transport::Channel,
    flag: u8,
    message: &[u8],
) -> tonic::Status {
    let body = [&[flag][..], &(message.len() as u32).to_be_bytes(), message].concat();
    let request = hyper::Request::post("/kilnplan.v1.SchedulerService/SubmitInstance")
        .header("content-type", "application/grpc")
        .header("grpc-encoding", "gzip")
        .body(tonic::body::Body::new(http_body_util::Full::new(Bytes::from(body))));
    let reply = channel.clone().oneshot(request.unwrap()).await.unwrap();
    tonic::Status::from_header_map(reply.headers()).expect("it was not refused")
}

#[tokio::test]
async fn gzip_is_unpacked_in_turns_and_no_further_than_it_states() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let (channel, idle) = (server.client().channel, server.process.peak_bytes());
    // Above 32 MiB the allocator keeps nothing that is freed, so the peak is what was held at once.
    let request_id = "x".repeat(33 * MIB);
    let request = pb::SubmitInstanceRequest { request_id, ..Default::default() };
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&request.encode_to_vec()).unwrap();
    let mut gzip = gzip.finish().unwrap();

    for status in join_all((0..8).map(|_| submit_framed(&channel, 1, &gzip))).await {
        assert!(status.message().starts_with("requestId: has 34603008 bytes"), "{status}");
    }
    let grown = server.process.peak_bytes() - idle;
    assert!(grown < 3 * 33 * MIB, "{grown} bytes for requests of 264 MiB");

    gzip.last_chunk_mut::<4>().unwrap().copy_from_slice(&100_u32.to_le_bytes());
    let status = submit_framed(&channel, 1, &gzip).await;
    assert!(status.message().contains("another size than it states"), "{status}");
}

#[tokio::test]
async fn lists_that_each_keep_their_limit_must_fit_the_memory_together() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let (number, text) = ([(String::new(), 0.0)], [(String::new(), String::new())]);
    let (sizes, machine_times) = (number.clone().into(), number.into());
    let job = pb::Job { sizes, machine_times, labels: text.into(), ..Default::default() };
    let jobs = pb::Instance { jobs: vec![job], ..Default::default() }.encode_to_vec();
    // As a message, bytes are field 1, which is where a request has its instance.
    let request = jobs.repeat(800_000).encode_to_vec();
    let status = submit_framed(&server.client().channel, 0, &request).await;
    assert_eq!(status.code(), Code::InvalidArgument);
    assert!(status.message().contains("limit of 1536 MiB"), "{status}");
    assert!(server.process.peak_bytes() < 200 * MIB);
}

#[tokio::test]
async fn bodies_and_tables_share_one_bound_and_leave_room_for_small_calls() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let (client, spaces) = (server.client(), vec![b' '; 32 * MIB]);
    let mut unfinished = Vec::new();
    for path in ["/v1/schedules", "/v1/tables/read"].repeat(15) {
        let mut stream = TcpStream::connect(&server.address).await.unwrap();
        let length = spaces.len() + 1;
        let head =
            format!("POST {path} HTTP/1.1\r\nhost: localhost\r\ncontent-length: {length}\r\n\r\n");
        stream.write_all(head.as_bytes()).await.unwrap();
        stream.write_all(&spaces).await.unwrap();
        unfinished.push(stream);
    }
    let peak = server.process.peak_bytes();
    assert!(peak < 700 * MIB, "{peak} bytes for bodies of 960 MiB");

    let reply = server.http().post("/v1/schedules", "application/json", spaces.repeat(2)).await;
    assert_eq!((reply.status, reply.header("retry-after")), (429, "1"), "{}", reply.text());
    client.submit(paper_example()).await;

    drop(unfinished);
    let http = server.http();
    let large = async || http.post("/v1/schedules", "application/json", spaces.clone()).await;
    until("the room is free again", async || large().await.status != 429).await;
}
