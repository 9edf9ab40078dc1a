use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow};

use super::daemon::stop;
use super::database::DatabaseFlags;
use super::exit::BadInput;
use super::output;
use crate::store::back_up;

/// Write every schedule, release and event to one file, also while the service runs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan backup monday.zip
  kilnplan backup monday.zip --database-url postgres://kilnplan@db.example.com/plant")]
pub struct Backup {
    /// The file to create; it must not exist
    file: PathBuf,
    #[command(flatten)]
    pub database: DatabaseFlags,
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
    let interrupted = stop::requested()?;
    let draft = path.with_added_extension("partial");
    let file = create_draft(&draft)?;
    let finish = async {
        let count = back_up(url, &file).await?;
        file.sync_all()?;
        fs::rename(&draft, path)?;
        #[cfg(unix)]
        File::open(std::path::absolute(path)?.with_file_name(""))?.sync_all()?;
        Ok(count)
    };
    let written = tokio::select! {
        written = finish => written,
        () = interrupted => Err(anyhow!("it was interrupted")),
    };
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// It takes the place of a draft that a killed backup has left, which nobody has locked.
fn create_draft(draft: &Path) -> anyhow::Result<File> {
    if let Ok(old) = File::open(draft) {
        old.try_lock().map_err(|_| anyhow!("another backup is writing {draft:?}"))?;
        fs::remove_file(draft)?;
    }
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.write(true).create_new(true).open(draft)?;
    // Some network file systems have no locks, and a backup matters more.
    let _ = file.try_lock();
    Ok(file)
}
