//! Fetches a pinned PostgreSQL, once, for machines that have none.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use nix::unistd::Uid;
use sha2::{Digest, Sha256};
use ureq::Agent;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use super::lock::lock;
use super::{conda, hex, user_dir};

const CHANNEL: &str = "https://conda.anaconda.org/conda-forge";
const PACKAGES: &str = include_str!("linux-64.lock");
/// Clusters on users' machines need this major version, so a later one must be added beside it.
const MAJOR: u32 = 18;
const FOLDER: &str = "postgresql-18.6";

const LARGEST_PACKAGE: u64 = 64 << 20;
const PATIENCE: Duration = Duration::from_secs(600);

/// The folder of the pinned build's programs.
pub fn pinned_build(data_major: Option<u32>) -> anyhow::Result<PathBuf> {
    let supported = cfg!(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"));
    ensure!(supported, "a build is pinned only for Linux on x86-64 with glibc");
    ensure!(data_major.is_none_or(|major| major == MAJOR), "only version {MAJOR} is pinned");

    let cache = if Uid::effective().is_root() {
        PathBuf::from("/var/cache/kilnplan")
    } else {
        user_dir("XDG_CACHE_HOME", ".cache").context("there is no home folder to keep it in")?
    };
    let prefix = cache.join(FOLDER);
    if !prefix.exists() {
        fs::create_dir_all(&cache).with_context(|| format!("cannot create {cache:?}"))?;
        let _lock = lock(&cache, PATIENCE)?.context("another process is fetching it")?;
        if !prefix.exists() {
            install(&prefix)?;
            open_folders(&cache)?;
        }
    }
    Ok(prefix.join("bin"))
}

fn install(prefix: &Path) -> anyhow::Result<()> {
    tracing::info!(into = ?prefix, "no PostgreSQL is installed: fetching one (41 MB, once)");
    let draft = prefix.with_file_name("incomplete");
    if draft.exists() {
        fs::remove_dir_all(&draft)?;
    }
    fs::create_dir(&draft)?;
    let agent = agent();
    for (checksum, path) in packages() {
        let url = format!("{CHANNEL}/{path}");
        let package = download(&agent, &url).with_context(|| format!("cannot get {url}"))?;
        verify(&package, checksum).with_context(|| format!("refused {url}"))?;
        conda::unpack(&package, &draft, prefix).with_context(|| format!("cannot unpack {path}"))?;
    }
    // A power cut must not leave empty files under the final name.
    nix::unistd::sync();
    Ok(fs::rename(draft, prefix)?)
}

fn packages() -> impl Iterator<Item = (&'static str, &'static str)> {
    PACKAGES.lines().filter_map(|line| line.split_once("  "))
}

/// It trusts the system's certificates and honours `HTTPS_PROXY`, as a plant's network may need.
fn agent() -> Agent {
    let roots = rustls_native_certs::load_native_certs().certs;
    let roots: Vec<_> = roots.iter().map(|der| Certificate::from_der(der).to_owned()).collect();
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(crate::crypto::provider())
        .root_certs(RootCerts::new_with_certs(&roots));
    let config = Agent::config_builder().tls_config(tls.build()).timeout_global(Some(PATIENCE));
    config.timeout_connect(Some(Duration::from_secs(15))).build().into()
}

fn download(agent: &Agent, url: &str) -> Result<Vec<u8>, ureq::Error> {
    agent.get(url).call()?.body_mut().with_config().limit(LARGEST_PACKAGE).read_to_vec()
}

fn verify(package: &[u8], checksum: &str) -> anyhow::Result<()> {
    let found = hex(&Sha256::digest(package));
    ensure!(found == checksum, "its SHA-256 is {found}, not {checksum}");
    Ok(())
}

/// Whatever root's umask, the unprivileged user must be able to reach the programs.
fn open_folders(folder: &Path) -> std::io::Result<()> {
    fs::set_permissions(folder, Permissions::from_mode(0o755))?;
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.file_type()?.is_dir() {
            open_folders(&entry.path())?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_changed_package_is_refused() {
        let of_abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
        assert!(verify(b"abc", of_abc).is_ok());
        assert!(verify(b"abd", of_abc).is_err());
    }

    #[test]
    fn the_pinned_packages_are_of_the_named_version() {
        assert!(FOLDER.starts_with(&format!("postgresql-{MAJOR}.")));
        assert!(packages().any(|(_, path)| path.starts_with(&format!("linux-64/{FOLDER}-"))));
    }
}
