//! The flags that say which database a command uses.

use std::path::PathBuf;

use super::exit::BadInput;
use crate::store::private::{Presence, PrivatePostgres, default_data_dir, presence};

#[derive(clap::Args)]
#[command(next_help_heading = "Database")]
pub struct DatabaseFlags {
    /// Use this PostgreSQL server and not a private one; DATABASE_URL is read too
    #[arg(long, value_name = "URL", env = "KILNPLAN_DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// Where the private PostgreSQL keeps its data; it cannot go with a URL
    /// [default: ~/.local/share/kilnplan, or /var/lib/kilnplan for root]
    #[arg(long, value_name = "DIR", env = "KILNPLAN_DATA_DIR")]
    pub data_dir: Option<PathBuf>,
    /// Where PostgreSQL's programs are [default: found, or else fetched]
    #[arg(long, value_name = "DIR", env = "KILNPLAN_POSTGRES_BIN_DIR")]
    pub postgres_bin_dir: Option<PathBuf>,
}

/// A database that takes connections.
pub struct Running {
    pub url: String,
    private: Option<PrivatePostgres>,
}

/// The URL from the flag or either variable. An empty one counts as none.
pub fn given_url(flag: Option<&str>) -> Option<String> {
    let urls = [flag.map(str::to_owned), std::env::var("DATABASE_URL").ok()];
    urls.into_iter().flatten().find(|url| !url.is_empty())
}

impl DatabaseFlags {
    pub async fn start(&self) -> anyhow::Result<Running> {
        if let Some(url) = self.url()? {
            return Ok(Running { url, private: None });
        }
        let private =
            PrivatePostgres::start(&self.data_dir()?, self.postgres_bin_dir.as_deref()).await?;
        Ok(Running { url: private.url(), private: Some(private) })
    }

    /// Like [`Self::start`], but shares a private database that a server is running.
    pub async fn join(&self, may_create: bool) -> anyhow::Result<Running> {
        if let Some(url) = self.url()? {
            return Ok(Running { url, private: None });
        }
        let data_dir = self.data_dir()?;
        match presence(&data_dir)? {
            Presence::Running(url) => Ok(Running { url, private: None }),
            Presence::Nothing if !may_create => {
                Err(BadInput(format!("{data_dir:?} holds no database")).into())
            }
            _ => self.start().await,
        }
    }

    /// Of a URL and a data directory, a guess could fill or copy another application's database.
    fn url(&self) -> Result<Option<String>, BadInput> {
        match (given_url(self.database_url.as_deref()), &self.data_dir) {
            (Some(_), Some(_)) => Err(BadInput(
                "both a database URL and a data directory are set; give only one, and unset \
                 DATABASE_URL and KILNPLAN_DATABASE_URL to use --data-dir"
                    .to_owned(),
            )),
            (url, _) => Ok(url),
        }
    }

    fn data_dir(&self) -> anyhow::Result<PathBuf> {
        self.data_dir.clone().map_or_else(default_data_dir, Ok)
    }
}

impl Running {
    pub async fn stop(self) {
        if let Some(private) = self.private {
            private.stop().await;
        }
    }
}
