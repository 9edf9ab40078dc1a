//! A database URL means what it means to psql, and none of its secrets is shown.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tokio::process::Command;

use crate::harness::{
    Authority, DataDir, Database, PASSWORD, PlantPostgres, Server, refusal, until,
};

fn serve(url: &str) -> Command {
    let mut command = Server::command("serve");
    command.env("DATABASE_URL", url).env("RUST_LOG", "trace");
    command
}

async fn connect(plant: &PlantPostgres) -> PgConnection {
    PgConnection::connect(&plant.url()).await.unwrap()
}

async fn execute(connection: &mut PgConnection, sql: &str) {
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(connection).await.unwrap();
}

const CUT_OTHERS: &str = "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
                          WHERE application_name = 'kilnplan'";

#[tokio::test]
async fn passwords_are_read_as_libpq_reads_them() {
    let plant = PlantPostgres::start().await;
    let (mut owner, host) = (connect(&plant).await, format!("127.0.0.1:{}", plant.port));
    for (password, url) in [
        ("ab?hunter22", format!("mes:ab?hunter22@{host}/plant")),
        ("ab#hunter22", format!("mes:ab#hunter22@{host}/plant")),
        ("a:b@hunter22", format!("mes:a:b@hunter22@{host}/plant")),
        ("a/b hunter22", format!("mes:a%2Fb%20hunter22@{host}?dbname=plant")),
        ("a+hunter22", format!("mes@{host}/plant?password=a+hunter22")),
        ("a#b@hunter22", format!("{host}?user=mes&password=a#b@hunter22&dbname=plant")),
    ] {
        execute(&mut owner, &format!("ALTER ROLE mes PASSWORD '{password}'")).await;
        let server = Server::spawn(&mut serve(&format!("postgres://{url}"))).await;
        assert!(!server.process.log().contains("hunter22"), "{url}");
    }
}

#[tokio::test]
async fn no_slip_in_a_url_or_a_password_file_shows_a_secret() {
    let plant = PlantPostgres::start().await;
    let host = format!("127.0.0.1:{}", plant.port);
    for url in [
        format!("mes:hunter22/x@{host}/plant"),
        format!("mes:x@hunter22/y@{host}/plant"),
        format!("mes:x/y?hunter22=z@{host}/plant"),
        format!("mes@{host}/plant?password=x&hunter22"),
        format!("mes@{host}/plant?password=x&hunter22=y"),
        format!("mes@{host}/plant?password=x&ssl-hunter22=y"),
        format!("mes@{host}/plant?sslmode=require;pwd=hunter22"),
        format!("mes:{PASSWORD}@{host}/plant&password=hunter22"),
    ] {
        let log = refusal(&mut serve(&format!("postgres://{url}"))).await;
        assert!(!log.contains("hunter22"), "{url}: {log}");
    }
    let log = refusal(serve("").arg(plant.url())).await;
    assert!(log.contains("unexpected argument") && !log.contains(PASSWORD), "{log}");

    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("hunter22\n*:*:*:mes:{PASSWORD}\n")).unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    let mut command = serve(&format!("postgres://mes@{host}/plant"));
    let log = Server::spawn(command.env("PGPASSFILE", file.path())).await.process.log();
    assert!(!log.contains("hunter22") && !log.contains(PASSWORD), "{log}");
}

#[tokio::test]
async fn only_the_named_authority_is_trusted() {
    let (plant, other, home) = (PlantPostgres::start().await, Authority::new(), DataDir::new());
    let (known, empty) = (&plant.authority.certificate, home.path().join("empty.pem"));
    fs::write(&empty, "").unwrap();
    // The system knows the authority that signed the database's certificate.
    let serve = |mode: &str, root: &str| {
        let mut command = serve(&plant.url().replace("verify-full", mode).replace(known, root));
        command.env("SSL_CERT_FILE", known).env("HOME", home.path());
        command.env("SSL_CERT_DIR", std::path::Path::new(known).parent().unwrap());
        command
    };
    for mode in ["verify-ca", "verify-full"] {
        for (root, cause) in [
            (other.certificate.as_str(), "invalid peer certificate"),
            (empty.to_str().unwrap(), "holds no PEM certificate"),
            ("", "needs sslrootcert"),
        ] {
            let log = refusal(&mut serve(mode, root)).await;
            assert!(log.contains(cause), "{mode}, {root}: {log}");
        }
        Server::spawn(&mut serve(mode, known)).await;
    }
    Server::spawn(&mut serve("verify-full", "system")).await;
}

#[tokio::test]
async fn a_rotated_authority_is_read_without_a_restart() {
    let (plant, new) = (PlantPostgres::start().await, Authority::new());
    let (server, mut owner) = (Server::start(&plant.url(), &[]).await, connect(&plant).await);
    let readiness = async || server.http().get("/readyz").await.status;

    plant.renew_by(&new);
    until("the old authority is of no use", async || {
        execute(&mut owner, CUT_OTHERS).await;
        server.client().try_list().await.is_err() && readiness().await == 503
    })
    .await;
    fs::copy(&new.certificate, &plant.authority.certificate).unwrap();
    until("it is ready again", async || readiness().await == 200).await;
    server.client().solve_example().await;
}

#[tokio::test]
async fn allow_and_prefer_take_the_way_that_the_database_admits() {
    let plant = PlantPostgres::start().await;
    let in_mode = |mode| plant.url().replace("verify-full", mode);
    let mut owner = connect(&plant).await;
    let allowing = Server::start(&in_mode("allow"), &[]).await;
    let log = refusal(&mut serve(&in_mode("allow").replace("mes:", "mes:not-"))).await;
    assert!(log.contains("password authentication failed"), "{log}");

    plant.admit("hostnossl");
    until("TLS is rejected", async || PgConnection::connect(&plant.url()).await.is_err()).await;
    execute(&mut owner, CUT_OTHERS).await;
    until("it goes on without TLS", async || allowing.client().try_list().await.is_ok()).await;
    Server::start(&in_mode("prefer"), &[]).await.client().solve_example().await;
    assert!(refusal(&mut serve(&in_mode("require"))).await.contains("no pg_hba.conf entry"));
}

#[tokio::test]
async fn a_url_that_happens_to_be_set_does_not_win_over_a_data_directory() {
    let (database, directory) = (Database::new().await, DataDir::new());
    let log = refusal(serve(&database.url).arg("--data-dir").arg(directory.path())).await;
    assert!(log.contains("both a database URL and a data directory"), "{log}");
    let schemas = "SELECT count(*) FROM pg_namespace WHERE nspname ^@ 'kilnplan'";
    assert_eq!(database.count(schemas).await, 0);
}
