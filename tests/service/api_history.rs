//! Finding old plans: listings, assignments and the SQL views.

use serde_json::{Value, json};

use crate::harness::{Client, Database, Server, pb, with_jobs};
use crate::samples::{instance, small_plant};

async fn ids(client: &Client, request: pb::ListSchedulesRequest) -> Vec<String> {
    let page = client.rpc().list_schedules(request).await.unwrap().into_inner();
    page.schedules.into_iter().map(|schedule| schedule.id).collect()
}

#[tokio::test]
async fn paging_stays_right_while_rows_arrive_and_go() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let client = server.client();
    // Those that share a commit share their creation time too.
    futures_util::future::join_all((0..10).map(|_| client.submit(with_jobs(1)))).await;
    let before = ids(&client, Default::default()).await;
    assert_eq!(before.len(), 10);

    let mut request = pb::ListSchedulesRequest { page_size: 3, ..Default::default() };
    let mut paged = Vec::new();
    loop {
        let page = client.rpc().list_schedules(request.clone()).await.unwrap().into_inner();
        paged.extend(page.schedules.into_iter().map(|schedule| schedule.id));
        if page.next_page_token.is_empty() {
            break;
        }
        request.page_token = page.next_page_token;
        client.submit(with_jobs(1)).await;
        let id = client.cancel(paged.last().unwrap()).await.id;
        client.rpc().delete_schedule(pb::DeleteScheduleRequest { id }).await.unwrap();
    }
    assert_eq!(paged, before);
}

#[tokio::test]
async fn a_time_window_holds_its_start_and_not_its_end() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "0"]).await;
    let client = server.client();
    let at = client.try_submit(with_jobs(1)).await.unwrap().create_time.unwrap();
    let just_after = prost_types::Timestamp { nanos: at.nanos + 1, ..at };
    for (created_after, created_before, count) in [
        (Some(at), None, 1),
        (Some(just_after), None, 0),
        (None, Some(at), 0),
        (None, Some(just_after), 1),
    ] {
        let request =
            pb::ListSchedulesRequest { created_after, created_before, ..Default::default() };
        assert_eq!(ids(&client, request).await.len(), count);
    }
}

#[tokio::test]
async fn a_lot_is_traced_to_its_plans_its_oven_and_its_time() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let id = client.submit(instance(&small_plant())).await;
    client.submit(with_jobs(3)).await;
    client.finished(&id).await;
    let of_lot = pb::ListSchedulesRequest { job_id: "c".into(), ..Default::default() };
    assert_eq!(ids(&client, of_lot).await, std::slice::from_ref(&id));

    let assignments = async |job_id: &str, machine_id: &str| {
        let mut request = pb::ListAssignmentsRequest {
            id: id.clone(),
            page_size: 2,
            page_token: String::new(),
            job_id: job_id.into(),
            machine_id: machine_id.into(),
            ..Default::default()
        };
        let mut all = Vec::new();
        loop {
            let page = client.rpc().list_assignments(request.clone()).await.unwrap().into_inner();
            all.extend(page.assignments);
            if page.next_page_token.is_empty() {
                return all;
            }
            request.page_token = page.next_page_token;
        }
    };
    let jobs =
        |all: &[pb::Assignment]| all.iter().map(|own| &*own.job_id).collect::<Vec<_>>().join(" ");
    let all = assignments("", "").await;
    assert_eq!(jobs(&all), "c huge a b d");
    assert_eq!(jobs(&assignments("", "kiln").await), "c a b");
    assert_eq!(assignments("c", "kiln").await, all[..1]);
    assert_eq!(assignments("c", "dryer").await, []);
    assert_eq!(assignments("", "no such machine").await, []);

    let batch = client.get(&id).await.solution.unwrap().batches.remove(1);
    let late = pb::Assignment {
        job_id: "c".into(),
        machine_id: "kiln".into(),
        batch_index: Some(1),
        start: Some(40.0),
        end: Some(60.0),
        start_time: "2027-01-04T22:40:00Z".parse().ok(),
        end_time: "2027-01-04T23:00:00Z".parse().ok(),
        lateness: Some(15.0),
        batch_id: batch.id.clone(),
        parts: vec![pb::Part {
            machine_id: batch.machine_id,
            batch_index: 1,
            batch_id: batch.id,
            quantity: 1.0,
            start: 40.0,
            end: 60.0,
            start_time: batch.start_time,
            end_time: batch.end_time,
        }],
        ..Default::default()
    };
    assert_eq!(all[0], late);
    assert_eq!((all[2].lateness, all[3].lateness), (None, Some(-10.0)));
    assert_eq!((all[1].reason(), all[1].batch_index), (pb::UnscheduledReason::TooLarge, None));
    assert_eq!(all[1].message, "size 180 exceeds the largest eligible capacity, 10");
}

#[tokio::test]
async fn the_views_show_the_plan_in_the_columns_that_the_docs_name() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let id = server.client().submit(instance(&small_plant())).await;
    server.client().finished(&id).await;
    server.client().release(&id, "north", "").await.unwrap();

    let views = [
        (
            "schedules",
            "true",
            json!({
                "name": "pottery", "labels": {"line": "3"}, "state": "SUCCEEDED", "job_count": 5,
                "objective_value": 167, "optimal": true, "stop_reason": "OPTIMAL", "batch_count": 3,
                "unscheduled_count": 1, "weighted_completion": 130, "weighted_tardiness": 15,
                "weighted_late_jobs": 1, "makespan": 60, "run_time": 55, "setup_cost": 7,
            }),
        ),
        (
            "batches",
            "batch_index = 1",
            json!({
                "machine_id": "kiln", "family": "glaze", "start_at": 40, "end_at": 60, "load": 5,
                "job_count": 1, "setup_time": 10, "setup_cost": 7,
                "end_time": "2027-01-04T23:00:00+00:00",
            }),
        ),
        (
            "assignments",
            "job_id = 'c'",
            json!({"machine_id": "kiln", "end_at": 60, "lateness": 15}),
        ),
        ("assignments", "job_id = 'huge'", json!({"machine_id": null, "reason": "TOO_LARGE"})),
        ("parts", "job_id = 'c'", json!({"job_index": 0, "part_index": 0, "quantity": 1})),
        ("releases", "true", json!({"plant": "north", "replace_time": null})),
        (
            "audit",
            "job_id = 'd'",
            json!({"plant": "north", "machine_id": "dryer", "aborted": null}),
        ),
    ];
    let mut connection = database.connect().await;
    sqlx::raw_sql("SET TIME ZONE 'UTC'").execute(&mut connection).await.unwrap();
    for (view, condition, expected) in views {
        let sql =
            format!("SELECT to_json(v)::text FROM kilnplan_report.{view} v WHERE {condition}");
        let row = sqlx::query_scalar::<_, String>(sqlx::AssertSqlSafe(sql));
        let row: Value = row.fetch_one(&mut connection).await.unwrap().parse().unwrap();
        assert_eq!(row["schedule_id"], id);
        for (column, value) in expected.as_object().unwrap() {
            assert_eq!(row.get(column), Some(value), "{view}.{column}");
        }
        for column in row.as_object().unwrap().keys() {
            let page = include_str!("../../docs/views.md");
            assert!(page.contains(&format!("`{column}`")), "{view}.{column} is not documented");
        }
    }
}
