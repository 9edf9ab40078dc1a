//! Keeps the private database from filling its disk, on which PostgreSQL would stop.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sqlx::Row;

use super::{Store, StoreError};

/// A segment of the write-ahead log, and a little more. Reads and deletes need it.
const LEAST_FREE: u64 = 18 << 20;
/// Submissions stop so many segments earlier, unless their rows take the place of deleted ones. The
/// log overshoots its limit, and each idle connection can keep a removed segment on the disk.
const MARGIN_SEGMENTS: u64 = 12;
/// With less, a checkpoint could itself stop the database.
const LEAST_TO_CHECKPOINT: u64 = 8 << 20;
/// With this much to spare, the work in the queue is not counted.
const PLENTY: u64 = 4 << 30;
/// The rows and index entries of a job, with their share of the log.
const BYTES_PER_JOB: u64 = 400;

/// The disk of a private database.
pub struct Disk {
    cluster: PathBuf,
    segment_bytes: u64,
    has_deleted_rows: AtomicBool,
}

impl Disk {
    /// Only a private database has its socket beside its data.
    pub fn beside(socket_folder: &Path) -> Option<Self> {
        let cluster = socket_folder.canonicalize().ok()?;
        let log_files = cluster.join("pg_wal").read_dir().ok()?;
        let segment_bytes =
            log_files.filter_map(|own| Some(own.ok()?.metadata().ok()?.len())).max()?;
        Some(Self { cluster, segment_bytes, has_deleted_rows: true.into() })
    }

    pub fn note_deletion(&self) {
        self.has_deleted_rows.store(true, Ordering::Relaxed);
    }

    /// Refuses a write of about this many bytes that would not leave room enough.
    pub fn check(&self, bytes: u64) -> Result<(), StoreError> {
        let (free, needed) = (self.free(), LEAST_FREE + bytes);
        if free >= needed {
            return Ok(());
        }
        Err(StoreError::DiskFull(format!(
            "{} MiB are free for {}, and {} are needed; delete schedules, or make room",
            free >> 20,
            self.cluster.display(),
            needed.div_ceil(1 << 20)
        )))
    }

    fn free(&self) -> u64 {
        super::private::free_bytes(&self.cluster).unwrap_or(u64::MAX)
    }
}

impl Store {
    /// There must be room for these submissions, for their plans, and for the plans still to come.
    pub(super) async fn check_room_for_submissions(
        &self,
        jobs: usize,
        bytes: usize,
    ) -> Result<(), StoreError> {
        const UNFINISHED: &str = "
            SELECT coalesce(sum(job_count), 0)
            FROM unnest(ARRAY['pending', 'running']) AS wanted
            JOIN kilnplan.schedule s ON kilnplan.has_state(s, wanted)";
        let own = 2 * rows_bytes(jobs, bytes);
        let Some(disk) = self.calls.disk().filter(|disk| disk.free() < PLENTY + own) else {
            return Ok(());
        };
        let rows = self.calls.run(sqlx::query(UNFINISHED)).await?;
        let unfinished: i64 = rows.first().map(|row| row.try_get(0)).transpose()?.unwrap_or(0);
        let needed = own + unfinished as u64 * BYTES_PER_JOB;
        let Err(refusal) = disk.check(MARGIN_SEGMENTS * disk.segment_bytes + needed) else {
            return Ok(());
        };
        self.clear_deleted_rows(disk).await?;
        // Most of what is needed is for the log, which deleted rows leave no room for.
        let fits = disk.check(needed / 2).is_ok() && self.reusable_bytes().await? > needed / 4;
        if fits { Ok(()) } else { Err(refusal) }
    }

    pub(super) fn check_room_for_plans(&self, jobs: usize, bytes: usize) -> Result<(), StoreError> {
        let disk = self.workers.disk().filter(|_| bytes > crate::blocking::SMALL_BYTES);
        disk.map_or(Ok(()), |disk| disk.check(rows_bytes(jobs, bytes)))
    }

    /// Deleting and vacuuming lengthen the log, and only a checkpoint gives that room back.
    async fn clear_deleted_rows(&self, disk: &Disk) -> Result<(), StoreError> {
        const VACUUM: &str = "
            VACUUM kilnplan.submission, kilnplan.tag, kilnplan.job, kilnplan.solution,
                   kilnplan.batch, kilnplan.assignment";
        if !disk.has_deleted_rows.load(Ordering::Relaxed) || disk.free() < LEAST_TO_CHECKPOINT {
            return Ok(());
        }
        self.calls.run_bulk(sqlx::query("CHECKPOINT")).await?;
        if disk.check(0).is_ok() {
            disk.has_deleted_rows.store(false, Ordering::Relaxed);
            self.calls.run_bulk(sqlx::query(VACUUM)).await?;
            self.calls.run_bulk(sqlx::query("CHECKPOINT")).await?;
        }
        Ok(())
    }

    /// Deleted rows leave room inside the files, and none on the disk. This estimates it from how
    /// full the table of jobs is.
    async fn reusable_bytes(&self) -> Result<u64, StoreError> {
        const ESTIMATE: &str = "
            SELECT greatest(0, 0.9 - reltuples * (32 + width) / greatest(pg_relation_size(oid), 1))::float8
                   * (SELECT sum(pg_total_relation_size(oid))::float8 FROM pg_class
                      WHERE relnamespace = 'kilnplan'::regnamespace AND relkind = 'r')
            FROM pg_class, (SELECT coalesce(sum(avg_width * (1 - null_frac)), 0) AS width
                            FROM pg_stats WHERE (schemaname, tablename) = ('kilnplan', 'job')) AS job
            WHERE oid = 'kilnplan.job'::regclass";
        self.calls.run_bulk(sqlx::query("ANALYZE kilnplan.job")).await?;
        let rows = self.calls.run(sqlx::query(ESTIMATE)).await?;
        Ok(rows.first().map(|row| row.try_get::<f64, _>(0)).transpose()?.unwrap_or(0.0) as u64)
    }
}

fn rows_bytes(jobs: usize, message_bytes: usize) -> u64 {
    jobs as u64 * BYTES_PER_JOB + 2 * message_bytes as u64
}
