//! `kilnplan backup` and `kilnplan restore`.

use std::fs;
use std::io::Write;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::sys::signal::Signal;
use tempfile::TempDir;
use tokio::process::Command;

use crate::harness::pb::ScheduleState;
use crate::harness::{
    API_ONLY, DataDir, Database, HOUR, PlantPostgres, Process, Server, endless, kilnplan,
    paper_example, pb, refusal, success, until, with_request_id,
};

fn on_database(command: &str, file: &Path, url: &str) -> Command {
    let mut own = kilnplan();
    own.arg(command).arg(file).args(["--database-url", url]);
    own
}

fn on_directory(command: &str, file: &Path, directory: &DataDir) -> Command {
    let mut own = kilnplan();
    own.arg(command).arg(file).arg("--data-dir").arg(directory.path());
    own
}

/// All that a client can read about a schedule.
async fn everything(
    server: &Server,
    id: &str,
) -> (pb::Schedule, pb::GetInstanceResponse, Vec<pb::Assignment>) {
    let mut rpc = server.client().rpc();
    let instance = rpc.get_instance(pb::GetInstanceRequest { id: id.into() }).await.unwrap();
    (server.client().get(id).await, instance.into_inner(), server.client().assignments(id).await)
}

#[tokio::test]
async fn a_plant_moves_from_the_private_database_to_its_own_and_back() {
    let (directory, files) = (DataDir::new(), TempDir::new().unwrap());
    let file = |name| files.path().join(name);
    let mut old = Server::private(directory.path(), &["--lease", "1h"]).await;
    let mut odd = pb::Instance { name: "窯\t\\.\n\\N".into(), ..paper_example() };
    odd.jobs[0].processing_time = Some(0.1 + 0.2);
    let request = pb::SubmitInstanceRequest { instance: Some(odd), ..with_request_id("order") };
    let id = old.client().submit(request.clone()).await;
    old.client().finished(&id).await;
    let before = everything(&old, &id).await;
    let running = old.client().submit(endless(HOUR)).await;
    old.client().running(&running, 1).await;

    let said = success(&mut on_directory("backup", &file("live"), &directory)).await;
    assert!(said.contains("2 schedules"), "{said}");
    assert_eq!(file("live").metadata().unwrap().mode() & 0o777, 0o600);
    old.process.end(Signal::SIGTERM).await;
    success(&mut on_directory("backup", &file("stopped"), &directory)).await;
    assert!(!directory.cluster().join("postmaster.pid").exists());

    let plant = PlantPostgres::start().await;
    success(&mut on_database("restore", &file("live"), &plant.url())).await;
    let new = Server::start(&plant.url(), &[]).await;
    assert_eq!(everything(&new, &id).await, before);
    assert_eq!(new.client().submit(request).await, id);
    // What was being solved starts again at once, at no cost in attempts.
    new.client().running(&running, 1).await;

    let fresh = DataDir::new();
    success(&mut on_directory("restore", &file("stopped"), &fresh)).await;
    let back = Server::private(fresh.path(), API_ONLY).await;
    assert_eq!(everything(&back, &id).await, before);
    assert_eq!(back.client().get(&running).await.state(), ScheduleState::Pending);
}

#[tokio::test]
async fn nothing_is_overwritten_and_a_bad_file_restores_nothing() {
    let (database, files) = (Database::new().await, TempDir::new().unwrap());
    let (good, bad) = (files.path().join("good"), files.path().join("bad"));
    let refused = async |command, file: &Path, cause: &str| {
        let log = refusal(&mut on_database(command, file, &database.url)).await;
        assert!(log.contains(cause), "{log}");
    };
    refused("backup", &good, "holds no Kilnplan data").await;
    let log = refusal(&mut on_directory("backup", &good, &DataDir::new())).await;
    assert!(log.contains("holds no database"), "{log}");
    assert_eq!(fs::read_dir(files.path()).unwrap().count(), 0);

    let server = Server::start(&database.url, &[]).await;
    let schedule = server.client().solve_example().await;
    success(&mut on_database("backup", &good, &database.url)).await;
    refused("backup", &good, "exists").await;
    refused("restore", &good, "already holds schedules").await;
    let doomed = pb::DeleteScheduleRequest { id: schedule.id.clone() };
    server.client().rpc().delete_schedule(doomed).await.unwrap();

    let mut bytes = fs::read(&good).unwrap();
    fs::write(&bad, &bytes[..bytes.len() / 2]).unwrap();
    refused("restore", &bad, "not a whole Kilnplan backup").await;

    let mut archive = zip::ZipArchive::new(fs::File::open(&good).unwrap()).unwrap();
    let last = archive.by_name("tag.tsv").unwrap().data_start().unwrap();
    bytes[last as usize + 20] ^= 1;
    fs::write(&bad, bytes).unwrap();
    refused("restore", &bad, "tag").await;

    let mut newer = zip::ZipWriter::new(fs::File::create(&bad).unwrap());
    newer.start_file("kilnplan-schema", zip::write::SimpleFileOptions::default()).unwrap();
    newer.write_all(b"9999").unwrap();
    newer.finish().unwrap();
    refused("restore", &bad, "newer").await;
    assert_eq!(server.client().list().await, []);

    success(&mut on_database("restore", &good, &database.url)).await;
    assert_eq!(server.client().get(&schedule.id).await, schedule);
}

#[tokio::test]
async fn a_backup_that_is_interrupted_or_killed_leaves_no_partial_file_for_good() {
    let (database, files) = (Database::new().await, TempDir::new().unwrap());
    drop(Server::start(&database.url, API_ONLY).await);
    let (file, count) = (files.path().join("monday"), || fs::read_dir(&files).unwrap().count());
    let mut locker = database.connect().await;
    sqlx::raw_sql("BEGIN; LOCK kilnplan.tag").execute(&mut locker).await.unwrap();
    for (signal, left) in [(Signal::SIGINT, 0), (Signal::SIGTERM, 0), (Signal::SIGKILL, 1)] {
        let mut backup = Process::spawn(&mut on_database("backup", &file, &database.url));
        until("it has begun", async || count() == 1).await;
        assert!(!backup.end(signal).await.success());
        assert_eq!(count(), left, "{signal}");
    }
    drop(locker);
    success(&mut on_database("backup", &file, &database.url)).await;
    assert!(file.exists() && count() == 1);
}
