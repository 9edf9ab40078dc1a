//! The same calls on two databases in turns, so that the machine's mood cancels out.

use std::time::SystemTime;

use futures_util::future::join_all;

use crate::figures::{Samples, verdict};
use crate::harness::pb::{ListSchedulesRequest as Filter, ScheduleState};
use crate::harness::{Client, Database, Server, paper_example, pb};

const ROUNDS: usize = 100;
/// A full page. These are the oldest schedules, so a scan from the newest would find them last.
const RARE: usize = 50;
const UNDER_SNAPSHOT: usize = 20_000;

pub async fn long() -> bool {
    let plants = [Plant::with_history(1_000).await, Plant::with_history(1_000_000).await];
    compare(&plants, ["1,000", "1,000,000"]).await
}

/// No vacuum can remove the old versions of the rows that pass through the queue meanwhile.
pub async fn under_old_snapshot() -> bool {
    let plants = [Plant::with_history(1_000).await, Plant::with_history(1_000).await];
    let mut report = plants[1].database.connect().await;
    let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM kilnplan_report.schedules";
    sqlx::raw_sql(begin).execute(&mut report).await.unwrap();
    for _ in 0..UNDER_SNAPSHOT / 50 {
        join_all((0..50).map(|_| plants[1].client.solve_example())).await;
    }
    compare(&plants, ["None open", "Open for 20,000 schedules"]).await
}

struct Plant {
    client: Client,
    /// A sample of the schedules.
    ids: Vec<String>,
    _server: Server,
    database: Database,
}

impl Plant {
    async fn with_history(count: usize) -> Self {
        let database = Database::new().await;
        let _server = Server::start(&database.url, &[]).await;
        let client = _server.client();
        for (kind, first, last) in [("rare", count, count - RARE + 1), ("common", count - RARE, 1)]
        {
            let id = client.finished(&client.submit(instance(kind)).await).await.id;
            database.copy_into_the_past(&id, first, last).await;
            client.rpc().delete_schedule(pb::DeleteScheduleRequest { id }).await.unwrap();
            if kind == "rare" {
                database.execute("UPDATE kilnplan.schedule SET state = 'CANCELLED'").await;
            }
        }
        database.execute("VACUUM ANALYZE").await;
        database.execute("CHECKPOINT").await;
        let sample = "SELECT id::text FROM kilnplan.schedule ORDER BY random() LIMIT 1000";
        let ids =
            sqlx::query_scalar(sample).fetch_all(&mut database.connect().await).await.unwrap();
        Self { client, ids, _server, database }
    }
}

fn instance(kind: &str) -> pb::Instance {
    let mut instance = pb::Instance { name: kind.to_owned(), ..paper_example() };
    instance.labels.insert("line".into(), kind.into());
    instance.labels.insert("plant".into(), "north".into());
    instance.machines.truncate(1);
    instance.jobs.truncate(1);
    (instance.machines[0].id, instance.jobs[0].id) = (kind.to_owned(), kind.to_owned());
    instance
}

/// Each finds a full page.
fn filters(rare_end: prost_types::Timestamp) -> Vec<(String, Filter)> {
    let all = Filter::default;
    let label = |key: &str, value: &str| [(key.to_owned(), value.to_owned())].into();
    let mut filters = vec![
        ("no filter".to_owned(), all()),
        ("createdBefore".to_owned(), Filter { created_before: Some(rare_end), ..all() }),
        ("createdAfter".to_owned(), Filter { created_after: Some(rare_end), ..all() }),
    ];
    for (kind, state) in [("rare", ScheduleState::Cancelled), ("common", ScheduleState::Succeeded)]
    {
        let plant = || Filter { labels: label("plant", "north"), ..all() };
        let states = || vec![state.into(), ScheduleState::Pending.into()];
        let of_kind = [
            ("states", Filter { states: states(), ..all() }),
            ("labels", Filter { labels: label("line", kind), ..all() }),
            ("name", Filter { name: kind.into(), ..all() }),
            ("jobId", Filter { job_id: kind.into(), ..all() }),
            ("machineId", Filter { machine_id: kind.into(), ..all() }),
            ("a common label and machineId", Filter { machine_id: kind.into(), ..plant() }),
            ("a common label and states", Filter { states: states(), ..plant() }),
        ];
        filters.extend(of_kind.map(|(name, filter)| (format!("{name}, {kind}"), filter)));
    }
    filters
}

async fn compare(plants: &[Plant; 2], titles: [&str; 2]) -> bool {
    let mut columns = [Vec::new(), Vec::new()];
    for round in 0..ROUNDS {
        for (plant, column) in plants.iter().zip(&mut columns) {
            for (row, (name, time)) in measure(plant, round).await.into_iter().enumerate() {
                if round == 0 {
                    column.push((name, Samples::default()));
                }
                column[row].1.0.push(time);
            }
        }
    }
    println!("| Median, ms | {} | {} | Ratio |\n|---|--:|--:|--:|", titles[0], titles[1]);
    let mut worst = 0.0_f64;
    for ((name, first), (_, second)) in columns[0].iter().zip(&columns[1]) {
        let (first, second) = (first.median(), second.median());
        println!("| {name} | {first:.2} | {second:.2} | {:.2} |", second / first);
        worst = worst.max(second / first);
    }
    verdict("within 3 times", worst <= 3.0)
}

/// A claim is timed on the database's clock, from the submission's start to the solve's.
async fn measure(plant: &Plant, round: usize) -> Vec<(String, f64)> {
    let (client, mut times) = (&plant.client, Samples::default());
    let solved = client.solve_example().await;
    let [created, claimed] = [solved.create_time, solved.solve_start_time]
        .map(|time| SystemTime::try_from(time.unwrap()).unwrap());
    times.0.push(claimed.duration_since(created).unwrap().as_secs_f64() * 1e3);
    times.time(client.get(&plant.ids[round])).await;
    let mut names = vec!["claim".to_owned(), "get".to_owned()];

    let rare =
        client.rpc().list_schedules(Filter { name: "rare".into(), ..Default::default() }).await;
    let mut rare_end = rare.unwrap().get_ref().schedules[0].create_time.unwrap();
    rare_end.nanos = (rare_end.nanos + 1_000).min(999_999_999);
    for (name, filter) in filters(rare_end) {
        let page = times.time(client.rpc().list_schedules(filter)).await.unwrap();
        assert_eq!(page.get_ref().schedules.len(), RARE, "{name}");
        names.push(format!("list: {name}"));
    }
    names.into_iter().zip(times.0).collect()
}
