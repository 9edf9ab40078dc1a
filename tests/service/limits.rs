//! Each limit of docs/operations.md: what is at it is taken, and what is past it is refused by name.

use std::time::Duration;

use bytes::Bytes;
use futures_util::future::join_all;
use kilnplan::model::limits;
use prost::encoding::{WireType, encode_key, encode_varint};
use tonic::codec::CompressionEncoding;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::harness::pb::{ScheduleState, StopReason};
use crate::harness::{
    API_ONLY, Client, Database, HOUR, Server, paper_example, pb, until, with_jobs, with_options,
    with_request_id,
};

type Stretch = fn(&mut pb::SubmitInstanceRequest, usize);

fn instance(request: &mut pb::SubmitInstanceRequest) -> &mut pb::Instance {
    request.instance.as_mut().unwrap()
}

fn text(bytes: usize) -> String {
    "x".repeat(bytes)
}

fn assert_names(status: &Status, code: Code, what: &str, limit: impl ToString) {
    assert_eq!(status.code(), code, "{what}: {status}");
    let message = status.message();
    let names_limit = message.replace(',', "").contains(&format!("limit of {}", limit.to_string()));
    assert!(message.contains(what) && names_limit, "{what}: {message}");
}

#[tokio::test]
async fn texts_labels_machines_and_options_end_at_their_limits() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let cases: [(&str, usize, Stretch); 11] = [
        ("requestId", 256, |r, n| r.request_id = text(n)),
        ("jobs[0].id", 256, |r, n| instance(r).jobs[0].id = text(n)),
        ("jobs[0].family", 256, |r, n| instance(r).jobs[0].family = text(n)),
        ("machines[0].id", 256, |r, n| instance(r).machines[0].id = text(n)),
        ("name", 512, |r, n| instance(r).name = text(n)),
        ("labels", 128, |r, n| instance(r).labels = [(text(n), text(1))].into()),
        ("labels", 512, |r, n| instance(r).labels = [(text(1), text(n))].into()),
        ("labels", 64, |r, n| instance(r).labels = (1..=n).map(|i| (text(i), text(1))).collect()),
        ("machines", 2_000, |r, n| {
            let machine = |i: usize| pb::Machine { id: i.to_string(), ..Default::default() };
            instance(r).machines = (0..n).map(machine).collect();
        }),
        ("options.threads", 256, |r, n| r.options.get_or_insert_default().threads = n as u32),
        ("options.timeLimit", 86_400, |r, n| {
            let limit = Duration::from_secs(n as u64).try_into().ok();
            r.options.get_or_insert_default().time_limit = limit;
        }),
    ];
    for (what, limit, stretch) in cases {
        let mut request = with_request_id("");
        stretch(&mut request, limit);
        client.submit(request.clone()).await;
        stretch(&mut request, limit + 1);
        let status = client.try_submit(request).await.unwrap_err();
        assert_names(&status, Code::InvalidArgument, what, limit);
    }
    assert_eq!(client.list().await.len(), cases.len());
}

/// An instance with `count` empty entries in the list that these field numbers lead to. Built as
/// bytes, since as messages they would take gigabytes.
fn instance_with_list(path: &[u32], count: usize) -> Bytes {
    let wrap = |field: u32, inner: Vec<u8>| {
        let mut bytes = Vec::new();
        encode_key(field, WireType::LengthDelimited, &mut bytes);
        encode_varint(inner.len() as u64, &mut bytes);
        [bytes, inner].concat()
    };
    let (list, outer) = path.split_last().unwrap();
    let entries = wrap(*list, Vec::new()).repeat(count);
    outer.iter().rev().fold(entries, |inner, field| wrap(*field, inner)).into()
}

/// As a message, bytes are field 1, which is where a request has its instance.
async fn submit_encoded(client: &Client, instance: Bytes) -> Status {
    let mut grpc = tonic::client::Grpc::new(client.channel.clone());
    grpc.ready().await.unwrap();
    let path = "/kilnplan.v1.SchedulerService/SubmitInstance".parse().unwrap();
    let codec = tonic_prost::ProstCodec::<Bytes, ()>::default();
    grpc.unary(tonic::Request::new(instance), path, codec).await.unwrap_err()
}

async fn assert_list_ends_at(path: &str, limit: usize) {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let mut message = kilnplan::formats::proto::descriptor::<pb::Instance>();
    let number = |name| {
        let field = message.get_field_by_json_name(name).unwrap();
        field.kind().as_message().inspect(|inner| message = (*inner).clone());
        field.number()
    };
    let instance = instance_with_list(&path.split('.').map(number).collect::<Vec<_>>(), limit + 1);
    let status = submit_encoded(&server.client(), instance).await;
    assert_names(&status, Code::InvalidArgument, path.split('.').next_back().unwrap(), limit);
}

#[tokio::test]
async fn too_many_jobs_are_refused_by_name() {
    assert_list_ends_at("jobs", 2_000_000).await;
}

