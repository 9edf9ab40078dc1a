//! TLS and mutual TLS to the server, and TLS to Postgres.

use tokio::process::Command;

use crate::harness::{
    Authority, Database, PASSWORD, PlantPostgres, Server, kilnplan, refusal, success,
};

fn list(server: &Server, authority: &Authority) -> Command {
    let mut command = kilnplan();
    command.args(["list", "--server", &format!("https://{}", server.address)]);
    command.args(["--tls-ca", &authority.certificate]);
    command
}

#[tokio::test]
async fn tls_serves_only_clients_that_trust_it() {
    let (database, authority) = (Database::new().await, Authority::new());
    let own = authority.issue("server");
    let server =
        Server::start(&database.url, &["--tls-cert", &own.certificate, "--tls-key", &own.key])
            .await;

    success(&mut list(&server, &authority)).await;
    let log = refusal(&mut list(&server, &Authority::new())).await;
    assert!(log.contains("certificate"), "{log}");
    assert!(server.client().try_list().await.is_err(), "it answered without TLS");
}

#[tokio::test]
async fn mutual_tls_serves_only_clients_of_its_authority() {
    let (database, authority, other) = (Database::new().await, Authority::new(), Authority::new());
    let (own, mes, stranger) =
        (authority.issue("server"), authority.issue("mes"), other.issue("mes"));
    let mut serve = Server::command("serve");
    serve.args(["--database-url", &database.url, "--tls-client-ca", &authority.certificate]);
    let server =
        Server::spawn(serve.args(["--tls-cert", &own.certificate, "--tls-key", &own.key])).await;

    let list = || list(&server, &authority);
    success(list().args(["--tls-cert", &mes.certificate, "--tls-key", &mes.key])).await;
    refusal(&mut list()).await;
    refusal(list().args(["--tls-cert", &stranger.certificate, "--tls-key", &stranger.key])).await;
}

#[tokio::test]
async fn unusable_certificates_stop_the_start_by_name() {
    let (database, authority) = (Database::new().await, Authority::new());
    let (one, two) = (authority.issue("one"), authority.issue("two"));
    for (certificate, key, named) in [
        (&one.certificate, &two.key, "two.key"),
        (&one.key, &one.key, "one.key holds no PEM certificate"),
        (&one.certificate, &one.certificate, "private key from"),
    ] {
        let mut serve = Server::command("serve");
        serve.args(["--database-url", &database.url, "--tls-cert", certificate, "--tls-key", key]);
        let log = refusal(&mut serve).await;
        assert!(log.contains(named), "{log}");
    }
}

#[tokio::test]
async fn postgres_is_reached_over_tls_and_its_password_is_never_logged() {
    let plant = PlantPostgres::start().await;
    let serve = |url: String| {
        let mut command = Server::command("serve");
        command.env("DATABASE_URL", url).env("RUST_LOG", "trace");
        command
    };
    let server = Server::spawn(&mut serve(plant.url())).await;
    server.client().solve_example().await;
    assert!(!server.process.log().contains(PASSWORD));

    for (url, cause) in [
        (plant.url_trusting(&Authority::new()), "certificate"),
        (plant.url().replace("verify-full", "disable"), "no encryption"),
        (plant.url().replace("mes:", "mes:not-"), "password authentication failed"),
    ] {
        let log = refusal(&mut serve(url)).await;
        assert!(log.contains(cause) && !log.contains(PASSWORD), "{log}");
    }
}
