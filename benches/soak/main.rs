//! Retrying clients submit while servers and workers are killed and frozen and Postgres restarts.
//!
//!     cargo bench --bench soak -- [--submissions 10000] [--seed 1]
//!
//! It fails if a submission is lost, doubled or stuck, or if a stored result changes.

mod chaos;
mod clients;
#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../../tests/service/harness/mod.rs"]
mod harness;

use std::collections::BTreeSet;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use futures_util::StreamExt;
use sqlx::{Connection, PgConnection};

use chaos::Deployment;
use clients::{Clients, Order};

const ORDERS_AT_ONCE: usize = 32;

/// Notes every write to a final schedule or a stored plan, even one that is undone again.
const AUDIT: &str = "
    CREATE TABLE rewrite (at timestamptz);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
        AS 'BEGIN INSERT INTO rewrite VALUES (now()); RETURN NULL; END';
    CREATE TRIGGER note AFTER UPDATE OR DELETE ON kilnplan.schedule
        FOR EACH ROW WHEN (OLD.finish_time IS NOT NULL) EXECUTE FUNCTION note();
    CREATE TRIGGER note AFTER UPDATE OR DELETE ON kilnplan.solution
        FOR EACH ROW EXECUTE FUNCTION note()";

#[derive(Parser)]
struct Arguments {
    #[arg(long, default_value_t = 10_000)]
    submissions: usize,
    /// Chooses the faults and their pauses
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Given by `cargo bench`, and not by `cargo test --all-targets`.
    #[arg(long, hide = true)]
    bench: bool,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> ExitCode {
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let Arguments { submissions, seed, .. } = Arguments::parse();
    let mut deployment = Deployment::start().await;
    let mut connection = PgConnection::connect(&deployment.url).await.unwrap();
    sqlx::raw_sql(AUDIT).execute(&mut connection).await.unwrap();

    let (clients, start) = (Clients::new(deployment.clients()), Instant::now());
    let orders = futures_util::stream::iter(0..submissions).map(|number| clients.order(number));
    let orders: Vec<Order> =
        deployment.upset_during(seed, orders.buffer_unordered(ORDERS_AT_ONCE).collect()).await;
    println!(
        "{submissions} submissions in {:.0?}, {} calls retried",
        start.elapsed(),
        clients.retries()
    );
    println!("faults: {:?}", deployment.faults);

    // Stale workers are awake by now, and a clean stop lets them try their last writes.
    deployment.restart_cleanly().await;
    let failures = audit(&deployment, &orders).await;
    for (what, count) in failures {
        println!("{what}: {count}");
    }
    ExitCode::from(u8::from(failures.iter().any(|(_, count)| *count > 0)))
}

async fn audit(deployment: &Deployment, orders: &[Order]) -> [(&'static str, usize); 5] {
    let client = &deployment.clients()[0];
    let listed = client.list().await;
    let names: BTreeSet<_> = listed.iter().map(|schedule| &schedule.name).collect();
    let again = listed.iter().filter(|schedule| schedule.attempts > 1).count();
    println!("{again} schedules took more than one attempt");

    let mut connection = PgConnection::connect(&deployment.url).await.unwrap();
    let rewrites = sqlx::query_scalar::<_, i64>("SELECT count(*) FROM rewrite");
    let mut changed = rewrites.fetch_one(&mut connection).await.unwrap() as usize;
    let mut lost = 0;
    for order in orders {
        match client.try_get(&order.id).await {
            Ok(now) => {
                changed += usize::from(order.result.as_ref().is_some_and(|then| *then != now))
            }
            Err(_) => lost += 1,
        }
    }
    [
        ("lost", lost),
        ("doubled", listed.len() - names.len()),
        ("stuck", orders.iter().filter(|order| order.result.is_none()).count()),
        ("changed", changed),
        ("wrong", orders.iter().filter(|order| order.is_wrong()).count()),
    ]
}
