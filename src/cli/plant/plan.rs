use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::{Target, input};
use crate::cli::client::Client;
use crate::cli::exit::BadInput;
use crate::cli::input::{file_name, read_file};
use crate::cli::solve_options::SolveOptions;
use crate::cli::submit::Queueing;
use crate::cli::values;
use crate::formats::proto::pb;

/// Make a plan from the plant's orders, its reports and its plan in force, and print its id
///
/// It is a proposal until `kilnplan release ID` puts it in force.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kilnplan plant plan --freeze 1h --wait
  kilnplan plant plan --with saturday.json --wait")]
pub struct Plan {
    /// When the plan starts [default: the plant's present]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    now: Option<prost_types::Timestamp>,
    /// Pin the loads that start within this time from now
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    freeze: Option<Duration>,
    /// Let no job end after both its due date and its end in the plan in force
    #[arg(long)]
    keep_promises: bool,
    /// Let a pinned load move again; may be repeated
    #[arg(long, value_name = "LOAD")]
    unpin: Vec<String>,
    /// Store the order of a quote that `plant quote --output` saved, and plan it as quoted
    #[arg(long, value_name = "FILE", conflicts_with = "with")]
    accept: Option<PathBuf>,
    /// JSON with `pins`, a `whatIf` or a `baseline`
    #[arg(long, value_name = "FILE")]
    with: Option<PathBuf>,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    queueing: Queueing,
    #[command(flatten)]
    options: SolveOptions,
}

impl Plan {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let read = self.with.as_deref().map(|path| input::message(path, &read_file(path)?));
        let mut request: pb::PlanPlantRequest = read.transpose()?.unwrap_or_default();
        request.plant = self.target.plant;
        request.now_time = self.now.or(request.now_time);
        request.freeze = self.freeze.map(values::duration_message).or(request.freeze);
        request.keep_promises |= self.keep_promises;
        request.unpin_batch_ids.extend(self.unpin);
        request.options = Some(self.queueing.options(&self.options)?);
        request.request_id = self.queueing.request_id();
        let client = Client::connect(&self.target.server).await?;
        if let Some(path) = &self.accept {
            let quote: pb::QuoteOrderResponse = input::message(path, &read_file(path)?)?;
            let lacks = || BadInput(format!("{} holds no quoted order", file_name(path)));
            let (plant, orders) = (request.plant.clone(), vec![quote.order.ok_or_else(lacks)?]);
            let sync = pb::SyncOrdersRequest { plant, orders, ..Default::default() };
            client.call::<_, pb::SyncOrdersResponse>(sync).await?;
            request.baseline = quote.baseline;
        }
        let reply: pb::PlanPlantResponse = client.call(request).await?;
        self.queueing.show_with_warnings(&client, reply.schedule).await
    }
}
