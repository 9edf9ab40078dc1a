//! A real PostgreSQL that the server runs for itself when it is given no database.
//!
//! The cluster lives in `DATA_DIR/postgres`, which only its owner can enter. It listens on a Unix
//! socket in that folder and on no port.

mod account;
mod binaries;
mod cluster;
mod conda;
mod disk;
mod fetch;
mod lock;
mod postmaster;
mod settings;
mod socket;
mod supervisor;

use std::env;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use anyhow::Context;
use nix::unistd::Uid;
use tokio::sync::oneshot;

pub use disk::free_bytes;
use supervisor::Supervisor;

/// A running private database. Dropping it stops the database without waiting.
pub struct PrivatePostgres {
    url: String,
    keep_running: mpsc::Sender<()>,
    stopped: oneshot::Receiver<()>,
}

impl PrivatePostgres {
    /// Creates the database if need be, starts it, and returns once it takes connections.
    pub async fn start(data_dir: &Path, bin_dir: Option<&Path>) -> anyhow::Result<Self> {
        let (keep_running, stop_request) = mpsc::channel();
        let (report_start, started) = oneshot::channel();
        let (report_stop, stopped) = oneshot::channel();
        let (data_dir, bin_dir) = (data_dir.to_owned(), bin_dir.map(Path::to_owned));

        // Linux signals a child when the thread that spawned it ends, so Postgres gets a thread
        // that lives as long as it should.
        std::thread::Builder::new().name("postgres".to_owned()).spawn(move || {
            match Supervisor::start(&data_dir, bin_dir.as_deref(), stop_request) {
                Ok(supervisor) => {
                    let _ = report_start.send(Ok(supervisor.url()));
                    supervisor.run();
                }
                Err(error) => drop(report_start.send(Err(disk::blame(&data_dir, error)))),
            }
            let _ = report_stop.send(());
        })?;

        let url = started.await?.context("cannot start the private PostgreSQL")?;
        Ok(Self { url, keep_running, stopped })
    }

    /// Works for sqlx and for libpq's tools, for this user only. It is the same on every start.
    pub fn url(&self) -> String {
        self.url.clone()
    }

    /// Shuts the database down and waits until it has gone.
    pub async fn stop(self) {
        drop(self.keep_running);
        let _ = self.stopped.await;
    }
}

/// What is in a data directory.
pub enum Presence {
    Nothing,
    Stopped,
    /// Another process runs the database, at this URL.
    Running(String),
}

pub fn presence(data_dir: &Path) -> anyhow::Result<Presence> {
    let exists = data_dir.join(cluster::FOLDER).try_exists();
    if !exists.with_context(|| format!("cannot look into {data_dir:?}"))? {
        return Ok(Presence::Nothing);
    }
    let socket = socket::Socket::of(&data_dir.canonicalize()?.join(cluster::FOLDER))?;
    Ok(if socket.answers() { Presence::Running(socket.url()) } else { Presence::Stopped })
}

/// Where the data is kept unless the user says otherwise.
pub fn default_data_dir() -> anyhow::Result<PathBuf> {
    if Uid::effective().is_root() {
        return Ok("/var/lib/kilnplan".into());
    }
    user_dir("XDG_DATA_HOME", ".local/share").context("there is no home folder: give --data-dir")
}

/// Kilnplan's folder in one of the XDG base directories.
fn user_dir(variable: &str, under_home: &str) -> Option<PathBuf> {
    let chosen = env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(chosen.or_else(|| Some(env::home_dir()?.join(under_home)))?.join("kilnplan"))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
