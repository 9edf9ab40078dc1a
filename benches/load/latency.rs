//! How long a client waits.

use std::time::Duration;

use crate::figures::{Samples, verdict};
use crate::harness::{API_ONLY, Client, Database, HOUR, Server, endless, paper_example, pb};

const CALLS: usize = 200;
/// Lets the server fall idle between calls.
const PAUSE: Duration = Duration::from_millis(15);

pub async fn idle() -> bool {
    println!("| Solved by | Median, ms | 99th percentile, ms |\n|---|--:|--:|");
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let together = submit_to_result("the server", &server.client()).await;
    drop(server);

    let server = Server::start(&database.url, API_ONLY).await;
    let _worker = Server::worker(&database.url, &[]).await;
    let apart = submit_to_result("a `work` process", &server.client()).await;
    verdict("a median under 20 ms", together.max(apart) < 20.0)
}

async fn submit_to_result(solver: &str, client: &Client) -> f64 {
    let mut times = Samples::default();
    for _ in 0..CALLS {
        tokio::time::sleep(PAUSE).await;
        times.time(client.solve_example()).await;
    }
    println!("| {solver} | {:.1} | {:.1} |", times.median(), times.percentile(99));
    times.median()
}

pub async fn busy() -> bool {
    let cores = std::thread::available_parallelism().unwrap().get();
    let database = Database::new().await;
    let server = Server::start(&database.url, &["--workers", &cores.to_string()]).await;
    let client = server.client();
    let known = client.solve_example().await.id;
    let idle = calls(&client, &known).await;

    for _ in 0..cores {
        let mut request = endless(HOUR);
        request.options.as_mut().unwrap().threads = 0;
        client.running(&client.submit(request).await, 1).await;
    }
    let busy = calls(&client, &known).await;

    println!("| Call | Idle median, ms | Busy median, ms | Busy 99th percentile, ms |");
    println!("|---|--:|--:|--:|");
    for ((name, idle), busy) in ["submit", "get", "list"].iter().zip(&idle).zip(&busy) {
        let (idle, median, tail) = (idle.median(), busy.median(), busy.percentile(99));
        println!("| {name} | {idle:.1} | {median:.1} | {tail:.1} |");
    }
    verdict("a median under 20 ms", busy.iter().all(|times| times.median() < 20.0))
}

async fn calls(client: &Client, known: &str) -> [Samples; 3] {
    let [mut submit, mut get, mut list] = <[Samples; 3]>::default();
    for _ in 0..CALLS {
        submit.time(client.submit(paper_example())).await;
        tokio::time::sleep(PAUSE).await;
        get.time(client.get(known)).await;
        list.time(client.rpc().list_schedules(pb::ListSchedulesRequest::default())).await.unwrap();
    }
    [submit, get, list]
}
