//! The cluster's folder: creating it, and running programs on it.

use std::fs::{self, File, Permissions};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{PermissionsExt, fchown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, ensure};
use nix::fcntl::{FcntlArg, FdFlag, fcntl};

use super::account::Account;
use super::binaries;
use super::lock::lock;

pub const FOLDER: &str = "postgres";
pub const SUPERUSER: &str = "kilnplan";

/// How long the processes of an earlier run may take to end.
pub const LEFTOVER_PATIENCE: Duration = Duration::from_secs(120);

pub struct Cluster {
    pub path: PathBuf,
    pub bin_dir: PathBuf,
    account: Account,
}

impl Cluster {
    /// Opens the cluster in a data directory that this process has locked, or creates it.
    pub fn open(data_dir: &Path, bin_dir: Option<&Path>) -> anyhow::Result<Self> {
        let path = data_dir.join(FOLDER);
        if !path.try_exists()? {
            let account = Account::for_new_cluster()?;
            let bin_dir = binaries::find(bin_dir, None, account)?;
            // Built aside, so that a crash never leaves half a cluster in place.
            let draft = Self { path: path.with_extension("new"), bin_dir, account };
            draft
                .initialise()
                .with_context(|| format!("cannot create a database in {data_dir:?}"))?;
            fs::rename(&draft.path, &path)?;
            File::open(data_dir)?.sync_all()?;
            return Ok(Self { path, ..draft });
        }
        let account = Account::owning(&path, &path.metadata()?)?;
        let major = fs::read_to_string(path.join("PG_VERSION"))
            .ok()
            .and_then(|text| text.trim().parse().ok())
            .with_context(|| format!("{path:?} exists, but is not a PostgreSQL cluster"))?;
        // Some volume drivers widen the mode at every mount.
        fs::set_permissions(&path, Permissions::from_mode(0o700))?;
        Ok(Self { bin_dir: binaries::find(bin_dir, Some(major), account)?, path, account })
    }

    fn initialise(&self) -> anyhow::Result<()> {
        if self.path.try_exists()? {
            lock(&self.path, LEFTOVER_PATIENCE)?.context("an earlier `initdb` is still running")?;
            fs::remove_dir_all(&self.path)?;
        }
        fs::create_dir(&self.path)?;
        let folder = lock(&self.path, Duration::ZERO)?.context("the new folder is in use")?;
        folder.set_permissions(Permissions::from_mode(0o700))?;
        fchown(&folder, Some(self.account.uid), Some(self.account.gid))?;

        let mut initdb = self.command("initdb", &folder);
        initdb.args(["--username", SUPERUSER, "--auth-local=trust", "--auth-host=reject"]);
        if super::disk::is_tight(&self.path) {
            // Idle connections keep removed segments open, and each usual one holds 16 MiB.
            initdb.arg("--wal-segsize=1");
        }
        let output = initdb.args(["--encoding=UTF8", "--locale=C", "--data-checksums"]).output()?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        ensure!(output.status.success(), "`initdb` failed: {}", complaint.trim());
        Ok(())
    }

    /// A command on this cluster. `folder` is the locked cluster folder: the program and its
    /// children inherit it, so the lock is free only when the last of them has ended.
    pub fn command(&self, program: &str, folder: &File) -> Command {
        let descriptor = folder.as_raw_fd();
        let mut command = self.account.command(&self.bin_dir.join(program));
        if cfg!(target_os = "linux") && self.account.is_other_user() {
            // By this path the unprivileged user reaches the cluster even below a folder that only
            // root may enter, and gains nothing else in that folder.
            command.arg("-D").arg(format!("/proc/self/fd/{descriptor}"));
        } else {
            command.arg("-D").arg(&self.path);
        }
        // Ctrl-C must not reach Postgres before the workers have handed back their work.
        command.process_group(0);
        // SAFETY: the closure only makes system calls, and callers keep `folder` open while they
        // spawn the command.
        unsafe {
            command.pre_exec(move || {
                fcntl(BorrowedFd::borrow_raw(descriptor), FcntlArg::F_SETFD(FdFlag::empty()))?;
                #[cfg(target_os = "linux")]
                nix::sys::prctl::set_pdeathsig(nix::sys::signal::Signal::SIGINT)?;
                Ok(())
            });
        }
        command
    }
}
