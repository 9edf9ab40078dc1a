//! A long history under an old open transaction. Work is counted here; benches/load times it.

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use sqlx::{Connection, PgConnection};

use crate::harness::pb::{ListSchedulesRequest as Filter, ScheduleState};
use crate::harness::{Client, Database, HOUR, Server, endless, paper_example, pb, until};

const HISTORY: usize = 20_000;

/// The rows and index entries that finished sessions have read.
async fn rows_read(database: &Database) -> i64 {
    let sessions = "SELECT count(*) FROM pg_stat_activity
                    WHERE datname = current_database() AND application_name = 'kilnplan'";
    until("the server's sessions end", async || database.count(sessions).await == 0).await;
    // PostgreSQL 14 gathers these counts in another process, every half second.
    if database.count("SELECT current_setting('server_version_num')::bigint").await < 150_000 {
        tokio::time::sleep(std::time::Duration::from_secs(1)).await;
    }
    let read = "SELECT ((SELECT sum(seq_tup_read) FROM pg_stat_user_tables)
                      + (SELECT sum(idx_tup_read) FROM pg_stat_user_indexes))::bigint";
    database.count(read).await
}

#[tokio::test]
async fn claims_and_listings_do_not_read_the_history() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &[]).await;
    let mut rare = pb::Instance { name: "rare".into(), ..paper_example() };
    rare.labels.insert("plant".into(), "north".into());
    let mut common = pb::Instance { name: "common".into(), ..rare.clone() };
    (common.jobs[0].id, common.machines[0].id) = ("other".into(), "other".into());
    let client = server.client();
    for (instance, first, last) in [(rare, HISTORY + 1, HISTORY + 1), (common, HISTORY, 1)] {
        let id = client.finished(&client.submit(instance).await).await.id;
        database.copy_into_the_past(&id, first, last).await;
    }
    server.process.end(Signal::SIGTERM).await;
    let mut report = database.connect().await;
    sqlx::raw_sql("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1")
        .execute(&mut report)
        .await
        .unwrap();
    claim_and_list_without_reading_the_history(&database).await;
    // The statistics now say that every schedule is in one state.
    database.execute("ANALYZE").await;
    claim_and_list_without_reading_the_history(&database).await;
}

async fn claim_and_list_without_reading_the_history(database: &Database) {
    let before = rows_read(database).await;
    let mut server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let north =
        || Filter { labels: [("plant".into(), "north".into())].into(), ..Default::default() };
    for (filter, count) in [
        (Filter::default(), 50),
        (north(), 50),
        (Filter { name: "rare".into(), ..north() }, 2),
        (Filter { job_id: "A".into(), ..north() }, 2),
        (Filter { machine_id: "slow".into(), ..north() }, 2),
        (Filter { machine_id: "slow".into(), job_id: "B".into(), ..north() }, 2),
        (Filter { states: vec![ScheduleState::Failed.into()], ..north() }, 0),
        (Filter { states: vec![ScheduleState::Pending.into()], ..Default::default() }, 0),
        (Filter { released: Some(true), ..north() }, 0),
    ] {
        assert_eq!(
            client.rpc().list_schedules(filter).await.unwrap().get_ref().schedules.len(),
            count
        );
    }
    for _ in 0..10 {
        client.solve_example().await;
    }
    server.process.end(Signal::SIGTERM).await;
    let read = rows_read(database).await - before;
    assert!((100..HISTORY as i64 / 2).contains(&read), "{read} rows were read");
}

#[tokio::test]
async fn two_common_filters_that_seldom_meet_give_short_pages_and_miss_nothing() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let named = |name: &str, line: &str| {
        let labels = [("line".into(), line.into())].into();
        pb::Instance { name: name.into(), labels, ..paper_example() }
    };
    // The copies of the first two alternate. The copies of the third lie between them here and there.
    let mut ids = Vec::new();
    for (name, line) in [("day", "1"), ("night", "2"), ("day", "2")] {
        ids.push(client.finished(&client.submit(named(name, line)).await).await.id);
    }
    database.copy_into_the_past(&ids[0], HISTORY, 1).await;
    database.copy_into_the_past(&ids[1], HISTORY, 1).await;
    for (first, last) in [(4_002, 3_995), (HISTORY, HISTORY)] {
        database.copy_into_the_past(&ids[2], first, last).await;
    }
    let both = Filter { name: "day".into(), labels: named("", "2").labels, ..Default::default() };
    assert_eq!(client.try_filter(both.clone()).await.unwrap().len(), 1 + 8 + 1);
    server.process.end(Signal::SIGTERM).await;

    let before = rows_read(&database).await;
    let mut server = Server::start(&database.url, &[]).await;
    let page = server.client().rpc().list_schedules(both).await.unwrap().into_inner();
    assert_ne!(page.next_page_token, "");
    server.process.end(Signal::SIGTERM).await;
    let read = rows_read(&database).await - before;
    assert!(read < HISTORY as i64, "{read} rows were read");
}

