//! One run of the Postgres server process.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Context;
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::cluster::{Cluster, LEFTOVER_PATIENCE, lock};
use super::socket::{self, Socket};

/// These override the cluster's files: privacy and durability rest on them. Anything else can be
/// tuned with `ALTER SYSTEM`.
const SETTINGS: [&str; 10] = [
    "listen_addresses=",
    "port=5432",
    // Relative to the cluster, which keeps it within the length limit of a socket's path.
    "unix_socket_directories=.",
    "unix_socket_permissions=0700",
    "fsync=on",
    "synchronous_commit=on",
    "max_connections=200",
    "logging_collector=off",
    "log_line_prefix=",
    "log_min_error_statement=panic",
];

const PID_FILE: &str = "postmaster.pid";
const KEPT_LOG_LINES: usize = 8;

pub struct Postmaster {
    child: Child,
    log: Option<JoinHandle<String>>,
}

impl Postmaster {
    pub fn spawn(cluster: &Cluster, socket: &Socket) -> anyhow::Result<Self> {
        let folder = clear_leftovers(cluster, socket)?;
        let mut command = cluster.command("postgres", &folder);
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let log = child.stderr.take().map(|pipe| thread::spawn(|| forward_log(pipe)));
        Ok(Self { child, log })
    }

    pub fn is_ready(&self, cluster: &Cluster) -> bool {
        PidFile::read(cluster).is_some_and(|file| file.pid == self.pid() && file.ready)
    }

    pub fn has_ended(&mut self) -> bool {
        !matches!(self.child.try_wait(), Ok(None))
    }

    /// The end of the log. It waits for every process of this run to end.
    pub fn last_words(&mut self) -> String {
        self.log.take().and_then(|log| log.join().ok()).unwrap_or_default()
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.child.id().cast_signed())
    }
}

impl Drop for Postmaster {
    /// A fast shutdown, or an immediate one if that hangs. Neither loses a commit.
    fn drop(&mut self) {
        for signal in [Signal::SIGINT, Signal::SIGQUIT, Signal::SIGKILL] {
            if self.has_ended() {
                return;
            }
            let _ = kill(self.pid(), signal);
            for _ in 0..1_000 {
                if self.has_ended() {
                    return;
                }
                thread::sleep(Duration::from_millis(10));
            }
        }
    }
}

/// Ends what a killed server left running, and returns the locked cluster folder.
fn clear_leftovers(cluster: &Cluster, socket: &Socket) -> anyhow::Result<File> {
    let own_pid_file = || PidFile::read(cluster).filter(|file| file.started_by_kilnplan);
    // A socket that answers shows that the recorded id has not passed to another process.
    if let Some(file) = own_pid_file().filter(|_| socket.answers()) {
        let _ = kill(file.pid, Signal::SIGINT);
    }
    let folder = lock(&cluster.path, LEFTOVER_PATIENCE)?.with_context(|| {
        format!("PostgreSQL processes of an earlier run still use {:?}", cluster.path)
    })?;
    // Postgres would take a zombie or a reused process id for a live server. The file of a server
    // that was started by hand, and so holds no lock of ours, is left for Postgres to judge.
    if own_pid_file().is_some() && !socket.answers() {
        let _ = fs::remove_file(cluster.path.join(format!("{}.lock", socket::FILE)));
        fs::remove_file(cluster.path.join(PID_FILE))?;
    }
    Ok(folder)
}

struct PidFile {
    pid: Pid,
    started_by_kilnplan: bool,
    ready: bool,
}

impl PidFile {
    fn read(cluster: &Cluster) -> Option<Self> {
        let bytes = fs::read(cluster.path.join(PID_FILE)).ok()?;
        let text = String::from_utf8_lossy(&bytes);
        let lines: Vec<_> = text.lines().map(str::trim).collect();
        let pid = lines.first()?.parse().ok().filter(|&pid| pid > 1)?;
        Some(Self {
            pid: Pid::from_raw(pid),
            started_by_kilnplan: lines.get(4) == Some(&"."),
            ready: lines.last() == Some(&"ready"),
        })
    }
}

/// Passes Postgres's log on to ours, and returns its last lines.
fn forward_log(pipe: impl Read) -> String {
    let mut last = VecDeque::new();
    for bytes in BufReader::new(pipe).split(b'\n').map_while(Result::ok) {
        let line = String::from_utf8_lossy(&bytes).into_owned();
        if line.starts_with("PANIC") || line.contains("No space left on device") {
            tracing::error!(?line, "PostgreSQL reports");
        } else {
            tracing::debug!(?line, "PostgreSQL reports");
        }
        if last.len() == KEPT_LOG_LINES {
            last.pop_front();
        }
        last.push_back(line);
    }
    Vec::from(last).join("\n")
}
