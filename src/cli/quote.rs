use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use serde_json::json;

use super::client::{Client, ClientFlags};
use super::exit::{self, BadInput, tell};
use super::input::file_name;
use super::next_plan::NextPlan;
use super::output::{print, save};
use super::show::ListFormat;
use super::solve_options::{SolveOptions, refusal};
use super::values;
use crate::formats::json;
use crate::formats::proto::{self, pb};
use crate::plant::next::Shop;
use crate::plant::quote;
use crate::plant::whole_second;
use crate::replan::Replan;

/// Say when a new order can be done, with no promise of a schedule's plan broken
///
/// It solves here, for 1.5 s unless --time-limit is given, and stores nothing. Without --now it
/// quotes as of 15 minutes from now, which leaves time to accept. For a stored plant, use
/// `kilnplan plant quote`.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kilnplan quote 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 order.json --freeze 1h --output accept.json
  kilnplan replan 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 --changes accept.json --keep-promises")]
pub struct Quote {
    /// The schedule to start from, such as the one in force
    id: String,
    /// The order's steps, as {"jobs": [...]}; - for standard input
    order: PathBuf,
    #[command(flatten)]
    next: NextPlan,
    /// Write the changes by which `replan --keep-promises` accepts the quote
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How to print the answer
    #[arg(long, default_value = "table")]
    format: ListFormat,
    #[command(flatten)]
    options: SolveOptions,
    #[command(flatten)]
    server: ClientFlags,
}

impl Quote {
    pub async fn run(self) -> anyhow::Result<ExitCode> {
        let mut options = self.options.message();
        options.time_limit.get_or_insert(values::duration_message(quote::TIME_LIMIT));
        let options = proto::options(&options).map_err(refusal)?;
        let source = file_name(&self.order);
        let mut request = self.next.request(Some(&self.order), true)?;
        if request.changes.jobs.is_empty() {
            return Err(BadInput(format!("{source} has no jobs")).into());
        }

        let client = Client::connect(&self.server).await?;
        let plan = client.get(&self.id).await?.solution.context("the schedule has no plan")?;
        let parent = proto::as_solved(client.instance(&self.id).await?, &plan);
        let bad = |faults| BadInput::listing(&source, &faults);
        if request.now.is_none() && request.now_time.is_none() && parent.start_time.is_some() {
            request.now_time = Some((whole_second() + quote::LEAD).into());
        }
        let changes = request.changes.clone();
        let (shop, situation) =
            Replan::new(parent, &plan, request).and_then(Replan::shop).map_err(bad)?;
        let jobs: Vec<usize> = changes.jobs.iter().filter_map(|job| shop.job(&job.id)).collect();
        let quote = quote::quote(&shop, situation, &jobs, &options).map_err(bad)?;

        quote.warnings.iter().for_each(|warning| tell(&warning.to_string()));
        self.answer(&shop, &quote)?;
        if let Some(path) = self.output.as_ref().filter(|_| quote.end.is_some()) {
            save(path, |out| json::write(&acceptance(changes, &shop, &quote), out))?;
        }
        Ok(exit::of_plan(usize::from(quote.end.is_none())))
    }

    fn answer(&self, shop: &Shop, quote: &quote::Quote) -> anyhow::Result<()> {
        let (problem, changed) = (&shop.problem, quote.changed_count);
        print(|out| match (self.format, quote.end) {
            (ListFormat::Json, end) => {
                let time = quote.end_time.map(|time| time.to_string());
                let answer = json!({"end": end, "endTime": time, "optimal": quote.is_optimal, "changedBatches": changed});
                writeln!(out, "{answer:#}")
            }
            (ListFormat::Table, None) => {
                writeln!(out, "No plan was found that holds the order and keeps every promise.")
            }
            (ListFormat::Table, Some(end)) => {
                let zone = problem.clock().start().and(problem.zone().iana_name());
                let zone = zone.map(|name| format!(" ({name})")).unwrap_or_default();
                let loads = quote.load_count;
                writeln!(out, "The order can be done at {}{zone}.", problem.time_text(end))?;
                writeln!(
                    out,
                    "That breaks no promise, and changes {changed} of {loads} planned loads."
                )
            }
        })
    }
}

/// The order with the quoted end as its due date, and the plan behind the quote.
fn acceptance(mut changes: pb::Changes, shop: &Shop, quote: &quote::Quote) -> pb::Changes {
    for job in &mut changes.jobs {
        let Some(position) = shop.job(&job.id) else { continue };
        // The re-plan that accepts the quote may start at another moment.
        if quote.end_time.is_some() {
            let points = [
                (&mut job.release, &mut job.release_time),
                (&mut job.due, &mut job.due_time),
                (&mut job.deadline, &mut job.deadline_time),
            ];
            for (number, twin) in points {
                *twin = number.take().and_then(|own| shop.timestamp(own)).or(*twin);
            }
        }
        if shop.later(position).is_empty() {
            (job.due, job.due_time) =
                (quote.end.filter(|_| quote.end_time.is_none()), quote.end_time);
        }
    }
    // The baseline binds the plan that accepts the quote, and the due date those that follow.
    pb::Changes { baseline: quote.baseline.clone(), ..changes }
}
