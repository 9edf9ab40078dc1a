//! Keeps Postgres running until it is told to stop.

use std::fs::{DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};

use super::cluster::Cluster;
use super::disk;
use super::lock::lock;
use super::postmaster::Postmaster;
use super::socket::Socket;

const DISK_PAUSE: Duration = Duration::from_secs(1);

/// Fields drop in this order: Postgres ends before the directory is unlocked.
pub struct Supervisor {
    postmaster: Postmaster,
    socket: Socket,
    cluster: Cluster,
    /// Its sender is dropped to ask for a stop.
    stop_request: Receiver<()>,
    _data_dir_lock: File,
}

impl Supervisor {
    pub fn start(
        data_dir: &Path,
        bin_dir: Option<&Path>,
        stop_request: Receiver<()>,
    ) -> anyhow::Result<Self> {
        let created = DirBuilder::new().recursive(true).mode(0o700).create(data_dir);
        let data_dir = created
            .and_then(|()| data_dir.canonicalize())
            .with_context(|| format!("cannot use {data_dir:?} as the data directory"))?;
        // A server that was killed a moment ago may not have let go yet.
        let locked = lock(&data_dir, Duration::from_secs(1));
        let locked = locked.with_context(|| format!("cannot lock {data_dir:?}"))?;
        let _data_dir_lock = locked.with_context(|| {
            format!("another kilnplan is using {data_dir:?}: stop it, or give another --data-dir")
        })?;

        let cluster = Cluster::open(&data_dir, bin_dir)?;
        let socket = Socket::of(&cluster.path)?;
        let postmaster = Postmaster::spawn(&cluster, &socket)?;
        let mut supervisor = Self { postmaster, socket, cluster, stop_request, _data_dir_lock };
        supervisor.wait_until_ready()?;
        supervisor.postmaster.mind_disk(&supervisor.cluster);
        let programs = &supervisor.cluster.bin_dir;
        tracing::info!(
            ?data_dir,
            ?programs,
            url = supervisor.url(),
            "started a private PostgreSQL"
        );
        Ok(supervisor)
    }

    pub fn url(&self) -> String {
        self.socket.url()
    }

    pub fn run(mut self) {
        let (mut pause, mut disk_minded) = (Duration::from_millis(100), Instant::now());
        while self.keeps_running_after(pause) {
            if !self.postmaster.has_ended() {
                if disk_minded.elapsed() > DISK_PAUSE {
                    self.postmaster.mind_disk(&self.cluster);
                    disk_minded = Instant::now();
                }
                continue;
            }
            tracing::warn!("the private PostgreSQL has stopped; starting it again");
            pause = match self.restart() {
                Ok(()) => Duration::from_millis(100),
                Err(error) => {
                    let error = disk::blame(&self.cluster.path, error);
                    tracing::error!(error = format!("{error:#}"), "cannot start PostgreSQL");
                    Duration::from_secs(1)
                }
            };
        }
    }

    fn restart(&mut self) -> anyhow::Result<()> {
        self.postmaster = Postmaster::spawn(&self.cluster, &self.socket)?;
        self.wait_until_ready()
    }

    /// There is no time limit, since recovery after a crash takes as long as it takes.
    fn wait_until_ready(&mut self) -> anyhow::Result<()> {
        while !self.postmaster.is_ready(&self.cluster) {
            ensure!(!self.postmaster.has_ended(), "it said: {}", self.postmaster.last_words());
            ensure!(self.keeps_running_after(Duration::from_millis(5)), "the server is stopping");
        }
        Ok(())
    }

    fn keeps_running_after(&self, pause: Duration) -> bool {
        self.stop_request.recv_timeout(pause) == Err(RecvTimeoutError::Timeout)
    }
}
