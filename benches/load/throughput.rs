//! The service against pgbench's bare insert, claim and complete, in turns on one database.

use std::time::{Duration, Instant};

use futures_util::future::join_all;
use uuid::Uuid;

use crate::figures::{Samples, verdict};
use crate::harness::{Database, Server, isolated, program_folder, success, with_request_id};

const ROUNDS: usize = 5;
const SECONDS: u64 = 3;

/// The number of clients, and whether each waits for its plan before it submits again.
const LOADS: [(usize, bool); 3] = [(8, false), (8, true), (64, true)];

pub async fn run() -> bool {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--max-pending", "1000000"]).await;
    database
        .execute(
            "CREATE TABLE bare_queue (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                 state text NOT NULL DEFAULT 'pending', request text NOT NULL, result text);
             CREATE INDEX ON bare_queue (id) WHERE state = 'pending'",
        )
        .await;

    let (mut bare, mut own) = (Samples::default(), LOADS.map(|_| Samples::default()));
    for _ in 0..ROUNDS {
        bare.0.push(pgbench(&database).await);
        for (&(clients, waits), rates) in LOADS.iter().zip(&mut own) {
            rates.0.push(service(&server, clients, waits).await);
        }
    }
    let unsolved = "SELECT count(*) FROM kilnplan_report.schedules WHERE optimal IS NOT TRUE";
    assert_eq!(database.count(unsolved).await, 0);

    println!("| Load | A second | Times pgbench |\n|---|--:|--:|");
    println!("| pgbench, 8 clients | {:.0} | |", bare.median());
    for ((clients, waits), rates) in LOADS.iter().zip(&own) {
        let manner = if *waits { "wait for each plan" } else { "submit without waiting" };
        let (rate, ratio) = (rates.median(), rates.median() / bare.median());
        println!("| {clients} clients that {manner} | {rate:.0} | {ratio:.2} |");
    }
    verdict(
        "at least 0.15 times pgbench",
        own.iter().all(|own| own.median() >= 0.15 * bare.median()),
    )
}

async fn pgbench(database: &Database) -> f64 {
    let mut command = isolated(program_folder(&database.url).await.join("pgbench"));
    command.args(["--no-vacuum", "--protocol=prepared", "--client=8", "--jobs=2"]);
    command.arg(format!("--time={SECONDS}"));
    command.arg(concat!("--file=", env!("CARGO_MANIFEST_DIR"), "/benches/load/cycle.sql"));
    let report = success(command.arg(&database.url)).await;
    report.split("tps = ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap()
}

/// The clock stops when the last plan is stored.
async fn service(server: &Server, clients: usize, waits: bool) -> f64 {
    let start = Instant::now();
    let submit_until_the_end = async |_| {
        let (client, mut ids) = (server.client(), Vec::new());
        while start.elapsed() < Duration::from_secs(SECONDS) {
            let id = client.submit(with_request_id(&Uuid::now_v7().to_string())).await;
            if waits {
                client.finished(&id).await;
            }
            ids.push(id);
        }
        client.finished(ids.last().unwrap()).await;
        ids.len()
    };
    let count: usize = join_all((0..clients).map(submit_until_the_end)).await.into_iter().sum();
    count as f64 / start.elapsed().as_secs_f64()
}
