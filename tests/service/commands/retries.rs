//! Commands whose connection is cut.

use nix::sys::signal::Signal;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use super::{Ended, run};
use crate::harness::{API_ONLY, Database, Process, Server, kilnplan, paper_example, until};
use crate::samples::weighted;

/// Runs a command through a relay that closes its first connection in place of the first reply.
async fn with_first_reply_cut(server: &Server, arguments: &[&str], input: &str) -> Ended {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let relay = async {
        for cuts in [true, false] {
            let mut near = listener.accept().await.unwrap().0;
            let mut far = TcpStream::connect(&server.address).await.unwrap();
            let ((mut from_near, mut to_near), (mut from_far, mut to_far)) =
                (near.split(), far.split());
            let replies = async {
                const HEADERS_FRAME: u8 = 1;
                let mut head = [0; 9];
                while from_far.read_exact(&mut head).await.is_ok()
                    && !(cuts && head[3] == HEADERS_FRAME)
                {
                    let mut rest = vec![0; u32::from_be_bytes([0, head[0], head[1], head[2]]) as _];
                    from_far.read_exact(&mut rest).await.unwrap();
                    let _ = to_near.write_all(&[&head[..], &rest].concat()).await;
                }
            };
            tokio::select! {
                _ = tokio::io::copy(&mut from_near, &mut to_far) => {}
                () = replies => {}
            }
        }
        std::future::pending().await
    };
    let arguments = [arguments, &["--server", &address]].concat();
    let ended = tokio::select! { ended = run(&arguments, input) => ended, never = relay => never };
    assert!(ended.status == 0 && ended.err.contains("trying again"), "{}", ended.err);
    ended
}

#[tokio::test]
async fn a_command_whose_reply_is_cut_takes_effect_once() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let cut = async |arguments: &[&str]| with_first_reply_cut(&server, arguments, "").await.out;

    let submitted = with_first_reply_cut(&server, &["submit", "-"], &weighted().to_string()).await;
    let first = client.finished(submitted.out.trim()).await.id;
    let second = client.finished(cut(&["replan", &first, "--now", "0"]).await.trim()).await.id;
    assert_eq!(client.list().await.len(), 2);

    cut(&["release", &first]).await;
    assert!(cut(&["release", &second, "--replaces", &first]).await.contains(&second));
    assert_eq!(database.count("SELECT count(*) FROM kilnplan_report.releases").await, 2);
    for arguments in [&["list"][..], &["events"], &["cancel", &first], &["get", &first, "--wait"]] {
        assert!(cut(arguments).await.contains(&first), "{arguments:?}");
    }
}

#[tokio::test]
async fn following_events_outlasts_a_killed_server() {
    let database = Database::new().await;
    let mut server = Server::start(&database.url, API_ONLY).await;
    let follower = Process::spawn(kilnplan().args(["events", "-f", "--server", &server.address]));
    let before = server.client().submit(paper_example()).await;
    until("the first is printed", async || follower.output().contains(&before)).await;

    server.process.end(Signal::SIGKILL).await;
    follower.wait_for_log("trying again").await;
    let mut serve = kilnplan();
    serve.args(["serve", "--listen", &server.address, "--database-url", &database.url]);
    let server = Server::spawn(serve.args(API_ONLY)).await;
    let after = server.client().submit(paper_example()).await;
    until("the second is printed", async || follower.output().contains(&after)).await;
    assert_eq!(follower.output().lines().count(), 2);
}
