use std::process::ExitCode;

use super::client::{Client, ClientFlags};
use super::output::Output;
use super::show;

/// Print a schedule and its plan
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kilnplan get 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --wait --output plan.xlsx")]
pub struct Get {
    /// The schedule's id
    id: String,
    /// Wait until the schedule is final
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    server: ClientFlags,
}

impl Get {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        self.output.check()?;
        let client = Client::connect(&self.server).await?;
        if self.wait {
            client.wait(&self.id).await?;
        }
        show::schedule(&client, &self.id, &self.output).await
    }
}
