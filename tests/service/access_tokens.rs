//! Bearer tokens, their roles, and the refusal to serve a network without a guard.

use nix::sys::signal::Signal;
use tempfile::NamedTempFile;
use tonic::metadata::MetadataValue;
use tonic::{Code, Request};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;
use tonic_reflection::pb::v1::ServerReflectionRequest;
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;

use crate::harness::pb::scheduler_service_client::SchedulerServiceClient;
use crate::harness::{Database, Server, kilnplan, pb, refusal, success, until, with_request_id};

const FILE: &str = "# Rotated in spring.\nmes write old-s3cret\n\nboard read read-s3cret\n";
const VARIABLE: &str = "mes-2:write:new-s3cret";

fn file_with(text: &str) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

async fn guarded(database: &Database) -> Server {
    let (mut serve, tokens) = (Server::command("serve"), file_with(FILE));
    serve.args(["--database-url", &database.url, "--tokens-file"]).arg(tokens.path());
    Server::spawn(serve.env("KILNPLAN_TOKENS", VARIABLE).env("RUST_LOG", "trace")).await
}

/// The outcomes of the calls that read, and of those that write.
async fn outcomes(server: &Server, secret: Option<&str>) -> (Vec<Code>, Vec<Code>) {
    let header: Option<MetadataValue<_>> =
        secret.map(|own| format!("Bearer {own}").parse().unwrap());
    let sign = move |mut request: Request<()>| {
        header.clone().map(|header| request.metadata_mut().insert("authorization", header));
        Ok(request)
    };
    let mut rpc = SchedulerServiceClient::with_interceptor(server.client().channel, sign.clone());
    let mut reflection = ServerReflectionClient::with_interceptor(server.client().channel, sign);
    let id = || uuid::Uuid::nil().to_string();
    let reads = [
        rpc.get_schedule(pb::GetScheduleRequest { id: id(), ..Default::default() }).await.err(),
        rpc.list_schedules(pb::ListSchedulesRequest::default()).await.err(),
        rpc.get_instance(pb::GetInstanceRequest { id: id() }).await.err(),
        rpc.list_assignments(pb::ListAssignmentsRequest { id: id(), ..Default::default() })
            .await
            .err(),
        rpc.watch_schedule(pb::WatchScheduleRequest { id: id() }).await.err(),
        reflection
            .server_reflection_info(futures_util::stream::empty::<ServerReflectionRequest>())
            .await
            .err(),
    ];
    let writes = [
        rpc.submit_instance(with_request_id("")).await.err(),
        rpc.cancel_schedule(pb::CancelScheduleRequest { id: id() }).await.err(),
        rpc.delete_schedule(pb::DeleteScheduleRequest { id: id() }).await.err(),
    ];
    // A call that finds no such schedule has passed the guard.
    let code = |error: Option<tonic::Status>| {
        error.map(|status| status.code()).filter(|code| *code != Code::NotFound).unwrap_or(Code::Ok)
    };
    (reads.map(code).into(), writes.map(code).into())
}

#[tokio::test]
async fn each_call_needs_its_role_and_no_secret_is_logged() {
    let database = Database::new().await;
    let mut server = guarded(&database).await;
    let (open, unknown) = (Code::Ok, Code::Unauthenticated);
    for (secret, reads, writes, statuses) in [
        (None, unknown, unknown, [401, 401, 401]),
        (Some("old-s3cre"), unknown, unknown, [401, 401, 401]),
        (Some("old-s3cret2"), unknown, unknown, [401, 401, 401]),
        (Some("read-s3cret"), open, Code::PermissionDenied, [200, 200, 403]),
        (Some("old-s3cret"), open, open, [200, 200, 404]),
        (Some("new-s3cret"), open, open, [200, 200, 404]),
    ] {
        assert_eq!(
            outcomes(&server, secret).await,
            (vec![reads; 6], vec![writes; 3]),
            "{secret:?}"
        );
        let mut http = server.http();
        if let Some(secret) = secret {
            http = http.header("authorization", &format!("Bearer {secret}"));
        }
        let replies = [
            http.get("/metrics").await,
            http.get("/v1/schedules").await,
            http.send("DELETE", "/v1/schedules/none", "").await,
        ];
        assert_eq!(replies.map(|reply| reply.status), statuses, "{secret:?}");
    }

    HealthClient::new(server.client().channel).check(HealthCheckRequest::default()).await.unwrap();
    for probe in ["/healthz", "/readyz"] {
        assert_eq!(server.http().get(probe).await.status, 200);
    }
    let senders = "SELECT submitted_by FROM kilnplan_report.schedules ORDER BY create_time";
    let senders: Vec<String> =
        sqlx::query_scalar(senders).fetch_all(&mut database.connect().await).await.unwrap();
    assert_eq!(senders, ["mes", "mes-2"]);

    server.process.end(Signal::SIGTERM).await;
    server.process.wait_for_log("stopping").await;
    assert!(!(server.process.log() + &server.process.output()).contains("s3cre"));
}

