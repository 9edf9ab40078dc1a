//! A schedule from submission to deletion.

use std::time::Duration;

use kilnplan::formats::proto;
use nix::sys::signal::Signal;
use prost::Message;
use serde_json::json;
use tonic::Code;
use tonic::codec::CompressionEncoding;

use crate::harness::{Database, Server, endless, pb, with_jobs};
use crate::samples::{instance, small_plant, weighted};

const LONG: Duration = Duration::from_secs(3_600);

fn request(instance: pb::Instance, request_id: &str) -> pb::SubmitInstanceRequest {
    pb::SubmitInstanceRequest {
        instance: Some(instance),
        options: None,
        request_id: request_id.into(),
        ..Default::default()
    }
}

#[tokio::test]
async fn a_proven_plan_is_fetched_now_and_after_a_restart() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &["--log-format", "json"]).await;
    let accepted = server.client().try_submit(instance(&weighted())).await.unwrap();
    assert_eq!(accepted.state(), pb::ScheduleState::Pending);

    let schedule = server.client().finished(&accepted.id).await;
    let plan = schedule.solution.as_ref().unwrap();
    assert_eq!((schedule.state(), schedule.attempts), (pb::ScheduleState::Succeeded, 1));
    assert_eq!((plan.objective_value, plan.optimal), (24.0, true));
    assert_eq!(proto::check(&proto::problem(instance(&weighted())).unwrap(), plan).unwrap(), 24.0);

    server.process.wait_for_log("finished").await;
    for event in ["submitted", "solving", "finished"] {
        let log = server.process.log();
        let mut lines = log.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
        let line = lines.find(|line| line["message"] == event).unwrap();
        assert!(line.to_string().contains(&accepted.id), "{line}");
    }

    assert!(server.process.end(Signal::SIGTERM).await.success());
    let server = Server::start(&database.url, &[]).await;
    assert_eq!(server.client().get(&accepted.id).await, schedule);
}

#[tokio::test]
async fn an_instance_comes_back_bit_for_bit_with_its_zeros_and_its_gaps() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let mut sent = instance(&small_plant());
    sent.jobs[0].weight = Some(0.0);
    sent.jobs[1].release = Some(-0.0);
    sent.jobs[2].processing_time = Some(0.1 + 0.2);
    sent.jobs[3].due = Some(f64::from_bits(1));
    sent.machines[1].initial_family = Some(String::new());
    let options = pb::Options { seed: u64::MAX, gap_limit: Some(0.0), ..Default::default() };
    let submission =
        pb::SubmitInstanceRequest { options: Some(options), ..request(sent.clone(), "") };
    let id = server.client().submit(submission).await;

    let back = server.client().rpc().get_instance(pb::GetInstanceRequest { id }).await;
    let back = back.unwrap().into_inner();
    assert_eq!(back.instance.unwrap().encode_to_vec(), sent.encode_to_vec());
    assert_eq!(back.options, Some(options));
}

#[tokio::test]
async fn a_request_id_names_one_content_until_its_schedule_is_deleted() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let client = server.client();
    let (first, other) = (request(with_jobs(3), "r"), request(with_jobs(4), "r"));
    let id = client.submit(first.clone()).await;
    assert_eq!(client.submit(first.clone()).await, id);
    let urgent = Some(pb::Options { priority: 1, ..Default::default() });
    for changed in [other.clone(), pb::SubmitInstanceRequest { options: urgent, ..first }] {
        assert_eq!(client.try_submit(changed).await.unwrap_err().code(), Code::AlreadyExists);
    }

    let delete = async || {
        let reply =
            client.rpc().delete_schedule(pb::DeleteScheduleRequest { id: id.clone() }).await;
        reply.map_or_else(|status| status.code(), |_| Code::Ok)
    };
    assert_eq!(delete().await, Code::FailedPrecondition);
    let cancelled = client.cancel(&id).await;
    assert_eq!(cancelled.state(), pb::ScheduleState::Cancelled);
    assert_eq!(client.cancel(&id).await, cancelled);
    assert_eq!([delete().await, delete().await], [Code::Ok, Code::NotFound]);
    assert_ne!(client.submit(other).await, id);
}

