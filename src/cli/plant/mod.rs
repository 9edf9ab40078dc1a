//! `kilnplan plant`: one command for each call on a stored plant.

mod input;
mod list;
mod orders;
mod plan;
mod quote;
mod report;
mod reports;
mod review;
mod setup;
mod show;
mod sync;

use std::process::ExitCode;

use super::client::{Client, ClientFlags};
use super::show::wall_time;
use crate::formats::proto::pb;

/// Keep a plant's definition, orders and reports on a server, and plan from them
#[derive(clap::Subcommand)]
#[command(after_help = "\
Examples:
  kilnplan plant setup shop.xlsx
  kilnplan plant sync export.csv --complete
  kilnplan plant plan --freeze 1h --wait")]
pub enum Plant {
    Setup(Box<setup::Setup>),
    Show(show::Show),
    List(list::List),
    Sync(sync::Sync),
    Orders(orders::Orders),
    Report(report::Report),
    Reports(reports::Reports),
    Plan(plan::Plan),
    Quote(quote::Quote),
    Review(review::Review),
}

impl Plant {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        match self {
            Self::Setup(setup) => setup.run().await,
            Self::Show(show) => show.run().await,
            Self::List(list) => list.run().await,
            Self::Sync(sync) => sync.run().await,
            Self::Orders(orders) => orders.run().await,
            Self::Report(report) => report.run().await,
            Self::Reports(reports) => reports.run().await,
            Self::Plan(plan) => plan.run().await,
            Self::Quote(quote) => quote.run().await,
            Self::Review(review) => review.run().await,
        }
    }
}

/// Which plant, on which server.
#[derive(clap::Args)]
struct Target {
    /// The plant's name; a site with one plant leaves it out
    #[arg(long, value_name = "NAME", env = "KILNPLAN_PLANT", default_value = "", hide_default_value = true, help_heading = None)]
    plant: String,
    #[command(flatten)]
    server: ClientFlags,
}

impl Target {
    async fn open(&self) -> anyhow::Result<(Client, pb::GetPlantResponse)> {
        let client = Client::connect(&self.server).await?;
        let plant = client.call(pb::GetPlantRequest { plant: self.plant.clone() }).await?;
        Ok((client, plant))
    }
}

/// Writes a timestamp by the plant's wall clock.
fn wall_clock(
    plant: &pb::GetPlantResponse,
) -> impl Fn(Option<prost_types::Timestamp>) -> String + use<> {
    let zone = plant.definition.as_ref().map(|own| own.time_zone.clone()).unwrap_or_default();
    move |time| time.map(|own| wall_time(own, &zone)).unwrap_or_default()
}
