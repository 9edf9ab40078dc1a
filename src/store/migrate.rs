//! Brings a database to this release's schema.

use anyhow::{Context, ensure};
use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::{Connection, PgConnection, PgTransaction, Row, SqlSafeStr};

/// Forward only. A released file is never edited: its checksum is stored.
const MIGRATIONS: [(&str, &str); 4] = [
    ("schedules", include_str!("../../migrations/0001_schedules.sql")),
    ("whole shop", include_str!("../../migrations/0002_whole_shop.sql")),
    ("generations", include_str!("../../migrations/0003_generations.sql")),
    ("plants", include_str!("../../migrations/0004_plants.sql")),
];
pub const NEWEST: i64 = MIGRATIONS.len() as i64;

/// The lock is the transaction's, so processes that start together take turns, behind a pooler too.
/// Only at this isolation level does each see what the one before it did.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED; \
    SET LOCAL client_min_messages = warning; SET LOCAL statement_timeout = 0; \
    SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = '30s'; \
    SELECT pg_advisory_xact_lock(hashtext('kilnplan.migration'))";

/// A migration can lose a deadlock with the statements of processes that are running.
const TRIES: usize = 10;

pub async fn run(connection: &mut PgConnection) -> anyhow::Result<()> {
    for _ in 1..TRIES {
        match run_once(connection).await {
            Err(error) if is_deadlock(&error) => tracing::info!("the migration starts again"),
            result => return result,
        }
    }
    run_once(connection).await
}

async fn run_once(connection: &mut PgConnection) -> anyhow::Result<()> {
    let mut transaction = begin(connection).await?;
    up_to(&mut transaction, NEWEST).await?;
    Ok(transaction.commit().await?)
}

fn is_deadlock(error: &anyhow::Error) -> bool {
    let mut causes = error.chain().filter_map(|own| own.downcast_ref::<sqlx::Error>());
    causes.any(|own| {
        own.as_database_error().and_then(|own| own.code()).is_some_and(|own| own == "40P01")
    })
}

pub async fn begin(connection: &mut PgConnection) -> sqlx::Result<PgTransaction<'_>> {
    connection.begin_with(BEGIN).await
}

/// An up-to-date database is left alone, so running needs no right to create anything.
pub async fn up_to(transaction: &mut PgTransaction<'_>, target: i64) -> anyhow::Result<()> {
    if version(transaction).await? >= target {
        return Ok(());
    }
    const FACTS: &str =
        "SELECT current_setting('server_encoding'), to_regnamespace('kilnplan') IS NULL";
    let facts = sqlx::raw_sql(FACTS).fetch_one(&mut **transaction).await?;
    let (encoding, lacks_schema): (String, bool) = (facts.try_get(0)?, facts.try_get(1)?);
    ensure!(
        matches!(encoding.as_str(), "UTF8" | "SQL_ASCII"),
        "the database's encoding is {encoding}, which cannot hold every id; create it with UTF8"
    );
    let mut migrator = Migrator::with_migrations(migrations());
    migrator.set_locking(false).dangerous_set_table_name("kilnplan.migration");
    if lacks_schema {
        migrator.create_schema("kilnplan");
    }
    migrator.run_direct(Some(target), &mut **transaction, false).await.context("cannot migrate")
}

fn migrations() -> Vec<Migration> {
    let migration = |((name, sql), version): ((&'static str, &'static str), i64)| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    MIGRATIONS.into_iter().zip(1..).map(migration).collect()
}

/// The last migration that the database has had, or 0. One that this release lacks is an error.
pub async fn version(connection: &mut PgConnection) -> anyhow::Result<i64> {
    const TABLE: &str =
        "SELECT FROM pg_tables WHERE (schemaname, tablename) = ('kilnplan', 'migration')";
    const LAST: &str =
        "SELECT version, description FROM kilnplan.migration ORDER BY 1 DESC LIMIT 1";
    if sqlx::raw_sql(TABLE).fetch_all(&mut *connection).await?.is_empty() {
        return Ok(0);
    }
    let Some(last) = sqlx::raw_sql(LAST).fetch_all(connection).await?.pop() else { return Ok(0) };
    let (version, name): (i64, String) = (last.try_get(0)?, last.try_get(1)?);
    ensure!(
        version <= NEWEST,
        "the database's schema is newer than this release: it has migration {version} \
         ({name:?}), and kilnplan {} knows up to {NEWEST}; run a newer kilnplan",
        env!("CARGO_PKG_VERSION"),
    );
    Ok(version)
}
