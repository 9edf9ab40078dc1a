//! Where the database is, and how to connect to it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use sqlx::postgres::{PgConnectOptions, PgSslMode};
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
const FOLLOWING_PAUSE: Duration = Duration::from_secs(1);
/// `pg_hba.conf` does not let this kind of connection in.
const NOT_ADMITTED: &str = "28000";

const DIRECT: [(&str, &str); 2] =
    [("kilnplan.direct", "on"), ("default_transaction_isolation", "read committed")];
/// Ends a statement that nobody waits for any more. Servers on Windows lack it.
const WATCHFUL: [(&str, &str); 1] = [("client_connection_check_interval", "1s")];

#[derive(Clone)]
pub struct Address {
    /// As the URL gives them.
    hosts: Vec<PgConnectOptions>,
    in_use: PgConnectOptions,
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
        let hosts: Vec<_> = url::hosts(url)?.into_iter().map(plain).collect();
        let (in_use, login_time) = reach(&hosts).await?;
        let disk = in_use.get_socket().and_then(|folder| Disk::beside(folder)).map(Arc::new);
        let read_only = Arc::default();

        // A pooler refuses or drops settings that are sent at connection; PostgreSQL keeps them.
        for more in [&WATCHFUL[..], &[]] {
            let settings = || SESSION_SETTINGS.iter().chain(&DIRECT).chain(more).copied();
            let direct = |host: &PgConnectOptions| host.clone().options(settings());
            if keeps_settings(&direct(&in_use)).await {
                let (hosts, in_use) = (hosts.iter().map(direct).collect(), direct(&in_use));
                return Ok(Self { hosts, in_use, has_pooler: false, login_time, disk, read_only });
            }
        }
        let pooled = |host: PgConnectOptions| host.statement_cache_capacity(0);
        let (hosts, in_use) = (hosts.into_iter().map(pooled).collect(), pooled(in_use));
        Ok(Self { hosts, in_use, has_pooler: true, login_time, disk, read_only })
    }

    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        self.in_use.connect().await
    }

    pub fn database(&self, most_connections: u32) -> Database {
        let Self { in_use, has_pooler, login_time, disk, read_only, .. } = self.clone();
        Database::new(in_use, most_connections, has_pooler, login_time, disk, read_only)
    }

    /// Keeps the databases on the host that takes writes, and on the current files of TLS. The first
    /// of them is the one tested.
    pub async fn follow_changes(mut self, databases: Vec<Database>) {
        let has_choice = self.hosts.len() > 1 || second_mode(&self.hosts[0]).is_some();
        loop {
            sleep(FOLLOWING_PAUSE).await;
            if has_choice
                && databases[0].ping().await.is_err()
                && let Ok((usable, _)) = first_usable(&self.hosts).await
            {
                if place(&usable) != place(&self.in_use) {
                    tracing::info!(host = place(&usable), "using this database host");
                }
                self.in_use = usable;
            }
            // sqlx keeps the files that it has read until a setting of TLS is set again.
            let options = self.in_use.clone().ssl_mode(self.in_use.get_ssl_mode());
            databases.iter().for_each(|own| own.pool.set_connect_options(options.clone()));
        }
    }
}

/// Why no host could be used, and whether that may pass.
type Refusal = (anyhow::Error, bool);

async fn reach(hosts: &[PgConnectOptions]) -> anyhow::Result<(PgConnectOptions, Duration)> {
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

/// The first host that answers, and how long its login took. One of several must also take writes.
async fn first_usable(hosts: &[PgConnectOptions]) -> Result<(PgConnectOptions, Duration), Refusal> {
    let is_only = hosts.len() == 1;
    let (mut causes, mut may_pass) = (Vec::new(), false);
    for host in hosts {
        let started = Instant::now();
        let patience = if is_only { STARTUP_PATIENCE } else { HOST_PATIENCE };
        let (cause, is_passing) = match timeout(patience, log_in(host)).await {
            Ok(Ok((options, takes_writes))) if takes_writes || is_only => {
                return Ok((options, started.elapsed()));
            }
            Ok(Ok(_)) => ("it is read-only".to_owned(), true),
            Ok(Err(error)) => (crate::crypto::explained(&error), is_passing(&error)),
            Err(_) => ("no answer".to_owned(), true),
        };
        causes.push(format!("at {}: {cause}", place(host)));
        may_pass |= is_passing;
    }
    Err((anyhow!("cannot connect to the database {}", causes.join("; ")), may_pass))
}

/// The options that work for a host, and whether it takes writes. As in libpq, `allow` tries TLS and
/// `prefer` tries without it if the first way is not admitted.
async fn log_in(host: &PgConnectOptions) -> sqlx::Result<(PgConnectOptions, bool)> {
    let try_in = async |mode| {
        let options = host.clone().ssl_mode(mode);
        let question = "SELECT current_setting('transaction_read_only') = 'off'";
        ask(&options, question).await.map(|answer| (options, answer))
    };
    let is_admission =
        |error: &sqlx::Error| Some(error.as_database_error()?.code()? == NOT_ADMITTED);
    match (try_in(host.get_ssl_mode()).await, second_mode(host)) {
        (Err(first), Some(mode)) if is_admission(&first) == Some(true) => {
            let telling =
                |second| if is_admission(&second) == Some(false) { second } else { first };
            try_in(mode).await.map_err(telling)
        }
        (first, _) => first,
    }
}

fn second_mode(host: &PgConnectOptions) -> Option<PgSslMode> {
    match host.get_ssl_mode() {
        PgSslMode::Allow => Some(PgSslMode::Require),
        PgSslMode::Prefer => Some(PgSslMode::Disable),
        _ => None,
    }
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
