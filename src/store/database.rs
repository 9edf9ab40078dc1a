//! Connections. Every operation of the store is one statement, so a process that freezes or a
//! client that hangs up leaves no transaction open.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::Context;
use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, PgConnection, PgPool, Postgres, Row};
use tokio::time::timeout;

use super::StoreError;

pub type Statement = sqlx::query::Query<'static, Postgres, PgArguments>;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// How long a start waits for a database that is starting too.
const STARTUP_PATIENCE: Duration = Duration::from_secs(10);
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(10);
/// For statements whose work grows with an instance.
const BULK_TIMEOUT: Duration = Duration::from_secs(600);
/// A connection used this recently is not tested again.
const FRESH: Duration = Duration::from_millis(50);

const MOST_AT_HAND: usize = 2;

/// Each statement is written for one plan: index scans in nested loops. A queue's statistics swing
/// too fast to be trusted with that choice.
const PLANNER_SETTINGS: [(&str, &str); 6] = [
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_hashjoin", "off"),
    ("enable_mergejoin", "off"),
    ("plan_cache_mode", "force_generic_plan"),
    ("jit", "off"),
];

/// Where the database is, and whether a pooler such as PgBouncer stands before it.
#[derive(Clone)]
pub struct Address {
    options: PgConnectOptions,
    pub has_pooler: bool,
}

impl Address {
    pub async fn probe(url: &str) -> anyhow::Result<Self> {
        let is_postgres = url.starts_with("postgres://") || url.starts_with("postgresql://");
        anyhow::ensure!(is_postgres, "the database URL must begin with postgres://");
        let plain = (url.parse::<PgConnectOptions>().context("the database URL is not valid")?)
            .application_name("kilnplan")
            .extra_float_digits(None)
            .disable_statement_logging();
        reach(&plain).await.with_context(|| {
            let host = plain.get_socket().map(|path| path.display().to_string());
            let host = host.unwrap_or_else(|| plain.get_host().to_owned());
            format!("cannot connect to the database at {host}, port {}", plain.get_port())
        })?;

        // A pooler refuses or drops settings that are sent at connection; PostgreSQL keeps them.
        let direct = plain.clone().options(PLANNER_SETTINGS).options([("kilnplan.direct", "on")]);
        Ok(if keeps_settings(&direct).await {
            Self { options: direct, has_pooler: false }
        } else {
            Self { options: plain.statement_cache_capacity(0), has_pooler: true }
        })
    }

    pub async fn connect(&self) -> sqlx::Result<PgConnection> {
        self.options.connect().await
    }

    /// Connections are opened when needed.
    pub fn database(&self, most_connections: u32) -> Database {
        let pool = PgPoolOptions::new()
            .max_connections(most_connections)
            .acquire_timeout(CONNECT_TIMEOUT)
            .idle_timeout(Duration::from_secs(60))
            .test_before_acquire(false)
            .before_acquire(|connection, age| {
                Box::pin(async move { Ok(age.idle_for < FRESH || connection.ping().await.is_ok()) })
            })
            .connect_lazy_with(self.options.clone());
        Database { pool, has_pooler: self.has_pooler, at_hand: Arc::default() }
    }
}

async fn reach(options: &PgConnectOptions) -> anyhow::Result<()> {
    let started = Instant::now();
    loop {
        let attempt = timeout(STARTUP_PATIENCE, options.connect()).await.context("no answer")?;
        let error = match attempt {
            Ok(connection) => return Ok(connection.close().await?),
            Err(error) => error,
        };
        let may_pass = match &error {
            sqlx::Error::Io(cause) => cause.kind() != std::io::ErrorKind::InvalidData,
            sqlx::Error::Database(cause) => cause.is_transient_in_connect_phase(),
            _ => false,
        };
        if !may_pass || started.elapsed() > STARTUP_PATIENCE {
            anyhow::bail!("{error}");
        }
        tokio::time::sleep(Duration::from_millis(200)).await;
    }
}

async fn keeps_settings(options: &PgConnectOptions) -> bool {
    let ask = async {
        let mut connection = PgConnection::connect_with(options).await.ok()?;
        let question = sqlx::raw_sql("SELECT current_setting('kilnplan.direct', true) = 'on'");
        let answer = question.fetch_one(&mut connection).await.ok()?.try_get(0).ok();
        connection.close().await.ok().and(answer)
    };
    timeout(STARTUP_PATIENCE, ask).await == Ok(Some(true))
}

/// A connection, and when it last answered.
type Recent = (PoolConnection<Postgres>, Instant);

#[derive(Clone)]
pub struct Database {
    pub pool: PgPool,
    has_pooler: bool,
    /// The pool tests each connection that comes back, at the cost of a round trip. These have just
    /// answered, so they are kept out of it.
    at_hand: Arc<Mutex<Vec<Recent>>>,
}

impl Database {
    pub async fn run(&self, statement: Statement) -> Result<Vec<PgRow>, StoreError> {
        self.run_within(STATEMENT_TIMEOUT, statement).await
    }

    pub async fn run_bulk(&self, statement: Statement) -> Result<Vec<PgRow>, StoreError> {
        self.run_within(BULK_TIMEOUT, statement).await
    }

    /// For a statement that carries this many bytes of an instance or a plan.
    pub async fn run_sized(
        &self,
        bytes: usize,
        statement: Statement,
    ) -> Result<Vec<PgRow>, StoreError> {
        let is_small = bytes <= crate::blocking::SMALL_BYTES;
        self.run_within(if is_small { STATEMENT_TIMEOUT } else { BULK_TIMEOUT }, statement).await
    }

    pub async fn run_within(
        &self,
        limit: Duration,
        statement: Statement,
    ) -> Result<Vec<PgRow>, StoreError> {
        let mut connection = self.connection().await?;
        let work = async {
            if self.has_pooler {
                through_pooler(&mut connection, statement).await
            } else {
                statement.fetch_all(&mut *connection).await
            }
        };
        let Ok(rows) = timeout(limit, work).await else {
            drop(connection.detach());
            return Err(StoreError::Unavailable(format!("no answer within {}s", limit.as_secs())));
        };
        let rows = rows?;
        let mut at_hand = self.at_hand();
        if at_hand.len() < MOST_AT_HAND {
            at_hand.push((connection, Instant::now()));
        }
        Ok(rows)
    }

    async fn connection(&self) -> sqlx::Result<PoolConnection<Postgres>> {
        let fresh = {
            let mut at_hand = self.at_hand();
            at_hand.retain(|(_, answered)| answered.elapsed() < FRESH);
            at_hand.pop()
        };
        match fresh {
            Some((connection, _)) => Ok(connection),
            None => self.pool.acquire().await,
        }
    }

    fn at_hand(&self) -> MutexGuard<'_, Vec<Recent>> {
        self.at_hand.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// sqlx parses and runs a statement in two exchanges, and only a transaction keeps both on one
/// server connection. The timeout frees the locks of a process that freezes inside it.
async fn through_pooler(
    connection: &mut PgConnection,
    statement: Statement,
) -> sqlx::Result<Vec<PgRow>> {
    let mut begin = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '10s'".to_owned();
    begin.extend(PLANNER_SETTINGS.map(|(name, value)| format!("; SET LOCAL {name} = {value}")));
    let mut transaction = connection.begin_with(AssertSqlSafe(begin)).await?;
    let rows = statement.persistent(false).fetch_all(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(rows)
}

/// One field of each row, to bind as an array.
pub fn column<'a, R, T>(rows: &'a [R], field: impl Fn(&'a R) -> T) -> Vec<T> {
    rows.iter().map(field).collect()
}
