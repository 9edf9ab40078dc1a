//! Finds PostgreSQL's programs.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, anyhow, ensure};

use super::account::Account;
use super::fetch;

const OLDEST_MAJOR: u32 = 14;

/// Where packages install, as a folder and how the names of its versioned subfolders begin.
const PACKAGE_FOLDERS: [(&str, &str); 6] = [
    ("/usr/lib/postgresql", ""),
    ("/usr", "pgsql-"),
    ("/usr/lib", "postgresql"),
    ("/opt/homebrew/opt", "postgresql"),
    ("/usr/local/opt", "postgresql"),
    ("/Applications/Postgres.app/Contents/Versions", ""),
];

/// The folder of a PostgreSQL that `account` can run, of the version that wrote the data, if any.
pub fn find(
    chosen: Option<&Path>,
    data_major: Option<u32>,
    account: Account,
) -> anyhow::Result<PathBuf> {
    if let Some(chosen) = chosen {
        let folder = std::path::absolute(chosen)?;
        check(&folder, data_major, account)
            .with_context(|| format!("cannot use --postgres-bin-dir {chosen:?}"))?;
        return Ok(folder);
    }
    let mut folders = on_path().chain(std::iter::once_with(from_pg_config).flatten());
    let fits = |folder: &PathBuf| check(folder, data_major, account).is_ok();
    if let Some(folder) = folders.find(fits).or_else(|| from_packages().find(fits)) {
        return Ok(folder);
    }
    let fetched = fetch::pinned_build(data_major)
        .and_then(|folder| check(&folder, data_major, account).map(|()| folder));
    fetched.map_err(|cause| {
        let wanted = data_major.map(|major| format!(" {major}, which wrote the data,"));
        anyhow!(
            "PostgreSQL{} is not installed, and fetching it failed: {cause:#}\nInstall it with: {}",
            wanted.unwrap_or_default(),
            install_command(data_major)
        )
    })
}

fn check(folder: &Path, data_major: Option<u32>, account: Account) -> anyhow::Result<()> {
    for program in ["postgres", "initdb"] {
        ensure!(folder.join(program).is_file(), "it has no `{program}`");
    }
    let output = account.command(&folder.join("postgres")).arg("--version").output();
    let output = output.with_context(|| format!("user {} cannot run `postgres`", account.uid))?;
    let major = first_number(&String::from_utf8_lossy(&output.stdout)).with_context(|| {
        format!("`postgres --version` failed: {}", String::from_utf8_lossy(&output.stderr).trim())
    })?;
    if let Some(needed) = data_major {
        ensure!(major == needed, "it holds PostgreSQL {major}, but {needed} wrote the data");
    }
    ensure!(major >= OLDEST_MAJOR, "it holds PostgreSQL {major}, older than {OLDEST_MAJOR}");
    Ok(())
}

/// Links are followed, since a link to `postgres` often stands without the other programs.
fn on_path() -> impl Iterator<Item = PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect();
    folders
        .into_iter()
        .filter_map(|folder| Some(folder.join("postgres").canonicalize().ok()?.parent()?.into()))
}

fn from_pg_config() -> Option<PathBuf> {
    let output = Command::new("pg_config").arg("--bindir").output().ok()?;
    Some(PathBuf::from(String::from_utf8(output.stdout).ok()?.trim())).filter(|p| p.is_absolute())
}

/// Newest first.
fn from_packages() -> impl Iterator<Item = PathBuf> {
    let mut found = Vec::new();
    for (parent, prefix) in PACKAGE_FOLDERS {
        for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name.starts_with(prefix) {
                found.push((Reverse(first_number(&name)), entry.path().join("bin")));
            }
        }
    }
    found.sort();
    found.into_iter().map(|(_, folder)| folder)
}

fn first_number(text: &str) -> Option<u32> {
    text.split(|c: char| !c.is_ascii_digit()).find(|part| !part.is_empty())?.parse().ok()
}

fn install_command(major: Option<u32>) -> String {
    let version = |separator| major.map(|major| format!("{separator}{major}")).unwrap_or_default();
    let has =
        |program: &str| ["/usr/bin", "/sbin"].iter().any(|f| Path::new(f).join(program).exists());
    if cfg!(target_os = "macos") {
        format!("brew install postgresql@{}", major.unwrap_or(18))
    } else if has("dnf") {
        format!("sudo dnf install postgresql{}-server", version(""))
    } else if has("zypper") {
        format!("sudo zypper install postgresql{}-server", version(""))
    } else if has("apk") {
        format!("sudo apk add postgresql{}", version(""))
    } else if has("pacman") {
        "sudo pacman -S postgresql".to_owned()
    } else {
        format!("sudo apt-get install postgresql{}", version("-"))
    }
}
