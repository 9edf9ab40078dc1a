//! A private database whose disk fills up.

use std::fs;
use std::io::Write;

use nix::sys::signal::Signal;
use tonic::Code;
use tonic_types::StatusExt;

use crate::harness::pb::ScheduleState;
use crate::harness::{
    DataDir, Server, eventually, in_own_mounts, isolated, pb, success, until, with_jobs,
};

/// Serves from a private database on a disk of its own, of a size such as `96m`.
async fn serve_on_disk(directory: &DataDir, size: &str) -> Server {
    let path = directory.path().display();
    let mut serve = in_own_mounts(&format!("mount -t tmpfs -o size={size},mode=755 none '{path}'"));
    serve.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(directory.path());
    Server::spawn(&mut serve).await
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_full_disk_is_named_and_service_resumes_when_there_is_room() {
    let directory = DataDir::new();
    let path = directory.path().display();
    let mut server = serve_on_disk(&directory, "96m").await;
    let client = server.client();
    let before = client.solve_example().await;

    let ballast = format!("/proc/{}/root{path}/ballast", server.process.pid());
    let mut file = fs::File::create(&ballast).unwrap();
    while file.write_all(&[0; 4096]).is_ok() {}
    let status = client.try_submit(with_jobs(2_000)).await.unwrap_err();
    assert_eq!(status.code(), Code::ResourceExhausted, "{status}");
    assert!(status.message().contains("disk is full"), "{status}");
    assert!(status.get_details_retry_info().is_some());
    assert_eq!(client.get(&before.id).await, before);

    file.set_len(0).unwrap();
    let id = client.submit(with_jobs(2_000)).await;
    assert_eq!(client.finished(&id).await.state(), ScheduleState::Succeeded);
    assert_eq!(client.list().await.len(), 2);
    server.process.end(Signal::SIGTERM).await;
}

/// Returns the plan that is kept through the deletes, and the one that is submitted after them.
async fn fill_delete_and_submit(server: &Server, directory: &DataDir) -> (String, String) {
    let client = server.client();
    let (mut ids, submit) = (Vec::new(), || client.try_submit(with_jobs(20_000)));
    let status = loop {
        match submit().await {
            Ok(schedule) => ids.push(client.finished(&schedule.id).await.id),
            Err(status) => break status,
        }
    };
    assert_eq!(status.code(), Code::ResourceExhausted, "{status}");
    assert!(status.message().contains(directory.path().to_str().unwrap()), "{status}");
    assert!(ids.len() >= 3 && client.list().await.iter().all(|own| own.solution.is_some()));

    // The newest plan stays at the end of each file, so no file shrinks.
    let kept = ids.pop().unwrap();
    for id in ids {
        client.rpc().delete_schedule(pb::DeleteScheduleRequest { id }).await.unwrap();
    }
    let id = submit().await.unwrap().id;
    assert_eq!(client.finished(&id).await.state(), ScheduleState::Succeeded);
    assert!(!server.process.log().contains("PANIC"));
    (kept, id)
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_disk_that_was_roomy_at_first_takes_submissions_again_after_deletes() {
    let directory = DataDir::new();
    let path = directory.path().display();
    let mut server = serve_on_disk(&directory, "8g").await;
    let mut shrink = isolated("nsenter");
    shrink.args(["--mount", "--target", &server.process.pid().to_string()]);
    success(shrink.args(["mount", "-o", "remount,size=440m"]).arg(directory.path())).await;
    let reserve = format!("/proc/{}/root{path}/postgres/kilnplan.reserve", server.process.pid());
    until("the disk is found to be tight", async || fs::exists(&reserve).unwrap()).await;

    fill_delete_and_submit(&server, &directory).await;
    server.process.end(Signal::SIGTERM).await;
}

#[tokio::test]
#[ignore = "needs root"]
async fn a_disk_that_plans_fill_refuses_submissions_until_some_are_deleted() {
    let directory = DataDir::new();
    let path = directory.path().display();
    let mut server = serve_on_disk(&directory, "150m").await;
    let client = server.client();
    let (kept, id) = fill_delete_and_submit(&server, &directory).await;

    // Another program fills the disk, and PostgreSQL dies.
    let root = format!("/proc/{}/root{path}", server.process.pid());
    let mut file = fs::File::create(format!("{root}/ballast")).unwrap();
    while file.write_all(&[0; 4096]).is_ok() {}
    let pid = fs::read_to_string(format!("{root}/postgres/postmaster.pid")).unwrap();
    let pid = nix::unistd::Pid::from_raw(pid.lines().next().unwrap().parse().unwrap());
    nix::sys::signal::kill(pid, Signal::SIGKILL).unwrap();
    server.process.wait_for_log("the room kept for this").await;
    let delete =
        async || client.rpc().delete_schedule(pb::DeleteScheduleRequest { id: id.clone() }).await;
    eventually("it deletes", async || delete().await.ok()).await;
    assert_eq!(client.assignments(&kept).await.len(), 20_000);
    server.process.end(Signal::SIGTERM).await;
}
