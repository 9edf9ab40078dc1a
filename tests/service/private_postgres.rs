//! The database that `serve` runs for itself.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;
use std::time::Duration;

use kilnplan::store::private::PrivatePostgres;
use nix::sys::signal::{Signal, kill};
use nix::unistd::{Uid, User};
use sqlx::{Connection, PgConnection};

use crate::harness::{
    DataDir, Process, Server, eventually, in_own_mounts, isolated, paper_example, program_folder,
    refusal,
};

#[tokio::test]
async fn it_is_private_and_durable_in_any_directory() {
    let parent = DataDir::new();
    fs::set_permissions(parent.path(), Permissions::from_mode(0o700)).unwrap();
    let directory = parent.path().join("plän B, 100% & 'more'").join("long".repeat(40));
    let postgres = PrivatePostgres::start(&directory, None).await.unwrap();

    let mut connection = PgConnection::connect(&postgres.url()).await.unwrap();
    for (name, expected) in [("listen_addresses", ""), ("fsync", "on"), ("server_encoding", "UTF8")]
    {
        let query = sqlx::query_scalar::<_, String>("SELECT current_setting($1)").bind(name);
        assert_eq!(query.fetch_one(&mut connection).await.unwrap(), expected);
    }
    let cluster = directory.join("postgres").metadata().unwrap();
    assert_eq!(cluster.mode() & 0o777, 0o700);
    assert_ne!(cluster.uid(), 0);
    assert_eq!(parent.path().metadata().unwrap().mode() & 0o777, 0o700);

    postgres.stop().await;
    assert!(connection.ping().await.is_err());
    assert!(!directory.join("postgres/postmaster.pid").exists());
}

#[tokio::test]
async fn schedules_outlive_a_stop_and_every_kind_of_kill() {
    let directory = DataDir::new();
    let mut server = Server::private(directory.path(), &[]).await;
    let mut ids = vec![server.client().solve_example().await.id];

    assert!(server.process.end(Signal::SIGTERM).await.success());
    assert!(!directory.cluster().join("postmaster.pid").exists(), "Postgres outlived the server");
    server = Server::private(directory.path(), &[]).await;
    ids.push(server.client().solve_example().await.id);

    server.process.end(Signal::SIGKILL).await;
    server = Server::private(directory.path(), &[]).await;
    ids.push(server.client().solve_example().await.id);

    // Both at once: the frozen server cannot restart Postgres in between.
    server.process.signal(Signal::SIGSTOP);
    kill(directory.postmaster(), Signal::SIGKILL).unwrap();
    server.process.end(Signal::SIGKILL).await;
    server = Server::private(directory.path(), &[]).await;
    ids.push(server.client().solve_example().await.id);

    let (client, killed) = (server.client(), directory.postmaster());
    kill(killed, Signal::SIGKILL).unwrap();
    server.process.wait_for_log("starting it again").await;
    ids.push(
        eventually("it serves again", async || client.try_submit(paper_example()).await.ok())
            .await
            .id,
    );
    assert_ne!(directory.postmaster(), killed);

    let listed = eventually("it lists", async || client.try_list().await.ok()).await;
    assert_eq!(listed.into_iter().rev().map(|schedule| schedule.id).collect::<Vec<_>>(), ids);
}

#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_directory_serves_one_server_and_postgres_ends_with_it() {
    let directory = DataDir::new();
    let mut relative = Server::command("serve");
    let mut server =
        Server::spawn(relative.current_dir(directory.path()).args(["--data-dir", "."])).await;

    let log = refusal(Server::command("serve").arg("--data-dir").arg(directory.path())).await;
    assert!(log.contains("another kilnplan is using"), "{log}");
    server.client().solve_example().await;

    server.process.end(Signal::SIGKILL).await;
    directory.wait_until_unused();
    assert!(!directory.cluster().join("postmaster.pid").exists());
}

#[tokio::test]
async fn what_cannot_work_is_refused_with_its_cause() {
    let directory = DataDir::new();
    let error = async |data_dir: &Path, bin_dir| {
        format!("{:#}", PrivatePostgres::start(data_dir, bin_dir).await.err().unwrap())
    };
    let text = error(directory.path(), Some(directory.path())).await;
    assert!(text.contains("--postgres-bin-dir") && text.contains("no `postgres`"), "{text}");

    let file = directory.path().join("file");
    fs::write(&file, "").unwrap();
    let text = error(&file, None).await;
    assert!(text.contains("as the data directory"), "{text}");

    // What a crash during the very first start leaves behind.
    fs::create_dir_all(directory.path().join("postgres.new/base")).unwrap();
    PrivatePostgres::start(directory.path(), None).await.unwrap().stop().await;

    fs::write(directory.cluster().join("postgresql.auto.conf"), "work_mem = 'lots'").unwrap();
    let text = error(directory.path(), None).await;
    assert!(text.contains("work_mem"), "{text}");

    fs::write(directory.cluster().join("PG_VERSION"), "99\n").unwrap();
    let text = error(directory.path(), None).await;
    assert!(text.contains("PostgreSQL 99, which wrote the data"), "{text}");
    assert!(text.contains("Install it with: "), "{text}");
}

