//! The settings that Kilnplan gives its cluster.

use std::fs;
use std::io::Write;
use std::path::Path;

/// Privacy and durability rest on these. They are on the command line, where nothing overrides
/// them, and in the cluster's files, for a server that somebody starts by hand.
pub const ESSENTIAL: [(&str, &str); 6] = [
    ("listen_addresses", ""),
    ("port", "5432"),
    // Relative to the cluster, which keeps it within the length limit of a socket's path.
    ("unix_socket_directories", "."),
    ("unix_socket_permissions", "0700"),
    ("fsync", "on"),
    ("synchronous_commit", "on"),
];

/// For a server that Kilnplan runs. Anything else can be tuned with `ALTER SYSTEM`.
pub const SUPERVISED: [(&str, &str); 4] = [
    ("max_connections", "200"),
    ("logging_collector", "off"),
    ("log_line_prefix", ""),
    ("log_min_error_statement", "panic"),
];

/// The least that PostgreSQL allows with segments of the usual size.
const SMALL_LOG: [(&str, &str); 2] = [("min_wal_size", "32MB"), ("max_wal_size", "32MB")];

const FILE: &str = "kilnplan.conf";

/// Brings the cluster's files up to date, and says whether that changed them.
pub fn write(cluster: &Path, has_small_log: bool) -> std::io::Result<bool> {
    let mut text = "# Kilnplan rewrites this file.\n".to_owned();
    let settings = ESSENTIAL.iter().chain(SMALL_LOG.iter().filter(|_| has_small_log));
    text.extend(settings.map(|(name, value)| format!("{name} = '{value}'\n")));
    let path = cluster.join(FILE);
    let is_change = !fs::read(&path).is_ok_and(|old| old == text.as_bytes());
    if is_change {
        replace(&path, &text)?;
    }

    let (main, include) = (cluster.join("postgresql.conf"), format!("\ninclude '{FILE}'\n"));
    let old = fs::read_to_string(&main)?;
    if !old.contains(&include) {
        replace(&main, &(old + &include))?;
    }
    Ok(is_change)
}

/// Wholly or not at all, and owned like the cluster.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};

    let (draft, owner) = (path.with_extension("new"), path.with_file_name("").metadata()?);
    // The folder's owner may be less trusted than this process, so no link is followed.
    let _ = fs::remove_file(&draft);
    let mut file = fs::File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
    fchown(&file, Some(owner.uid()), None)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(draft, path)
}
