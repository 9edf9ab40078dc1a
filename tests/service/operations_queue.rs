//! The order of work, and work shared among processes.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use kilnplan::model::{Options, Problem, Solution};
use kilnplan::store::Store;
use kilnplan::{Control, SolveError, worker};
use tokio_util::sync::CancellationToken;

use crate::harness::pb::{ErrorReason, ScheduleState};
use crate::harness::{API_ONLY, Database, HOUR, Server, endless, paper_example, pb, with_options};

#[tokio::test]
async fn an_urgent_instance_takes_the_next_free_slot() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", "1"]).await;
    let client = server.client();
    let blocker = client.submit(endless(HOUR)).await;
    client.running(&blocker, 1).await;
    let mut ids = Vec::new();
    for priority in [0, -1, 0, 5] {
        let options = pb::Options { priority, ..Default::default() };
        ids.push(client.submit(with_options(paper_example(), options)).await);
    }
    assert_eq!(client.get(&ids[3]).await.state(), ScheduleState::Pending, "it pre-empted");
    client.cancel(&blocker).await;

    let mut starts = Vec::new();
    for index in [3, 0, 2, 1] {
        let start = client.finished(&ids[index]).await.solve_start_time.unwrap();
        starts.push((start.seconds, start.nanos));
    }
    assert!(starts.is_sorted_by(|a, b| a < b), "{starts:?}");
}

#[tokio::test]
async fn several_work_processes_solve_each_schedule_once() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let workers =
        join_all((0..3).map(|_| Server::worker(&database.url, &["--workers", "1"]))).await;
    // These three fill every slot, so each process is known to take part.
    let mut ids = join_all((0..3).map(|_| client.submit(endless(HOUR)))).await;
    join_all(ids.iter().map(|id| client.running(id, 1))).await;
    ids.extend(join_all((0..150).map(|_| client.submit(paper_example()))).await);
    join_all(ids[..3].iter().map(|id| client.cancel(id))).await;

    for id in &ids {
        assert_eq!(client.finished(id).await.attempts, 1);
    }
    let mut solves = Vec::new();
    for worker in &workers {
        solves.push(worker.http().metric("kilnplan_solve_seconds_count").await.unwrap());
    }
    assert!(solves.iter().all(|count| *count >= 1.0), "{solves:?}");
    assert_eq!(solves.iter().sum::<f64>(), 153.0);
}

fn touchy(problem: &Problem, options: &Options, control: &Control) -> Result<Solution, SolveError> {
    assert!(problem.name() != "poison", "an index\0 is out of range");
    kilnplan::solve(problem, options, control)
}

/// The pool runs in the test, since the binary has no way to make its solver panic.
#[tokio::test]
async fn a_solver_panic_fails_that_schedule_alone() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let (lease, memory_budget) = (Duration::from_secs(60), 1 << 30);
    let settings =
        worker::Settings { slots: 2, lease, max_attempts: 3, memory_budget, solver: touchy };
    let (store, stop) = (Store::open(&database.url, 2).await.unwrap(), CancellationToken::new());
    let pool = tokio::spawn(worker::run(store, settings, Arc::default(), stop.clone()));
    // Not an hour: a failing test waits for this solve.
    let neighbour = client.submit(endless(Duration::from_secs(120))).await;
    client.running(&neighbour, 1).await;

    let poison = client.submit(pb::Instance { name: "poison".into(), ..paper_example() }).await;
    let failed = client.finished(&poison).await;
    assert_eq!((failed.state(), failed.attempts), (ScheduleState::Failed, 1));
    let error = failed.error.unwrap();
    assert_eq!(error.reason(), ErrorReason::SolverFailed);
    assert!(error.message.contains("is out of range"), "{error:?}");

    client.solve_example().await;
    client.running(&neighbour, 1).await;
    stop.cancel();
    pool.await.unwrap();
}
