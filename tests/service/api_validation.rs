//! What is refused, and how the refusal reads.

use bytes::Bytes;
use prost::Message;
use prost::encoding::{bytes as nested, double, int32};
use serde_json::{Value, json};
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::harness::{Client, Database, Server, pb, with_jobs};
use crate::samples::{instance, small_plant, weighted};

fn paths(status: &Status) -> Vec<String> {
    assert_eq!(status.code(), Code::InvalidArgument, "{status}");
    let violations = status.get_details_bad_request().unwrap().field_violations;
    violations.into_iter().map(|violation| violation.field).collect()
}

/// Sends any bytes as a request: a `BytesValue` is a message whose field 1 is the instance.
async fn submit_encoded_instance(client: &Client, instance: Vec<u8>) -> Status {
    let mut grpc = tonic::client::Grpc::new(client.channel.clone());
    grpc.ready().await.unwrap();
    let path = "/kilnplan.v1.SchedulerService/SubmitInstance".parse().unwrap();
    let codec = tonic_prost::ProstCodec::<Bytes, ()>::default();
    grpc.unary(tonic::Request::new(instance.into()), path, codec).await.unwrap_err()
}

#[tokio::test]
async fn every_fault_is_listed_with_its_path_and_nothing_is_stored() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let faulty = instance(&json!({
        "name": "a\u{0}b",
        "startTime": "2027-01-04T22:00:00Z",
        "machines": [
            {"id": "m", "speed": 0},
            {"id": "m", "downtimes": [{"start": 5, "end": 4}], "initialFamily": "*"},
        ],
        "jobs": [
            {"id": "", "processingTime": "NaN"},
            {"id": "b", "weight": -1},
            {"id": "c", "processingTime": 1, "due": "Infinity", "eligibleMachineIds": ["m", "x"]},
        ],
        "setups": [{"fromFamily": "a", "toFamily": "b"}, {"fromFamily": "a", "toFamily": "b"}],
        "objective": {},
    }));
    let options = Some(pb::Options { gap_limit: Some(f64::NAN), ..Default::default() });
    let request = pb::SubmitInstanceRequest {
        instance: Some(faulty),
        options,
        request_id: "\0".into(),
        ..Default::default()
    };
    let status = client.try_submit(request).await.unwrap_err();
    assert_eq!(status.message(), "requestId: must not contain a NUL character (and 15 more)");
    let expected = "requestId options.gapLimit name timeUnit machines[0].speed machines[1].id \
        machines[1].downtimes[0].end machines[1].initialFamily jobs[0].id jobs[0].processingTime \
        jobs[1].processingTime jobs[1].weight jobs[2].due jobs[2].eligibleMachineIds[1] \
        setups[1] objective";
    assert_eq!(paths(&status).join(" "), expected);

    let overflowing = json!([{"id": "a", "processingTime": 1e200, "weight": 1e199}]);
    let cases: [(Value, &str); 2] = [
        (json!({"jobs": []}), "machines"),
        (json!({"machines": [{"id": "m"}], "jobs": overflowing}), "jobs[0].processingTime"),
    ];
    for (document, path) in cases {
        assert_eq!(paths(&client.try_submit(instance(&document)).await.unwrap_err()), [path]);
    }
    let nothing = pb::SubmitInstanceRequest::default();
    assert_eq!(paths(&client.try_submit(nothing).await.unwrap_err()), ["instance"]);
    assert_eq!(client.list().await, []);
}

#[tokio::test]
async fn the_first_hundred_faults_fit_a_clients_header_limit() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut faulty = with_jobs(500);
    for job in &mut faulty.jobs {
        job.eligible_machine_ids = vec!["窯".repeat(80)];
    }
    let status = server.client().try_submit(faulty).await.unwrap_err();
    let expected: Vec<_> =
        (0..100).map(|job| format!("jobs[{job}].eligibleMachineIds[0]")).collect();
    assert_eq!(paths(&status), expected);
    let reply = status.into_http::<()>();
    let sizes = reply.headers().iter().map(|(name, value)| name.as_str().len() + value.len() + 32);
    assert!(sizes.sum::<usize>() < 8 << 10);

    // Fewer faults keep longer messages, and the status message triples in its header.
    for (count, length) in (15..=45).flat_map(|count| [(count, 30), (count, 48), (count, 80)]) {
        let mut faulty = with_jobs(count);
        faulty.jobs.iter_mut().for_each(|job| job.eligible_machine_ids = vec!["窯".repeat(length)]);
        let reply = server.client().try_submit(faulty).await.unwrap_err().into_http::<()>();
        let sizes = reply.headers().iter().map(|(name, own)| name.as_str().len() + own.len() + 32);
        assert!(sizes.sum::<usize>() < 8_000, "{count} ids of {length}");
    }
}