#[tokio::test]
async fn the_sample_queries_of_the_views_do_not_read_the_history() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let mut wanted = paper_example();
    (wanted.jobs[0].id, wanted.jobs[0].order_id) = ("mcu-4411".into(), "WO-1".into());
    let id = client.finished(&client.submit(wanted).await).await.id;
    client.release(&id, "", "").await.unwrap();
    database.copy_into_the_past(&client.solve_example().await.id, HISTORY, 1).await;
    server.process.end(Signal::SIGTERM).await;
    database.execute("ANALYZE").await;

    let before = rows_read(&database).await;
    let url = format!("{}&application_name=kilnplan", database.url);
    let mut report = PgConnection::connect(&url).await.unwrap();
    let blocks = include_str!("../../docs/views.md").split("```sql\n");
    let queries: Vec<_> = blocks.filter(|own| own.starts_with("SELECT")).collect();
    assert_eq!(queries.len(), 2);
    for query in queries {
        let rows = sqlx::raw_sql(query.split_once("```").unwrap().0).fetch_all(&mut report).await;
        assert_eq!(rows.unwrap().len(), 1);
    }
    drop(report);
    let read = rows_read(&database).await - before;
    assert!((1..HISTORY as i64 / 2).contains(&read), "{read} rows were read");
}

#[tokio::test]
async fn an_old_transaction_does_not_make_claims_read_what_has_left_the_queue() {
    const PASSED: i64 = 2_000;
    let database = Database::new().await;
    let mut server = Server::start(&database.url, &["--workers", "2"]).await;
    let client = server.client();
    let mut report = database.connect().await;
    let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM kilnplan_report.schedules";
    sqlx::raw_sql(begin).execute(&mut report).await.unwrap();
    // Two schedules run and one waits through the change of generation.
    let first = client.submit(endless(HOUR)).await;
    let second = client.submit(endless(HOUR)).await;
    join_all([&first, &second].map(|id| client.running(id, 1))).await;
    let last = client.submit(paper_example()).await;
    let copies = format!(
        "INSERT INTO kilnplan.schedule (id, create_time, priority, format_version, job_count,
             machine_count, name, labels, warnings, submitted_by)
         SELECT gen_random_uuid(), create_time, 0, 1, 4, 2, 'passed', labels, warnings, ''
         FROM kilnplan.schedule, generate_series(1, {PASSED}) WHERE id = '{last}';
         UPDATE kilnplan.schedule SET state = 'RUNNING' WHERE name = 'passed';
         UPDATE kilnplan.schedule SET state = 'CANCELLED', finish_time = now() WHERE name = 'passed'"
    );
    database.execute(&copies).await;
    let generation = "SELECT number FROM kilnplan.generation";
    until("a new generation", async || database.count(generation).await > 2 * PASSED).await;
    assert_eq!(in_state(&client, ScheduleState::Running).await, [&*second, &*first]);
    assert_eq!(in_state(&client, ScheduleState::Pending).await, [&*last]);
    join_all([&first, &second].map(|id| client.cancel(id))).await;
    join_all([&first, &second, &last].map(|id| client.finished(id))).await;
    server.process.end(Signal::SIGTERM).await;

    let before = rows_read(&database).await;
    let mut server = Server::start(&database.url, &[]).await;
    let client = server.client();
    client.solve_example().await;
    for state in [ScheduleState::Pending, ScheduleState::Running] {
        assert!(in_state(&client, state).await.is_empty());
    }
    // A gap in the events makes the next generation due.
    let gap = "SELECT kilnplan.order_events();
               INSERT INTO kilnplan.event
               SELECT max(position) + 1000, gen_random_uuid(), now(), 'DELETED', '' FROM kilnplan.event";
    database.execute(gap).await;
    until("another generation", async || database.count(generation).await > 2 * PASSED + 1000)
        .await;
    server.process.end(Signal::SIGTERM).await;
    let read = rows_read(&database).await - before;
    assert!((1..PASSED / 2).contains(&read), "{read} rows were read");
}

async fn in_state(client: &Client, state: ScheduleState) -> Vec<String> {
    let filter = Filter { states: vec![state.into()], ..Default::default() };
    client.try_filter(filter).await.unwrap().into_iter().map(|own| own.id).collect()
}
