use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use super::{Target, input, wall_clock};
use crate::cli::exit::{self, BadInput, tell};
use crate::cli::input::file_name;
use crate::cli::output::{print, save};
use crate::cli::show::ListFormat;
use crate::cli::solve_options::SolveOptions;
use crate::cli::tables::ReadingFlags;
use crate::cli::values;
use crate::formats::json;
use crate::formats::proto::pb;
use crate::formats::report::{Align, Columns, count};

/// Say when a new order can be done, with no promise broken
///
/// The server solves for 1.5 s unless --time-limit is given, and stores nothing.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kilnplan plant quote rush.csv --freeze 1h --output quote.json
  kilnplan plant plan --freeze 1h --accept quote.json --wait")]
pub struct Quote {
    /// One order, in a file that `plant sync` takes; - for standard input
    file: PathBuf,
    /// When the plan behind the quote starts [default: 15 minutes after the plant's present]
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    now: Option<prost_types::Timestamp>,
    /// Do not move the loads that start within this time from then
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    freeze: Option<Duration>,
    /// Save the quote, for `plant plan --accept FILE`
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    reading: ReadingFlags,
}

impl Quote {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let (client, plant) = self.target.open().await?;
        let mut orders = input::orders(&self.file, &self.reading, &plant)?.0.orders;
        if orders.len() != 1 {
            let message = format!(
                "{} has {} orders, and a quote is for one",
                file_name(&self.file),
                orders.len()
            );
            return Err(BadInput(message).into());
        }
        let request = pb::QuoteOrderRequest {
            plant: self.target.plant,
            order: orders.pop(),
            now_time: self.now,
            freeze: self.freeze.map(values::duration_message),
            options: Some(self.options.message()),
        };
        let quote: pb::QuoteOrderResponse = client.call(request).await?;
        quote.warnings.iter().for_each(|own| tell(&own.message));
        let time = wall_clock(&plant);
        print(|out| match (self.format, quote.end_time) {
            (ListFormat::Json, _) => json::write(&quote, out),
            (ListFormat::Table, None) => {
                writeln!(out, "No plan was found that holds the order and keeps every promise.")
            }
            (ListFormat::Table, end) => {
                let moved =
                    count(quote.moved_batch_count as usize, "planned load", "planned loads");
                writeln!(
                    out,
                    "The order can be done at {}, if it is accepted by {}.",
                    time(end),
                    time(quote.accept_by_time)
                )?;
                writeln!(out, "That breaks no promise, and moves {moved}.\n")?;
                let mut table = Columns::new(
                    &["JOB", "START", "END", "MACHINES"].map(|name| (name, Align::Left)),
                );
                for step in &quote.steps {
                    table.row([
                        &step.job_id,
                        &time(step.start_time),
                        &time(step.end_time),
                        &step.machine_ids.join(", "),
                    ]);
                }
                table.write(out)
            }
        })?;
        if let Some(path) = self.output.filter(|_| quote.end_time.is_some()) {
            save(&path, |out| json::write(&quote, out))?;
        }
        Ok(exit::of_plan(usize::from(quote.end_time.is_none())))
    }
}
