//! Schemas, retention, metrics, and a long history.

use futures_util::future::join_all;
use tonic::Code;

use crate::harness::pb::{ListSchedulesRequest, ScheduleState};
use crate::harness::{
    API_ONLY, Database, HOUR, Server, endless, paper_example, pb, refusal, until, with_request_id,
};

#[tokio::test]
async fn processes_that_start_together_migrate_once() {
    let database = Database::new().await;
    let servers = join_all((0..3).map(|_| Server::start(&database.url, API_ONLY)));
    let workers = join_all((0..3).map(|_| Server::worker(&database.url, &["--workers", "1"])));
    let (servers, _workers) = tokio::join!(servers, workers);
    join_all(servers.iter().map(async |server| server.client().solve_example().await)).await;
    assert_eq!(servers[0].client().list().await.len(), 3);
}

#[tokio::test]
async fn a_newer_schema_is_refused_by_name() {
    let database = Database::new().await;
    drop(Server::start(&database.url, API_ONLY).await);
    database
        .execute(
            "INSERT INTO kilnplan.migration (version, description, success, checksum, execution_time)
             VALUES (9999, 'split orders', true, '', 0)",
        )
        .await;
    for name in ["serve", "work"] {
        let log = refusal(Server::command(name).args(["--database-url", &database.url])).await;
        assert!(log.contains("newer") && log.contains("9999 (\"split orders\")"), "{log}");
    }
}

#[tokio::test]
async fn a_worker_leaves_an_instance_of_a_newer_format_alone() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let newer = server.client().submit(paper_example()).await;
    database.execute("UPDATE kilnplan.schedule SET format_version = 9999").await;
    let _worker = Server::worker(&database.url, &[]).await;
    server.client().solve_example().await;
    assert_eq!(server.client().get(&newer).await.state(), ScheduleState::Pending);
}

#[tokio::test]
async fn retention_deletes_only_what_has_long_been_final_and_only_if_asked() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let old = client.finished(&client.submit(with_request_id("old")).await).await.id;
    let (lately, running) = (client.solve_example().await.id, client.submit(endless(HOUR)).await);
    database
        .execute(&format!(
            "UPDATE kilnplan.schedule SET create_time = now() - interval '10 years';
             UPDATE kilnplan.schedule SET finish_time = now() - interval '31 days' WHERE id = '{old}'"
        ))
        .await;
    Server::start(&database.url, API_ONLY).await.client().cancel(&old).await;

    let _tidy = Server::start(&database.url, &["--workers", "0", "--retention", "30days"]).await;
    until("it is deleted", async || client.try_get(&old).await.is_err()).await;
    let left: Vec<_> = client.list().await.into_iter().map(|schedule| schedule.id).collect();
    assert_eq!(left, [running, lately]);
    for table in ["submission", "tag", "job", "solution", "batch", "assignment"] {
        let rows = format!("SELECT count(*) FROM kilnplan.{table} WHERE schedule_id = '{old}'");
        assert_eq!(database.count(&rows).await, 0, "{table}");
    }
    assert_ne!(client.submit(with_request_id("old")).await, old);
}

