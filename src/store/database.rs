//! Connections. Every operation of the store is one statement, so a process that freezes or a
//! client that hangs up leaves no transaction open.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::pool::PoolConnection;
use sqlx::postgres::{PgArguments, PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgPool, Postgres};
use tokio::time::timeout;

use super::StoreError;
use super::read_only::ReadOnlySpell;
use super::room::Disk;

pub type Statement = sqlx::query::Query<'static, Postgres, PgArguments>;

/// How long a statement waits for a connection, besides the time that logins take.
const CONNECTION_WAIT: Duration = Duration::from_secs(2);
/// A login goes on for this long after its statement has given up, and then serves the next.
const LOGIN_GRACE: Duration = Duration::from_secs(6);
const PING_TIMEOUT: Duration = Duration::from_secs(2);
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(10);
/// For statements whose work grows with an instance.
const BULK_TIMEOUT: Duration = Duration::from_secs(600);
/// A connection used this recently is not tested again.
const FRESH: Duration = Duration::from_millis(50);

const MOST_AT_HAND: usize = 2;
const READ_ONLY: &str = "25006";

/// Each statement is written for one plan: index scans in nested loops. A queue's statistics swing
/// too fast to be trusted with that choice.
///
/// The database gives up on a lock before we give up on the statement, so the connection is kept.
pub const SESSION_SETTINGS: [(&str, &str); 7] = [
    ("enable_seqscan", "off"),
    ("enable_bitmapscan", "off"),
    ("enable_hashjoin", "off"),
    ("enable_mergejoin", "off"),
    ("plan_cache_mode", "force_generic_plan"),
    ("jit", "off"),
    ("lock_timeout", "8s"),
];

/// A connection, and when it last answered.
type Recent = (PoolConnection<Postgres>, Instant);

#[derive(Clone)]
pub struct Database {
    pub pool: PgPool,
    has_pooler: bool,
    connection_wait: Duration,
    disk: Option<Arc<Disk>>,
    read_only: Arc<ReadOnlySpell>,
    /// The pool tests each connection that comes back, at the cost of a round trip. These have just
    /// answered, so they are kept out of it.
    at_hand: Arc<Mutex<Vec<Recent>>>,
}

impl Database {
    /// Connections are opened when needed.
    pub fn new(
        options: PgConnectOptions,
        most_connections: u32,
        has_pooler: bool,
        login_time: Duration,
        disk: Option<Arc<Disk>>,
        read_only: Arc<ReadOnlySpell>,
    ) -> Self {
        let spell = Arc::clone(&read_only);
        let connection_wait = CONNECTION_WAIT + 2 * login_time;
        let pool = PgPoolOptions::new()
            .max_connections(most_connections)
            .acquire_timeout(connection_wait + LOGIN_GRACE)
            .acquire_slow_level("debug".parse().expect("it names a level"))
            .idle_timeout(Duration::from_secs(60))
            .test_before_acquire(false)
            .before_acquire(move |connection, age| {
                let can_write = !spell.ended_within(age.age);
                let answers =
                    async { matches!(timeout(PING_TIMEOUT, connection.ping()).await, Ok(Ok(()))) };
                Box::pin(async move { Ok(can_write && (age.idle_for < FRESH || answers.await)) })
            })
            .connect_lazy_with(options);
        Self { pool, has_pooler, connection_wait, disk, read_only, at_hand: Arc::default() }
    }

    /// Set for a private database.
    pub fn disk(&self) -> Option<&Disk> {
        self.disk.as_deref()
    }

    /// Fails unless the database answers and takes writes.
    pub async fn ping(&self) -> Result<(), StoreError> {
        let no_change = sqlx::query("DELETE FROM kilnplan.new_event WHERE false");
        self.run_within(PING_TIMEOUT, no_change).await.map(|_| self.read_only.note_write())
    }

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

    async fn run_within(
        &self,
        limit: Duration,
        statement: Statement,
    ) -> Result<Vec<PgRow>, StoreError> {
        self.try_within(limit, statement).await.map_err(|error| match (&error, self.disk()) {
            // A database that has stopped for want of room cannot say so itself.
            (StoreError::Unavailable(_) | StoreError::DiskFull(_), Some(disk)) => {
                disk.check(0).err().unwrap_or(error)
            }
            _ => error,
        })
    }

    async fn try_within(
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
        let code = rows.as_ref().err().and_then(|error| error.as_database_error()?.code());
        if code.is_some_and(|code| code == READ_ONLY) {
            // A new session may take writes again, or be on another host.
            connection.close_on_drop();
            self.read_only.note_refusal();
        }
        if limit == BULK_TIMEOUT {
            connection.shrink_buffers();
        }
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
            at_hand.retain(|(_, answered)| {
                let idle = answered.elapsed();
                idle < FRESH && !self.read_only.ended_within(idle)
            });
            at_hand.pop()
        };
        if let Some((connection, _)) = fresh {
            return Ok(connection);
        }
        let acquired = timeout(self.connection_wait, tokio::spawn(self.pool.acquire())).await;
        acquired.ok().and_then(Result::ok).unwrap_or(Err(sqlx::Error::PoolTimedOut))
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
    let mut begin = "BEGIN ISOLATION LEVEL READ COMMITTED; \
        SET LOCAL idle_in_transaction_session_timeout = '10s'"
        .to_owned();
    begin.extend(SESSION_SETTINGS.map(|(name, value)| format!("; SET LOCAL {name} = '{value}'")));
    let mut transaction = connection.begin_with(AssertSqlSafe(begin)).await?;
    let rows = statement.persistent(false).fetch_all(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(rows)
}

/// One field of each row, to bind as an array.
pub fn column<'a, R, T>(rows: &'a [R], field: impl Fn(&'a R) -> T) -> Vec<T> {
    rows.iter().map(field).collect()
}
