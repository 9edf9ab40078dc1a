//! A database that answers, and yet will not do what is asked.

use std::time::Duration;

use futures_util::future::join_all;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tonic::Code;

use crate::harness::pb::{ErrorReason, ScheduleState};
use crate::harness::{
    API_ONLY, Database, HOUR, Relay, Server, endless, eventually, paper_example, pb, until,
    with_jobs,
};

const SESSIONS: &str =
    "FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'kilnplan'";

async fn until_ready_is(status: u16, server: &Server) {
    until("readiness changes", async || server.http().get("/readyz").await.status == status).await;
}

#[tokio::test]
async fn a_plan_that_keeps_timing_out_fails_and_frees_its_slot() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let ids = [client.submit(with_jobs(10)).await, client.submit(with_jobs(8_000)).await];
    let slow_plans = format!(
        "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
             AS 'BEGIN PERFORM pg_sleep(60); RETURN NEW; END';
         CREATE TRIGGER stall BEFORE INSERT ON kilnplan.assignment
             FOR EACH ROW WHEN (NEW.position = 5) EXECUTE FUNCTION stall();
         ALTER DATABASE {} SET statement_timeout = '500ms'",
        database.name
    );
    database.execute(&slow_plans).await;

    let _worker = Server::worker(&database.url, &["--workers", "1"]).await;
    for id in &ids {
        let error = client.finished(id).await.error.unwrap();
        assert_eq!(error.reason(), ErrorReason::PlanNotStored);
        assert!(error.message.contains("statement timeout"), "{error:?}");
    }
    client.solve_example().await;
}

#[tokio::test]
async fn a_submission_that_the_database_refuses_fails_alone() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    database.execute("ALTER TABLE kilnplan.schedule ADD CHECK (name <> 'bad')").await;
    let names = (0..60).map(|number| if number % 10 == 5 { "bad" } else { "good" });
    let submit = async |name: &str| {
        let reply = client.try_submit(pb::Instance { name: name.into(), ..paper_example() }).await;
        assert_eq!(reply.is_ok(), name == "good", "{reply:?}");
    };
    join_all(names.map(submit)).await;
    assert_eq!(client.list().await.len(), 54);
}

#[tokio::test]
async fn a_table_lock_piles_up_no_connections_and_costs_no_plan() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "2", "--lease", "1h"]).await;
    let client = server.client();
    let id = client.submit(endless(Duration::from_secs(2))).await;
    let mut locker = database.connect().await;
    sqlx::raw_sql("BEGIN; LOCK kilnplan.schedule").execute(&mut locker).await.unwrap();

    // Each round takes every connection for calls, until its statements are given up.
    for _ in 0..2 {
        let calls = join_all((0..12).map(|_| client.try_list()));
        let http = server.http();
        let (calls, is_up) = tokio::join!(calls, http.metric("kilnplan_database_up"));
        assert!(calls.into_iter().all(|own| own.unwrap_err().code() == Code::Unavailable));
        assert_eq!(is_up, Some(0.0));
    }
    let open = database.count(&format!("SELECT count(*) {SESSIONS}")).await;
    assert!(open <= 17, "{open} connections");

    locker.close().await.unwrap();
    eventually("it answers", async || client.try_list().await.ok()).await;
    assert_eq!(client.finished(&id).await.state(), ScheduleState::Succeeded);
}

#[tokio::test]
async fn a_read_only_database_is_not_ready() {
    let database = Database::new().await;
    drop(Server::start(&database.url, API_ONLY).await);
    let mut admin = database.connect().await;
    let mut set_read_only = async |value: &str| {
        let sql =
            format!("ALTER DATABASE {} SET default_transaction_read_only = {value}", database.name);
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut admin).await.unwrap();
    };
    set_read_only("on").await;
    let server = Server::start(&database.url, &[]).await;
    assert_eq!(server.http().get("/readyz").await.status, 503);
    server.process.wait_for_log("read-only").await;
    assert_eq!(server.client().list().await, []);

    set_read_only("off").await;
    until_ready_is(200, &server).await;
    // The listing's session is still read-only, and must not be used.
    server.client().solve_example().await;
}

#[tokio::test]
async fn a_missing_grant_is_named_and_not_ready() {
    let database = Database::new().await;
    drop(Server::start(&database.url, API_ONLY).await);
    let role = format!("{}_role", database.name);
    database
        .execute(&format!(
            "CREATE ROLE {role} LOGIN; GRANT USAGE ON SCHEMA kilnplan, kilnplan_report TO {role};
             GRANT ALL ON ALL TABLES IN SCHEMA kilnplan, kilnplan_report TO {role};
             REVOKE INSERT ON kilnplan.batch FROM {role}"
        ))
        .await;
    let server = Server::start(&database.url.replace("kilnplan@", &format!("{role}@")), &[]).await;
    assert_eq!(server.http().get("/readyz").await.status, 503);
    server.process.wait_for_log("INSERT on kilnplan.batch").await;
    database.execute(&format!("GRANT INSERT ON kilnplan.batch TO {role}")).await;
    until_ready_is(200, &server).await;

    let functions = "EXECUTE ON ALL FUNCTIONS IN SCHEMA kilnplan";
    database.execute(&format!("REVOKE {functions} FROM public")).await;
    until_ready_is(503, &server).await;
    server.process.wait_for_log("EXECUTE on kilnplan.").await;
    database.execute(&format!("GRANT {functions} TO {role}")).await;
    until_ready_is(200, &server).await;
    server.client().solve_example().await;
}

#[tokio::test]
async fn a_stricter_default_isolation_level_changes_nothing() {
    let database = Database::new().await;
    let name = &database.name;
    database
        .execute(&format!(
            "ALTER DATABASE {name} SET default_transaction_isolation = 'serializable'"
        ))
        .await;
    let servers = join_all((0..4).map(|_| Server::start(&database.url, &[]))).await;
    let solve = async |server: &Server| server.client().solve_example().await;
    join_all(servers.iter().cycle().take(40).map(solve)).await;
    assert!(servers.iter().all(|server| !server.process.log().contains("serialize")));
}

#[tokio::test]
async fn a_slow_login_still_serves() {
    let database = Database::new().await;
    let relay = Relay::delaying_logins(&database, Duration::from_millis(2_200)).await;
    let server = Server::start(&relay.url, &[]).await;
    server.client().solve_example().await;
}

#[tokio::test]
async fn of_several_hosts_the_one_that_answers_is_used_and_then_the_next() {
    let database = Database::new().await;
    let (first, second) = (Relay::to(&database).await, Relay::to(&database).await);
    // This one hangs up on every caller.
    let broken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let hosts = format!("{},{},{}", broken.local_addr().unwrap(), first.address, second.address);
    std::thread::spawn(move || broken.incoming().for_each(drop));
    let url = first.url.replace(&first.address, &hosts) + "&target_session_attrs=read-write";
    assert!(PgConnection::connect(&url).await.is_err(), "sqlx now reads such URLs itself");

    let server = Server::start(&url, &["--lease", "1h"]).await;
    let client = server.client();
    let id = client.submit(endless(HOUR)).await;
    client.running(&id, 1).await;
    drop(first);
    server.process.wait_for_log("using this database host").await;
    eventually("it answers", async || client.try_list().await.ok()).await;
    client.cancel(&id).await;
    assert!(client.finished(&id).await.solution.is_some());
}