#[tokio::test]
#[ignore = "slow when unoptimised"]
async fn the_other_long_lists_are_refused_by_name() {
    assert_list_ends_at("setups", 1_000_000).await;
    assert_list_ends_at("machines.downtimes", 1_000_000).await;
    assert_list_ends_at("jobs.eligibleMachineIds", 10_000_000).await;
}

#[tokio::test]
async fn a_request_ends_at_its_limit_after_decompression() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let named = |bytes| pb::Instance { name: text(bytes), ..paper_example() };

    // This one is read to its end, where the name is at fault.
    let status = client.try_submit(named(limits::REQUEST_BYTES - 1_000)).await.unwrap_err();
    assert_names(&status, Code::InvalidArgument, "name", 512);
    let status = client.try_submit(named(limits::REQUEST_BYTES)).await.unwrap_err();
    assert_names(&status, Code::ResourceExhausted, "request", "128 MiB");

    let mut rpc = client.rpc().send_compressed(CompressionEncoding::Gzip);
    let inflating = pb::ListSchedulesRequest { name: text(1 << 20), ..Default::default() };
    let status = rpc.list_schedules(inflating).await.unwrap_err();
    assert_names(&status, Code::ResourceExhausted, "request", "1 MiB");
}

#[tokio::test]
async fn a_full_queue_refuses_with_a_hint_but_still_knows_a_retry() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0", "--max-pending", "5"]).await;
    let client = server.client();
    let first = client.submit(with_request_id("first")).await;
    let answers = join_all((0..20).map(|_| client.try_submit(paper_example()))).await;
    let refusals: Vec<_> = answers.into_iter().filter_map(Result::err).collect();
    assert_eq!(refusals.len(), 16);
    for status in refusals {
        assert_names(&status, Code::ResourceExhausted, "pending", 5);
        assert!(status.get_details_retry_info().unwrap().retry_delay.is_some());
    }
    assert_eq!(client.submit(with_request_id("first")).await, first);
    client.cancel(&first).await;
    client.submit(paper_example()).await;
}

#[tokio::test]
async fn waiting_calls_are_capped_and_hold_no_connection_each() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0", "--max-waiting", "200"]).await;
    let client = server.client();
    let id = client.submit(paper_example()).await;
    let watch =
        async || client.rpc().watch_schedule(pb::WatchScheduleRequest { id: id.clone() }).await;
    let mut watches: Vec<_> =
        join_all((0..200).map(|_| watch())).await.into_iter().map(Result::unwrap).collect();
    let connections = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()";
    assert!(database.count(connections).await < 20);

    let wait =
        pb::GetScheduleRequest { id: id.clone(), wait: HOUR.try_into().ok(), ..Default::default() };
    for status in [watch().await.unwrap_err(), client.rpc().get_schedule(wait).await.unwrap_err()] {
        assert_names(&status, Code::ResourceExhausted, "waiting", 200);
        assert!(status.get_details_retry_info().is_some());
    }
    client.get(&id).await;
    watches.pop();
    until("a closed watch frees its place", async || watch().await.is_ok()).await;
}

#[tokio::test]
async fn pages_end_at_their_limits() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let id = client.finished(&client.submit(with_jobs(10_001)).await).await.id;
    let page = pb::ListAssignmentsRequest { id, page_size: i32::MAX, ..Default::default() };
    assert_eq!(
        client.rpc().list_assignments(page).await.unwrap().get_ref().assignments.len(),
        10_000
    );
    drop(server);

    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    join_all((0..1_000).map(|_| client.submit(paper_example()))).await;
    let page = pb::ListSchedulesRequest { page_size: i32::MAX, ..Default::default() };
    assert_eq!(client.rpc().list_schedules(page).await.unwrap().get_ref().schedules.len(), 1_000);
}

#[tokio::test]
async fn a_solve_that_reaches_its_memory_budget_ends_with_its_best_plan() {
    let database = Database::new().await;
    let server =
        Server::start(&database.url, &["--workers", "2", "--memory-budget", "100kB"]).await;
    let (mut hard, mut random) = (with_jobs(200), fastrand::Rng::with_seed(1));
    for job in &mut hard.jobs {
        job.processing_time = Some(1.0 + 999.0 * random.f64());
        job.weight = Some(1.0 + 99.0 * random.f64());
    }
    let machine = |i: u8| pb::Machine {
        id: i.to_string(),
        speed: Some(1.0 + f64::from(i) / 7.0),
        ..Default::default()
    };
    hard.machines = (0..10).map(machine).collect();
    let options = pb::Options { time_limit: HOUR.try_into().ok(), ..Default::default() };

    let client = server.client();
    let schedule = client.finished(&client.submit(with_options(hard, options)).await).await;
    assert_eq!(schedule.state(), ScheduleState::Succeeded);
    let plan = schedule.solution.unwrap();
    assert_eq!((plan.stop_reason(), plan.unscheduled_count), (StopReason::MemoryLimit, 0));
    assert!(!plan.optimal && plan.gap > 0.0);
}
