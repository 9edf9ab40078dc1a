use std::process::ExitCode;

use anyhow::Context;

use super::client::{Client, ClientFlags};
use super::exit::BadInput;
use super::output::print;
use super::show::{self, ListFormat};
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::formats::report::terminal::analysis::{self, Periods};
use crate::model::analysis::Analysis;
use crate::model::quoted;

/// Show a plan's bottlenecks and the orders at risk, or where one order's time goes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan explain 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --by day
  kilnplan explain 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 WO-17")]
pub struct Explain {
    /// The schedule's id
    id: String,
    /// An order, or a job that has none
    order: Option<String>,
    /// Give the bottlenecks' figures for each of these too
    #[arg(long, conflicts_with = "order")]
    by: Option<Periods>,
    /// JSON has the accounts, or with --by the bottlenecks
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    server: ClientFlags,
}

impl Explain {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let client = Client::connect(&self.server).await?;
        let plan = client.get(&self.id).await?.solution.context("the schedule has no plan")?;
        let (problem, solution) = show::plan(&client, &self.id, &plan).await?;
        let analysis = Analysis::new(&problem, &solution);
        let mut orders = analysis.orders();
        if let Some(id) = &self.order {
            orders.retain(|own| own.id == id);
            if orders.is_empty() {
                return Err(BadInput(format!("the plan has no open order {}", quoted(id))).into());
            }
        }
        print(|out| match self.format {
            ListFormat::Json if self.by.is_some() => {
                let bottlenecks =
                    analysis.bottlenecks(&orders).iter().map(proto::bottleneck).collect();
                json::write(&pb::ListBottlenecksResponse { bottlenecks, ..Default::default() }, out)
            }
            ListFormat::Json => {
                let accounts = orders.iter().map(|own| proto::account(&analysis, own)).collect();
                json::write(&pb::ListAccountsResponse { accounts, ..Default::default() }, out)
            }
            ListFormat::Table if self.order.is_some() => {
                analysis::account(&analysis, &orders[0], out)
            }
            ListFormat::Table => analysis::explain(&analysis, self.by, out),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}
