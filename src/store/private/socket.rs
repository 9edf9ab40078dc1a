//! How clients reach the socket in the cluster's folder.

use std::fs::{self, DirBuilder, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, symlink};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use nix::unistd::Uid;
use sha2::{Digest, Sha256};

use super::cluster::SUPERUSER;
use super::hex;

pub const FILE: &str = ".s.PGSQL.5432";

/// The shortest limit on a socket's path among the systems that Postgres runs on.
const LONGEST_PATH: usize = 103;

pub struct Socket {
    /// The cluster's folder, or a short link to it.
    folder: PathBuf,
    /// The folder of that link. The lock keeps systemd's cleaner of `/tmp` out of it.
    links: Option<File>,
}

impl Socket {
    pub fn of(cluster: &Path) -> anyhow::Result<Self> {
        // libpq reads a comma as the start of another host.
        let fits = |text: &str| text.len() + 1 + FILE.len() <= LONGEST_PATH && !text.contains(',');
        if cluster.to_str().is_some_and(fits) {
            return Ok(Self { folder: cluster.to_owned(), links: None });
        }
        let user = Uid::effective().as_raw();
        let links = PathBuf::from(format!("/tmp/kilnplan-{user}"));
        DirBuilder::new().recursive(true).mode(0o700).create(&links)?;
        let metadata = links.symlink_metadata()?;
        ensure!(
            metadata.is_dir() && metadata.uid() == user && metadata.mode() & 0o077 == 0,
            "{links:?} is not private to this user: remove it, or give a shorter --data-dir"
        );
        let hash = Sha256::digest(cluster.as_os_str().as_bytes());
        let folder = links.join(hex(&hash[..12]));
        if !folder.is_symlink() {
            symlink(cluster, &folder)?;
        }
        let links = File::open(links)?;
        links.lock_shared()?;
        Ok(Self { folder, links: Some(links) })
    }

    pub fn answers(&self) -> bool {
        UnixStream::connect(self.folder.join(FILE)).is_ok()
    }

    pub fn url(&self) -> String {
        let escape = |&byte: &u8| match byte {
            b'/' | b'.' | b'-' | b'_' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let host: String = self.folder.as_os_str().as_bytes().iter().map(escape).collect();
        format!("postgres://{SUPERUSER}@localhost:5432/postgres?host={host}&sslmode=disable")
    }
}

impl Drop for Socket {
    fn drop(&mut self) {
        if self.links.is_some() && !self.answers() {
            let _ = fs::remove_file(&self.folder);
        }
    }
}
