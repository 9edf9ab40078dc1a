//! Copies every schedule, plant, release and event to a file, and back.
//!
//! A backup is a zip archive: the schema's version, and each table in the text form of COPY.
//! Unlike the output of `pg_dump`, it needs no other program and fits an older PostgreSQL too.

use std::fs::File;
use std::io::{BufWriter, Read, Write};

use anyhow::{Context, ensure};
use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, Connection, PgConnection, Row};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::address::Address;
use super::migrate;

const VERSION_ENTRY: &str = "kilnplan-schema";
const CHUNK_BYTES: usize = 1 << 20;

/// Values are written in full and read alike, whatever the server's own settings.
const SETTINGS: &str = "SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO; \
    SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL row_security = off";

/// Tables are filled in any order, and their rows are no new events.
const RESTORING: &str = "SET CONSTRAINTS ALL DEFERRED; SET LOCAL kilnplan.restoring = on";

/// The workers that held leases serve another database, and new events go behind the restored ones.
const RESTORED: &str = "
    UPDATE kilnplan.schedule SET attempts = attempts - 1, lease_end = now() WHERE state = 'RUNNING';
    SELECT setval(pg_get_serial_sequence('kilnplan.new_event', 'serial'), max(serial))
    FROM kilnplan.new_event";

struct StoredTable {
    name: String,
    columns: String,
}

/// Writes the database as it is at one moment, and returns the number of schedules.
pub async fn back_up(url: &str, file: &File) -> anyhow::Result<i64> {
    let mut connection = Address::probe(url).await?.connect().await?;
    let begin = format!("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {SETTINGS}");
    let mut snapshot = connection.begin_with(AssertSqlSafe(begin)).await?;
    let version = migrate::version(&mut snapshot).await?;
    ensure!(version > 0, "the database holds no Kilnplan data");

    let mut archive = ZipWriter::new(BufWriter::new(file));
    let options = SimpleFileOptions::default().large_file(true).compression_level(Some(2));
    archive.start_file(VERSION_ENTRY, options)?;
    write!(archive, "{version}")?;
    for StoredTable { name, columns } in tables(&mut snapshot).await? {
        archive.start_file(format!("{name}.tsv"), options)?;
        let copy = format!("COPY kilnplan.{name} ({columns}) TO STDOUT");
        let mut rows = snapshot.copy_out_raw(&copy).await?;
        let mut entry = BufWriter::with_capacity(CHUNK_BYTES, &mut archive);
        while let Some(row) = rows.try_next().await? {
            entry.write_all(&row)?;
        }
        entry.flush()?;
    }
    archive.finish()?.flush()?;
    schedule_count(&mut snapshot).await
}

pub struct Backup {
    archive: ZipArchive<File>,
    version: i64,
}

impl Backup {
    pub fn open(file: File) -> anyhow::Result<Self> {
        let read = || {
            let mut archive = ZipArchive::new(file)?;
            let text = std::io::read_to_string(archive.by_name(VERSION_ENTRY)?.take(20))?;
            anyhow::Ok(Self {
                archive,
                version: text.parse::<std::num::NonZeroU32>()?.get().into(),
            })
        };
        let backup = read().context("it is not a whole Kilnplan backup")?;
        ensure!(
            backup.version <= migrate::NEWEST,
            "it has schema {}, and this release knows up to {}; run a newer kilnplan",
            backup.version,
            migrate::NEWEST
        );
        Ok(backup)
    }

    /// Fills a database that has no schedules, wholly or not at all, and returns their number.
    pub async fn restore(mut self, url: &str) -> anyhow::Result<i64> {
        let mut connection = Address::probe(url).await?.connect().await?;
        let mut transaction = migrate::begin(&mut connection).await?;
        sqlx::raw_sql(SETTINGS).execute(&mut *transaction).await?;
        ensure!(
            migrate::version(&mut transaction).await? <= self.version,
            "the database has a later schema than the backup; restore into a new database"
        );
        migrate::up_to(&mut transaction, self.version).await?;
        let lock = "LOCK kilnplan.submission, kilnplan.schedule IN EXCLUSIVE MODE";
        sqlx::raw_sql(lock).execute(&mut *transaction).await?;
        ensure!(
            schedule_count(&mut transaction).await? == 0,
            "the database already holds schedules; restore into a new one"
        );
        ensure!(
            !has_plants(&mut transaction).await?,
            "the database already holds a stored plant; restore into a new one"
        );
        sqlx::raw_sql(RESTORING).execute(&mut *transaction).await?;
        for table in tables(&mut transaction).await? {
            let loaded = self.load(&table, &mut transaction).await;
            loaded.with_context(|| format!("cannot load the table {}", table.name))?;
        }
        sqlx::raw_sql("SET CONSTRAINTS ALL IMMEDIATE").execute(&mut *transaction).await?;
        migrate::up_to(&mut transaction, migrate::NEWEST).await?;
        sqlx::raw_sql(RESTORED).execute(&mut *transaction).await?;
        let count = schedule_count(&mut transaction).await?;
        transaction.commit().await?;
        Ok(count)
    }

    /// The archive's checksum is tested as the last byte is read.
    async fn load(
        &mut self,
        table: &StoredTable,
        connection: &mut PgConnection,
    ) -> anyhow::Result<()> {
        let StoredTable { name, columns } = table;
        let mut entry = self.archive.by_name(&format!("{name}.tsv"))?;
        // Schedules that were deleted leave events.
        let clear = format!("DELETE FROM kilnplan.{name}");
        sqlx::raw_sql(AssertSqlSafe(clear)).execute(&mut *connection).await?;
        let copy = format!("COPY kilnplan.{name} ({columns}) FROM STDIN");
        let mut sink = connection.copy_in_raw(&copy).await?;
        let mut chunk = vec![0; CHUNK_BYTES];
        while let length @ 1.. = entry.read(&mut chunk)? {
            sink.send(&chunk[..length]).await?;
        }
        sink.finish().await?;
        Ok(())
    }
}

/// From the catalog, so that no later migration can be left out of a backup.
async fn tables(connection: &mut PgConnection) -> sqlx::Result<Vec<StoredTable>> {
    const SQL: &str = "
        SELECT quote_ident(relname), string_agg(quote_ident(attname), ', ' ORDER BY attname)
        FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
        WHERE relnamespace = 'kilnplan'::regnamespace AND relkind = 'r' AND relname <> 'migration'
          AND attnum > 0 AND NOT attisdropped
        GROUP BY relname ORDER BY relname";
    let rows = sqlx::raw_sql(SQL).fetch_all(connection).await?;
    rows.iter()
        .map(|row| Ok(StoredTable { name: row.try_get(0)?, columns: row.try_get(1)? }))
        .collect()
}

async fn schedule_count(connection: &mut PgConnection) -> anyhow::Result<i64> {
    let count = sqlx::raw_sql("SELECT count(*) FROM kilnplan.schedule").fetch_one(connection);
    Ok(count.await?.try_get(0)?)
}

async fn has_plants(connection: &mut PgConnection) -> anyhow::Result<bool> {
    if !tables(connection).await?.iter().any(|table| table.name == "plant") {
        return Ok(false);
    }
    let any = "LOCK kilnplan.plant IN EXCLUSIVE MODE; SELECT FROM kilnplan.plant LIMIT 1";
    Ok(!sqlx::raw_sql(any).fetch_all(connection).await?.is_empty())
}
