//! One Postgres for the whole test run, and a database in it for each test.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use kilnplan::store::private::PrivatePostgres;
use nix::unistd::Pid;
use sqlx::postgres::PgConnectOptions;
use sqlx::{AssertSqlSafe, Connection, PgConnection};
use tempfile::TempDir;
use tokio::sync::{Semaphore, SemaphorePermit};

/// Keeps a machine with many cores within Postgres's limit on connections.
static ROOM: Semaphore = Semaphore::const_new(6);
static FINISHED: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// An empty database. Keep it until the processes that use it have ended.
pub struct Database {
    pub url: String,
    pub name: String,
    _room: SemaphorePermit<'static>,
}

impl Database {
    pub async fn new() -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let _room = ROOM.acquire().await.unwrap();
        let name = format!("test_{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let mut admin = PgConnection::connect(shared_url()).await.unwrap();
        let finished = std::mem::take(&mut *FINISHED.lock().unwrap());
        let drops = finished.iter().map(|old| format!("DROP DATABASE {old} WITH (FORCE)"));
        for statement in drops.chain([format!("CREATE DATABASE {name}")]) {
            sqlx::raw_sql(AssertSqlSafe(statement)).execute(&mut admin).await.unwrap();
        }
        Self { url: shared_url().replacen("/postgres?", &format!("/{name}?"), 1), name, _room }
    }

    pub async fn connect(&self) -> PgConnection {
        PgConnection::connect(&self.url).await.unwrap()
    }

    pub fn socket_folder(&self) -> PathBuf {
        self.url.parse::<PgConnectOptions>().unwrap().get_socket().unwrap().clone()
    }

    /// Runs one or more statements.
    pub async fn execute(&self, sql: &str) {
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut self.connect().await).await.unwrap();
    }

    /// Copies a solved schedule to each second from `first` to `last` seconds before it.
    pub async fn copy_into_the_past(&self, id: &str, first: usize, last: usize) {
        let sql = include_str!("history.sql").replace("$ID", id);
        self.execute(
            &sql.replace("$FIRST", &first.to_string()).replace("$LAST", &last.to_string()),
        )
        .await;
    }

    /// The answer to a query for one `bigint`.
    pub async fn count(&self, sql: &str) -> i64 {
        sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut self.connect().await).await.unwrap()
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        FINISHED.lock().unwrap().push(self.name.clone());
    }
}

/// Where the programs of a running PostgreSQL are.
pub async fn program_folder(url: &str) -> PathBuf {
    let query =
        sqlx::query_scalar::<_, String>("SELECT setting FROM pg_config WHERE name = 'BINDIR'");
    query.fetch_one(&mut PgConnection::connect(url).await.unwrap()).await.unwrap().into()
}

/// A temporary `--data-dir`. Declare it before the server that uses it, so that it goes last.
pub struct DataDir(TempDir);

impl DataDir {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("kilnplan-test-").tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn cluster(&self) -> PathBuf {
        self.path().join("postgres")
    }

    pub fn postmaster(&self) -> Pid {
        let text = std::fs::read_to_string(self.cluster().join("postmaster.pid")).unwrap();
        Pid::from_raw(text.lines().next().unwrap().parse().unwrap())
    }

    /// Returns once every Postgres process on this directory has ended.
    pub fn wait_until_unused(&self) {
        if let Ok(cluster) = File::open(self.cluster()) {
            let start = std::time::Instant::now();
            while cluster.try_lock().is_err() && start.elapsed() < super::PATIENCE {
                std::thread::sleep(std::time::Duration::from_millis(10));
            }
        }
    }
}

impl Drop for DataDir {
    fn drop(&mut self) {
        self.wait_until_unused();
    }
}

static SHARED: Mutex<Option<(PrivatePostgres, DataDir)>> = Mutex::new(None);

fn shared_url() -> &'static str {
    static URL: OnceLock<String> = OnceLock::new();
    URL.get_or_init(|| std::thread::spawn(start_shared).join().unwrap())
}

fn start_shared() -> String {
    extern "C" fn stop_shared() {
        drop(SHARED.lock().unwrap().take());
    }
    let directory = DataDir::new();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let postgres = runtime.block_on(PrivatePostgres::start(directory.path(), None)).unwrap();
    let url = postgres.url();
    *SHARED.lock().unwrap() = Some((postgres, directory));
    // SAFETY: the handler is a plain function. Statics are never dropped, hence the handler.
    unsafe { nix::libc::atexit(stop_shared) };
    url
}
