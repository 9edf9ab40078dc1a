use std::fs::{self, File};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;

use super::database::DatabaseFlags;
use super::exit::BadInput;
use super::output;
use crate::store::back_up;

/// Write every schedule to one file, also while the service runs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan backup monday.zip
  kilnplan backup monday.zip --database-url postgres://kilnplan@db.example.com/plant")]
pub struct Backup {
    /// The file to create; it must not exist
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseFlags,
}

impl Backup {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let path = &self.file;
        if path.symlink_metadata().is_ok() {
            return Err(
                BadInput(format!("{path:?} exists: remove it, or give another name")).into()
            );
        }
        let database = self.database.join(false).await?;
        let written = write_whole(path, &database.url).await;
        database.stop().await;
        let count = written.with_context(|| format!("cannot back up to {path:?}"))?;
        output::print(|out| writeln!(out, "backed up {count} schedules"))?;
        Ok(ExitCode::SUCCESS)
    }
}

/// A file under the final name is complete and on disk.
async fn write_whole(path: &Path, url: &str) -> anyhow::Result<i64> {
    let draft = path.with_added_extension(format!("{}.partial", std::process::id()));
    let file = File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
    let finish = async {
        let count = back_up(url, &file).await?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        File::open(std::path::absolute(path)?.with_file_name(""))?.sync_all()?;
        Ok(count)
    };
    finish.await.inspect_err(|_| drop(fs::remove_file(&draft)))
}