#[tokio::test]
async fn fields_and_values_of_a_newer_client_are_refused() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let (client, known) = (server.client(), instance(&weighted()).encode_to_vec());
    let descriptor = kilnplan::formats::proto::descriptor::<pb::Instance>();
    let number = |name| descriptor.get_field_by_name(name).unwrap().number();

    let (mut job, mut new_field) = (with_jobs(1).jobs[0].encode_to_vec(), known.clone());
    double::encode(99, &1.0, &mut job);
    nested::encode(number("jobs"), &job, &mut new_field);
    assert_eq!(paths(&submit_encoded_instance(&client, new_field).await), ["jobs[3]"]);

    let mut new_value = known.clone();
    int32::encode(number("time_unit"), &77, &mut new_value);
    assert_eq!(paths(&submit_encoded_instance(&client, new_value).await), ["timeUnit"]);

    let options = Some(pb::Options { algorithm: 77, ..Default::default() });
    let request =
        pb::SubmitInstanceRequest { instance: Some(with_jobs(1)), options, ..Default::default() };
    assert_eq!(paths(&client.try_submit(request).await.unwrap_err()), ["options.algorithm"]);

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let mut cut_short = known[..random.usize(..known.len())].to_vec();
        cut_short.extend([random.u8(..), 0xff]);
        let status = submit_encoded_instance(&client, cut_short).await;
        assert_eq!(status.code(), Code::InvalidArgument, "{status}");
    }
    assert_eq!(client.list().await, []);
}

#[tokio::test]
async fn what_the_papers_recurrence_cannot_take_is_refused_at_submission() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut large = with_jobs(100);
    let machine = |i: i32| pb::Machine { id: i.to_string(), ..Default::default() };
    large.machines = (0..8).map(machine).collect();
    for instance in [large, instance(&small_plant())] {
        let paper = pb::Options { algorithm: pb::Algorithm::Paper.into(), ..Default::default() };
        let request = pb::SubmitInstanceRequest {
            instance: Some(instance),
            options: Some(paper),
            ..Default::default()
        };
        let status = server.client().try_submit(request).await.unwrap_err();
        assert_eq!(paths(&status), ["options.algorithm"]);
    }
}

#[tokio::test]
async fn doubts_are_kept_as_warnings() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let mut doubtful = weighted();
    doubtful["jobs"][0]["size"] = json!(2);
    doubtful["machines"][0]["capacity"] = json!(9);
    doubtful["machines"][1]["capacity"] = json!(9);
    doubtful["objective"] = json!({"makespan": 1, "weightedTardiness": 1});
    let accepted = server.client().try_submit(instance(&doubtful)).await.unwrap();
    let fields: Vec<_> = accepted.warnings.iter().map(|warning| &*warning.field).collect();
    assert_eq!(fields, ["jobs[1].size", "objective.weightedTardiness"]);
    assert_eq!(server.client().finished(&accepted.id).await.warnings, accepted.warnings);
}

#[tokio::test]
async fn bad_ids_and_paging_are_named() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    for id in ["nonsense", "01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7"] {
        assert_eq!(client.try_get(id).await.unwrap_err().code(), Code::NotFound);
        let watch = client.rpc().watch_schedule(pb::WatchScheduleRequest { id: id.into() }).await;
        assert_eq!(watch.unwrap_err().code(), Code::NotFound);
    }
    assert_eq!(paths(&client.try_get("").await.unwrap_err()), ["id"]);

    let earliest = "-1d00000000000000-00000000000000000000000000000000";
    let latest = "6d00000000000000-00000000000000000000000000000000";
    for token in ["x", earliest] {
        let request = pb::ListSchedulesRequest {
            page_size: -1,
            page_token: token.into(),
            created_after: Some(prost_types::Timestamp { seconds: i64::MAX, nanos: 0 }),
            ..Default::default()
        };
        let status = client.rpc().list_schedules(request).await.unwrap_err();
        assert_eq!(paths(&status), ["pageSize", "createdAfter", "pageToken"]);
    }
    let far = pb::ListSchedulesRequest { page_token: latest.into(), ..Default::default() };
    assert_eq!(client.rpc().list_schedules(far).await.unwrap().into_inner().schedules, []);
}

#[tokio::test]
async fn a_clients_warnings_are_stored_within_limits_and_are_no_part_of_a_retry() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let warning = |message: String| pb::Warning { field: "Jobs!C1".into(), message };
    let mut warnings = vec![warning("is passed over".into()); 103];
    warnings[1] = warning("\0".repeat(5_000));
    let request = crate::harness::with_request_id("order");
    let id = client.submit(pb::SubmitInstanceRequest { warnings, ..request.clone() }).await;
    assert_eq!(client.submit(request).await, id);

    let stored = client.finished(&id).await.warnings;
    assert_eq!((stored.len(), &stored[0]), (101, &warning("is passed over".into())));
    assert!(stored[1].message.starts_with("\\0") && stored[1].message.len() <= 1_000);
    assert!(stored[100].message.starts_with("3 more"));
}
