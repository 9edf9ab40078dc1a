use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use foldhash::HashSet;
use serde_json::json;

use super::client::{Client, ClientFlags};
use super::exit::{self, BadInput, tell};
use super::input::file_name;
use super::next_plan::NextPlan;
use super::output::print;
use super::show::ListFormat;
use super::solve_options::{SolveOptions, refusal};
use super::values;
use crate::formats::proto::{self, pb};
use crate::model::{Problem, Solution, Time, quoted};
use crate::{Control, replan};

const TIME_LIMIT: Duration = Duration::from_millis(1_500);
/// Between plans that end the order at one time, this share of an average batch's length for each
/// changed batch picks the calmer one.
const CHANGE_SHARE: f64 = 1e-3;

/// Say when a new order can be done, with no promise of a schedule's plan broken
///
/// It solves here, for 1.5 s unless --time-limit is given, and stores nothing.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  kilnplan quote 01a4f0c2-7d3e-7b10-9c55-0e6d2b8a41f7 order.json --freeze 1h")]
pub struct Quote {
    /// The schedule to start from, such as the one in force
    id: String,
    /// The order's steps, as {"jobs": [...]}; - for standard input
    order: PathBuf,
    #[command(flatten)]
    next: NextPlan,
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
        options.time_limit.get_or_insert(values::duration_message(TIME_LIMIT));
        let options = proto::options(&options).map_err(refusal)?;
        let source = file_name(&self.order);
        let request = self.next.request(Some(&self.order), true)?;
        let steps: HashSet<String> =
            request.changes.jobs.iter().map(|job| job.id.clone()).collect();
        if steps.is_empty() {
            return Err(BadInput(format!("{source} has no jobs")).into());
        }

        let client = Client::connect(&self.server).await?;
        let plan = client.get(&self.id).await?.solution.context("the schedule has no plan")?;
        let parent = client.instance(&self.id).await?;
        let bad = |faults| BadInput::listing(&source, &faults);
        let mut instance = replan::instance(parent, &plan, request).map_err(bad)?;
        aim_at(&steps, &mut instance, &plan);
        let problem = proto::problem(instance).map_err(bad)?;
        let solution = crate::solve(&problem, &options, &Control::default())?;
        self.answer(&problem, &solution, &steps)
    }

    fn answer(
        &self,
        problem: &Problem,
        solution: &Solution,
        steps: &HashSet<String>,
    ) -> anyhow::Result<ExitCode> {
        let is_step = |job: usize| steps.contains(problem.job_id(job));
        let matters = |job: usize| is_step(job) || problem.jobs()[job].promised;
        let left_out: Vec<_> = solution.unscheduled.iter().filter(|own| matters(own.job)).collect();
        for entry in &left_out {
            tell(&format!(
                "job {} is left out: {}",
                quoted(problem.job_id(entry.job)),
                entry.message
            ));
        }
        let own =
            solution.batches.iter().filter(|batch| batch.jobs.iter().any(|&job| is_step(job)));
        let end = own.map(|batch| batch.end.0).reduce(f64::max).filter(|_| left_out.is_empty());
        let (is_proven, changed) = (solution.optimal, solution.terms.changed_batches as usize);
        print(|out| match (self.format, end) {
            (ListFormat::Json, _) => {
                let time = end.and_then(|end| problem.clock_time(Time(end)));
                let time = time.map(|time| prost_types::Timestamp::from(time).to_string());
                let answer = json!({"end": end, "endTime": time, "optimal": is_proven, "changedBatches": changed});
                writeln!(out, "{answer:#}")
            }
            (ListFormat::Table, None) => {
                writeln!(out, "No plan was found that holds the order and keeps every promise.")
            }
            (ListFormat::Table, Some(end)) => {
                let zone = problem.clock().start().and(problem.zone().iana_name());
                let zone = zone.map(|name| format!(" ({name})")).unwrap_or_default();
                let loads = problem.baseline().len();
                writeln!(out, "The order can be done at {}{zone}.", problem.time_text(end))?;
                writeln!(
                    out,
                    "That breaks no promise, and changes {changed} of {loads} planned loads."
                )
            }
        })?;
        Ok(exit::of_plan(left_out.len()))
    }
}

/// The promises guard the other jobs, so only the end of the order's last steps counts.
fn aim_at(steps: &HashSet<String>, instance: &mut pb::Instance, plan: &pb::Solution) {
    let order = instance.jobs.iter().filter(|job| steps.contains(&job.id));
    let earlier: HashSet<String> =
        order.flat_map(|job| &job.after).map(|lag| lag.job_id.clone()).collect();
    for job in &mut instance.jobs {
        let is_last = steps.contains(&job.id) && !earlier.contains(&job.id);
        job.weight = Some(f64::from(is_last));
    }
    let length: f64 = plan.batches.iter().map(|batch| batch.end - batch.start).sum();
    instance.objective = Some(pb::Objective {
        weighted_completion: Some(1.0),
        changed_batches: Some(CHANGE_SHARE * length / plan.batches.len().max(1) as f64),
        ..Default::default()
    });
}
