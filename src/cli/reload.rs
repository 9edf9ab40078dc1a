//! Reads a setting again when its files change.

use std::mem::replace;
use std::path::PathBuf;
use std::time::Duration;

use crate::api::Reloadable;

const PAUSE: Duration = Duration::from_millis(400);

type Contents = Vec<Option<Vec<u8>>>;

pub struct WatchedFiles {
    paths: Vec<PathBuf>,
    loaded: Contents,
}

impl WatchedFiles {
    /// Call this before the setting is first read, so that no change is missed.
    pub fn new(paths: &[&Option<PathBuf>]) -> Self {
        let paths: Vec<PathBuf> = paths.iter().copied().flatten().cloned().collect();
        Self { loaded: contents(&paths), paths }
    }

    /// Files that cannot be used leave what was read before in force.
    pub async fn reload<T>(
        mut self,
        name: &str,
        setting: Reloadable<T>,
        read: impl Fn() -> anyhow::Result<T>,
    ) {
        // A pipe, as in `--tokens-file <(...)`, gives its text only once.
        let is_pipe = |path: &PathBuf| path.exists() && !path.is_file();
        let mut seen = self.loaded.clone();
        while !self.paths.is_empty() && !self.paths.iter().any(is_pipe) {
            tokio::time::sleep(PAUSE).await;
            // A file that is still being written must not revoke the tokens that it lacks.
            let is_settled = replace(&mut seen, contents(&self.paths)) == seen;
            if !is_settled || replace(&mut self.loaded, seen.clone()) == seen {
                continue;
            }
            match read().map(|new| setting.replace(new)) {
                Ok(()) => tracing::info!("reloaded the {name}"),
                Err(error) => tracing::warn!(error = format!("{error:#}"), "not reloaded"),
            }
        }
    }
}

fn contents(paths: &[PathBuf]) -> Contents {
    paths.iter().map(|path| path.is_file().then(|| std::fs::read(path).ok())?).collect()
}
