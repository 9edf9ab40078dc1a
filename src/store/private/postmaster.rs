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

use super::cluster::{Cluster, LEFTOVER_PATIENCE};
use super::lock::lock;
use super::socket::{self, Socket};
use super::{disk, settings};

const PID_FILE: &str = "postmaster.pid";
const KEPT_LOG_LINES: usize = 8;

pub struct Postmaster {
    child: Child,
    log: Option<JoinHandle<String>>,
}

impl Postmaster {
    pub fn spawn(cluster: &Cluster, socket: &Socket) -> anyhow::Result<Self> {
        let folder = clear_leftovers(cluster, socket)?;
        disk::make_room_to_start(&cluster.path);
        if let Err(error) = settings::write(&cluster.path, disk::is_tight(&cluster.path)) {
            tracing::warn!(%error, "cannot write the cluster's settings; do not start it by hand");
        }
        let mut command = cluster.command("postgres", &folder);
        for (name, value) in settings::ESSENTIAL.iter().chain(&settings::SUPERVISED) {
            command.arg("-c").arg(format!("{name}={value}"));
        }
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        let log = child.stderr.take().map(|pipe| thread::spawn(|| forward_log(pipe)));
        Ok(Self { child, log })
    }

    pub fn is_ready(&self, cluster: &Cluster) -> bool {
        PidFile::read(cluster).is_some_and(|file| file.pid == self.pid() && file.ready)
    }

    /// On a disk that is getting full, keeps the log small and some room in reserve.
    pub fn mind_disk(&self, cluster: &Cluster) {
        let is_tight = disk::is_tight(&cluster.path);
        if is_tight {
            disk::keep_reserve(&cluster.path);
        }
        if settings::write(&cluster.path, is_tight).unwrap_or(false) {
            let _ = kill(self.pid(), Signal::SIGHUP);
        }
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
    let own_pid_file = || PidFile::read(cluster).filter(|file| file.has_private_socket);
    // A socket that answers shows that the recorded id has not passed to another process. A server
    // that was started by hand holds no lock of ours, and is left for Postgres to judge.
    let is_ours = lock(&cluster.path, Duration::ZERO)?.is_none();
    if let Some(file) = own_pid_file().filter(|_| is_ours && socket.answers()) {
        let _ = kill(file.pid, Signal::SIGINT);
    }
    let folder = lock(&cluster.path, LEFTOVER_PATIENCE)?.with_context(|| {
        format!("PostgreSQL processes of an earlier run still use {:?}", cluster.path)
    })?;
    // Postgres would take a zombie or a reused process id for a live server.
    if own_pid_file().is_some() && !socket.answers() {
        let _ = fs::remove_file(cluster.path.join(format!("{}.lock", socket::FILE)));
        fs::remove_file(cluster.path.join(PID_FILE))?;
    }
    Ok(folder)
}

struct PidFile {
    pid: Pid,
    has_private_socket: bool,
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
            has_private_socket: lines.get(4) == Some(&"."),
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
