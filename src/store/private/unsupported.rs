//! Stands in for the private database on systems other than Unix, which have none.

use std::path::{Path, PathBuf};

const REFUSAL: &str = "the private PostgreSQL needs Linux or macOS: give --database-url";

pub enum PrivatePostgres {}

impl PrivatePostgres {
    pub async fn start(_: &Path, _: Option<&Path>) -> anyhow::Result<Self> {
        anyhow::bail!(REFUSAL)
    }

    pub fn url(&self) -> String {
        match *self {}
    }

    pub async fn stop(self) {}
}

pub enum Presence {
    Nothing,
    Stopped,
    Running(String),
}

pub fn presence(_: &Path) -> anyhow::Result<Presence> {
    anyhow::bail!(REFUSAL)
}

pub fn default_data_dir() -> anyhow::Result<PathBuf> {
    anyhow::bail!(REFUSAL)
}

pub fn free_bytes(_: &Path) -> Option<u64> {
    None
}
