use std::fs::File;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;

use super::database::DatabaseFlags;
use super::exit::BadInput;
use super::output;
use crate::store::Backup;

/// Load a backup into a database that has no schedules
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan restore monday.zip --data-dir restored
  kilnplan restore monday.zip --database-url postgres://kilnplan@db.example.com/plant")]
pub struct Restore {
    /// A file that `kilnplan backup` wrote
    file: PathBuf,
    #[command(flatten)]
    pub database: DatabaseFlags,
}

impl Restore {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let path = &self.file;
        let backup = File::open(path).map_err(Into::into).and_then(Backup::open);
        let backup = backup.map_err(|error| BadInput(format!("{path:?}: {error:#}")))?;
        let database = self.database.join(true).await?;
        let restored = backup.restore(&database.url).await;
        database.stop().await;
        let count = restored.with_context(|| format!("cannot restore {path:?}"))?;
        output::print(|out| writeln!(out, "restored {count} schedules"))?;
        Ok(ExitCode::SUCCESS)
    }
}
