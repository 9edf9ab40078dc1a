use std::process::ExitCode;

use super::access::AccessFlags;
use super::daemon::DaemonFlags;
use super::database::given_url;
use super::exit::BadInput;
use crate::api::{Capacity, Offer};

/// Solve pending schedules from a database that servers share
#[derive(clap::Args)]
#[command(after_help = "Example:\n  kilnplan work --database-url postgres://db/plans --workers 8")]
pub struct Work {
    /// The PostgreSQL server; DATABASE_URL is read too
    #[arg(long, value_name = "URL", env = "KILNPLAN_DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// Serve health, readiness and metrics on this address [default: no port]
    #[arg(long, value_name = "ADDR", env = "KILNPLAN_WORK_LISTEN")]
    listen: Option<String>,
    #[command(flatten)]
    daemon: DaemonFlags,
    #[command(flatten)]
    access: AccessFlags,
}

impl Work {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let url = given_url(self.database_url.as_deref())
            .ok_or_else(|| BadInput("give --database-url, or set DATABASE_URL".to_owned()))?;
        let stopping = self.daemon.prepare_process()?;
        let port = match &self.listen {
            Some(address) => Some(self.access.open(address).await?),
            None => None,
        };
        if let Some(mut daemon) = self.daemon.start(&url, stopping).await? {
            if let Some(port) = port {
                daemon.listen(port, Offer::ProbesOnly, Capacity::default()).await?;
            }
            daemon.run().await?;
        }
        Ok(ExitCode::SUCCESS)
    }
}