#[tokio::test]
#[ignore = "needs root"]
async fn an_ordinary_user_can_run_it_and_another_cannot_reach_it() {
    assert!(Uid::effective().is_root(), "this test needs root");
    let [owner, other] = ["nobody", "daemon"].map(|name| User::from_name(name).unwrap().unwrap());
    let directory = DataDir::new();
    chown(directory.path(), Some(owner.uid.as_raw()), None).unwrap();
    fs::set_permissions(directory.path(), Permissions::from_mode(0o755)).unwrap();
    // The build folder may be closed to other users.
    let binary = directory.path().join("kilnplan");
    let mut copy = isolated("install");
    assert!(
        copy.arg(env!("CARGO_BIN_EXE_kilnplan")).arg(&binary).status().await.unwrap().success()
    );

    let mut serve = isolated(&binary);
    serve.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(directory.path());
    serve.uid(owner.uid.as_raw()).gid(owner.gid.as_raw()).current_dir("/");
    let server = Server::spawn(serve.env("HOME", directory.path())).await;
    server.client().solve_example().await;

    let url =
        format!("postgres://kilnplan@localhost/postgres?host={}", directory.cluster().display());
    let mut work = isolated(&binary);
    work.args(["work", "--database-url", &url]).uid(other.uid.as_raw()).gid(other.gid.as_raw());
    Process::spawn(work.current_dir("/")).wait_for_log("Permission denied").await;
}

#[tokio::test]
#[ignore = "needs root, and fetches 41 MB"]
async fn a_machine_without_postgres_fetches_it_once() {
    let (directory, cache) = (DataDir::new(), DataDir::new());
    fs::set_permissions(cache.path(), Permissions::from_mode(0o755)).unwrap();
    let serve = || {
        let bare = format!(
            "mount -t tmpfs none /usr/lib/postgresql && mount --bind {:?} /var/cache",
            cache.path()
        );
        let mut command = in_own_mounts(&bare);
        command.args(["serve", "--listen", "127.0.0.1:0", "--data-dir"]).arg(directory.path());
        command
    };
    // The proxy hangs up on every caller.
    let proxy = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let proxy_url = format!("http://{}", proxy.local_addr().unwrap());
    std::thread::spawn(move || proxy.incoming().for_each(drop));
    let offline = || {
        let mut command = serve();
        command.env("ALL_PROXY", &proxy_url).env_remove("NO_PROXY").env_remove("no_proxy");
        command
    };

    let log = refusal(&mut offline()).await;
    assert!(log.contains("cannot get https://") && log.contains("Install it with: sudo "), "{log}");

    let mut process = Process::spawn(&mut serve());
    // Unoptimised, unpacking can take minutes. The fetch has its own time limit.
    while !process.log().contains("started a private") && !process.has_ended() {
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    let mut server = Server::of(process).await;
    let id = server.client().solve_example().await.id;
    assert_eq!(fs::read_to_string(directory.cluster().join("PG_VERSION")).unwrap(), "18\n");
    server.process.end(Signal::SIGTERM).await;

    let server = Server::spawn(&mut offline()).await;
    assert_eq!(server.client().list().await[0].id, id);
}

#[tokio::test]
async fn a_cluster_that_is_started_by_hand_is_private_too() {
    let directory = DataDir::new();
    fs::set_permissions(directory.path(), Permissions::from_mode(0o755)).unwrap();
    PrivatePostgres::start(directory.path(), None).await.unwrap().stop().await;
    // As format 1 left it.
    let (cluster, settings) = (directory.cluster(), directory.cluster().join("postgresql.conf"));
    fs::write(&settings, fs::read_to_string(&settings).unwrap().replace("include 'kiln", "#"))
        .unwrap();
    fs::remove_file(cluster.join("kilnplan.conf")).unwrap();
    let postgres = PrivatePostgres::start(directory.path(), None).await.unwrap();
    let (url, programs) = (postgres.url(), program_folder(&postgres.url()).await);
    postgres.stop().await;

    let (mut command, owner) = (isolated(programs.join("postgres")), cluster.metadata().unwrap());
    command.arg("-D").arg(&cluster).uid(owner.uid()).gid(owner.gid()).current_dir("/");
    let mut by_hand = Process::spawn(&mut command);
    by_hand.wait_for_log("ready to accept connections").await;
    assert_eq!(by_hand.log().matches("listening on").count(), 1, "{}", by_hand.log());
    assert_eq!(cluster.join(".s.PGSQL.5432").metadata().unwrap().mode() & 0o777, 0o700);

    let log = refusal(Server::command("serve").arg("--data-dir").arg(directory.path())).await;
    assert!(log.contains("postmaster.pid"), "{log}");
    PgConnection::connect(&url).await.expect("the server that was started by hand was stopped");
    by_hand.end(Signal::SIGINT).await;
}
