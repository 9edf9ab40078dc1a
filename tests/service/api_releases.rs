//! The plan in force.

use futures_util::future::join_all;
use tonic::Code;

use crate::harness::{API_ONLY, Client, Database, HOUR, Server, endless, pb, until};

async fn in_force(
    client: &Client,
    plant: &str,
    time: Option<prost_types::Timestamp>,
) -> Option<pb::Release> {
    match client.rpc().get_release(pb::GetReleaseRequest { plant: plant.into(), time }).await {
        Ok(reply) => reply.into_inner().release,
        Err(status) if status.code() == Code::NotFound => None,
        Err(status) => panic!("{status}"),
    }
}

#[tokio::test]
async fn the_plan_in_force_is_the_one_released_last_for_its_plant() {
    let database = Database::new().await;
    let server = Server::start(&database.url, &[]).await;
    let client = server.client();
    let (a, b) = (client.solve_example().await.id, client.solve_example().await.id);
    assert_eq!(in_force(&client, "", None).await, None);
    assert_eq!(client.release(&a, "", &b).await.unwrap_err().code(), Code::Aborted);

    let first = client.release(&a, "", "").await.unwrap();
    assert_eq!(client.release(&a, "", "").await.unwrap(), first, "a retry released it again");
    let north = client.release(&b, "北'; --", "").await.unwrap();
    assert_eq!(in_force(&client, "", None).await.as_ref(), Some(&first));
    let second = client.release(&b, "", &a).await.unwrap();
    assert_eq!(client.release(&b, "", &a).await.unwrap(), second, "a retry was refused");
    for stale in [a.as_str(), "no id"] {
        let status = client.release(&a, "", stale).await.unwrap_err();
        assert!(status.code() == Code::Aborted && status.message().contains(&b), "{status}");
    }
    let back = client.release(&a, "", &b).await.unwrap();

    assert_eq!(in_force(&client, "", Some(Default::default())).await, None);
    assert_eq!(in_force(&client, "", north.release_time).await, Some(first));
    assert_eq!(in_force(&client, "", second.release_time).await, Some(second));
    assert_eq!(in_force(&client, "", None).await, Some(back));
    assert_eq!(in_force(&client, "北'; --", None).await, Some(north));
    let open = "SELECT count(*) FROM kilnplan_report.releases WHERE replace_time IS NULL";
    assert_eq!(database.count(open).await, 2);

    let running = client.submit(endless(HOUR)).await;
    for (id, plant, code) in [
        (running.as_str(), "", Code::FailedPrecondition),
        ("none", "", Code::NotFound),
        (&a, "\0", Code::InvalidArgument),
    ] {
        assert_eq!(client.release(id, plant, "").await.unwrap_err().code(), code);
    }
}

#[tokio::test]
async fn racing_releases_of_one_replaced_plan_have_one_winner() {
    let database = Database::new().await;
    let servers =
        [Server::start(&database.url, &[]).await, Server::start(&database.url, API_ONLY).await];
    let clients = servers.each_ref().map(Server::client);
    let plans = join_all((0..9).map(|_| clients[0].solve_example())).await;
    let mut current = clients[0].release(&plans[0].id, "", "").await.unwrap().schedule_id;
    for _ in 0..10 {
        let rivals = plans.iter().filter(|own| own.id != current).zip(clients.iter().cycle());
        let race = rivals.map(|(plan, client)| client.release(&plan.id, "", &current));
        let (won, lost): (Vec<_>, Vec<_>) =
            join_all(race).await.into_iter().partition(Result::is_ok);
        assert!(
            lost.iter().all(|own| own.as_ref().unwrap_err().code() == Code::Aborted),
            "{lost:?}"
        );
        let [Ok(winner)] = &won[..] else { panic!("the winners are {won:?}") };
        assert_eq!(in_force(&clients[1], "", None).await.as_ref(), Some(winner));
        current = winner.schedule_id.clone();
    }
    // None of them was made with a plan in force for this plant.
    let race = plans
        .iter()
        .zip(clients.iter().cycle())
        .map(|(plan, own)| own.release(&plan.id, "new", ""));
    assert_eq!(join_all(race).await.into_iter().flatten().count(), 1);
    assert_eq!(database.count("SELECT count(*) FROM kilnplan_report.releases").await, 11 + 1);
    clients[0].release(&clients[0].solve_example().await.id, "new", "").await.unwrap();
}

#[tokio::test]
async fn a_released_schedule_is_found_as_such_and_kept_for_good() {
    let database = Database::new().await;
    let mut serve = Server::command("serve");
    serve
        .args(["--database-url", &database.url])
        .env("KILNPLAN_TOKENS", "mes:write:w,board:read:r");
    let (guarded, server) =
        tokio::join!(Server::spawn(&mut serve), Server::start(&database.url, API_ONLY));
    let client = server.client();
    let [old, new, draft] = [(); 3].map(|()| client.solve_example());
    let [old, new, draft] = [old.await.id, new.await.id, draft.await.id];

    let release = async |secret: &str, id: &str, body: &str| {
        let http = guarded.http().header("authorization", &format!("Bearer {secret}"));
        http.send("POST", &format!("/v1/schedules/{id}/release"), body.to_owned()).await
    };
    assert_eq!(release("r", &old, "").await.status, 403);
    assert_eq!(release("w", &old, r#"{"id": "other"}"#).await.status, 400);
    assert_eq!(release("w", &old, "").await.json()["release"]["releasedBy"], "mes");
    assert_eq!(release("w", &new, &format!(r#"{{"replacesId": "{new}"}}"#)).await.status, 409);
    assert_eq!(release("w", &new, &format!(r#"{{"replacesId": "{old}"}}"#)).await.status, 200);

    for (query, expected) in [("true&jobId=A", vec![&new, &old]), ("false", vec![&draft])] {
        let page = server.http().get(&format!("/v1/schedules?released={query}")).await.json();
        let found = page["schedules"].as_array().unwrap();
        assert_eq!(found.iter().map(|own| &own["id"]).collect::<Vec<_>>(), expected);
        assert!(found.iter().all(|own| own["released"] == (query != "false")));
    }
    let deletion =
        client.rpc().delete_schedule(pb::DeleteScheduleRequest { id: old.clone() }).await;
    assert_eq!(deletion.unwrap_err().code(), Code::FailedPrecondition);
    let _tidy = Server::start(&database.url, &["--workers", "0", "--retention", "1s"]).await;
    until("the draft is deleted", async || client.try_get(&draft).await.is_err()).await;
    assert_eq!(client.list().await.into_iter().map(|own| own.id).collect::<Vec<_>>(), [new, old]);
}
