//! Where the database is, and how to connect to it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection, Row};
use tokio::time::{sleep, timeout};

use super::database::{Database, SESSION_SETTINGS};
use super::read_only::ReadOnlySpell;
use super::room::Disk;
use super::url;

/// How long a start waits for a database that is starting too.
const STARTUP_PATIENCE: Duration = Duration::from_secs(10);
/// How long one of several hosts may keep the next from being tried.
const HOST_PATIENCE: Duration = Duration::from_secs(5);
const FAILOVER_PAUSE: Duration = Duration::from_secs(1);

const DIRECT: [(&str, &str); 2] =
    [("kilnplan.direct", "on"), ("default_transaction_isolation", "read committed")];
/// Ends a statement that nobody waits for any more. Servers on Windows lack it.
const WATCHFUL: [(&str, &str); 1] = [("client_connection_check_interval", "1s")];

#[derive(Clone)]
pub struct Address {
    /// The one in use comes first.
    hosts: Vec<PgConnectOptions>,
    /// A pooler such as PgBouncer stands before the database.
    pub has_pooler: bool,
    login_time: Duration,
    disk: Option<Arc<Disk>>,
    read_only: Arc<ReadOnlySpell>,
}

impl Address {
    pub async fn probe(url: &str) -> anyhow::Result<Self> {
        let plain = |host: PgConnectOptions| {
            host.application_name("kilnplan").extra_float_digits(None).disable_statement_logging()
        };
        let mut hosts: Vec<_> = url::hosts(url)?.into_iter().map(plain).collect();
        let (chosen, login_time) = reach(&hosts).await?;
        hosts.rotate_left(chosen);
        let disk = hosts[0].get_socket().and_then(|folder| Disk::beside(folder)).map(Arc::new);
        let read_only = Arc::default();

        // A pooler refuses or drops settings that are sent at connection; PostgreSQL keeps them.
        for more in [&WATCHFUL[..], &[]] {
            let settings = || SESSION_SETTINGS.iter().chain(&DIRECT).chain(more).copied();
            let direct: Vec<_> =
                hosts.iter().map(|host| host.clone().options(settings())).collect();
            if keeps_settings(&direct[0]).await {
                return Ok(Self { hosts: direct, has_pooler: false, login_time, disk, read_only });
            }
        }
        let hosts = hosts.into_iter().map(|host| host.statement_cache_capacity(0)).collect();
        Ok(Self { hosts, has_pooler: true, login_time, disk, read_only })
    }

    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        self.hosts[0].connect().await
    }

    pub fn database(&self, most_connections: u32) -> Database {
        let Self { mut hosts, has_pooler, login_time, disk, read_only } = self.clone();
        Database::new(
            hosts.swap_remove(0),
            most_connections,
            has_pooler,
            login_time,
            disk,
            read_only,
        )
    }

    /// Keeps the databases on the host that takes writes. The first of them is the one tested.
    pub async fn follow_failovers(self, databases: Vec<Database>) {
        while self.hosts.len() > 1 {
            sleep(FAILOVER_PAUSE).await;
            if databases[0].ping().await.is_ok() {
                continue;
            }
            if let Ok((chosen, _)) = first_usable(&self.hosts).await {
                tracing::info!(host = place(&self.hosts[chosen]), "using this database host");
                for database in &databases {
                    database.pool.set_connect_options(self.hosts[chosen].clone());
                }
            }
        }
    }
}

/// Why no host could be used, and whether that may pass.
type Refusal = (anyhow::Error, bool);

async fn reach(hosts: &[PgConnectOptions]) -> anyhow::Result<(usize, Duration)> {
    let started = Instant::now();
    loop {
        match first_usable(hosts).await {
            Ok(found) => return Ok(found),
            Err((_, true)) if started.elapsed() < STARTUP_PATIENCE => {}
            Err((error, _)) => return Err(error),
        }
        sleep(Duration::from_millis(200)).await;
    }
}

/// The position of the first host that answers, and how long its login took. One of several must
/// also take writes.
async fn first_usable(hosts: &[PgConnectOptions]) -> Result<(usize, Duration), Refusal> {
    let is_only = hosts.len() == 1;
    let (mut causes, mut may_pass) = (Vec::new(), false);
    for (position, host) in hosts.iter().enumerate() {
        let started = Instant::now();
        let patience = if is_only { STARTUP_PATIENCE } else { HOST_PATIENCE };
        let takes_writes = ask(host, "SELECT current_setting('transaction_read_only') = 'off'");
        let (cause, is_passing) = match timeout(patience, takes_writes).await {
            Ok(Ok(answer)) if answer || is_only => return Ok((position, started.elapsed())),
            Ok(Ok(_)) => ("it is read-only".to_owned(), true),
            Ok(Err(error)) => (crate::crypto::explained(&error), is_passing(&error)),
            Err(_) => ("no answer".to_owned(), true),
        };
        causes.push(format!("at {}: {cause}", place(host)));
        may_pass |= is_passing;
    }
    Err((anyhow!("cannot connect to the database {}", causes.join("; ")), may_pass))
}

fn is_passing(error: &sqlx::Error) -> bool {
    match error {
        sqlx::Error::Io(cause) => cause.kind() != std::io::ErrorKind::InvalidData,
        sqlx::Error::Database(cause) => cause.is_transient_in_connect_phase(),
        _ => false,
    }
}

fn place(host: &PgConnectOptions) -> String {
    let socket = host.get_socket().map(|path| path.display().to_string());
    format!("{}, port {}", socket.as_deref().unwrap_or(host.get_host()), host.get_port())
}

async fn keeps_settings(options: &PgConnectOptions) -> bool {
    let question = "SELECT current_setting('kilnplan.direct', true) IS NOT DISTINCT FROM 'on'";
    matches!(timeout(STARTUP_PATIENCE, ask(options, question)).await, Ok(Ok(true)))
}

async fn ask(options: &PgConnectOptions, question: &'static str) -> sqlx::Result<bool> {
    let mut connection = PgConnection::connect_with(options).await?;
    let answer = sqlx::raw_sql(question).fetch_one(&mut connection).await?.try_get(0)?;
    connection.close().await.map(|()| answer)
}
