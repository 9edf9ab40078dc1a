//! The user that Postgres runs as. It refuses to run as root.

use std::env;
use std::fs::Metadata;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use nix::unistd::{Gid, Uid, User};

/// Root hands a new cluster to the first of these that exists.
const UNPRIVILEGED_USERS: [&str; 3] = ["kilnplan", "postgres", "nobody"];

#[derive(Clone, Copy)]
pub struct Account {
    pub uid: u32,
    pub gid: u32,
}

impl Account {
    pub fn for_new_cluster() -> anyhow::Result<Self> {
        if !Uid::effective().is_root() {
            return Ok(Self { uid: Uid::effective().as_raw(), gid: Gid::effective().as_raw() });
        }
        let user = UNPRIVILEGED_USERS
            .iter()
            .find_map(|name| User::from_name(name).ok().flatten())
            .context("PostgreSQL cannot run as root: add a user with `useradd -r kilnplan`")?;
        Ok(Self { uid: user.uid.as_raw(), gid: user.gid.as_raw() })
    }

    /// The owner of an existing cluster, if this process may act as that user.
    pub fn owning(cluster: &Path, metadata: &Metadata) -> anyhow::Result<Self> {
        let (usual, owner) = (Self::for_new_cluster()?, metadata.uid());
        // Where anyone can write, a stranger's cluster may have been planted.
        let parent = cluster.parent().context("the cluster has no parent folder")?.metadata()?;
        let could_be_planted = parent.mode() & 0o002 != 0;
        ensure!(
            owner == usual.uid || (usual.is_other_user() && owner != 0 && !could_be_planted),
            "{cluster:?} belongs to user {owner}. If it is yours, run `chown -R {}:{} {cluster:?}`; \
             if not, give another --data-dir",
            usual.uid,
            usual.gid,
        );
        Ok(Self { uid: owner, gid: if owner == usual.uid { usual.gid } else { metadata.gid() } })
    }

    pub fn is_other_user(self) -> bool {
        self.uid != Uid::effective().as_raw()
    }

    /// A command that runs as this user, without the server's variables, which may hold secrets.
    pub fn command(self, program: &Path) -> Command {
        let mut command = Command::new(program);
        let kept = ["PATH", "LD_LIBRARY_PATH"].map(|name| Some((name, env::var_os(name)?)));
        command.env_clear().envs(kept.into_iter().flatten()).env("LC_ALL", "C");
        command.current_dir("/").stdin(Stdio::null());
        if self.is_other_user() {
            command.uid(self.uid).gid(self.gid);
        }
        command
    }
}