#[tokio::test]
async fn a_wait_and_a_watch_follow_a_solve_in_another_process_to_its_cancel() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let client = server.client();
    let id = client.submit(endless(LONG)).await;

    let wait = Some(Duration::from_millis(50).try_into().unwrap());
    let short_wait = pb::GetScheduleRequest { id: id.clone(), wait, ..Default::default() };
    let reply = client.rpc().get_schedule(short_wait).await.unwrap().into_inner();
    assert_eq!(reply.schedule.unwrap().state(), pb::ScheduleState::Pending);

    let watch = client.rpc().watch_schedule(pb::WatchScheduleRequest { id: id.clone() }).await;
    let mut watch = watch.unwrap().into_inner();
    let mut next = async || watch.message().await.unwrap().map(|own| own.schedule.unwrap());
    assert_eq!(next().await.unwrap().state(), pb::ScheduleState::Pending);
    let _worker = Server::worker(&database.url, &[]).await;
    let mut seen = next().await.unwrap();
    while seen.progress.is_none() {
        seen = next().await.unwrap();
    }
    let so_far = seen.progress.unwrap().objective_value;

    let (whole, asked) = tokio::join!(client.finished(&id), client.cancel(&id));
    assert_eq!((asked.state(), asked.cancel_requested), (pb::ScheduleState::Running, true));
    assert_eq!(whole.state(), pb::ScheduleState::Cancelled);
    let plan = whole.solution.unwrap();
    assert_eq!(plan.stop_reason(), pb::StopReason::Cancelled);
    let problem = proto::problem(endless(LONG).instance.unwrap()).unwrap();
    assert!(proto::check(&problem, &plan).unwrap() <= so_far * (1.0 + 1e-9));

    while let Some(later) = next().await {
        seen = later;
    }
    let summary = seen.solution.unwrap();
    assert_eq!((summary.batch_count as usize, summary.batches.len()), (plan.batches.len(), 0));
}

#[tokio::test]
async fn an_empty_job_list_gives_an_empty_plan() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let id = server.client().submit(instance(&json!({"machines": [{"id": "m"}]}))).await;
    let plan = server.client().finished(&id).await.solution.unwrap();
    assert_eq!((plan.objective_value, plan.batch_count, plan.optimal), (0.0, 0, true));
}

#[tokio::test]
async fn the_papers_recurrence_is_offered_and_claims_no_proof_with_unequal_weights() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let job = |id, time, weight| json!({"id": id, "processingTime": time, "weight": weight});
    let counterexample = instance(&json!({
        "machines": [{"id": "1"}, {"id": "2", "speed": 2}],
        "jobs": [job("a", 9, 10), job("b", 14, 3), job("c", 20, 2)],
    }));
    for (algorithm, expected) in
        [(pb::Algorithm::Paper, (117.5, false)), (pb::Algorithm::Auto, (116.0, true))]
    {
        let options = Some(pb::Options { algorithm: algorithm.into(), ..Default::default() });
        let submission =
            pb::SubmitInstanceRequest { options, ..request(counterexample.clone(), "") };
        let id = server.client().submit(submission).await;
        let plan = server.client().finished(&id).await.solution.unwrap();
        assert_eq!((plan.objective_value, plan.optimal), expected);
    }
}

#[tokio::test]
async fn gzip_works_both_ways() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let gzip = CompressionEncoding::Gzip;
    let mut rpc = server.client().rpc().send_compressed(gzip).accept_compressed(gzip);
    let accepted = rpc.submit_instance(request(with_jobs(500), "")).await.unwrap().into_inner();
    let id = accepted.schedule.unwrap().id;
    let reply = rpc.get_instance(pb::GetInstanceRequest { id }).await.unwrap();
    assert_eq!(reply.metadata().get("grpc-encoding").unwrap(), "gzip");
    assert_eq!(reply.into_inner().instance, Some(with_jobs(500)));
}
