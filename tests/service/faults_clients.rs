//! Clients that hang up, crowd in, and send large or odd requests.

use std::collections::BTreeSet;
use std::time::Duration;

use futures_util::future::join_all;
use tonic::Code;

use crate::harness::pb::ScheduleState;
use crate::harness::{
    API_ONLY, Database, Server, paper_example, pb, until, with_jobs, with_request_id,
};

async fn no_transaction_stays_open(database: &Database) {
    let open = "SELECT count(*) FROM pg_stat_activity
                WHERE datname = current_database() AND state LIKE 'idle in transaction%'";
    until("no transaction is open", async || database.count(open).await == 0).await;
}

#[tokio::test]
async fn a_client_that_hangs_up_at_any_moment_can_retry() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    for round in 0..60 {
        let request = with_request_id(&format!("order-{round}"));
        let patience = Duration::from_micros(round * 100);
        let first = tokio::time::timeout(patience, client.submit(request.clone())).await;
        let second = client.submit(request).await;
        assert!(first.is_err() || first == Ok(second));
    }
    no_transaction_stays_open(&database).await;
    assert_eq!(client.list().await.len(), 60);
}

#[tokio::test]
async fn a_client_that_hangs_up_during_the_commit_can_retry() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    // A deferred trigger runs inside COMMIT, and waits there for the test's lock.
    database
        .execute(
            "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
                 AS 'BEGIN PERFORM pg_advisory_xact_lock(6); RETURN NULL; END';
             CREATE CONSTRAINT TRIGGER stall AFTER INSERT ON kilnplan.schedule
                 INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION stall()",
        )
        .await;
    let mut gate = database.connect().await;
    sqlx::raw_sql("SELECT pg_advisory_lock(6)").execute(&mut gate).await.unwrap();

    let stalled = "SELECT count(*) FROM pg_stat_activity
                   WHERE datname = current_database() AND wait_event = 'advisory'";
    let impatient = server.client();
    tokio::select! {
        _ = impatient.submit(with_request_id("order")) => panic!("acknowledged before the commit"),
        () = until("the commit stalls", async || database.count(stalled).await == 1) => {}
    }
    drop((impatient, gate));

    let id = client.submit(with_request_id("order")).await;
    no_transaction_stays_open(&database).await;
    assert_eq!(client.list().await.iter().map(|s| &s.id).collect::<Vec<_>>(), [&id]);
}

#[tokio::test]
async fn a_crowd_is_served_and_its_repeats_give_one_schedule() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let clients: Vec<_> = (0..8).map(|_| server.client()).collect();
    let submit = |i: usize| clients[i % 8].submit(with_request_id(&format!("order-{}", i / 3)));
    let ids = join_all((0..300).map(submit)).await;

    assert!(ids.chunks(3).all(|repeats| repeats.iter().all(|id| *id == repeats[0])));
    assert_eq!(ids.iter().collect::<BTreeSet<_>>().len(), 100);
    for id in ids.iter().step_by(3) {
        assert_eq!(clients[0].finished(id).await.state(), ScheduleState::Succeeded);
    }
    assert_eq!(clients[0].list().await.len(), 100);
}

#[tokio::test]
async fn a_plan_over_4_mib_can_be_read_with_default_limits() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let mut instance = with_jobs(18_000);
    instance.jobs.iter_mut().for_each(|job| job.id = format!("{:x<256}", job.id));
    let id = client.submit(instance.clone()).await;

    let (view, wait) = (pb::ScheduleView::Summary.into(), crate::harness::PATIENCE.try_into().ok());
    let mut rpc = client.rpc();
    let summary = rpc.get_schedule(pb::GetScheduleRequest { id: id.clone(), view, wait });
    let summary = summary.await.unwrap().into_inner().schedule.unwrap();
    assert_eq!(summary.state(), ScheduleState::Succeeded);
    assert_eq!(client.try_get(&id).await.unwrap_err().code(), Code::OutOfRange);

    let placed = client.assignments(&id).await;
    assert!(placed.iter().map(|one| &one.job_id).eq(instance.jobs.iter().map(|job| &job.id)));
}

#[tokio::test]
async fn a_page_of_the_largest_summaries_fits_default_limits() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let labels = (0..64).map(|i| (format!("{i:k<128}"), "v".repeat(512))).collect();
    let instance = pb::Instance { labels, ..paper_example() };
    join_all((0..110).map(|_| client.submit(instance.clone()))).await;

    let request = pb::ListSchedulesRequest { page_size: 1_000, ..Default::default() };
    let page = client.rpc().list_schedules(request).await.unwrap().into_inner();
    assert!(!page.schedules.is_empty() && !page.next_page_token.is_empty());
}

#[tokio::test]
async fn odd_text_is_refused_clearly_or_kept_as_it_is() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let everywhere = |text: &str| {
        let mut instance = pb::Instance { name: text.to_owned(), ..paper_example() };
        instance.labels.insert(text.to_owned(), text.to_owned());
        (instance.jobs[0].id, instance.machines[1].id) = (text.to_owned(), text.to_owned());
        pb::SubmitInstanceRequest { instance: Some(instance), ..with_request_id(text) }
    };
    let filters = |text: &str| {
        let (text, all) = (|| text.to_owned(), pb::ListSchedulesRequest::default);
        [
            pb::ListSchedulesRequest { name: text(), ..all() },
            pb::ListSchedulesRequest { job_id: text(), ..all() },
            pb::ListSchedulesRequest { machine_id: text(), ..all() },
            pb::ListSchedulesRequest { labels: [(text(), text())].into(), ..all() },
        ]
    };

    let odd = ["'; DROP TABLE x; --", "\\u0000", "\\", "%", "{\"a\",NULL}", "NULL", " ", "\\.\n\t"];
    for text in odd.into_iter().chain(["\u{1b}[2J\r\n", "窯\u{202e}🔥\u{ffff}", "a=b"]) {
        let id = client.submit(everywhere(text)).await;
        let schedule = client.finished(&id).await;
        assert_eq!((schedule.state(), schedule.name.as_str()), (ScheduleState::Succeeded, text));
        assert_eq!(schedule.labels[text], text);
        for filter in filters(text) {
            let found = client.rpc().list_schedules(filter).await.unwrap().into_inner().schedules;
            assert_eq!(found.iter().map(|s| &s.id).collect::<Vec<_>>(), [&id], "{text:?}");
        }
        let only = pb::ListAssignmentsRequest { id, job_id: text.into(), ..Default::default() };
        let found = client.rpc().list_assignments(only).await.unwrap().into_inner().assignments;
        assert_eq!(found.iter().map(|a| &a.job_id).collect::<Vec<_>>(), [text]);
    }
    assert!(!server.process.log().contains("\u{1b}[2J"));

    let nul = "a\0b";
    for request in [everywhere(nul), with_request_id(nul)] {
        let status = client.try_submit(request).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument);
        assert!(status.message().contains("NUL"), "{status}");
    }
    let token = pb::ListSchedulesRequest { page_token: nul.into(), ..Default::default() };
    for filter in filters(nul).into_iter().chain([token]) {
        let status = client.rpc().list_schedules(filter).await.unwrap_err();
        assert_eq!(status.code(), Code::InvalidArgument);
    }
    assert_eq!(client.try_get(nul).await.unwrap_err().code(), Code::InvalidArgument);
}