#[tokio::test]
async fn client_commands_take_a_token_from_a_file_or_the_environment() {
    let database = Database::new().await;
    let server = guarded(&database).await;
    let list = || {
        let mut command = kilnplan();
        command.args(["list", "--server", &server.url()]);
        command
    };
    assert!(refusal(&mut list()).await.contains("--token-file"));
    success(list().env("KILNPLAN_TOKEN", "read-s3cret")).await;
    success(list().arg("--token-file").arg(file_with("read-s3cret\n").path())).await;
    assert!(!refusal(list().env("KILNPLAN_TOKEN", "other-s3cret")).await.contains("s3cret"));
    assert!(
        !success(list().arg("--help").env("KILNPLAN_TOKEN", "s3cret")).await.contains("s3cret")
    );
}

#[tokio::test]
async fn faulty_tokens_stop_the_start_and_are_not_quoted() {
    let database = Database::new().await;
    for (text, cause) in [
        ("", "no token"),
        ("mes write a\ns3cret", "line 2"),
        ("mes s3cret write", "read, report or write"),
        ("mes write s3cret\nboard read s3cret", "same secret"),
    ] {
        let (mut serve, tokens) = (Server::command("serve"), file_with(text));
        serve.args(["--database-url", &database.url, "--tokens-file"]).arg(tokens.path());
        let log = refusal(&mut serve).await;
        assert!(log.contains(cause) && !log.contains("s3cret"), "{log}");
    }
}

#[tokio::test]
async fn listening_beyond_loopback_needs_a_guard_or_a_plain_word() {
    let database = Database::new().await;
    let open = |name| {
        let mut command = kilnplan();
        command.args([name, "--listen", "0.0.0.0:0", "--database-url", &database.url]);
        command
    };
    for name in ["serve", "work"] {
        let log = refusal(&mut open(name)).await;
        assert!(log.contains("not a loopback") && log.contains("--allow-unauthenticated"), "{log}");
    }
    refusal(open("serve").env("KILNPLAN_TOKENS", "")).await;
    refusal(open("serve").env("KILNPLAN_ALLOW_UNAUTHENTICATED", "false")).await;

    let secret = format!("mes:write:{}", uuid::Uuid::now_v7());
    for name in ["serve", "work"] {
        let log = refusal(open(name).env("KILNPLAN_TOKENS", &secret)).await;
        assert!(log.contains("in clear; give --tls-cert"), "{log}");
    }
    Server::spawn(open("serve").env("KILNPLAN_TOKENS", &secret).arg("--allow-plaintext")).await;
    Server::spawn(open("work").arg("--allow-unauthenticated")).await;
}

#[tokio::test]
async fn a_client_sends_no_token_in_clear_beyond_loopback_and_shows_no_login() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let list = |host: &str| {
        let mut command = kilnplan();
        command.args(["list", "--server", &server.address.replace("127.0.0.1", host)]);
        command.env("KILNPLAN_TOKEN", "hunter22");
        command
    };
    // This name reaches the test's own server, but is not written as a loopback address.
    let log = refusal(&mut list("127.1")).await;
    assert!(log.contains("in clear") && log.contains("--allow-plaintext"), "{log}");
    success(list("127.1").arg("--allow-plaintext")).await;
    success(list("127.1").env_remove("KILNPLAN_TOKEN")).await;
    success(&mut list("localhost")).await;
    assert!(!refusal(&mut list("http://mes:hunter22@127.0.0.1")).await.contains("hunter22"));
}

#[tokio::test]
async fn a_changed_file_of_tokens_takes_effect_and_a_broken_one_does_not() {
    let (database, tokens) = (Database::new().await, file_with(FILE));
    let mut serve = Server::command("serve");
    let serve = serve.args(["--database-url", &database.url, "--tokens-file"]).arg(tokens.path());
    let server = Server::spawn(serve).await;
    let status = async |secret: &str| {
        let http = server.http().header("authorization", &format!("Bearer {secret}"));
        http.get("/v1/schedules").await.status
    };
    std::fs::write(&tokens, "mes write").unwrap();
    server.process.wait_for_log("not reloaded").await;
    assert_eq!([status("old-s3cret").await, status("any").await], [200, 401]);

    std::fs::write(&tokens, "mes write new-s3cret").unwrap();
    server.process.signal(Signal::SIGHUP);
    server.process.wait_for_log("reloaded the tokens").await;
    assert_eq!([status("old-s3cret").await, status("new-s3cret").await], [401, 200]);

    std::fs::write(&tokens, "# mes write new-s3cret").unwrap();
    until("the last token is revoked", async || status("new-s3cret").await == 401).await;
    assert_eq!(server.http().get("/v1/schedules").await.status, 401);
}
