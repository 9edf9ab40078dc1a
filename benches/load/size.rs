//! One large instance through submit, store and read, on a new server each time.

use std::time::Duration;

use crate::figures::{Samples, verdict};
use crate::harness::{Database, Server, pb, with_jobs, with_options};

const SIZES: [usize; 3] = [100_000, 300_000, 1_000_000];

pub async fn run() -> bool {
    println!(
        "| Jobs | Submit, s | First plan stored, s | Get plan, s | Get instance, s \
         | Page through, s | Peak memory, MiB |\n|--:|--:|--:|--:|--:|--:|--:|"
    );
    let mut per_job = Vec::new();
    for jobs in SIZES {
        let (times, memory) = measure(jobs).await;
        let seconds: Vec<_> = times.0.iter().map(|time| format!("{:.2}", time / 1e3)).collect();
        println!("| {jobs} | {} | {memory:.0} |", seconds.join(" | "));
        per_job.push([times.0.iter().sum(), memory].map(|total| total / jobs as f64));
    }
    let [time, memory] = [0, 1].map(|at| per_job[SIZES.len() - 1][at] / per_job[0][at]);
    println!(
        "For each job, the largest takes {time:.2} times the time and {memory:.2} times the memory."
    );
    verdict("within 1.5 times for each job", time.max(memory) <= 1.5)
}

async fn measure(jobs: usize) -> (Samples, f64) {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let mut rpc = client.rpc().max_decoding_message_size(usize::MAX);
    let (mut instance, mut random) = (with_jobs(jobs), fastrand::Rng::with_seed(1));
    for job in &mut instance.jobs {
        job.processing_time = Some(1.0 + 99.0 * random.f64());
        job.weight = Some(1.0 + 9.0 * random.f64());
    }
    let time_limit = Duration::ZERO.try_into().ok();
    let request = with_options(instance, pb::Options { time_limit, ..Default::default() });

    let mut times = Samples::default();
    let id = times.time(client.submit(request)).await;
    let (view, wait) = (pb::ScheduleView::Summary.into(), Duration::from_secs(300).try_into().ok());
    times
        .time(rpc.get_schedule(pb::GetScheduleRequest { id: id.clone(), view, wait }))
        .await
        .unwrap();
    let full = pb::GetScheduleRequest { id: id.clone(), ..Default::default() };
    let full = times.time(rpc.get_schedule(full)).await.unwrap().into_inner().schedule.unwrap();
    let batches = full.solution.unwrap().batches;
    assert_eq!(batches.iter().map(|batch| batch.job_ids.len()).sum::<usize>(), jobs);
    let sent = times.time(rpc.get_instance(pb::GetInstanceRequest { id: id.clone() })).await;
    assert_eq!(sent.unwrap().into_inner().instance.unwrap().jobs.len(), jobs);
    assert_eq!(times.time(client.assignments(&id)).await.len(), jobs);

    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.pid())).unwrap();
    let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
    (times, peak.parse::<f64>().unwrap() / 1024.0)
}
