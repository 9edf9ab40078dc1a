//! A database that restarts, vanishes, or stands behind a pooler.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use futures_util::future::join_all;
use kilnplan::store::private::PrivatePostgres;
use nix::sys::signal::Signal;
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::harness::pb::ScheduleState;
use crate::harness::{
    API_ONLY, DataDir, Database, HOUR, Process, Relay, Server, endless, eventually, free_port,
    isolated, paper_example, pb, until, with_request_id,
};

/// Waits until both the HTTP and the gRPC probe say so. The process stays alive either way.
async fn until_readiness_is(ready: bool, server: &Server) {
    let mut health = HealthClient::new(server.client().channel);
    until(&format!("readiness is {ready}"), async || {
        let grpc = health.check(HealthCheckRequest::default()).await.unwrap().into_inner().status();
        let http = server.http().get("/readyz").await.status;
        (grpc, http)
            == if ready { (ServingStatus::Serving, 200) } else { (ServingStatus::NotServing, 503) }
    })
    .await;
    assert_eq!(server.http().get("/healthz").await.status, 200);
}

#[tokio::test]
async fn work_goes_on_after_postgres_restarts() {
    let directory = DataDir::new();
    let postgres = PrivatePostgres::start(directory.path(), None).await.unwrap();
    let server = Server::start(&postgres.url(), API_ONLY).await;
    let _worker = Server::worker(&postgres.url(), &["--workers", "2", "--lease", "1h"]).await;
    let client = server.client();
    let id = client.submit(endless(HOUR)).await;
    client.running(&id, 1).await;

    postgres.stop().await;
    assert_eq!(client.try_get(&id).await.unwrap_err().code(), Code::Unavailable);
    assert_eq!(client.try_submit(paper_example()).await.unwrap_err().code(), Code::Unavailable);
    until_readiness_is(false, &server).await;

    let _postgres = PrivatePostgres::start(directory.path(), None).await.unwrap();
    until_readiness_is(true, &server).await;
    client.cancel(&id).await;
    let schedule = client.finished(&id).await;
    assert!(schedule.attempts == 1 && schedule.solution.is_some(), "the solve was not kept");
    client.solve_example().await;
    assert_eq!(client.list().await.len(), 2);
}

#[tokio::test]
async fn a_cut_listening_connection_is_made_again() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let _worker = Server::worker(&database.url, &[]).await;
    let listeners =
        "FROM pg_stat_activity WHERE datname = current_database() AND query ^@ 'LISTEN'";
    let count = format!("SELECT count(*) {listeners}");
    until("both listen", async || database.count(&count).await == 2).await;

    database.execute(&format!("SELECT pg_terminate_backend(pid, 60000) {listeners}")).await;
    server.client().solve_example().await;
    until("both listen again", async || database.count(&count).await == 2).await;
}

#[tokio::test]
async fn a_network_that_falls_silent_hangs_no_call() {
    let database = Database::new().await;
    let relay = Relay::to(&database).await;
    let server = Server::start(&relay.url, &["--lease", "1s"]).await;
    let client = server.client();
    let id = client.solve_example().await.id;

    relay.fall_silent();
    let (read, written) = tokio::join!(client.try_get(&id), client.try_submit(paper_example()));
    assert_eq!([read.unwrap_err().code(), written.unwrap_err().code()], [Code::Unavailable; 2]);
    until_readiness_is(false, &server).await;

    relay.mend();
    let retry = async || client.try_submit(with_request_id("order")).await.ok();
    let id = eventually("it takes a submission", retry).await.id;
    let state = async || client.try_get(&id).await.ok().map(|schedule| schedule.state());
    until("it is solved", async || state().await == Some(ScheduleState::Succeeded)).await;
}

#[tokio::test]
#[ignore = "needs PgBouncer"]
async fn everything_works_behind_pgbouncer_in_transaction_mode() {
    let database = Database::new().await;
    let (_pooler, url) = pgbouncer(&database).await;
    let (server, mut worker) =
        tokio::join!(Server::start(&url, API_ONLY), Server::worker(&url, &["--workers", "2"]));
    server.process.wait_for_log("behind a pooler").await;
    let client = server.client();

    let solved = join_all((0..20).map(|_| client.solve_example())).await;
    assert_eq!(
        client.submit(with_request_id("a")).await,
        client.submit(with_request_id("a")).await
    );
    let id = || solved[0].id.clone();
    assert_eq!(client.assignments(&id()).await.len(), 4);
    let sent = client.rpc().get_instance(pb::GetInstanceRequest { id: id() }).await.unwrap();
    assert_eq!(sent.into_inner().instance, Some(paper_example()));
    client.rpc().delete_schedule(pb::DeleteScheduleRequest { id: id() }).await.unwrap();
    let of_job = pb::ListSchedulesRequest { job_id: "A".into(), ..Default::default() };
    assert_eq!(client.rpc().list_schedules(of_job).await.unwrap().get_ref().schedules.len(), 20);

    client.release(&solved[1].id, "", "").await.unwrap();
    let events = client.events("").await.unwrap().events;
    assert!(events.iter().any(|own| own.kind() == pb::EventKind::Released));

    let id = client.submit(endless(HOUR)).await;
    client.running(&id, 1).await;
    let watch = client.rpc().watch_schedule(pb::WatchScheduleRequest { id: id.clone() }).await;
    let (mut watch, mut last) = (watch.unwrap().into_inner(), None);
    client.cancel(&id).await;
    while let Some(update) = watch.message().await.unwrap() {
        last = update.schedule;
    }
    assert_eq!(last.unwrap().state(), ScheduleState::Cancelled);
    assert!(worker.process.end(Signal::SIGTERM).await.success());
    for log in [server.process.log(), worker.process.log()] {
        assert!(!log.contains("WARN") && !log.contains("ERROR"), "{log}");
    }
}

/// Its three server connections take turns, so that nothing can rely on a session.
async fn pgbouncer(database: &Database) -> (Process, String) {
    let (folder, port) = (DataDir::new(), free_port());
    let (socket, name) = (database.socket_folder(), &database.name);
    let settings = format!(
        "[databases]\n{name} = host={} user=kilnplan\n[pgbouncer]\n\
         listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n\
         pool_mode = transaction\ndefault_pool_size = 3\nserver_round_robin = 1\n",
        socket.display()
    );
    let file = folder.path().join("pgbouncer.ini");
    fs::write(&file, settings).unwrap();
    for path in [folder.path(), &file] {
        fs::set_permissions(path, Permissions::from_mode(0o755)).unwrap();
    }
    let owner = socket.metadata().unwrap();
    let mut command = isolated("pgbouncer");
    command.env("PATH", std::env::var("PATH").unwrap() + ":/usr/sbin");
    let process = Process::spawn(command.arg(file).uid(owner.uid()).gid(owner.gid()));
    process.wait_for_log("process up").await;
    (process, format!("postgres://kilnplan@127.0.0.1:{port}/{name}"))
}
