//! Events: none is missed, and none comes twice.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_util::future::join_all;
use nix::sys::signal::Signal;
use tonic::Code;

use crate::harness::pb::EventKind::{self, Deleted, Finished, Released, Submitted};
use crate::harness::{
    API_ONLY, Database, PATIENCE, Server, eventually, kilnplan, paper_example, pb, success, until,
    with_request_id,
};

fn causes(events: &[pb::Event]) -> Vec<(&str, EventKind)> {
    events.iter().map(|own| (own.schedule_id.as_str(), own.kind())).collect()
}

#[tokio::test]
async fn each_cause_gives_one_event_and_a_call_can_wait_for_it() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let cursor = client.events("").await.unwrap().cursor;
    let wait = PATIENCE.try_into().ok();
    let waiting = pb::ListEventsRequest { cursor: cursor.clone(), wait, page_size: 1 };
    let mut rpc = client.rpc();
    let (woken, dropped) = tokio::join!(rpc.list_events(waiting), client.submit(paper_example()));
    assert_eq!(causes(&woken.unwrap().get_ref().events), [(&*dropped, Submitted)]);

    client.cancel(&dropped).await;
    client.cancel(&dropped).await;
    client.rpc().delete_schedule(pb::DeleteScheduleRequest { id: dropped.clone() }).await.unwrap();
    let _worker = Server::worker(&database.url, &[]).await;
    let kept = client.finished(&client.submit(with_request_id("once")).await).await.id;
    client.submit(with_request_id("once")).await;
    client.release(&kept, "north", "none").await.unwrap_err();
    let release = client.release(&kept, "north", "").await.unwrap();

    let all = client.events(&cursor).await.unwrap();
    let expected = [Submitted, Finished, Deleted].map(|kind| (&*dropped, kind));
    let more = [Submitted, Finished, Released].map(|kind| (&*kept, kind));
    assert_eq!(causes(&all.events), [expected, more].concat());
    assert_eq!((&*all.events[5].plant, all.events[5].time), ("north", release.release_time));

    let wait = std::time::Duration::from_millis(50).try_into().ok();
    let waiting = pb::ListEventsRequest { cursor: all.cursor.clone(), wait, page_size: 0 };
    let none = rpc.list_events(waiting).await.unwrap().into_inner();
    assert_eq!((none.events, none.cursor), (vec![], all.cursor));
    assert_eq!(client.events("7").await.unwrap_err().code(), Code::InvalidArgument);
}

#[tokio::test]
async fn a_commit_that_comes_late_is_not_passed_over() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let slow = client.submit(paper_example()).await;
    let mut session = database.connect().await;
    let cancel = "BEGIN; UPDATE kilnplan.schedule SET state = 'CANCELLED', finish_time = now()";
    sqlx::raw_sql(cancel).execute(&mut session).await.unwrap();
    let quick = client.submit(paper_example()).await;

    let first = client.events("").await.unwrap();
    assert_eq!(causes(&first.events), [(&*slow, Submitted), (&*quick, Submitted)]);
    sqlx::raw_sql("COMMIT").execute(&mut session).await.unwrap();
    assert_eq!(causes(&client.events(&first.cursor).await.unwrap().events), [(&*slow, Finished)]);
}

#[tokio::test]
async fn readers_of_several_servers_see_every_event_once_and_in_one_order_through_kills() {
    let database = Database::new().await;
    let flags = ["--lease", "1s", "--max-attempts", "100"];
    let steady = join_all((0..2).map(|_| Server::start(&database.url, &flags))).await;
    let clients: Vec<_> = steady.iter().map(Server::client).collect();
    let is_over = AtomicBool::new(false);

    let write = async {
        for round in 0..4 {
            let mut victim = Server::start(&database.url, &flags).await;
            let own = victim.client();
            let submit = async |number: usize| {
                let request = with_request_id(&format!("{round}-{number}"));
                let _ = [&own, &clients[1]][number % 2].try_submit(request.clone()).await;
                clients[0].finished(&clients[0].submit(request).await).await;
            };
            let kill = async {
                own.try_submit(with_request_id(&format!("{round}-0"))).await.unwrap();
                victim.process.end(Signal::SIGKILL).await;
            };
            tokio::join!(join_all((0..40).map(submit)), kill);
        }
        is_over.store(true, Ordering::SeqCst);
    };
    let read = async |page_size| {
        let (mut seen, mut cursor) = (Vec::new(), String::new());
        for client in clients.iter().cycle() {
            let was_over = is_over.load(Ordering::SeqCst);
            let wait = std::time::Duration::from_millis(20).try_into().ok();
            let request = pb::ListEventsRequest { cursor, page_size, wait };
            let page = client.rpc().list_events(request).await.unwrap().into_inner();
            if was_over && page.events.is_empty() {
                break;
            }
            seen.extend(page.events);
            cursor = page.cursor;
        }
        seen
    };
    let ((), one, other) = tokio::join!(write, read(7), read(0));

    assert_eq!(one, other);
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    causes(&one).into_iter().for_each(|(id, kind)| kinds.entry(id).or_default().push(kind));
    let all = clients[0].list().await;
    assert_eq!((all.len(), kinds.len()), (160, 160));
    assert!(all.iter().all(|own| kinds[own.id.as_str()] == [Submitted, Finished]), "{kinds:?}");
}

#[tokio::test]
async fn a_cursor_is_refused_only_once_events_after_it_are_gone() {
    let database = Database::new().await;
    let server = Server::start(&database.url, API_ONLY).await;
    let client = server.client();
    let mut cursors = vec![client.events("").await.unwrap().cursor];
    for _ in 0..4 {
        client.submit(paper_example()).await;
        cursors.push(client.events("").await.unwrap().cursor);
    }
    let age =
        "UPDATE kilnplan.event SET time = time - interval '31 days' WHERE position IN (1, 2, 4)";
    database.execute(age).await;
    until("two are left", async || client.events("").await.unwrap().events.len() == 2).await;

    for lost in &cursors[..2] {
        let status = client.events(lost).await.unwrap_err();
        assert!(
            status.code() == Code::OutOfRange && status.message().contains("too old"),
            "{status}"
        );
    }
    assert_eq!(client.events(&cursors[2]).await.unwrap().events.len(), 2);
}

#[tokio::test]
async fn a_backup_holds_the_events_and_a_later_cursor_is_refused() {
    let (old, folder) = (Database::new().await, tempfile::tempdir().unwrap());
    let server = Server::start(&old.url, &[]).await;
    let client = server.client();
    let id = client.solve_example().await.id;
    let early = client.events("").await.unwrap();
    let release = client.release(&id, "", "").await.unwrap();
    let file = folder.path().join("backup");
    success(kilnplan().arg("backup").arg(&file).args(["--database-url", &old.url])).await;
    client.solve_example().await;
    let late = client.events("").await.unwrap();
    drop((server, old));

    let new = Database::new().await;
    success(kilnplan().arg("restore").arg(&file).args(["--database-url", &new.url])).await;
    let server = Server::start(&new.url, &[]).await;
    let client = server.client();
    let in_force = client.rpc().get_release(pb::GetReleaseRequest::default()).await.unwrap();
    assert_eq!(in_force.into_inner().release, Some(release));
    let next = client.solve_example().await.id;
    let since = eventually("it answers", async || client.events(&early.cursor).await.ok()).await;
    assert_eq!(causes(&since.events), [(&*id, Released), (&*next, Submitted), (&*next, Finished)]);
    assert_eq!(client.events(&late.cursor).await.unwrap_err().code(), Code::OutOfRange);
}
