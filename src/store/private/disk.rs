//! Keeps PostgreSQL able to start on a disk that is filling up.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use nix::sys::statvfs::statvfs;

/// A file that only takes room. Recovery needs a new segment of the log, which has 16 MiB.
const RESERVE: &str = "kilnplan.reserve";
const RESERVE_BYTES: u64 = 20 << 20;
/// The reserve is not made from the room that the database needs to go on.
const LEFT_BESIDE_RESERVE: u64 = 32 << 20;
/// By default the log alone grows to over 1 GiB.
const TIGHT_BYTES: u64 = 2 << 30;

pub fn free_bytes(folder: &Path) -> Option<u64> {
    let facts = statvfs(folder).ok()?;
    let blocks = u128::from(facts.blocks_available());
    (blocks * u128::from(facts.fragment_size())).try_into().ok()
}

/// Whether the disk is too full for a log of the usual size. The log's own files count as free, so
/// that shrinking it does not change the answer.
pub fn is_tight(cluster: &Path) -> bool {
    let files = fs::read_dir(cluster.join("pg_wal")).into_iter().flatten();
    let log_bytes =
        || files.filter_map(|file| Some(file.ok()?.metadata().ok()?.len())).sum::<u64>();
    free_bytes(cluster).is_some_and(|free| free < TIGHT_BYTES && free + log_bytes() < TIGHT_BYTES)
}

pub fn keep_reserve(cluster: &Path) {
    let path = cluster.join(RESERVE);
    if !path.exists() && free_bytes(cluster) >= Some(RESERVE_BYTES + LEFT_BESIDE_RESERVE) {
        let mut zeros = io::repeat(0).take(RESERVE_BYTES);
        if File::create_new(&path).and_then(|mut file| io::copy(&mut zeros, &mut file)).is_err() {
            let _ = fs::remove_file(&path);
        }
    }
}

/// Before a start, gives up the reserve if PostgreSQL may need its room.
pub fn make_room_to_start(cluster: &Path) {
    if is_full(cluster) && fs::remove_file(cluster.join(RESERVE)).is_ok() {
        tracing::warn!(
            ?cluster,
            "the disk is full, so PostgreSQL starts in the room kept for this"
        );
    }
}

/// Names the disk in an error that may come of its being full.
pub fn blame(folder: &Path, error: anyhow::Error) -> anyhow::Error {
    if is_full(folder) {
        error.context(format!("the disk that holds {folder:?} is full"))
    } else {
        error
    }
}

fn is_full(folder: &Path) -> bool {
    free_bytes(folder).is_some_and(|free| free < RESERVE_BYTES)
}
