//! Brings a database to this release's schema.

use anyhow::{Context, bail, ensure};
use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::{Connection, PgConnection, Row, SqlSafeStr};

/// Forward only. A released file is never edited: its checksum is stored.
const MIGRATIONS: [(&str, &str); 1] =
    [("schedules", include_str!("../../migrations/0001_schedules.sql"))];

/// The lock is the transaction's, so processes that start together take turns, behind a pooler too.
const BEGIN: &str = "BEGIN; SET LOCAL client_min_messages = warning; \
    SET LOCAL idle_in_transaction_session_timeout = '30s'; \
    SELECT pg_advisory_xact_lock(hashtext('kilnplan.migration'))";

pub async fn run(connection: &mut PgConnection) -> anyhow::Result<()> {
    let mut transaction = connection.begin_with(BEGIN).await?;
    let facts = sqlx::raw_sql(
        "SELECT current_setting('server_encoding'), to_regnamespace('kilnplan') IS NOT NULL,
                EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ('kilnplan', 'migration'))",
    )
    .fetch_one(&mut *transaction)
    .await?;
    let (encoding, has_schema, has_table): (String, bool, bool) =
        (facts.try_get(0)?, facts.try_get(1)?, facts.try_get(2)?);
    ensure!(
        matches!(encoding.as_str(), "UTF8" | "SQL_ASCII"),
        "the database's encoding is {encoding}, which cannot hold every id; create it with UTF8"
    );

    // An up-to-date database is left alone, so running needs no right to create anything.
    if !has_table || applied_count(&mut transaction).await? < MIGRATIONS.len() {
        let mut migrator = Migrator::with_migrations(migrations());
        migrator.set_locking(false).dangerous_set_table_name("kilnplan.migration");
        if !has_schema {
            migrator.create_schema("kilnplan");
        }
        migrator.run_direct(None, &mut *transaction, false).await.context("cannot migrate")?;
    }
    Ok(transaction.commit().await?)
}

fn migrations() -> Vec<Migration> {
    let migration = |((name, sql), version): ((&'static str, &'static str), i64)| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    };
    MIGRATIONS.into_iter().zip(1..).map(migration).collect()
}

async fn applied_count(connection: &mut PgConnection) -> anyhow::Result<usize> {
    let applied = sqlx::raw_sql("SELECT version, description FROM kilnplan.migration ORDER BY 1")
        .fetch_all(connection)
        .await?;
    if let Some(newest) = applied.last() {
        let (version, name): (i64, String) = (newest.try_get(0)?, newest.try_get(1)?);
        if version > MIGRATIONS.len() as i64 {
            bail!(
                "the database's schema is newer than this release: it has migration {version} \
                 ({name:?}), and kilnplan {} knows up to {}; run a newer kilnplan",
                env!("CARGO_PKG_VERSION"),
                MIGRATIONS.len()
            );
        }
    }
    Ok(applied.len())
}
