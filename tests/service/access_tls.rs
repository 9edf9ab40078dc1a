//! TLS and mutual TLS to the server, and TLS to Postgres.

use tokio::process::Command;
use tonic::transport::{Certificate, ClientTlsConfig, Endpoint, Identity};

use crate::harness::{
    Authority, Client, DataDir, Database, PASSWORD, PlantPostgres, Server, isolated, kilnplan,
    refusal, success, until,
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
    let log = refusal(kilnplan().args(["list", "--server", &server.address])).await;
    assert!(log.contains("error: the connection failed: connection error detected"), "{log}");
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
    let log = refusal(serve(plant.url()).env("PGCHANNELBINDING", "require")).await;
    assert!(log.contains("PGCHANNELBINDING is not supported"), "{log}");
    let log = refusal(serve(plant.url()).env("PGSERVICE", "plant")).await;
    assert!(log.contains("PGSERVICE is not supported"), "{log}");
    let url = format!("{}&channel_binding=prefer&secret={PASSWORD}", plant.url());
    let server = Server::spawn(&mut serve(url.replace("verify-full", "require"))).await;
    server.process.wait_for_log("is not used").await;
    server.client().solve_example().await;
    assert!(!server.process.log().contains(PASSWORD));

    for (url, cause) in [
        (plant.url_trusting(&Authority::new()), "certificate"),
        (plant.url_trusting(&Authority::new()).replace("verify-full", "require"), "certificate"),
        (format!("{}&sslpassword={PASSWORD}", plant.url()), "sslpassword is not supported"),
        (plant.url() + "&channel_binding=require", "channel_binding is not supported"),
        (plant.url() + "&sslcrl=revoked.pem", "sslcrl is not supported"),
        (plant.url().replace("sslmode", "sslMode"), "an unknown setting of TLS"),
        (plant.url() + "&sslcert=missing.pem", "cannot read the file of sslcert"),
        (plant.url() + "-missing", "cannot read the file of sslrootcert"),
        (plant.url().replace("verify-full", "disable"), "no encryption"),
        (plant.url().replace("mes:", "mes:not-"), "password authentication failed"),
    ] {
        let log = refusal(&mut serve(url)).await;
        assert!(log.contains(cause) && !log.contains(PASSWORD), "{log}");
    }
}

#[tokio::test]
async fn the_jdbc_form_of_a_demand_for_tls_is_honoured() {
    let url = Database::new().await.url.clone() + "&ssl=true";
    let log = refusal(Server::command("serve").args(["--database-url", &url])).await;
    assert!(log.contains("does not support TLS"), "{log}");
}

#[tokio::test]
async fn the_private_database_heeds_no_setting_that_is_meant_for_another() {
    let (directory, mut serve) = (DataDir::new(), Server::command("serve"));
    serve.arg("--data-dir").arg(directory.path()).env("PGSERVICE", "plant");
    Server::spawn(&mut serve).await.client().solve_example().await;
}

#[tokio::test]
async fn a_replaced_authority_shuts_out_clients_that_are_connected() {
    let (database, old, new) = (Database::new().await, Authority::new(), Authority::new());
    let (own, mes) = (old.issue("server"), old.issue("mes"));
    let flags = [
        "--tls-cert",
        &own.certificate,
        "--tls-key",
        &own.key,
        "--tls-client-ca",
        &old.certificate,
    ];
    let server = Server::start(&database.url, &flags).await;
    let read = |path: &str| std::fs::read(path).unwrap();
    let tls = ClientTlsConfig::new()
        .ca_certificate(Certificate::from_pem(read(&old.certificate)))
        .identity(Identity::from_pem(read(&mes.certificate), read(&mes.key)));
    let endpoint = Endpoint::from_shared(format!("https://{}", server.address)).unwrap();
    let client = Client::new(endpoint.tls_config(tls).unwrap().connect_lazy());
    client.list().await;

    std::fs::copy(&new.certificate, &old.certificate).unwrap();
    until("the client is refused", async || client.try_list().await.is_err()).await;
    assert!(client.try_list().await.is_err());
}

#[tokio::test]
async fn a_renewed_certificate_is_served_without_a_restart() {
    let (database, old, new) = (Database::new().await, Authority::new(), Authority::new());
    let (own, renewed) = (old.issue("server"), new.issue("server"));
    let flags = ["--tls-cert", &own.certificate, "--tls-key", &own.key];
    let server = Server::start(&database.url, &flags).await;

    std::fs::copy(&renewed.certificate, &own.certificate).unwrap();
    server.process.wait_for_log("not reloaded").await;
    success(&mut list(&server, &old)).await;
    std::fs::copy(&renewed.key, &own.key).unwrap();
    server.process.wait_for_log("reloaded the certificates").await;
    success(&mut list(&server, &new)).await;
    refusal(&mut list(&server, &old)).await;
}

#[tokio::test]
async fn certificates_that_only_openssl_takes_are_refused_with_advice() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let recipe = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=db -keyout key -out own \
                      -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:TRUE";
    success(isolated("sh").args(["-c", recipe]).current_dir(&folder)).await;
    std::fs::write(path("old"), include_str!("harness/version-1.crt")).unwrap();

    let plant = PlantPostgres::showing(Some([path("own"), path("key")])).await;
    let mut serve = Server::command("serve");
    serve.args([
        "--database-url",
        &plant.url(),
        "--tls-cert",
        &path("old"),
        "--tls-key",
        &path("key"),
    ]);
    let log = refusal(&mut serve).await;
    assert!(log.contains("version 1; issue it again"), "{log}");

    let url = plant.url().replace(&plant.authority.certificate, &path("own"));
    let log = refusal(Server::command("serve").args(["--database-url", &url])).await;
    assert!(log.contains("CA:FALSE"), "{log}");
}