#[tokio::test]
async fn metrics_follow_the_queue_the_solves_and_the_calls() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "1"]).await;
    let (client, http) = (server.client(), server.http());
    client.solve_example().await;
    let running = client.submit(endless(HOUR)).await;
    client.running(&running, 1).await;
    let pending = [client.submit(paper_example()).await, client.submit(paper_example()).await];
    let age = "UPDATE kilnplan.schedule SET create_time = create_time - interval '1 hour'";
    database.execute(age).await;
    assert_eq!(client.try_get("none").await.unwrap_err().code(), Code::NotFound);

    let is = async |series: &str, value: f64| {
        let series = format!("kilnplan_{series}");
        until(&format!("{series} is {value}"), async || http.metric(&series).await == Some(value))
            .await;
    };
    is("database_up", 1.0).await;
    is("queue_depth", 2.0).await;
    is("queue_running", 1.0).await;
    let age = http.metric("kilnplan_queue_oldest_age_seconds").await.unwrap();
    assert!((3_600.0..3_900.0).contains(&age), "{age}");
    is(r#"rpc_seconds_count{method="SubmitInstance",code="OK"}"#, 4.0).await;
    is(r#"rpc_seconds_count{method="GetSchedule",code="NOT_FOUND"}"#, 1.0).await;

    client.cancel(&pending[0]).await;
    client.cancel(&running).await;
    for (state, count) in [("SUCCEEDED", 2.0), ("CANCELLED", 2.0), ("FAILED", 0.0)] {
        is(&format!("outcomes_total{{state=\"{state}\"}}"), count).await;
    }
    is("queue_depth", 0.0).await;
    is("solve_seconds_count", 3.0).await;
    is("solve_gap_count", 3.0).await;
    assert!(http.metric("kilnplan_solve_gap_sum").await.unwrap() > 0.0);
}

#[tokio::test]
async fn any_mix_of_filters_finds_what_a_scan_finds() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let (client, mut random) = (server.client(), fastrand::Rng::with_seed(1));
    let mut draw = || ["", "", "a", "a", "b"][random.usize(..5)].to_owned();
    let traits: Vec<[String; 5]> = (0..80).map(|_| std::array::from_fn(|_| draw())).collect();
    let store = async |[name, line, job, machine, state]: &[String; 5]| {
        let mut instance = pb::Instance { name: name.clone(), ..paper_example() };
        instance.labels.insert("line".into(), line.clone());
        (instance.jobs[0].id, instance.machines[0].id) = (format!("j{job}"), format!("m{machine}"));
        let id = client.submit(instance).await;
        if state == "a" {
            client.cancel(&id).await;
        }
        id
    };
    let ids = join_all(traits.iter().map(store)).await;
    let all = client.list().await;

    for _ in 0..60 {
        let wanted: [String; 5] = std::array::from_fn(|_| draw());
        let fits = |id: &&String| {
            let own = &traits[ids.iter().position(|other| other == *id).unwrap()];
            let texts_fit = (0..4).all(|i| wanted[i].is_empty() || wanted[i] == own[i]);
            texts_fit && (wanted[4] != "a" || own[4] == "a")
        };
        let given = |i: usize, prefix| {
            Some(&wanted[i]).filter(|own| !own.is_empty()).map(|own| format!("{prefix}{own}"))
        };
        let states = match wanted[4].as_str() {
            "a" => vec![ScheduleState::Cancelled.into(), ScheduleState::Failed.into()],
            "b" => vec![ScheduleState::Cancelled.into(), ScheduleState::Pending.into()],
            _ => vec![],
        };
        let filter = ListSchedulesRequest {
            page_size: 3,
            name: wanted[0].clone(),
            labels: given(1, "").map(|line| ("line".into(), line)).into_iter().collect(),
            job_id: given(2, "j").unwrap_or_default(),
            machine_id: given(3, "m").unwrap_or_default(),
            states,
            ..Default::default()
        };
        let found = client.try_filter(filter).await.unwrap();
        let expected = all.iter().map(|own| &own.id).filter(fits);
        assert!(found.iter().map(|own| &own.id).eq(expected), "{wanted:?}");
    }
}

#[tokio::test]
async fn a_retention_needs_a_unit_that_leaves_no_doubt() {
    let database = Database::new().await;
    for flag in ["--retention", "--event-retention"] {
        for age in ["365", "1.5", "6m", "1y 6m"] {
            let mut serve = Server::command("serve");
            let log = refusal(serve.args(["--database-url", &database.url, flag, age])).await;
            assert!(log.contains("needs a unit"), "{log}");
        }
    }
    Server::start(&database.url, &["--retention", "6months", "--event-retention", "90min"]).await;
}
